import { action } from "../frame/boundary.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { areaUnder } from "../ml/evaluation/binary-metrics.ts";
import { Chart, diagonal } from "./chart.ts";
import { curveLayer, curveOf, curvePlan, type CurveOptions } from "./curve.ts";

/**
 * The ROC curve of a model's predictions, or of a summary's `roc`.
 * @example
 * const scored = spark.range(300).selectExpr("id / 300 AS score", "IF(rand(1) < id / 300, 1, 0) AS label");
 * await charts.roc(scored, { rawPredictionCol: "score" });
 */
export function roc(frame: DataFrame, options: CurveOptions = {}): Promise<Chart> {
  const input = curvePlan(frame, options, "charts.roc");
  return action("charts.roc", "Scoring", async (run) => {
    const curve = await curveOf("roc", input, options, "charts.roc", run);
    const area = `Area under the curve: ${areaUnder(curve).toFixed(4)}`;
    const spec = {
      title: { text: options.title ?? "ROC curve", subtitle: area },
      height: 320,
      layer: [curveLayer(curve, "False positive rate", "True positive rate"), diagonal(0, 1)],
    };
    return new Chart(spec, `ROC curve. ${area}.`);
  });
}
