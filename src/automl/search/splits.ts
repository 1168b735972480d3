// Which rows train, which judge the trials, and which are kept for the headline.
import { risingOrder } from "../../compute/order.ts";
import { randomShare, shuffle } from "../../compute/random.ts";
import { countOf, KindlingError, listNames } from "../../core/errors.ts";
import type { Problem, Timeline } from "../problem.ts";
import type { Split } from "../report.ts";
import { picked, rowsWhere } from "../rows.ts";
import { classCounts } from "../target.ts";
import type { Drift } from "./drift.ts";

/** Of the rows, up to MOST_HELD_ROWS. */
export const HELD_SHARE = 1 / 5;
const MOST_HELD_ROWS = 20_000;
const MOST_JUDGED_ROWS = 40_000;
/** Rows that are close in time err alike, so the headline's interval resamples this many stretches of them. */
const TIME_BLOCKS = 30;

export interface Fold {
  /** In a random order, so that the first of them are a sample. */
  training: Uint32Array;
  judged: Uint32Array;
}

export interface Splits {
  folds: Fold[];
  held: Uint32Array;
  /** Held rows with the same unit are not independent of each other. */
  unitOf(row: number): number;
  description: string;
  split: Split;
}

const sharesOf = ({ rows }: Problem) => ({
  end: 1 - Math.min(HELD_SHARE, MOST_HELD_ROWS / rows.length),
  judgedShare: Math.min(HELD_SHARE, MOST_JUDGED_ROWS / rows.length),
});

export function splitsOf(problem: Problem, drift: Drift = { tested: [] }): Splits {
  const { params, rows, validationRows, groups, copies } = problem;
  const timeline = problem.timeline ?? drift.timeline;
  const shuffled = shuffle(rows.slice(), params.seed);
  const place = timeline
    ? placesInTime(problem, timeline.times)
    : groups
      ? placesByGroup(problem)
      : placesByClass(problem, shuffled);
  const among = (from: number, to: number) =>
    rowsWhere(shuffled, (row) => place[row] >= from && place[row] < to);
  const { end, judgedShare } = sharesOf(problem);
  const foldsOf = (count: number): Fold[] => {
    if (count === 1)
      return [{ training: among(0, end - judgedShare), judged: among(end - judgedShare, end) }];
    const cut = (fold: number) => end * (timeline ? 0.5 + (0.5 * fold) / count : fold / count);
    return Array.from({ length: count }, (_, fold) => ({
      training: timeline
        ? among(0, cut(fold))
        : rowsWhere(
            shuffled,
            (row) => place[row] < cut(fold) || (place[row] >= cut(fold + 1) && place[row] < end),
          ),
      judged: among(cut(fold), cut(fold + 1)),
    }));
  };

  const usual = rows.length <= 10_000 && !timeline ? 5 : rows.length <= 60_000 ? 3 : 1;
  const wanted = params.numFolds ?? usual;
  const counts = classCounts(problem.target, among(0, end));
  const fewest = Math.min(...counts.filter((count) => count > 0));
  // A class may begin or end in time, so a period needs only two of them.
  const classesNeeded = Math.min(timeline ? 2 : Infinity, counts.filter((count) => count > 0).length);
  const isFilled = (some: Uint32Array) => some.length > 0 && classesIn(problem, some) >= classesNeeded;
  let folds = validationRows
    ? [{ training: among(0, end), judged: validationRows }]
    : foldsOf(Math.min(wanted, fewest));
  while (folds.length > 1 && !folds.every(({ training, judged }) => isFilled(training) && isFilled(judged)))
    folds = foldsOf(folds.length - 1);

  const apart = groups ? `, each "${params.groupCol}" on one side` : "";
  const description = validationRows
    ? "the validation frame"
    : timeline
      ? `${countOf(folds.length, "later period")} of "${timeline.column}"`
      : `${folds.length === 1 ? "one split" : countOf(folds.length, "fold")}${apart}`;
  const held = among(end, 2).toSorted();
  if (held.length === 0 || folds.some(({ training, judged }) => training.length < 2 || judged.length === 0)) {
    const few = timeline
      ? `different times in "${timeline.column}"`
      : groups
        ? `groups in "${params.groupCol}"`
        : "rows with a label";
    throw new KindlingError(
      `There are too few ${few} to judge models on some and keep others for the final score. Add rows, or split them another way.`,
    );
  }
  const rarest = problem.target.classes[counts.indexOf(fewest)];
  const fewer =
    validationRows || folds.length === wanted
      ? []
      : [`There are too few rows${rarest === undefined ? "" : ` of "${rarest}"`} for ${wanted} folds.`];
  const { reason: finding, ...split } = splitOf(problem, drift);
  const reason = [finding, ...fewer].filter(Boolean).join(" ");
  return {
    folds,
    held,
    description,
    split: { ...split, ...(reason && { reason }) },
    unitOf: (row) =>
      timeline
        ? Math.floor((TIME_BLOCKS * (place[row] - end)) / (1 - end))
        : (groups?.codes[row] ?? copies?.[row] ?? row),
  };
}

