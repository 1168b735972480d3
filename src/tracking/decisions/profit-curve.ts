// The profit curve of a model on rows that it has not seen, or of a run on its held-out rows.
import { KindlingError } from "../../core/errors.ts";
import { requireKnownOptions } from "../../core/options.ts";
import { action } from "../../frame/boundary.ts";
import { planOf, type DataFrame } from "../../frame/data-frame.ts";
import type { Run } from "../../frame/run.ts";
import type { Transformer } from "../../ml/stage.ts";
import { storeDecision } from "../report/threshold.ts";
import type { RunRecord } from "../runs/read-runs.ts";
import { checkedDecision, COST_OPTIONS, requireCosts, successPlace, type Costs } from "./decision.ts";
import {
  judgedByModel,
  judgedInRun,
  JUDGING_OPTIONS,
  requireModel,
  type JudgedRows,
  type JudgingOptions,
} from "./judged-rows.ts";
import type { Outcomes } from "./outcomes.ts";
import { profitCurveOf, type ProfitCurve } from "./profit.ts";

export interface ProfitOptions extends Costs, JudgingOptions {}

function curveOn(
  { classes, labels, probabilities, weights, groups }: JudgedRows,
  costs: Costs,
  isBalanced: boolean,
) {
  if (probabilities.length === 0)
    throw new KindlingError(
      "A profit curve needs the probability of a success, and this model gives none. Train a classifier that does, on a column that says whether a row succeeded.",
    );
  const place = successPlace(classes, costs.className);
  const successes = labels.map((label) => Number(label === place));
  const outcomes: Outcomes = { scores: probabilities[place], successes, weights, groups };
  return { outcomes, curve: profitCurveOf(outcomes, { ...costs, className: classes[place] }, isBalanced) };
}

/** @internal */
export async function profitOfRun(record: RunRecord, costs: Costs, run: Run) {
  requireCosts(costs);
  return curveOn(await judgedInRun(record, run), costs, record.automl!.params.balanceClasses);
}

/** @internal Finds the best threshold, and keeps it and the costs with the run. */
export async function decideInRun(record: RunRecord, costs: Costs, run: Run): Promise<ProfitCurve> {
  const { curve } = await profitOfRun(record, costs, run);
  await storeDecision(run.files, record.id, checkedDecision(curve), record.automl!.report!.classes);
  return curve;
}

/**
 * What acting on the rows above each threshold earns, and the best threshold. Give it rows that the model has not
 * seen, with their true class. An AutoML run has its own `profitCurve`, on its held-out rows.
 * @example
 * const people = spark.range(600).selectExpr("id % 10 AS visits", "IF(10 * rand(1) < id % 10, 'yes', 'no') AS buys");
 * const [train, test] = people.randomSplit([0.6, 0.4], 1);
 * const model = await new AutoML({ labelCol: "buys", models: ["linear"], maxTrials: 1 }).fit(train);
 * const { threshold, expected, everyone } = await profitCurve(model, test, { cost: 5, value: 12 });
 * console.log(threshold, expected.perThousand, everyone.perThousand);
 */
export function profitCurve(
  model: Transformer,
  frame: DataFrame,
  options: ProfitOptions,
): Promise<ProfitCurve> {
  requireModel(model);
  const plan = planOf(frame, "profitCurve");
  requireKnownOptions(options, [...COST_OPTIONS, ...JUDGING_OPTIONS], "profitCurve");
  requireCosts(options);
  const isBalanced = model.leafStages.some(({ params }) => Reflect.get(params, "balanceClasses") === true);
  return action("profitCurve", "Working out the profit", async (run) => {
    const rows = await judgedByModel(model, plan, { ...options, caller: "profitCurve", columns: [] }, run);
    return curveOn(rows, options, isBalanced).curve;
  });
}
