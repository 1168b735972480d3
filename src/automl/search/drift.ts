// Whether the rows are dated, and the later ones harder to predict. A few quick fits tell.
import { shuffle } from "../../compute/random.ts";
import { StoppedError } from "../../core/errors.ts";
import type { Run } from "../../frame/run.ts";
import { namesOwnDate, wordsOfName } from "../column-names.ts";
import { meanAndError, rowLosses } from "../losses.ts";
import type { Problem, Timeline } from "../problem.ts";
import { everyRow, joined, picked, rowsWhere, spaced } from "../rows.ts";
import { estimatorOf, vectorNames } from "../winner.ts";
import { modelName } from "./space.ts";
import { canSplitByTime, HELD_SHARE, placesInTime } from "./splits.ts";
import { Workbench } from "./workbench.ts";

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

export interface Drift {
  /** The dates by which later rows are harder, if there are any. */
  timeline?: Timeline;
  /** The columns that were tested. */
  tested: string[];
}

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
  const mixed = joined(...halves);
  const [first, second] = await Promise.all([
    probe(problem, halves[1], halves[0], run),
    probe(problem, halves[0], halves[1], run),
  ]);
  if (run.signal.aborted) throw new StoppedError();
  if (!first || !second) return { tested: [] };
  const usual = Float64Array.of(...first, ...second);

  const harder: { timeline: Timeline; ratio: number }[] = [];
  for (const timeline of timelines) {
    const place = placesInTime(problem, timeline.times);
    const isLate = (row: number) => place[row] >= 1 - HELD_SHARE;
    const early = rowsWhere(sample, (row) => !isLate(row)).subarray(0, halves[0].length);
    const lateAt = rowsWhere(everyRow(mixed.length), (at) => isLate(mixed[at]));
    if (early.length < 2 || lateAt.length < 2) continue;
    const late = await probe(problem, early, rowsWhere(mixed, isLate), run);
    if (run.signal.aborted) throw new StoppedError();
    const ratio = late ? hardness(late, picked(usual, lateAt), usual) : 1;
    if (ratio >= LEAST_RATIO) harder.push({ timeline, ratio });
  }
  // The file's own order is the best sign of which date is the row's.
  const ordered = harder.filter(({ timeline }) => isOrdered(timeline.times, rows));
  const [hardest] = (ordered.length > 0 ? ordered : harder).toSorted((a, b) => b.ratio - a.ratio);
  return { timeline: hardest?.timeline, tested: timelines.map(({ column }) => column) };
}

/** In a random order, with no copies, and with more than their share of the rare classes. */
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
 * How many times as large the loss on later rows is, or 1 if chance explains it. They may be harder than the same rows
 * are to a model that has seen their time, or harder than rows are in general.
 */
function hardness(late: Float64Array, sameRows: Float64Array, allRows: Float64Array): number {
  const [own, same, all] = [late, sameRows, allRows].map((losses) => meanAndError(losses));
  const gap = meanAndError(late.map((loss, at) => loss - sameRows[at]));
  return Math.max(
    gap.mean > SURE_ERRORS * gap.error ? own.mean / same.mean : 1,
    own.mean - all.mean > SURE_ERRORS * Math.hypot(own.error, all.error) ? own.mean / all.mean : 1,
  );
}

/** The loss on each judged row, of a small boosted model. Undefined if these rows cannot train one, as when all are of one class. */
async function probe(problem: Problem, training: Uint32Array, judged: Uint32Array, run: Run) {
  const names = { columns: problem.uses, labelCol: problem.params.labelCol };
  const bench = new Workbench(problem, vectorNames(names), run, training.toSorted(), judged);
  // Few rows bear only small trees.
  const params = { ...PROBE, ...(training.length < 1000 && { numLeaves: 6 }) };
  try {
    const { model } = await bench.fit(
      estimatorOf({ family: "boosting", model: modelName("boosting", problem.task), params }, names),
      { isAside: true, signal: run.signal, mostSeconds: () => Infinity },
    );
    return rowLosses(problem, judged, await bench.predict(model, true));
  } catch {
    return undefined;
  } finally {
    bench.free();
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
 * Whether it may say when a row was recorded. The youngest customers can be harder to predict too, but next month's
 * rows will not all be about them.
 */
function datesRows({ column, times }: Timeline, rows: Uint32Array): boolean {
  if (namesOwnDate(column)) return false;
  const sample = picked(times, spaced(rows, SAMPLE_ROWS));
  const known = sample.filter((time) => !Number.isNaN(time)).toSorted();
  if (known.length < LEAST_DATED_SHARE * sample.length || new Set(known).size < LEAST_TIMES) return false;
  const span = known[Math.floor(0.95 * known.length)] - known[Math.floor(0.05 * known.length)];
  const isPlainlyNamed = /^(date|day|month|period|time|datetime|timestamp|ds)$/.test(
    wordsOfName(column).join(""),
  );
  return span < GENERATION_SECONDS || isPlainlyNamed || isOrdered(times, rows);
}
