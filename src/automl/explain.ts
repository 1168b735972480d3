// Explains an AutoML model's predictions in terms of the table's raw columns.
import { randomShare } from "../compute/random.ts";
import { didYouMean, KindlingError } from "../core/errors.ts";
import { mean, sortedWithoutNaN, quantile } from "../core/numbers.ts";
import { requireThat } from "../core/options.ts";
import { isTexts, countTexts, codesOf, type Column } from "../data/memory-columns.ts";
import { everyRow, evenlySpaced } from "../data/row-lists.ts";
import { action } from "../frame/boundary.ts";
import { DataFrame, planOf } from "../frame/data-frame.ts";
import { alias, columnNamed, literal, type LiteralValue } from "../frame/expr/expression.ts";
import { sameName } from "../frame/expr/scope.ts";
import { ONE_ROW, select, type Plan } from "../frame/plan/plan.ts";
import { collectRows } from "../frame/results/collect.ts";
import type { Row } from "../frame/row.ts";
import type { Run } from "../frame/run.ts";
import { noRows } from "../ml/columns.ts";
import type { PipelineModel } from "../ml/pipeline.ts";
import { partsOfModel } from "../ml/preparation/whole-model.ts";
import { VotingClassificationModel } from "../ml/voting/voting-model.ts";
import { requireInputs, readTable } from "./inputs.ts";
import { predictMixed, SCORED_ROWS, stagesOf } from "./mixed-rows.ts";

const BACKGROUND_ROWS = 2000;
const GRID_POINTS = 20;

/** The work of a call whose arguments have been checked. */
type Task<T> = (run: Run) => Promise<T>;

/** How the mean prediction moves with one column. */
export interface PartialDependence {
  /** Numbers, dates as ISO text, or the commonest categories. */
  values: (number | string)[];
  /** The mean prediction at each value: one list, or one for each class. */
  means: number[][];
}

/** Why one row's prediction differs from the mean. */
export interface RowExplanation {
  /** The mean prediction for other rows. The contributions lead from it to `prediction`. */
  base: number;
  /** The number, or the probability of `className`, which is the predicted class. */
  prediction: number;
  /** The predicted class, of a classifier. */
  className?: string;
  /** The largest first. */
  reasons: { column: string; value: unknown; contribution: number }[];
}

/** The parts of a model that an explanation needs. `steps` are the row steps that the frame has yet to take. */
function explained(whole: PipelineModel, frame: DataFrame, caller: string) {
  const given = planOf(frame, caller);
  const { steps: all, fitted, inverse } = partsOfModel(whole);
  const steps = all?.isTakenBy(given) ? undefined : all;
  const input = steps?.transform(frame).plan ?? given;
  const [{ inputs }, voting] = stagesOf(fitted as PipelineModel);
  /** Reads `size` of the frame's rows and then those of `more`. `predict` mixes them, and answers in the label's units. */
  async function sample(run: Run, ...more: Plan[]) {
    for (const plan of [input, ...more]) requireInputs((await run.analyze(plan)).fields, inputs);
    const share = BACKGROUND_ROWS / (await run.count(input));
    if (share === Infinity) throw noRows("The explanation");
    const sampled: Plan = share < 1 ? { kind: "sample", input, from: 0, to: share, seed: 0 } : input;
    const { table, rows } = await readTable([sampled, ...more], inputs, run);
    const predict = async (count: number, sourceOf: (row: number, column: number) => number) => {
      const columns = await predictMixed(fitted as PipelineModel, table, count, sourceOf, run);
      return inverse ? columns.map((values) => values.map((value) => inverse.undo(value))) : columns;
    };
    return { table, size: rows[0], predict };
  }
  return { inputs, voting, steps, sample };
}

/**
 * How the mean prediction for the frame's rows changes as one column is set to each of its typical values.
 * @example
 * const frame = spark.range(1000).selectExpr("id % 10 AS miles", "2 * (id % 10) + 10 * rand(1) AS fare");
 * const model = await new AutoML({ labelCol: "fare", models: ["linear"], maxTrials: 1 }).fit(frame);
 * console.log(await partialDependence(model, frame, "miles"));
 */
export function partialDependence(
  model: PipelineModel,
  frame: DataFrame,
  column: string,
): Promise<PartialDependence> {
  return action("partialDependence", `Varying ${column}`, dependenceTask(model, frame, column));
}

/** @internal `partialDependence` within a run. */
export function partialDependenceIn(run: Run, model: PipelineModel, frame: DataFrame, column: string) {
  return dependenceTask(model, frame, column)(run);
}

function dependenceTask(model: PipelineModel, frame: DataFrame, column: string): Task<PartialDependence> {
  const { inputs, sample } = explained(model, frame, "partialDependence");
  const names = inputs.map(({ name }) => name);
  const varied = names.findIndex((name) => sameName(column, name));
  if (varied < 0) throw new KindlingError(`The model does not read "${column}".${didYouMean(column, names)}`);
  return async (run) => {
    const { table, size, predict } = await sample(run);
    const own = table.get(inputs[varied].name)!;
    const grid = gridOf(own);
    const background = evenlySpaced(everyRow(size), SCORED_ROWS / GRID_POINTS);
    const { length } = background;
    const sourceOf = (row: number, at: number) =>
      at === varied ? grid[Math.floor(row / length)] : background[row % length];
    const predictions = grid.length > 0 ? await predict(grid.length * length, sourceOf) : [];
    const shown = (value: number) =>
      inputs[varied].role === "date" ? new Date(value * 1000).toISOString() : value;
    return {
      values: grid.map((row) => (isTexts(own) ? own.values[own.codes[row]] : shown(own[row]))),
      means: predictions.map((all) =>
        grid.map((_, at) => mean(all.subarray(at * length, (at + 1) * length))),
      ),
    };
  };
}

