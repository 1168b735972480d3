// Explains any fitted model's predictions in terms of the table's columns.
import { didYouMean, KindlingError, listNames } from "../core/errors.ts";
import { requireCount, requireKnownOptions, requireThat } from "../core/options.ts";
import { BIGINT, STRING } from "../data/types.ts";
import { action } from "../frame/boundary.ts";
import { DataFrame, planOf } from "../frame/data-frame.ts";
import {
  alias,
  call,
  columnAt,
  columnNamed,
  literal,
  sortOrder,
  type LiteralValue,
} from "../frame/expr/expression.ts";
import { sameName } from "../frame/expr/scope.ts";
import { localSource } from "../frame/io/local-rows.ts";
import { scan, select, type Plan } from "../frame/plan/plan.ts";
import type { Row, Value } from "../frame/row.ts";
import type { Run } from "../frame/run.ts";
import { findField, requireFree } from "../ml/columns.ts";
import { partsOfModel, wholeModel } from "../ml/preparation/whole-model.ts";
import { tableOf } from "../ml/small-table.ts";
import type { Transformer } from "../ml/stage.ts";
import { dependenceIn } from "./explanations/dependence.ts";
import { ExplainedModel } from "./explanations/explained-model.ts";
import { Explainer } from "./explanations/explainer.ts";
import { reasonText } from "./explanations/reason-text.ts";
import type { ColumnImportance, PartialDependence, Reason, RowExplanation } from "./explanations/results.ts";
import { Shapley } from "./explanations/shapley.ts";
import { importancesIn, variableMoves } from "./explanations/shuffled.ts";
import { columnOf, lacking, readMore, readValues, type Variable } from "./explanations/variables.ts";

export type { Reason, RowExplanation };

const PLACE = "__place";

/** The work of a call whose arguments have been checked. */
type Task<T> = (run: Run) => Promise<T>;

/** Which reasons each row gets. */
export interface ReasonOptions {
  /** How many. Default: 3. */
  top?: number;
  /** The class whose probability is explained. By default it is each row's predicted class. */
  className?: string;
  /** Whether to list only what raises the prediction. By default the largest come first, whichever way they push. */
  towards?: boolean;
  /** The rows that stand for what is usual, such as the training rows. By default they are the frame's own. */
  background?: DataFrame;
}

/** A model's row steps are taken first, so that an explanation speaks of the columns that the model learned from. */
function explained(whole: Transformer, frame: DataFrame, caller: string) {
  const given = planOf(frame, caller);
  const { steps, ...rest } = partsOfModel(whole);
  const model = new ExplainedModel(wholeModel(rest), caller);
  const prepared = (rows: Plan) => steps?.transform(new DataFrame(rows)).plan ?? rows;
  return {
    model,
    prepared,
    /** The steps that the frame has yet to take. */
    steps: steps?.isTakenBy(given) ? undefined : steps,
    open: (run: Run) => Explainer.open(model, prepared(given), run),
  };
}

/**
 * How the mean prediction for the frame's rows changes as one column is set to each of its typical values. It takes
 * any fitted model or pipeline.
 * @example
 * const frame = spark.range(1000).selectExpr("id % 10 AS miles", "2 * (id % 10) + 10 * rand(1) AS fare");
 * const model = await new AutoML({ labelCol: "fare", models: ["linear"], maxTrials: 1 }).fit(frame);
 * console.log(await partialDependence(model, frame, "miles"));
 */
export function partialDependence(
  model: Transformer,
  frame: DataFrame,
  column: string,
): Promise<PartialDependence> {
  return action("partialDependence", `Varying ${column}`, dependenceTask(model, frame, column));
}

/** @internal `partialDependence` within a run. */
export function partialDependenceIn(run: Run, model: Transformer, frame: DataFrame, column: string) {
  return dependenceTask(model, frame, column)(run);
}

function dependenceTask(whole: Transformer, frame: DataFrame, column: string): Task<PartialDependence> {
  const { steps, open } = explained(whole, frame, "partialDependence");
  requireThat(typeof column === "string", "The column", "a column's name", column);
  const isNamed = ({ name }: { name: string }) => sameName(name, column);
  return async (run) => {
    let explainer = await open(run);
    // A raw column that only the steps read is varied before them.
    if (!explainer.variables.some(isNamed) && steps?.preparation.inputs.some(isNamed)) {
      const raw = select(
        frame.plan,
        steps.preparation.inputs.map(({ name }) => columnNamed(name)),
      );
      explainer = await Explainer.open(new ExplainedModel(whole, "partialDependence"), raw, run);
    }
    return dependenceIn(explainer, column);
  };
}

