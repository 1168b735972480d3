import { describeValue } from "../core/options.ts";
import { RegressionEvaluator } from "../ml/evaluation/regression-evaluator.ts";
import { Transformer } from "../ml/stage.ts";
import { registry } from "../tracking/registry/registry.ts";
import { signatureOf } from "../tracking/registry/signature.ts";
import type { ExperimentRun } from "../tracking/runs/experiment-run.ts";
import { faultInCount, frameOf, isNear, type Exercise } from "./exercise.ts";

const rmseOf = (model: unknown, test: unknown) =>
  new RegressionEvaluator({ labelCol: "fareAmount" }).evaluate(
    (model as Transformer).transform(frameOf(test)),
  );

export const FARES: Record<string, Exercise> = {
  "fares-outliers": {
    hint: 'Join two conditions with OR, then count: await trips.filter("fareAmount < 1 OR …").count()',
    praise:
      "They are few, but one huge fare can outweigh thousands of good rows. The next step removes them.",
    fault: (answer, { trips }) =>
      faultInCount(answer, trips, "fareAmount < 1 OR fareAmount > 250", "trips with such a fare"),
  },
  "fares-first-model": {
    hint: "Ask the run for one iteration: await run.bestModel({ iteration: … })",
    async praise(answer, { run, test }) {
      const [first, best] = [
        await rmseOf(answer, test),
        await rmseOf(await (run as ExperimentRun).bestModel(), test),
      ];
      return `On the test trips, the first trial has an RMSE of ${first.toFixed(3)}, and the delivered model ${best.toFixed(3)}.`;
    },
    async fault(answer, { run, test }) {
      if (!(answer instanceof Transformer))
        return `The answer should be a fitted model, but it is ${describeValue(answer)}.`;
      const first = await (run as ExperimentRun).bestModel({ iteration: 1 });
      const isSame =
        signatureOf(answer).model === signatureOf(first).model &&
        isNear(await rmseOf(answer, test), await rmseOf(first, test));
      return isSame ? undefined : "That is another model. Iterations are counted from 1.";
    },
  },
  "fares-alias": {
    hint: 'First await registry.setAlias("taxi-fares", "production", registered.version), and then give registry.get that alias.',
    praise:
      'Code that loads "production" now gets this version, and will get the next one when you move the alias.',
    async fault(answer, { registered }) {
      const { name, version } = registered as { name: string; version: number };
      const { aliases } = await registry.get(name, version);
      if (!aliases.includes("production"))
        return `Version ${version} does not have the alias "production" yet.`;
      const given = answer as { name?: unknown; version?: unknown } | null;
      return given?.name === name && given.version === version
        ? undefined
        : "The alias is set. Now answer with what registry.get gives for it.";
    },
  },
};
