// The report's sentences, for the screen and for its HTML file.
import type { AutoMLReport } from "../../automl/report.ts";
import type { ColumnRole, Metric } from "../../automl/settings.ts";
import { countOf } from "../../core/errors.ts";
import { formatFigure, formatLevel } from "../../tracking/runs/score-words.ts";

export const METRIC_MEANINGS: Record<Metric, string> = {
  auc: "How well it ranks the rows by their class. 1 is perfect.",
  logLoss: "How wrong the probabilities are. 0 is perfect.",
  accuracy: "The share of rows that are predicted rightly.",
  balancedAccuracy: "The share that is predicted rightly, with each class counting alike.",
  f1: "A balance of finding a class and being right about it. 1 is perfect.",
  areaUnderPR: "The mean precision over all thresholds. 1 is perfect.",
  rmse: "The size of a typical error, with large ones counting more. 0 is perfect.",
  mae: "The mean size of an error. 0 is perfect.",
  r2: "The share of the variation that the model explains. 1 is perfect.",
};

export const ROLES: Record<ColumnRole, string> = {
  number: "A number",
  category: "A category",
  date: "A date",
  text: "Text",
  unused: "Not used",
};

export const ENDINGS = {
  time: "It ended at the time limit.",
  trials: "It ended at the limit on trials.",
  noImprovement: "It ended when the score stopped improving.",
  stop: "You stopped it.",
};

export function problemText({ task, classes, rows }: AutoMLReport): string {
  return `${task === "regression" ? "Regression" : `Classification, ${classes.length} classes`} · ${countOf(rows, "row")}`;
}

/** The baseline's R² differs from 0 only by sampling noise, so it is rounded. */
export function baselineFigure({ metric, headline }: AutoMLReport): string {
  return formatFigure(metric === "r2" ? Number(headline!.baseline.toFixed(3)) || 0 : headline!.baseline);
}

export function baselineText({ task }: AutoMLReport): string {
  return task === "regression"
    ? "What always guessing the mean scores."
    : "What guessing by the classes' shares scores.";
}

export function intervalText(interval: NonNullable<AutoMLReport["interval"]>): string {
  return `Each prediction comes with a ${formatLevel(interval.level)} interval. Of ${countOf(interval.rows, "held-out row")}, ${formatLevel(interval.coverage)} lay inside theirs, which was ${formatFigure(interval.meanWidth)} wide on average.`;
}

export function heldOutText({ headline, split, delivery, rows, guardrails }: AutoMLReport): string {
  const { scarce } = headline!;
  const count = countOf(headline!.rows, "row");
  const measured =
    split?.kind === "time" ? `the latest ${count} by "${split.column}", which` : `${count} that`;
  return [
    `Measured on ${measured} had no part in choosing the model.`,
    scarce &&
      `${scarce.rows > 0 ? `Only ${scarce.rows}` : "None"} of them ${scarce.rows > 1 ? "are" : "is"} "${scarce.className}", so the score is rough and its interval wide.`,
    !split?.isDetected && split?.reason,
    (delivery?.rows ?? rows) === rows &&
      `The delivered model then learned from all the rows${guardrails.some(({ kind }) => kind === "sample") ? " of the sample" : ""}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
