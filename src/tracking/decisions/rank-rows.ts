// New rows in the order in which to act on them, with the reasons for each.
import { explainRowsIn } from "../../automl/explain.ts";
import { reasonText } from "../../automl/explanations/reason-text.ts";
import { inputExpr } from "../../automl/inputs.ts";
import { countOf, KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { requireCount, requireKnownOptions } from "../../core/options.ts";
import { everyRow, take } from "../../data/row-lists.ts";
import { BIGINT, DOUBLE, STRING } from "../../data/types.ts";
import { action } from "../../frame/boundary.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import { alias, call, cast, columnAt, literal, sortOrder, type Expr } from "../../frame/expr/expression.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import { readColumns } from "../../frame/results/read-columns.ts";
import type { Run } from "../../frame/run.ts";
import { markPrepared } from "../../ml/preparation/row-steps.ts";
import { partsOfModel, thresholdOf } from "../../ml/preparation/whole-model.ts";
import { smallTable, tableOf } from "../../ml/small-table.ts";
import type { Transformer } from "../../ml/stage.ts";
import { inspectedInputs } from "../inputs/inspect-inputs.ts";
import { inputsFor, withPredictions, type Scorer } from "../registry/predict.ts";
import { signatureOf, type Signature } from "../registry/signature.ts";
import { readRun } from "../runs/read-runs.ts";
import { rowsOfRun } from "../runs/run-models.ts";
import { chanceOf } from "./calibration.ts";
import {
  checkedDecision,
  EXPLAINED_ROWS,
  successPlace,
  underThreshold,
  type Costs,
  type Decision,
} from "./decision.ts";
import { distinctNames } from "./distinct-names.ts";
import { predictsNumber, requireModel } from "./judged-rows.ts";

export interface ListOptions {
  /** The class whose probability ranks the rows. Default: the decision's, or the second of two. */
  className?: Costs["className"];
  /** How many of the first rows get reasons, which take far longer than a prediction. Default: 5,000. */
  explain?: number;
}

export interface RankOptions extends ListOptions {
  /** What `profitCurve` gave. It adds `act`, for the rows above its threshold, and `expected_profit`. */
  decision?: Decision;
  /** The usual rows, against which the reasons set each row. Default: the ranked rows themselves. */
  background?: DataFrame;
}

/** @internal What a decision makes of one list. */
export interface ListProfit {
  actions: number;
  profit: number;
  /** Of acting on all of its rows. */
  everyone: number;
}

const REASONS = 3;
const ID = "__ranked";

/** @internal */
export function canRank(signature: Signature): boolean {
  return signature.probabilityCol !== undefined || predictsNumber(signature);
}

const withIds = (plan: Plan, width: number) =>
  select(plan, [
    alias(cast(call("monotonically_increasing_id"), DOUBLE), ID),
    ...Array.from({ length: width }, (_, at) => columnAt(at)),
  ]);
/** The rows of `left`, each with the row of `right` whose first column equals its own at `key`. */
const joined = (
  left: Plan,
  key: number,
  width: number,
  right: Plan,
  type: "inner" | "left" = "inner",
): Plan => ({
  kind: "join",
  left,
  right,
  type,
  on: call("=", columnAt(key), columnAt(width)),
});
const sortedBy = (input: Plan, at: number): Plan => ({
  kind: "sort",
  input,
  orders: [sortOrder(columnAt(at))],
});

/** Scores each row once. The first of `answers` ranks the rows, and is NaN for one that the model skips. */
async function scoresOf(scorer: Scorer, plan: Plan, { decision, ...options }: RankOptions, run: Run) {
  const signature = signatureOf(scorer.model, scorer.inputs);
  const { classes, interval } = signature;
  if (!canRank(signature))
    throw new KindlingError(
      `Rows are ranked by a probability or a predicted number, and a ${signature.model} gives neither. Use a classifier that gives probabilities, or a regressor.`,
    );
  const asked = options.className ?? decision?.className;
  if (classes.length === 0 && asked !== undefined)
    throw new KindlingError(
      "This model predicts a number, and ranks the rows by it. Leave out the class and the decision.",
    );
  const className = classes.length > 0 ? classes[successPlace(classes, asked)] : undefined;
  if (decision && className !== classes[successPlace(classes, decision.className)])
    throw new KindlingError(`The decision is about the class "${decision.className}". Leave out className.`);

  const { fields } = await run.analyze(plan);
  const scored = await withPredictions(scorer, withIds(plan, fields.length), run);
  const outputs = (await run.analyze(scored)).fields.map(({ name }) => name);
  const ends = interval ? [interval.lowerCol, interval.upperCol] : [];
  const names = className === undefined ? ["prediction", ...ends] : [`probability_${className}`];
  const items = [0, ...names.map((name) => outputs.lastIndexOf(name))].map((at) =>
    inputExpr({ name: "prediction", role: "number", value: columnAt(at) }),
  );
  const [ids, ...answers] = (await readColumns([scored], items, run)).columns as Float64Array[];
  // Scoring renames a column that has the name of one that it adds.
  return { fields, ownNames: outputs.slice(1, 1 + fields.length), className, ids, names, answers };
}

const profitsOf = (scores: Float64Array, { cost, value, calibration }: Decision) =>
  scores.map((score) => value * chanceOf(score, calibration) - cost);

/** @internal */
export async function listProfit(
  scorer: Scorer,
  plan: Plan,
  decision: Decision,
  run: Run,
): Promise<ListProfit> {
  const scores = (await scoresOf(scorer, plan, { decision }, run)).answers[0].filter(
    (own) => !Number.isNaN(own),
  );
  const acted = scores.filter((score) => score > decision.threshold);
  return {
    actions: acted.length,
    profit: sum(profitsOf(acted, decision)),
    everyone: sum(profitsOf(scores, decision)),
  };
}

/** `rows`, which are some of `whole`, with their inputs converted as they are for scoring. */
async function asModelReads(scorer: Scorer, rows: Plan, whole: Plan, run: Run): Promise<DataFrame> {
  const { steps } = partsOfModel(scorer.model);
  if (steps?.isTakenBy(whole)) {
    markPrepared(rows, steps.preparation.recipe);
    return new DataFrame(rows);
  }
  const { fields } = await run.analyze(rows);
  const converted = await inspectedInputs(scorer, inputsFor(scorer, fields), rows, run.quiet());
  return new DataFrame(
    select(
      rows,
      fields.map(({ name }, at) => alias(converted.get(at) ?? columnAt(at), name)),
    ),
  );
}

/** @internal */
export async function rankedPlan(scorer: Scorer, plan: Plan, options: RankOptions, run: Run): Promise<Plan> {
  const { decision, explain = EXPLAINED_ROWS } = options;
  requireCount(explain, "The number of rows with reasons");
  const { fields, ownNames, className, ids, names, answers } = await scoresOf(scorer, plan, options, run);
  const keys = answers[0].map((score) => (Number.isNaN(score) ? -Number.MAX_VALUE : score));
  const order = everyRow(ids.length).sort((a, b) => keys[b] - keys[a] || ids[a] - ids[b]);
  const [sortedIds, scores, ...others] = [ids, ...answers].map((values) => take(values, order));
  const ranks = scores.map((_, at) => at + 1);
  const rows = withIds(plan, fields.length);

  const scorable = scores.filter((score) => !Number.isNaN(score)).length;
  const count = Math.min(explain, scorable);
  let reasons: (string | number | undefined)[][] = [];
  if (count > 0) {
    const first = smallTable(["id", "rank"], () => [sortedIds.subarray(0, count), ranks.subarray(0, count)]);
    const top = select(
      sortedBy(joined(first.plan, 0, 2, rows), 1),
      fields.map((_, at) => columnAt(3 + at)),
    );
    const usual = options.background ?? (await asModelReads(scorer, plan, plan, run));
    const explained = await asModelReads(scorer, top, plan, run);
    const found = await explainRowsIn(run, scorer.model, usual, explained, { top: REASONS, className });
    reasons = found.map((row, at) => [at + 1, ...row.reasons.map((reason) => reasonText(reason))]);
  }
  if (options.explain === undefined && count < scorable)
    run.notice(`The first ${countOf(count, "row")} have reasons. Raise the option explain for more.`);

  const figures: [name: string, values: Float64Array][] = [scores, ...others].map((own, at) => [
    names[at],
    own,
  ]);
  if (decision?.calibration)
    figures.push(["calibrated_probability", scores.map((score) => chanceOf(score, decision.calibration))]);
  if (decision) figures.push(["expected_profit", profitsOf(scores, decision)]);
  const table = smallTable(["id", "rank", ...figures.keys()].map(String), () => [
    sortedIds,
    ranks,
    ...figures.map(([, own]) => own),
  ]);
  const reasonNames = Array.from({ length: explain > 0 ? REASONS : 0 }, (_, at) => `reason_${at + 1}`);
  const types = { rank: DOUBLE, ...Object.fromEntries(reasonNames.map((name) => [name, STRING])) };
  const width = 2 + figures.length;
  const withReasons = joined(table.plan, 1, width, tableOf(types, reasons).plan, "left");
  const start = width + 1 + reasonNames.length;

  const figureAt = (at: number) => call("nanvl", columnAt(2 + at), cast(literal(null), DOUBLE));
  const isActed = (above: number) =>
    call("coalesce", call(">", figureAt(0), cast(literal(above), DOUBLE)), literal(false));
  const added: [string, Expr][] = [
    ["rank", cast(columnAt(1), BIGINT)],
    ...(decision ? [["act", isActed(decision.threshold)] as [string, Expr]] : []),
    ...figures.map(([name], at): [string, Expr] => [name, figureAt(at)]),
    ...reasonNames.map((name, at): [string, Expr] => [name, columnAt(width + 1 + at)]),
  ];
  const values = [...added.map(([, value]) => value), ...fields.map((_, at) => columnAt(start + 1 + at))];
  const all = distinctNames(
    added.map(([name]) => name),
    ownNames,
  );
  return select(
    sortedBy(joined(withReasons, 0, start, rows), 1),
    values.map((value, at) => alias(value, all[at])),
  );
}

/** @internal What a run or a version has on record. */
export interface Recorded {
  decision?: Decision;
  runId?: string;
}

/** @internal The decision on record at the model's own threshold, unless it is about another class. */
export function recordedDecision(
  { model, inputs }: Scorer,
  { decision }: Recorded,
  className?: Costs["className"],
): Decision | undefined {
  const { classes } = signatureOf(model, inputs);
  if (!decision || !classes.includes(decision.className)) return undefined;
  const isSame = className === undefined || classes[successPlace(classes, className)] === decision.className;
  return isSame ? underThreshold(decision, classes, thresholdOf(model)) : undefined;
}

/** @internal With the decision on record, and the training rows as the usual ones while the run keeps them. */
export async function rankedByRecord(
  scorer: Scorer,
  recorded: Recorded,
  plan: Plan,
  options: ListOptions,
  run: Run,
): Promise<Plan> {
  const record = recorded.runId && (await readRun(run.files, recorded.runId).catch(() => undefined));
  const background = record && record.has.rows ? await rowsOfRun(record, run) : undefined;
  const decision = recordedDecision(scorer, recorded, options.className);
  return rankedPlan(scorer, plan, { ...options, decision, background }, run);
}

/** @internal */
export const LIST_OPTIONS = ["className", "explain"];

/**
 * The rows by their probability of a class, or by their predicted number, the highest first. Before their own columns
 * come `rank`, that figure, and the three main reasons for it. A run's `rank` and `registry.rank` do the same with the
 * costs that they keep.
 * @example
 * const people = spark.range(600).selectExpr("id % 10 AS visits", "IF(10 * rand(1) < id % 10, 'yes', 'no') AS buys");
 * const [train, test] = people.randomSplit([0.6, 0.4], 1);
 * const model = await new AutoML({ labelCol: "buys", models: ["linear"], maxTrials: 1 }).fit(train);
 * const decision = await profitCurve(model, test, { cost: 5, value: 12 });
 * const ranked = await rankRows(model, spark.range(10).toDF("visits"), { decision });
 * await ranked.show(5);
 */
export function rankRows(
  model: Transformer,
  frame: DataFrame,
  options: RankOptions = {},
): Promise<DataFrame> {
  requireModel(model);
  const plan = planOf(frame, "rankRows");
  requireKnownOptions(options, [...LIST_OPTIONS, "decision", "background"], "rankRows");
  if (options.background !== undefined) planOf(options.background, "rankRows' background");
  const decision = options.decision === undefined ? undefined : checkedDecision(options.decision);
  return action(
    "rankRows",
    "Ranking the rows",
    async (run) => new DataFrame(await rankedPlan({ model }, plan, { ...options, decision }, run)),
  );
}