/**
 * How much each column matters to any fitted model or pipeline: its share of how far the frame's predictions move when
 * it is shuffled, the largest first. Free text also lists its `words`.
 * @example
 * const frame = spark.range(500).selectExpr("id % 10 AS miles", "rand(1) AS luck", "2 * (id % 10) + rand(2) AS fare");
 * const stages = [new RFormula({ formula: "fare ~ miles + luck" }), new LinearRegression()];
 * const model = await new Pipeline({ stages }).fit(frame);
 * console.log(await columnImportances(model, frame));
 */
export function columnImportances(model: Transformer, frame: DataFrame): Promise<ColumnImportance[]> {
  const { open } = explained(model, frame, "columnImportances");
  return action("columnImportances", "Shuffling each column", async (run) => importancesIn(await open(run)));
}

/** @internal `columnImportances` within a run. */
export async function columnImportancesIn(run: Run, model: Transformer, frame: DataFrame) {
  return importancesIn(await explained(model, frame, "columnImportances").open(run));
}

/** Of the variables that are not among `has`: those that the prediction needs. */
async function neededBeside(explainer: Explainer, has: (column: string) => boolean): Promise<Variable[]> {
  const { variables } = explainer;
  const absent = variables.filter((own) => own.use !== "label" && !has(columnOf(own)));
  const moves = absent.some(({ use }) => use === "unknown") ? await variableMoves(explainer) : [];
  return absent.filter((own) => own.use === "feature" || moves[variables.indexOf(own)] > 0);
}

async function shapleyOf(explainer: Explainer, rows: Plan): Promise<Shapley> {
  const { variables, run } = explainer;
  const { fields } = await run.analyze(rows);
  const has = (column: string) => findField(fields, column) !== undefined;
  const missing = await neededBeside(explainer, has);
  if (missing.length > 0) throw lacking([...new Set(missing.map(columnOf))]);
  const varied = variables.filter((own) => own.use !== "label" && has(columnOf(own)));
  const lists = await readMore(varied, rows, run);
  return new Shapley(
    explainer,
    variables.map((own) => lists[varied.indexOf(own)]),
  );
}

/** One row with these values. */
function planOfRow(values: readonly (readonly [name: string, value: Value])[]): Plan {
  const isPlain = (value: Value) => typeof value !== "object" || value === null || value instanceof Date;
  const source = localSource([values.map(([, value]) => (isPlain(value) ? 0 : value))]);
  return select(
    scan(source),
    values.map(([name, value], at) =>
      alias(isPlain(value) ? literal(value as LiteralValue) : columnAt(at), name),
    ),
  );
}

/**
 * Each column's share of the gap between one row's prediction and the frame's mean: its Shapley value, estimated by
 * turning sampled rows into this one a column at a time, in random orders. The shares add up exactly. Free text has a
 * share for each word. It takes any fitted model or pipeline.
 * @example
 * const frame = spark.range(1000).selectExpr("id % 10 AS miles", "2 * (id % 10) + 10 * rand(1) AS fare");
 * const model = await new AutoML({ labelCol: "fare", models: ["linear"], maxTrials: 1 }).fit(frame);
 * console.log(await explainRow(model, frame, { miles: 9 }));
 */
export function explainRow(model: Transformer, frame: DataFrame, row: Row): Promise<RowExplanation> {
  return action("explainRow", "Explaining a row", explanationTask(model, frame, row));
}

/** @internal `explainRow` within a run. */
export function explainRowIn(run: Run, model: Transformer, frame: DataFrame, row: Row) {
  return explanationTask(model, frame, row)(run);
}

