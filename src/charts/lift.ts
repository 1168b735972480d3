import type { DataFrame } from "../frame/data-frame.ts";
import type { Sample } from "../ml/stat/statistic.ts";
import { quantitative, tooltipLines } from "./channels.ts";
import { frameChart } from "./chart-action.ts";
import { Chart, DASHED, line, short } from "./chart.ts";
import { binaryMetrics, CURVE_OPTIONS, type CurveOptions } from "./curves.ts";

const STEPS = 50;

/**
 * How much more common class 1 is among the rows with the highest scores than among all rows.
 * @example
 * const scored = spark.range(300).selectExpr("id / 300 AS score", "IF(rand(1) < id / 300, 1, 0) AS label");
 * await charts.lift(scored, { rawPredictionCol: "score" });
 */
export function lift(frame: DataFrame, options: CurveOptions = {}): Promise<Chart> {
  return frameChart(["charts.lift", "Scoring"], frame, options, CURVE_OPTIONS, liftChart);
}

/** @internal */
export async function liftChart(sample: Sample, options: CurveOptions): Promise<Chart> {
  const metrics = await binaryMetrics(sample, options);
  const [[mistaken, found], rate] = [metrics.roc, metrics.precision.at(-1)!];
  const taken = found.map((share, at) => rate * share + (1 - rate) * mistaken[at]);
  const values = Array.from({ length: STEPS }, (_, step) => {
    const x = (step + 1) / STEPS;
    // Tied scores have no order, so interpolate linearly between two thresholds.
    const end = taken.findIndex((share) => share >= x - 1e-12);
    const part = (x - taken[end - 1]) / (taken[end] - taken[end - 1]);
    const gain = found[end - 1] + part * (found[end] - found[end - 1]);
    return { x, y: gain / x, gain };
  });
  const x = quantitative("x", "Share of the rows, highest scores first");
  const y = quantitative("y", "Lift");
  const tooltip = tooltipLines({
    x: ["Rows", ".0%"],
    y: ["Lift", ".2f"],
    gain: ["Of the class found", ".1%"],
  });
  const curve = {
    data: { values },
    mark: { type: "line", strokeWidth: 2 },
    encoding: { x: { ...x, axis: { format: "%" } }, y, tooltip },
  };
  const chance = line(
    [0, 1].map((end) => ({ x: end, y: 1 })),
    DASHED,
  );
  const top = `The top tenth has ${short(Number(values[STEPS / 10 - 1].y.toFixed(2)))} times the usual share`;
  return new Chart(
    { title: { text: options.title ?? "Lift", subtitle: top }, height: 320, layer: [curve, chance] },
    `Lift curve. ${top}.`,
  );
}
