import type { Run } from "../frame/run.ts";
import { RegressionEvaluator } from "../ml/evaluation/regression-evaluator.ts";
import { Transformer } from "../ml/stage.ts";
import { lookUp } from "../tracking/registry/registry.ts";
import { signatureOf } from "../tracking/registry/signature.ts";
import type { ExperimentRun } from "../tracking/runs/experiment-run.ts";
import { isNear, type Exercise, countOfRows, scoreOf, wrongKind } from "./exercise.ts";

const rmseOf = (model: unknown, test: unknown, run: Run) =>
  scoreOf(new RegressionEvaluator({ labelCol: "fareAmount" }), model, test, run);

export const FARES: Record<string, Exercise> = {
  "fares-outliers": {
    hint: 'Join two conditions with OR, then count: await trips.filter("fareAmount < 1 OR …").count()',
    praise:
      "They are few, but one huge fare can outweigh thousands of good rows. The next step removes them.",
    check: countOfRows("trips", "fareAmount < 1 OR fareAmount > 250", "trips", "trips with such a fare"),
  },
  "fares-first-model": {
    hint: "Ask the run for one iteration: await run.bestModel({ iteration: … })",
    async praise(answer, { run: search, test }, run) {
      const first = await rmseOf(answer, test, run);
      const best = await rmseOf(await (search as ExperimentRun).bestModelIn(run), test, run);
      return `On the test trips, the first trial has an RMSE of ${first.toFixed(3)}, and the delivered model ${best.toFixed(3)}.`;
    },
    async check(answer, { run: search, test }, run) {
      if (!(answer instanceof Transformer)) return wrongKind("a fitted model", answer);
      const first = await (search as ExperimentRun).bestModelIn(run, { iteration: 1 });
      const isSame =
        signatureOf(answer).model === signatureOf(first).model &&
        isNear(await rmseOf(answer, test, run), await rmseOf(first, test, run));
      return isSame ? undefined : "That is another model. Iterations are counted from 1.";
    },
  },
  "fares-alias": {
    hint: 'First await registry.setAlias("taxi-fares", "production", registered.version), and then give registry.get that alias.',
    praise:
      'Code that loads "production" now gets this version, and will get the next one when you move the alias.',
    async check(answer, { registered }, run) {
      const { name, version } = registered as { name: string; version: number };
      const { aliases } = await lookUp(run, name, version);
      if (!aliases.includes("production"))
        return `Version ${version} does not have the alias "production" yet.`;
      const given = answer as { name?: unknown; version?: unknown } | null;
      return given?.name === name && given.version === version
        ? undefined
        : "The alias is set. Now answer with what registry.get gives for it.";
    },
  },
};