function explanationTask(model: Transformer, frame: DataFrame, row: Row): Task<RowExplanation> {
  const { steps, prepared, open } = explained(model, frame, "explainRow");
  const isRow = typeof row === "object" && row !== null && !(row instanceof DataFrame);
  requireThat(isRow, "The row", "an object with a value for each column", row);
  const valueOf = (name: string) => Object.entries(row).find(([own]) => sameName(own, name))?.[1];
  const has = (name: string) => valueOf(name) !== undefined;
  return async (run) => {
    const explainer = await open(run);
    // A column that the row leaves out is a missing value.
    const names = steps?.preparation.inputs.map(({ name }) => name) ?? [
      ...explainer.variables.map(columnOf).filter(has),
      ...(await neededBeside(explainer, has)).map(columnOf),
    ];
    const given = planOfRow([...new Set(names)].map((name) => [name, valueOf(name) ?? null]));
    const shapley = await shapleyOf(explainer, steps ? prepared(given) : given);
    const [explanation] = await shapley.explain(undefined, (all) => all);
    if (!Number.isNaN(explanation?.prediction ?? NaN)) return explanation;
    throw new KindlingError(
      "The model skips this row. It has a missing value, or one that the model never saw.",
    );
  };
}

/** @internal An explanation of each of `rows`, in their order. */
export function explainRowsIn(
  run: Run,
  model: Transformer,
  background: DataFrame,
  rows: DataFrame,
  options: Omit<ReasonOptions, "background"> = {},
): Promise<RowExplanation[]> {
  return rowsTask(model, rows, { ...options, background })(run);
}

function rowsTask(whole: Transformer, rows: DataFrame, options: ReasonOptions): Task<RowExplanation[]> {
  requireKnownOptions(options, ["top", "className", "towards", "background"], "explainRows");
  const [input, { top = 3, className, towards = false, background = rows }] = [
    planOf(rows, "explainRows"),
    options,
  ];
  const { model, prepared, open } = explained(whole, background, "explainRows");
  requireCount(top, "top", 1);
  requireThat(typeof towards === "boolean", "towards", "true or false", towards);
  const { classes } = model;
  const column = className === undefined ? undefined : classes.indexOf(String(className));
  if (column === -1)
    throw new KindlingError(
      classes.length === 0
        ? "className is for a classifier, and this model predicts a number. Leave it out."
        : `The model has no class "${className}".${didYouMean(String(className), classes) || ` It has ${listNames(classes)}.`}`,
    );
  const keep = (all: Reason[]) =>
    all.filter(({ contribution }) => (towards ? contribution > 0 : contribution !== 0)).slice(0, top);
  return async (run) => (await shapleyOf(await open(run), prepared(input))).explain(column, keep);
}

/**
 * The frame with each row's main reasons, as text in `reason_1`, `reason_2` and `reason_3`. They are sampled Shapley
 * values, as in `explainRow`, from fewer samples where the rows are many. It takes any fitted model or pipeline.
 * @example
 * const frame = spark.range(500).selectExpr("id % 10 AS miles", "id % 3 AS stops", "2 * (id % 10) + id % 3 AS fare");
 * const stages = [new RFormula({ formula: "fare ~ miles + stops" }), new LinearRegression()];
 * const model = await new Pipeline({ stages }).fit(frame);
 * const explained = await explainRows(model, frame, { top: 2 });
 * await explained.show(5);
 */
export function explainRows(
  model: Transformer,
  frame: DataFrame,
  options: ReasonOptions = {},
): Promise<DataFrame> {
  return action("explainRows", "Explaining rows", reasonsTask(model, frame, options));
}

/** @internal `explainRows` within a run. */
export function withReasonsIn(run: Run, model: Transformer, frame: DataFrame, options: ReasonOptions = {}) {
  return reasonsTask(model, frame, options)(run);
}

function reasonsTask(model: Transformer, frame: DataFrame, options: ReasonOptions): Task<DataFrame> {
  const explain = rowsTask(model, frame, options);
  const names = Array.from({ length: options.top ?? 3 }, (_, at) => `reason_${at + 1}`);
  return async (run) => {
    const { fields } = await run.analyze(frame.plan);
    for (const name of names) requireFree(fields, name, "explainRows");
    const number = call("monotonically_increasing_id");
    const [explanations, [places]] = [await explain(run), await readValues(frame.plan, [number], run)];
    const right = tableOf(
      { [PLACE]: BIGINT, ...Object.fromEntries(names.map((name) => [name, STRING])) },
      explanations.map(({ reasons }, at) => [places[at], ...reasons.map(reasonText)]),
    ).plan;
    const left = select(frame.plan, [alias(number, PLACE), ...fields.map((_, at) => columnAt(at))]);
    const joined: Plan = { kind: "join", left, right, type: "left", on: [PLACE] };
    const sorted: Plan = { kind: "sort", input: joined, orders: [sortOrder(columnNamed(PLACE))] };
    return new DataFrame({ kind: "drop", input: sorted, names: [PLACE] });
  };
}
