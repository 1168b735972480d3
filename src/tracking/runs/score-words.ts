// How scores are worded, on the screens and in a model card.
import type { Split } from "../../automl/report.ts";
import { METRIC_NAMES, type Metric } from "../../automl/settings.ts";
import { listNames } from "../../core/errors.ts";
import { metricKey } from "./main-metric.ts";

/** A score, with as many digits as tell two models apart. */
export function formatFigure(value: number | undefined): string {
  if (value === undefined) return "–";
  const size = Math.abs(value);
  if (Number.isFinite(value) && value !== 0 && (size < 1e-3 || size >= 1e12)) return value.toExponential(2);
  const digits = size >= 10_000 || (Number.isInteger(value) && size > 1) ? 0 : size >= 100 ? 2 : 4;
  return value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

/** An interval's level, or the share that it held. */
export const formatLevel = (share: number) => `${Number((100 * share).toFixed(1))}%`;

const OTHER_TITLES: Record<string, string> = {
  wape: "WAPE",
  naive_wape: "Naive WAPE",
  mase: "MASE",
  mse: "MSE",
};

/** As a heading. A metric of the user's own keeps its name. */
export function metricTitle(spelling: string): string {
  const name = metricKey(spelling);
  if (Object.hasOwn(OTHER_TITLES, name)) return OTHER_TITLES[name];
  if (name.startsWith("validation_") && Object.hasOwn(METRIC_NAMES, name.slice(11)))
    return `Validation ${METRIC_NAMES[name.slice(11) as Metric]}`;
  if (!Object.hasOwn(METRIC_NAMES, name)) return name;
  return METRIC_NAMES[name as Metric].replace(/^./, (first) => first.toUpperCase());
}

export const SPLIT_MEANINGS = {
  random: "Its scores are from rows picked at random.",
  time: "Its scores are from rows later than those it learned from.",
  group: "Its scores are from groups that it had not seen.",
};

export function splitText({ kind, column }: Split): string {
  return kind === "random" ? "Random split" : `Split by ${kind}: ${column}`;
}

export function leakText(leaks: readonly string[]): string {
  return `${listNames(leaks)} ${leaks.length > 1 ? "seem" : "seems"} to give the answer away, so the scores may be too good to be true.`;
}
