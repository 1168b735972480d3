// Columns that give the label away, alone or as a small sum.
import { argsort } from "../../compute/order.ts";
import { listNames } from "../../core/errors.ts";
import { mean, quantile } from "../../core/numbers.ts";
import { isTexts, type Column } from "../../data/memory-columns.ts";
import { take } from "../../data/row-lists.ts";
import type { Problem } from "../problem.ts";
import type { Guardrail } from "../report.ts";
import { findSum, type Sum } from "./sums.ts";

const SAMPLE_ROWS = 4000;
const SAMPLE_VALUES = 150_000;
const SUM_ROWS = 400;
const LEAST_ROWS = 30;
const MOST_SUMMED_COLUMNS = 60;
/** A column that alone explains this share of the label's variance is probably a leak. */
const LEAST_SKILL = 0.95;

/** `rows` are in a random order, and hold none that are held out. */
export function findLeaks(problem: Problem, rows: Uint32Array): Guardrail[] {
  if (rows.length < LEAST_ROWS) return [];
  const { inputs, table, params } = problem;
  const sample = rows.subarray(0, Math.max(SUM_ROWS, Math.min(SAMPLE_ROWS, SAMPLE_VALUES / inputs.length)));
  const skills = new Map(inputs.map(({ name }) => [name, skillOf(table.get(name)!, problem, sample)]));
  const leakOf = (columns: string[], finding: string): Guardrail => ({
    kind: "leak",
    message: `${finding} If ${listNames(columns)} ${columns.length > 1 ? "are" : "is"} not known at the time of predicting, the score is too good to be true.`,
    fix: {
      label: `Leave out ${listNames(columns)}`,
      params: { excludeCols: [...params.excludeCols, ...columns] },
    },
  });
  const sum =
    problem.task === "regression" ? sumAmong(problem, skills, rows.subarray(0, SUM_ROWS)) : undefined;
  const added = sum?.terms.filter(({ sign }) => sign > 0).map(({ name }) => name) ?? [];
  const formula = sum?.terms
    .map(({ name, sign }, at) => `${sign < 0 ? "− " : at > 0 ? "+ " : ""}"${name}"`)
    .join(" ");
  const alone = [...skills].filter(([name, skill]) => skill >= LEAST_SKILL && !added.includes(name));
  return [
    ...(sum
      ? [
          leakOf(
            added,
            `"${params.labelCol}" equals ${formula}${sum.offset ? `, give or take a constant,` : ""} in ${Math.round(100 * sum.share)}% of the rows.`,
          ),
        ]
      : []),
    ...alone.map(([name, skill]) =>
      leakOf(
        [name],
        `"${name}" alone gives away ${Math.floor(100 * skill)}% of what there is to know about "${params.labelCol}".`,
      ),
    ),
  ];
}

/** Each row's level, or its bin among the numbers. Missing values have their own. */
function binsOf(column: Column, rows: Uint32Array): Int32Array {
  if (isTexts(column)) return Int32Array.from(rows, (row) => column.codes[row]);
  const values = take(column, rows).map((value) => (Number.isNaN(value) ? Infinity : value));
  const [bins, order] = [new Int32Array(rows.length), argsort(values)];
  const binRows = Math.max(5, rows.length / 200);
  for (let first = 0, end = 0, bin = 0, size = 0; first < order.length; first = end) {
    while (end < order.length && values[order[end]] === values[order[first]]) end++;
    if (size >= binRows || end - first >= binRows) [bin, size] = [bin + 1, 0];
    size += end - first;
    for (let at = first; at < end; at++) bins[order[at]] = values[order[at]] === Infinity ? -1 : bin;
  }
  return bins;
}

/** The leave-one-out R² of predicting the label by its mean in each bin of the column. Outlying labels are clipped first. */
function skillOf(column: Column, { target }: Problem, rows: Uint32Array): number {
  const labels = take(target.labels, rows);
  const sorted = labels.toSorted();
  const [low, high] = [0.002, 0.998].map((share) => quantile(sorted, share));
  const responses =
    target.classes.length > 0
      ? target.classes
          .slice(-20)
          .map((_, at, some) =>
            labels.map((label) => Number(label === target.classes.length - some.length + at)),
          )
      : [labels.map((label) => Math.min(high, Math.max(low, label)))];
  const bins = binsOf(column, rows);
  let [left, total] = [0, 0];
  for (const values of responses) {
    const overall = mean(values);
    const tallies = new Map<number, { sum: number; count: number }>();
    for (const [at, bin] of bins.entries()) {
      const tally = tallies.get(bin) ?? tallies.set(bin, { sum: 0, count: 0 }).get(bin)!;
      tally.sum += values[at];
      tally.count++;
    }
    for (const [at, value] of values.entries()) {
      const { sum, count } = tallies.get(bins[at])!;
      left += (value - (count > 1 ? (sum - value) / (count - 1) : overall)) ** 2;
      total += (value - overall) ** 2;
    }
  }
  return total > 0 ? 1 - left / total : 0;
}

function sumAmong(
  { inputs, table, target }: Problem,
  skills: ReadonlyMap<string, number>,
  rows: Uint32Array,
): Sum | undefined {
  const columns = inputs
    .filter(({ role }) => role === "number")
    .toSorted((a, b) => skills.get(b.name)! - skills.get(a.name)!)
    .slice(0, MOST_SUMMED_COLUMNS)
    .map(({ name }) => ({
      name,
      values: take(table.get(name) as Float64Array, rows).map((value) => value || 0),
    }));
  return findSum(take(target.labels, rows), columns);
}
