// Chooses the training and validation rows of each fold, and the holdout rows that give the headline score.
import { shuffle } from "../../compute/random.ts";
import { countOf, KindlingError, listNames } from "../../core/errors.ts";
import { Splitter, type Fold } from "../../ml/splits/splitter.ts";
import type { Problem, Timeline } from "../problem.ts";
import type { Split } from "../report.ts";
import { classCounts } from "../target.ts";

export const HOLDOUT_SHARE = 1 / 5;
const MOST_HOLDOUT_ROWS = 20_000;
const MOST_VALIDATION_ROWS = 40_000;
/** Errors of rows close in time are correlated, so the headline's bootstrap resamples this many blocks of them. */
const TIME_BLOCKS = 30;

export interface Splits {
  /** Their training rows are shuffled, so any first part is a random sample. */
  folds: Fold[];
  holdout: Uint32Array;
  /** Holdout rows of the same cluster are not independent, so a bootstrap draws them together. */
  clusterOf(row: number): number;
  description: string;
  split: Split;
}

/** The result of testing whether later rows are harder to predict. */
export interface Drift {
  /** The dates by which they are, if there are any. */
  timeline?: Timeline;
  /** The columns that were tested. */
  tested: string[];
}

/** The positions at which the holdout starts, and the validation rows of a single split. */
function boundsOf({ rows }: Problem): { end: number; validationStart: number } {
  const end = 1 - Math.min(HOLDOUT_SHARE, MOST_HOLDOUT_ROWS / rows.length);
  return { end, validationStart: end - Math.min(HOLDOUT_SHARE, MOST_VALIDATION_ROWS / rows.length) };
}

export function timeSplitter(problem: Problem, timeline: Timeline): Splitter {
  return (timeline.splitter ??= Splitter.byTime(problem.rows, timeline.times, boundsOf(problem).end));
}

function splitterOf(problem: Problem, timeline?: Timeline): Splitter {
  const { params, rows, groups, copies, target } = problem;
  const shuffled = shuffle(rows.slice(), params.seed);
  if (timeline) return timeSplitter(problem, timeline).inOrder(shuffled);
  if (groups) return Splitter.grouped(shuffled, groups.codes, params.seed);
  const classes = target.classes.length > 0 ? target.labels : undefined;
  return Splitter.stratified(shuffled, target.labels.length, classes, copies);
}

/** Fewer folds leave time for more trials, which pays once a fit is slow and one fold has enough rows to judge by. */
function usualFolds({ rows: { length }, inputs, target }: Problem, timeline?: Timeline): number {
  if (length > 60_000) return 1;
  if (timeline) return 3;
  const work = length * Math.max(1, target.classes.length / 2) * Math.max(1, inputs.length / 25);
  return length >= 10_000 && work > 40_000 ? 1 : length > 2000 && work > 7000 ? 3 : 5;
}

export function splitsOf(problem: Problem, drift: Drift): Splits {
  const { params, validationRows, groups, copies } = problem;
  const timeline = problem.timeline ?? drift.timeline;
  const splitter = splitterOf(problem, timeline);
  const { end, validationStart } = boundsOf(problem);
  const foldsOf = (count: number) =>
    count === 1 ? [splitter.holdout(validationStart, end)] : splitter.folds(count, end);

  const wanted = params.numFolds ?? usualFolds(problem, timeline);
  const searched = splitter.between(0, end);
  const counts = classCounts(problem.target, searched);
  const fewest = Math.min(...counts.filter((count) => count > 0));
  // A class may appear or vanish over time, so a period needs only two classes.
  const classesNeeded = Math.min(timeline ? 2 : Infinity, counts.filter((count) => count > 0).length);
  const isFilled = (some: Uint32Array) => some.length > 0 && classesIn(problem, some) >= classesNeeded;
  let folds = validationRows
    ? [{ training: searched, validation: validationRows }]
    : foldsOf(Math.min(wanted, fewest));
  while (folds.length > 1 && !folds.every((fold) => isFilled(fold.training) && isFilled(fold.validation)))
    folds = foldsOf(folds.length - 1);

  const apart = groups ? `, each "${params.groupCol}" on one side` : "";
  const description = validationRows
    ? "the validation frame"
    : timeline
      ? `${countOf(folds.length, "later period")} of "${timeline.column}"`
      : `${folds.length === 1 ? "one split" : countOf(folds.length, "fold")}${apart}`;
  const holdout = splitter.between(end).sort();
  if (
    holdout.length === 0 ||
    folds.some((fold) => fold.training.length < 2 || fold.validation.length === 0)
  ) {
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
  const { reason: finding, ...split } = describeSplit(problem, drift);
  const reason = [finding, ...fewer].filter(Boolean).join(" ");
  return {
    folds,
    holdout,
    description,
    split: { ...split, ...(reason && { reason }) },
    clusterOf: (row) =>
      timeline
        ? Math.floor((TIME_BLOCKS * (splitter.positions[row] - end)) / (1 - end))
        : (groups?.codes[row] ?? copies?.[row] ?? row),
  };
}

function describeSplit({ timeline, params: { groupCol }, copies }: Problem, drift: Drift): Split {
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

/** Whether a split by this time leaves enough rows and classes to train on, to validate on and to hold out. */
export function canSplitByTime(problem: Problem, timeline: Timeline): boolean {
  const splitter = timeSplitter(problem, timeline);
  const { end, validationStart } = boundsOf(problem);
  const { training, validation } = splitter.holdout(validationStart, end);
  const has = (rows: Uint32Array, classes: number) =>
    rows.length > 1 && (problem.task === "regression" || classesIn(problem, rows) >= classes);
  return has(training, 2) && has(validation, 1) && has(splitter.between(end), 2);
}
