// Tests with a few quick fits whether the rows are dated, and the later ones harder to predict.
import { shuffle } from "../../compute/random.ts";
import { StoppedError } from "../../core/errors.ts";
import { mean, standardError, sortedWithoutNaN, quantile } from "../../core/numbers.ts";
import { everyRow, take, rowsWhere, evenlySpaced, concat } from "../../data/row-lists.ts";
import type { Run } from "../../frame/run.ts";
import { namesOwnDate, wordsOfName } from "../column-names.ts";
import { modelName } from "../families.ts";
import { rowLosses } from "../metrics.ts";
import type { Problem, Timeline } from "../problem.ts";
import { FeaturizedFold } from "./featurized-fold.ts";
import { canSplitByTime, HOLDOUT_SHARE, timeSplitter, type Drift } from "./splits.ts";

const LEAST_ROWS = 50;
const [SAMPLE_ROWS, SAMPLE_VALUES] = [6000, 200_000];
const MOST_TIMELINES = 4;
const LEAST_TIMES = 5;
/** A date that many rows lack belongs to something that may or may not happen, such as a cancellation. */
const LEAST_DATED_SHARE = 0.8;
const GENERATION_SECONDS = 25 * 365 * 86_400;
const ORDERED_SHARE = 0.8;
/** Later rows are harder if their loss is this many times as large, and that is beyond chance. A squared error's root is then 7% larger. */
const LEAST_RATIO = 1.15;
const SURE_ERRORS = 2.5;
const PROBE = { stepSize: 0.2, numLeaves: 15, minInstancesPerNode: 5, maxIter: 30, l2: 1 };

export async function findDrift(problem: Problem, run: Run): Promise<Drift> {
  const { rows } = problem;
  if (rows.length < LEAST_ROWS) return { tested: [] };
  const timelines = problem.timelines
    .filter((timeline) => datesRows(timeline, rows) && canSplitByTime(problem, timeline))
    .toSorted((a, b) => Number(isOrdered(b.times, rows)) - Number(isOrdered(a.times, rows)))
    .slice(0, MOST_TIMELINES);
  if (timelines.length === 0) return { tested: [] };

  const sample = sampleOf(problem);
  const halves = [0, 1].map((side) => rowsWhere(sample, (_, at) => at % 2 === side));
  const mixed = concat(Uint32Array, halves);
  const [first, second] = await Promise.all([
    probe(problem, halves[1], halves[0], run),
    probe(problem, halves[0], halves[1], run),
  ]);
  if (!first || !second) return { tested: [] };
  const usual = Float64Array.of(...first, ...second);

  const harder: { timeline: Timeline; ratio: number }[] = [];
  for (const timeline of timelines) {
    const { positions } = timeSplitter(problem, timeline);
    const isLate = (row: number) => positions[row] >= 1 - HOLDOUT_SHARE;
    const early = rowsWhere(sample, (row) => !isLate(row)).subarray(0, halves[0].length);
    const lateAt = rowsWhere(everyRow(mixed.length), (at) => isLate(mixed[at]));
    if (early.length < 2 || lateAt.length < 2) continue;
    const late = await probe(problem, early, rowsWhere(mixed, isLate), run);
    const ratio = late ? hardness(late, take(usual, lateAt), usual) : 1;
    if (ratio >= LEAST_RATIO) harder.push({ timeline, ratio });
  }
  // Prefer a date that the file is sorted by, since that is most likely when the rows were recorded.
  const ordered = harder.filter(({ timeline }) => isOrdered(timeline.times, rows));
  const [hardest] = (ordered.length > 0 ? ordered : harder).toSorted((a, b) => b.ratio - a.ratio);
  return { timeline: hardest?.timeline, tested: timelines.map(({ column }) => column) };
}

/** A shuffled sample without repeated rows, in which rare classes are oversampled. */
function sampleOf({ rows, inputs, params, copies, target }: Problem): Uint32Array {
  const size = Math.min(SAMPLE_ROWS, Math.max(1000, Math.floor(SAMPLE_VALUES / inputs.length)));
  const all = shuffle(
    rowsWhere(rows, (row) => !copies || copies[row] === row),
    params.seed,
  );
  if (target.classes.length === 0) return all.subarray(0, size);
  const taken = new Uint32Array(target.classes.length);
  const least = size / 5 / taken.length;
  const chosen = rowsWhere(all, (row, at) => taken[target.labels[row]]++ < least || at < size);
  return shuffle(chosen, params.seed);
}

/**
 * How many times as large the loss on later rows is, or 1 if chance explains it. It is compared both with the
 * loss on the same rows under a random split, and with the loss on all rows.
 */
function hardness(late: Float64Array, sameRows: Float64Array, allRows: Float64Array): number {
  const gaps = late.map((loss, at) => loss - sameRows[at]);
  const errorOfBoth = Math.hypot(standardError(late), standardError(allRows));
  return Math.max(
    mean(gaps) > SURE_ERRORS * standardError(gaps) ? mean(late) / mean(sameRows) : 1,
    mean(late) - mean(allRows) > SURE_ERRORS * errorOfBoth ? mean(late) / mean(allRows) : 1,
  );
}

/** A small boosted model's loss on each validation row. Undefined if it cannot be trained, as on rows of one class. */
async function probe(problem: Problem, training: Uint32Array, validation: Uint32Array, run: Run) {
  const fold = new FeaturizedFold(problem, run, training.toSorted(), validation);
  const params = { ...PROBE, ...(training.length < 1000 && { numLeaves: 6 }) };
  const trial = { family: "boosting" as const, model: modelName("boosting", problem.task), params };
  try {
    return rowLosses(problem, validation, (await fold.fit(trial, { onOneWorker: true })).predictions);
  } catch {
    if (run.signal.aborted) throw new StoppedError();
    return undefined;
  } finally {
    fold.free();
  }
}

/** Whether the file runs forwards or backwards in time, if only within each shop or country. */
function isOrdered(times: Float64Array, rows: Uint32Array): boolean {
  let [rises, falls] = [0, 0];
  for (let at = 1; at < rows.length; at++) {
    rises += Number(times[rows[at]] > times[rows[at - 1]]);
    falls += Number(times[rows[at]] < times[rows[at - 1]]);
  }
  return Math.max(rises, falls) >= ORDERED_SHARE * (rises + falls);
}

/**
 * Whether the column may say when a row was recorded, unlike a birth date. The youngest customers can be harder to predict too, but next month's
 * rows will not all be about them.
 */
function datesRows({ column, times }: Timeline, rows: Uint32Array): boolean {
  if (namesOwnDate(column)) return false;
  const sample = take(times, evenlySpaced(rows, SAMPLE_ROWS));
  const known = sortedWithoutNaN(sample);
  if (known.length < LEAST_DATED_SHARE * sample.length || new Set(known).size < LEAST_TIMES) return false;
  const span = quantile(known, 0.95) - quantile(known, 0.05);
  const isPlainlyNamed = /^(date|day|month|period|time|datetime|timestamp|ds)$/.test(
    wordsOfName(column).join(""),
  );
  return span < GENERATION_SECONDS || isPlainlyNamed || isOrdered(times, rows);
}