function splitOf({ timeline, params: { groupCol }, copies }: Problem, drift: Drift): Split {
  if (timeline) return { kind: "time", column: timeline.column };
  if (groupCol) return { kind: "group", column: groupCol };
  if (drift.timeline) {
    const { column } = drift.timeline;
    const reason = `By "${column}", later rows are harder to predict than rows picked at random, so models are judged on later rows.`;
    return { kind: "time", column, isDetected: true, reason };
  }
  const reasons = [
    drift.tested.length > 0 && `By ${listNames(drift.tested)}, later rows are not clearly harder to predict.`,
    copies && "Repeated rows stay on one side of every split.",
  ];
  return { kind: "random", reason: reasons.filter(Boolean).join(" ") };
}

const classesIn = ({ target }: Problem, rows: Uint32Array) =>
  classCounts(target, rows).filter((count) => count > 0).length;

/** Whether there is something to learn from, to judge on and to hold out, in that order. */
export function canSplitByTime(problem: Problem, { times }: Timeline): boolean {
  const place = placesInTime(problem, times);
  const { end, judgedShare } = sharesOf(problem);
  const cuts = [0, end - judgedShare, end, 2];
  return [0, 1, 2].every((at) => {
    const some = rowsWhere(problem.rows, (row) => place[row] >= cuts[at] && place[row] < cuts[at + 1]);
    return (
      some.length > 1 && classesIn(problem, some) >= (problem.task === "regression" ? 0 : at === 1 ? 1 : 2)
    );
  });
}

// Each of these gives every row a place from 0 up to 1. A split is a stretch of places.

/** Each class is spread evenly, and a copy lies where its original does. */
function placesByClass(
  { target: { labels, classes }, copies }: Problem,
  shuffled: Uint32Array,
): Float64Array {
  const classOf = (row: number) => (classes.length > 0 ? labels[row] : 0);
  const originals = copies ? rowsWhere(shuffled, (row) => copies[row] === row) : shuffled;
  const [totals, seen] = [0, 1].map(() => new Uint32Array(classes.length || 1));
  for (const row of originals) totals[classOf(row)]++;
  const places = new Float64Array(labels.length);
  for (const row of originals) places[row] = (seen[classOf(row)]++ + 0.5) / totals[classOf(row)];
  if (copies) for (const row of shuffled) places[row] = places[copies[row]];
  return places;
}

/** Rows with the same key share a place. */
function placesByKey({ rows, target }: Problem, keys: Float64Array): Float64Array {
  const places = new Float64Array(target.labels.length);
  const order = risingOrder(keys);
  for (let first = 0, end = 0; first < order.length; first = end) {
    while (end < order.length && keys[order[end]] === keys[order[first]]) end++;
    for (let at = first; at < end; at++) places[rows[order[at]]] = (first + end) / 2 / order.length;
  }
  return places;
}

function placesByGroup(problem: Problem): Float64Array {
  const { rows, groups, params } = problem;
  return placesByKey(
    problem,
    Float64Array.from(rows, (row) => randomShare(params.seed, groups!.codes[row])),
  );
}

const placed = new WeakMap<Float64Array, Float64Array>();

/** Rows with no time come first, so they only train. The latest time is held out, however many rows share it. */
export function placesInTime(problem: Problem, times: Float64Array): Float64Array {
  if (placed.has(times)) return placed.get(times)!;
  const { rows } = problem;
  const keys = picked(times, rows).map((time) => (Number.isNaN(time) ? -Number.MAX_VALUE : time));
  const places = placesByKey(problem, keys);
  const last = rows.reduce((most, row) => Math.max(most, places[row]), 0);
  const { end } = sharesOf(problem);
  if (last < end) for (const row of rows) places[row] *= (1 + end) / 2 / last;
  placed.set(times, places);
  return places;
}
