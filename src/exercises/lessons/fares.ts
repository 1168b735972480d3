import type { Run } from "../../frame/run.ts";
import { RegressionEvaluator } from "../../ml/evaluation/regression-evaluator.ts";
import { Transformer } from "../../ml/stage.ts";
import { lookUp } from "../../tracking/registry/registry.ts";
import { signatureOf } from "../../tracking/registry/signature.ts";
import type { ExperimentRun } from "../../tracking/runs/experiment-run.ts";
import { type Exercise, isNear, sameAs, scoreOf, wrongKind } from "../exercise.ts";

const rmseOf = (model: unknown, test: unknown, run: Run) =>
  scoreOf(new RegressionEvaluator({ labelCol: "fareAmount" }), model, test, run);
const tripsWhere = (condition: string) => `SELECT count(*) FROM trips WHERE ${condition}`;

export const FARES: Record<string, Exercise> = {
  "fares-outliers": {
    hint: {
      python: 'Join two conditions with OR, then count: `trips.filter("fareAmount < 1 OR …").count()`',
      typescript:
        'Join two conditions with OR, then count: `await trips.filter("fareAmount < 1 OR …").count()`',
    },
    solution: {
      python: 'odd_fares = trips.filter("fareAmount < 1 OR fareAmount > 250").count()',
      typescript: 'const oddFares = await trips.filter("fareAmount < 1 OR fareAmount > 250").count();',
    },
    praise:
      "They are few, but a model takes an absurd fare as seriously as a true one. The next step removes them.",
    check: sameAs(tripsWhere("fareAmount < 1 OR fareAmount > 250"), {
      mistakes: [
        [tripsWhere("false"), "No fare is both below 1 and above 250. Join the conditions with OR, not AND."],
        [tripsWhere("fareAmount BETWEEN 1 AND 250"), "That counts the ordinary fares. Count the others."],
      ],
    }),
  },
  "fares-first-model": {
    hint: {
      python: "Ask the run for one iteration: `run.bestModel(iteration=…)`",
      typescript: "Ask the run for one iteration: `await run.bestModel({ iteration: … })`",
    },
    solution: {
      python: "first_model = run.bestModel(iteration=1)",
      typescript: "const firstModel = await run.bestModel({ iteration: 1 });",
    },
    async praise({ answer, given: { run: search, test }, run }) {
      const first = await rmseOf(answer, test, run);
      const best = await rmseOf(await (search as ExperimentRun).bestModelIn(run), test, run);
      return `On the test trips, the first trial has an RMSE of ${first.toFixed(3)}, and the delivered model ${best.toFixed(3)}.`;
    },
    async check({ answer, given: { run: search, test }, run }) {
      if (!(answer instanceof Transformer)) return wrongKind("a fitted model", answer);
      const first = await (search as ExperimentRun).bestModelIn(run, { iteration: 1 });
      const isSame =
        signatureOf(answer).model === signatureOf(first).model &&
        isNear(await rmseOf(answer, test, run), await rmseOf(first, test, run));
      return isSame ? undefined : "That is another model. Iterations are counted from 1.";
    },
  },
  "fares-alias": {
    hint: 'First call `registry.setAlias("taxi-fares", "production", registered.version)`, and then give `registry.get` the name and the alias.',
    solution: {
      python: `
registry.setAlias("taxi-fares", "production", registered.version)
in_production = registry.get("taxi-fares", "production")`,
      typescript: `
await registry.setAlias("taxi-fares", "production", registered.version);
const inProduction = await registry.get("taxi-fares", "production");`,
    },
    praise:
      'Code that loads "production" now gets this version, and will get the next one when you move the alias.',
    async check({ answer, given: { registered }, run }) {
      const { name, version } = registered as { name: string; version: number };
      const { aliases } = await lookUp(run, name, version);
      if (!aliases.includes("production"))
        return `Version ${version} does not have the alias "production" yet.`;
      const found = answer as { name?: unknown; version?: unknown } | null;
      return found?.name === name && found.version === version
        ? undefined
        : "The alias is set. Now answer with what `registry.get` gives for it.";
    },
  },
};
