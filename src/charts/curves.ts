import type { DataFrame } from "../frame/data-frame.ts";
import { findField } from "../ml/columns.ts";
import { BinaryMetrics, DEFAULT_BINS, type Curve, areaUnder } from "../ml/evaluation/binary-metrics.ts";
import type { Sample } from "../ml/stat/statistic.ts";
import { quantitative, tooltipLines } from "./channels.ts";
import { frameChart } from "./chart-action.ts";
import { drawableNumber, nothingToDraw, type ChartOptions, Chart, diagonal } from "./chart.ts";

export interface CurveOptions extends ChartOptions {
  /** The true class, 0 or 1. Default: `"label"`. */
  labelCol?: string;
  /** The scores: a number, or a vector with one for each class. Default: `"rawPrediction"`. */
  rawPredictionCol?: string;
  /** How much each row counts. */
  weightCol?: string;
}

/** The columns of a summary's `roc` and `pr` frames, and the order in which to join their points. */
const DRAWN = {
  roc: { columns: ["FPR", "TPR"], order: "a0, a1" },
  pr: { columns: ["recall", "precision"], order: "a0, a1 DESC" },
};

/** @internal */
export const CURVE_OPTIONS = ["labelCol", "rawPredictionCol", "weightCol"];

/**
 * The ROC curve of a model's predictions, or of a summary's `roc`.
 * @example
 * const scored = spark.range(300).selectExpr("id / 300 AS score", "IF(rand(1) < id / 300, 1, 0) AS label");
 * await charts.roc(scored, { rawPredictionCol: "score" });
 */
export function roc(frame: DataFrame, options: CurveOptions = {}): Promise<Chart> {
  return frameChart(["charts.roc", "Scoring"], frame, options, CURVE_OPTIONS, rocChart);
}

/**
 * The precision-recall curve of a model's predictions, or of a summary's `pr`.
 * @example
 * const scored = spark.range(300).selectExpr("id / 300 AS score", "IF(rand(1) < id / 300, 1, 0) AS label");
 * await charts.precisionRecall(scored, { rawPredictionCol: "score" });
 */
export function precisionRecall(frame: DataFrame, options: CurveOptions = {}): Promise<Chart> {
  return frameChart(
    ["charts.precisionRecall", "Scoring"],
    frame,
    options,
    CURVE_OPTIONS,
    precisionRecallChart,
  );
}

/** @internal */
export async function rocChart(sample: Sample, options: CurveOptions): Promise<Chart> {
  const curve = await curveOf("roc", sample, options);
  const layer = [curveLayer(curve, "False positive rate", "True positive rate"), diagonal(0, 1)];
  return areaChart("ROC curve", curve, layer, options);
}

/** @internal */
export async function precisionRecallChart(sample: Sample, options: CurveOptions): Promise<Chart> {
  const curve = await curveOf("pr", sample, options);
  return areaChart("Precision-recall curve", curve, [curveLayer(curve, "Recall", "Precision")], options);
}

function areaChart(name: string, curve: Curve, layer: object[], { title = name }: ChartOptions): Chart {
  const subtitle = `Area under the curve: ${areaUnder(curve).toFixed(4)}`;
  return new Chart({ title: { text: title, subtitle }, height: 320, layer }, `${name}. ${subtitle}.`);
}

/** @internal */
export function binaryMetrics({ input, run, stage }: Sample, options: CurveOptions): Promise<BinaryMetrics> {
  const { labelCol = "label", rawPredictionCol: scoreCol = "rawPrediction", weightCol } = options;
  return BinaryMetrics.of(input, { scoreCol, labelCol, weightCol }, DEFAULT_BINS, stage, run);
}

/** From predictions, or from a frame that holds the curve's points already. */
async function curveOf(kind: keyof typeof DRAWN, sample: Sample, options: CurveOptions): Promise<Curve> {
  const { input, fields, run } = sample;
  const { columns, order } = DRAWN[kind];
  if (!findField(fields, columns[0]) || findField(fields, options.rawPredictionCol ?? "rawPrediction"))
    return (await binaryMetrics(sample, options))[kind];
  const { sql } = await run.select({
    kind: "select",
    input,
    items: columns.map((name) => drawableNumber(fields, name, "A rate of the curve")),
  });
  const points = await run.queries.values<[number, number]>(
    `FROM (${sql}) WHERE a0 + a1 IS NOT NULL ORDER BY ${order}`,
  );
  if (points.length === 0) throw nothingToDraw(0, []);
  return [points.map(([x]) => x), points.map(([, y]) => y)];
}

/** @internal Two axes from 0 to 1, and their lines of a tooltip. */
export function unitSquare(xTitle: string, yTitle: string) {
  const scale = { domain: [0, 1] };
  const encoding = { x: quantitative("x", xTitle, { scale }), y: quantitative("y", yTitle, { scale }) };
  return { encoding, tooltip: tooltipLines({ x: [xTitle, ".3f"], y: [yTitle, ".3f"] }) };
}

/** A line through the unit square. */
function curveLayer([xs, ys]: Curve, xTitle: string, yTitle: string): Record<string, unknown> {
  const { encoding, tooltip } = unitSquare(xTitle, yTitle);
  return {
    data: { values: xs.map((x, order) => ({ x, y: ys[order], order })) },
    mark: { type: "line", strokeWidth: 2 },
    encoding: { ...encoding, order: quantitative("order"), tooltip },
  };
}
