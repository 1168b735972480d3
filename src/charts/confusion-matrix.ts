import { KindlingError } from "../core/errors.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { findField } from "../ml/columns.ts";
import { ClassMetrics } from "../ml/evaluation/class-metrics.ts";
import { nominal } from "./channels.ts";
import { frameChart } from "./chart-action.ts";
import { Chart, short, type ChartOptions } from "./chart.ts";

export interface ConfusionOptions extends ChartOptions {
  /** The true class. Default: `"label"`. */
  labelCol?: string;
  /** The predicted class. Default: `"prediction"`. */
  predictionCol?: string;
  /** How much each row counts. */
  weightCol?: string;
}

const NAME = "charts.confusionMatrix";
const MOST_DRAWN_CLASSES = 30;

/**
 * How many rows of each true class were predicted as each class. Classes from a `StringIndexer` show their
 * names.
 * @example
 * const predictions = spark.range(90).selectExpr("id % 3 AS label", "IF(id < 70, id % 3, 0) AS prediction");
 * await charts.confusionMatrix(predictions);
 */
export function confusionMatrix(frame: DataFrame, options: ConfusionOptions = {}): Promise<Chart> {
  const known = ["labelCol", "predictionCol", "weightCol"];
  return frameChart([NAME, "Scoring"], frame, options, known, async ({ input, fields, run }) => {
    const { labelCol = "label", predictionCol = "prediction", weightCol } = options;
    const metrics = await ClassMetrics.of(input, { labelCol, predictionCol, weightCol }, NAME, run);
    const matrix = metrics.confusionMatrix;
    if (matrix.numRows > MOST_DRAWN_CLASSES) {
      throw new KindlingError(
        `There are ${matrix.numRows} classes, and the chart has room for ${MOST_DRAWN_CLASSES}. Get the numbers from MulticlassClassificationEvaluator's confusionMatrix.`,
      );
    }
    const { levels } = findField(fields, labelCol)!;
    const names = matrix.labels.map((label) => levels?.[label] ?? String(label));
    const values = matrix.toArray().flatMap((row, actual) =>
      row.map((rows, predicted) => ({
        actual: names[actual],
        predicted: names[predicted],
        rows,
        text: short(rows),
      })),
    );
    const accuracy = `Predicted rightly: ${(100 * metrics.accuracy).toFixed(1)}%`;
    return new Chart(
      { title: { text: options.title ?? "Confusion matrix", subtitle: accuracy }, ...grid(values, names) },
      `Confusion matrix of ${names.length} classes. ${accuracy}.`,
    );
  });
}

function grid(values: { rows: number }[], names: string[]): Record<string, unknown> {
  const side = (field: string, title: string) => nominal(field, title, { scale: { domain: names } });
  const [x, y] = [side("predicted", "Predicted class"), side("actual", "True class")];
  const tooltip = [y, x, side("text", "Rows")].map(({ field, title }) => ({ field, title }));
  // Never opaque, so that the theme's own text colour reads on every cell.
  const shade = {
    field: "rows",
    type: "quantitative",
    scale: { zero: true, range: [0.04, 0.55] },
    legend: null,
  };
  return {
    data: { values },
    height: Math.max(220, 28 * names.length),
    encoding: { x: { ...x, axis: { labelAngle: 0 } }, y },
    layer: [
      { mark: "rect", encoding: { opacity: shade, tooltip } },
      { mark: { type: "text", aria: false }, encoding: { text: { field: "text" } } },
    ],
  };
}