/** For each typical value, a row that has it. */
function gridOf(column: Column): number[] {
  if (isTexts(column)) {
    const commonest = countTexts(column, everyRow(column.codes.length))
      .sort(([, a], [, b]) => b - a)
      .slice(0, GRID_POINTS);
    return commonest.map(([value]) => column.codes.indexOf(column.values.indexOf(value)));
  }
  const sorted = sortedWithoutNaN(column);
  const quantiles = Array.from({ length: GRID_POINTS }, (_, at) =>
    quantile(sorted, (at + 0.5) / GRID_POINTS),
  );
  const distinct = new Set(sorted);
  return [...(distinct.size <= 1.5 * GRID_POINTS ? distinct : new Set(quantiles))].map((value) =>
    column.indexOf(value),
  );
}

/**
 * Each column's share of the gap between one row's prediction and the frame's mean: its Shapley value,
 * estimated by turning sampled rows into this one a column at a time, in random orders. The shares add up
 * exactly.
 * @example
 * const frame = spark.range(1000).selectExpr("id % 10 AS miles", "2 * (id % 10) + 10 * rand(1) AS fare");
 * const model = await new AutoML({ labelCol: "fare", models: ["linear"], maxTrials: 1 }).fit(frame);
 * console.log(await explainRow(model, frame, { miles: 9 }));
 */
export function explainRow(model: PipelineModel, frame: DataFrame, row: Row): Promise<RowExplanation> {
  return action("explainRow", "Explaining a row", explanationTask(model, frame, row));
}

/** @internal `explainRow` within a run. */
export function explainRowIn(run: Run, model: PipelineModel, frame: DataFrame, row: Row) {
  return explanationTask(model, frame, row)(run);
}

function explanationTask(model: PipelineModel, frame: DataFrame, row: Row): Task<RowExplanation> {
  const { inputs, voting, steps: rowSteps, sample } = explained(model, frame, "explainRow");
  const isRow = typeof row === "object" && row !== null;
  requireThat(isRow, "The row", "an object with a value for each column", row);
  return async (run) => {
    const valueIn = (values: Row, name: string) =>
      Object.entries(values).find(([own]) => sameName(own, name))?.[1] ?? null;
    const literalOf = ({ name }: { name: string }) =>
      alias(literal(valueIn(row, name) as LiteralValue), name);
    const given = select(ONE_ROW, (rowSteps?.preparation.inputs ?? inputs).map(literalOf));
    const columns = inputs.map(({ name }) => columnNamed(name));
    const prepared = rowSteps && select(rowSteps.transform(new DataFrame(given)).plan, columns);
    const [shown] = prepared ? await collectRows(prepared, run) : [row];
    const { table, size, predict } = await sample(run, prepared ?? given);
    const steps = inputs.length + 1;
    const walks = 2 * Math.max(2, Math.min(200, Math.floor(SCORED_ROWS / steps / 2)));
    // Each permutation is also used in reverse, which lowers the variance.
    const turns = Array.from({ length: walks }, (_, walk) => {
      const order = [...inputs.keys()].toSorted(
        (a, b) => randomShare(walk >> 1, a) - randomShare(walk >> 1, b),
      );
      return walk % 2 === 0 ? order : order.map((turn) => inputs.length - 1 - turn);
    });
    const own = codesOf(table.get(inputs[0].name)!).length - 1;
    const sourceOf = (at: number, column: number) => {
      const walk = Math.floor(at / steps);
      return turns[walk][column] < at % steps ? own : Math.floor(((walk + 0.5) * size) / walks);
    };
    const all = await predict(walks * steps, sourceOf);
    const likeliest = all.reduce((best, _, at) => (all[at][steps - 1] > all[best][steps - 1] ? at : best), 0);
    const threshold = voting instanceof VotingClassificationModel ? voting.params.threshold : undefined;
    const chosen = threshold === undefined ? likeliest : Number(all[1][steps - 1] > threshold);
    const meanOf = (of: (first: number, walk: number) => number) =>
      mean(turns.map((_, walk) => of(walk * steps, walk)));
    const reasons = inputs.map(({ name }, column) => ({
      column: name,
      value: valueIn(shown, name),
      contribution: meanOf(
        (first, walk) =>
          all[chosen][first + turns[walk][column] + 1] - all[chosen][first + turns[walk][column]],
      ),
    }));
    return {
      base: meanOf((first) => all[chosen][first]),
      prediction: all[chosen][steps - 1],
      ...(voting instanceof VotingClassificationModel && { className: voting.classes[chosen] }),
      reasons: reasons.toSorted((a, b) => Math.abs(b.contribution) - Math.abs(a.contribution)),
    };
  };
}
