// The sentences and tables about profit and segments, for the screen and for the report's HTML file.
import { formatAmount } from "../../charts/amounts.ts";
import { countOf } from "../../core/errors.ts";
import type { Profit, ProfitCurve } from "../../tracking/decisions/profit.ts";
import type { Segment } from "../../tracking/decisions/segments.ts";
import { formatFigure } from "../../tracking/runs/score-words.ts";
import type { AnswerOf } from "../tables/tables.ts";

type Way = [name: string, profit: Profit];

export const formatShare = (share: number) => `${(100 * share).toFixed(1)}%`;

export const PROFIT_COLUMNS: [title: string, member: keyof Profit][] = [
  ["Profit", "profit"],
  ["Per 1,000 rows", "perThousand"],
  ["Actions", "actions"],
  ["Successes", "successes"],
];

/** What each way of acting earns on the held-out rows. */
export function waysToAct({ decision, curve, inUse }: AnswerOf<"profit">): Way[] {
  const own: Way = [`Above the threshold in use, ${decision.threshold}`, inUse];
  return [
    [`Above the best threshold, ${curve.threshold}`, curve.best],
    ...(decision.threshold === curve.threshold ? [] : [own]),
    ["Everyone", curve.everyone],
    ["Nobody", { actions: 0, successes: 0, profit: 0, perThousand: 0 }],
  ];
}

/** Whether the model is worth using at these costs. */
export function verdictText({ advantage, everyone }: ProfitCurve): string {
  const rival = `acting on ${everyone.profit > 0 ? "everyone" : "nobody"}`;
  if (advantage.perThousand <= 1e-9)
    return `At these costs the model is likely to earn no more than ${rival}.`;
  const gain = `The model is likely to earn ${formatAmount(advantage.perThousand)} more per 1,000 rows than ${rival}`;
  return advantage.low > 0
    ? `${gain}.`
    : `${gain}, but the held-out rows are too few to be sure that it earns more at all.`;
}

export function profitMethodText({ rows, everyone, calibration }: ProfitCurve): string {
  return [
    `Measured on ${countOf(rows, "held-out row")}${everyone.actions === rows ? "" : ", each counting as its weight"}.`,
    "The curve's peak flatters, since the same rows chose its threshold. The expected profit does not: it judges each row by a threshold that the other rows chose.",
    calibration &&
      "This model's probabilities are not true chances, so the threshold may be far from the cost divided by the value. A list's expected profits are corrected for that.",
  ]
    .filter(Boolean)
    .join(" ");
}

export function segmentsText({ rows, error, isRate, segments, threshold }: AnswerOf<"segments">): string {
  const overall = isRate
    ? `${threshold === 0.5 ? "The" : `At its threshold of ${threshold}, the`} model is wrong about ${formatShare(error)} of the ${countOf(rows, "held-out row")}.`
    : `The model is off by ${formatFigure(error)} on average, over ${countOf(rows, "held-out row")}.`;
  if (segments.length === 0) return `${overall} They are too few, or too alike, to be divided into segments.`;
  return segments.some(({ isWeak }) => isWeak)
    ? `${overall} In these segments its error is larger than chance explains. They may overlap.`
    : `${overall} No segment is clearly weaker: among ${countOf(segments.length, "segment")}, the differences are small or within chance.`;
}

/** The figures of a weak segment. */
export function segmentColumns(
  classes: readonly string[],
): [string, keyof Segment, (segment: Segment) => string][] {
  const format = classes.length > 0 ? formatShare : formatFigure;
  const sides =
    classes.length === 0
      ? ["Mean actual", "Mean predicted"]
      : [`Truly "${classes[1]}"`, `Predicted "${classes[1]}"`];
  const columns: ReturnType<typeof segmentColumns> = [
    ["Rows", "rows", ({ rows }) => rows.toLocaleString("en-US")],
    [classes.length > 0 ? "Wrong" : "Mean error", "error", ({ error }) => format(error)],
    ["95% interval", "low", ({ low, high }) => `${format(low)} to ${format(high)}`],
    ["Elsewhere", "otherError", ({ otherError }) => format(otherError)],
    [sides[0], "actual", ({ actual }) => format(actual!)],
    [sides[1], "predicted", ({ predicted }) => format(predicted!)],
  ];
  return classes.length > 2 ? columns.slice(0, -2) : columns;
}
