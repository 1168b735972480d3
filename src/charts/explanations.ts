// Charts of a model's explanations. The callers compute the figures.
import { countOf } from "../core/errors.ts";
import { FITTED, nominal, quantitative, tooltipLines } from "./channels.ts";
import { Chart, short } from "./chart.ts";
import { reasonLabel, type NamedReason } from "./reason-label.ts";
import { WITH_ROWS } from "./summary-mark.ts";

export interface Dependence {
  values: readonly (number | string)[];
  /** For the prediction, or for each class: its mean at each value. */
  means: readonly (readonly number[])[];
}

export interface Reasons {
  base: number;
  prediction: number;
  className?: string;
  isMargin?: boolean;
  reasons: readonly (NamedReason & { contribution: number })[];
}

const MOST_LINES = 7;
const MOST_REASONS = 12;

/** @internal */
export function dependenceChart(
  { values, means }: Dependence,
  column: string,
  classes: readonly string[],
  title?: string,
  isMargin = false,
): Chart {
  const spread = (at: number) => Math.max(...means[at]) - Math.min(...means[at]);
  // With two classes, the second line would mirror the first.
  const shown =
    means.length === 2
      ? [1]
      : [...means.keys()].toSorted((a, b) => spread(b) - spread(a)).slice(0, MOST_LINES);
  const points = shown.flatMap((at) =>
    values.map((x, place) => ({ x, text: String(x), y: means[at][place], group: classes[at] })),
  );
  const isTime = values.every((value) => /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(String(value)));
  const isNumber = isTime || values.every((value) => typeof value === "number");
  const measure =
    classes.length === 0
      ? "Mean prediction"
      : `Mean ${isMargin ? "margin" : "probability"}${shown.length === 1 ? ` of "${classes[shown[0]]}"` : ""}`;
  const along = isNumber
    ? {
        field: "x",
        title: column,
        type: isTime ? "temporal" : "quantitative",
        scale: isTime ? { type: "utc" } : { zero: false },
        axis: { tickCount: 8 },
      }
    : nominal("x", column, { sort: null, axis: { labelAngle: values.length > 6 ? -40 : 0 } });
  const spec = {
    title: {
      text: title ?? `Partial dependence on ${column}`,
      subtitle: "With this column set to each value in every row",
    },
    data: { values: points },
    mark: isNumber
      ? { type: "line", strokeWidth: 2, point: true }
      : { type: "circle", size: 110, opacity: 1 },
    encoding: {
      x: along,
      y: quantitative("y", measure, FITTED),
      ...(shown.length > 1 && { color: nominal("group", "Class") }),
      tooltip: tooltipLines({ text: "Value", y: ["Mean", ",.4~r"] }),
    },
  };
  const all = points.map(({ y }) => y);
  return new Chart(
    spec,
    `Partial dependence on ${column}. ${measure}: from ${short(Math.min(...all))} to ${short(Math.max(...all))}.`,
    [means.length > MOST_LINES && `Showing the ${MOST_LINES} of ${means.length} classes that move most.`],
  );
}

/** @internal */
export function reasonsChart(
  { base, prediction, className, isMargin, reasons }: Reasons,
  title = "Reasons for this prediction",
): Chart {
  const sorted = reasons.toSorted((a, b) => Math.abs(b.contribution) - Math.abs(a.contribution));
  const bars = sorted
    .slice(0, MOST_REASONS)
    .map((each) => ({ reason: reasonLabel(each), contribution: each.contribution }));
  const rest = sorted.slice(MOST_REASONS);
  if (rest.length > 0)
    bars.push({
      reason: countOf(rest.length, rest.some(({ word }) => word) ? "other reason" : "other column"),
      contribution: rest.reduce((sum, each) => sum + each.contribution, 0),
    });
  const what =
    className === undefined ? "prediction" : `${isMargin ? "margin" : "probability"} of "${className}"`;
  const subtitle = `They move the ${what} from the usual ${short(base)} to ${short(prediction)}`;
  const x = quantitative("contribution", `Change in the ${what}`);
  const spec = {
    title: { text: title, subtitle },
    height: 26 * bars.length + 10,
    ...WITH_ROWS,
    data: { values: bars.map((bar) => ({ ...bar, way: bar.contribution < 0 ? "Lowers" : "Raises" })) },
    mark: "bar",
    encoding: {
      x,
      y: nominal("reason", null, { sort: null, axis: { labelLimit: 220 } }),
      color: { field: "way", type: "nominal", scale: { domain: ["Raises", "Lowers"] }, legend: null },
      tooltip: tooltipLines({ reason: "Reason", contribution: ["Change", "+,.4~r"] }),
    },
  };
  return new Chart(spec, `${title}. ${subtitle}.${bars[0] ? ` The largest is ${bars[0].reason}.` : ""}`);
}
