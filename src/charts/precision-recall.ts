import { action } from "../frame/boundary.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { areaUnder } from "../ml/evaluation/binary-metrics.ts";
import { Chart } from "./chart.ts";
import { curveLayer, curveOf, curvePlan, type CurveOptions } from "./curve.ts";

/**
 * The precision-recall curve of a model's predictions, or of a summary's `pr`.
 * @example
 * const scored = spark.range(300).selectExpr("id / 300 AS score", "IF(rand(1) < id / 300, 1, 0) AS label");
 * await charts.precisionRecall(scored, { rawPredictionCol: "score" });
 */
export function precisionRecall(frame: DataFrame, options: CurveOptions = {}): Promise<Chart> {
  const input = curvePlan(frame, options, "charts.precisionRecall");
  return action("charts.precisionRecall", "Scoring", async (run) => {
    const curve = await curveOf("pr", input, options, "charts.precisionRecall", run);
    const area = `Area under the curve: ${areaUnder(curve).toFixed(4)}`;
    const spec = {
      title: { text: options.title ?? "Precision-recall curve", subtitle: area },
      height: 320,
      layer: [curveLayer(curve, "Recall", "Precision")],
    };
    return new Chart(spec, `Precision-recall curve. ${area}.`);
  });
}
