import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { stageClass } from "../stage-class.ts";
import { PRESENT } from "./compared-columns.ts";
import { Evaluator, type ArrayMetric } from "./evaluator.ts";
import { RegressionMetrics } from "./regression-metrics.ts";

export interface RegressionEvaluatorParams {
  /** The root of the mean squared error, that error itself, R², the mean absolute error, or the explained variance. Default: `"rmse"`. */
  metricName: "rmse" | "mse" | "r2" | "mae" | "var";
  /** The predicted value. Default: `"prediction"`. */
  predictionCol: string;
  /** The true value. Default: `"label"`. */
  labelCol: string;
  /** How much each row counts. */
  weightCol?: string;
  /** Whether R² compares with predicting 0, in place of the mean. Default: false. */
  throughOrigin: boolean;
}

const KIND = kindOf<RegressionEvaluatorParams>("evaluation.RegressionEvaluator", {
  metricName: param.choice("rmse", "mse", "r2", "mae", "var"),
  predictionCol: param.column("prediction"),
  labelCol: param.column("label"),
  weightCol: param.column(),
  throughOrigin: param.flag(false),
});

/**
 * Measures how close predicted numbers come to the true ones.
 * @example
 * const frame = spark.createDataFrame([[2.5, 3], [4.5, 4], [8, 6]], ["prediction", "label"]);
 * console.log(await new RegressionEvaluator({ metricName: "mae" }).evaluate(frame));
 */
export class RegressionEvaluator extends stageClass(Evaluator<RegressionEvaluatorParams>, KIND) {
  /** True for `"r2"` and `"var"`. */
  isLargerBetter(): boolean {
    return ["r2", "var"].includes(this.params.metricName);
  }

  /** @internal */
  async measure(predictions: Plan, params: RegressionEvaluatorParams, run: Run): Promise<number> {
    return metricOf(await RegressionMetrics.of(predictions, params, this.name, run), params);
  }

  /** @internal */
  override arrayMetric(params: RegressionEvaluatorParams): ArrayMetric {
    return {
      column: params.predictionCol,
      label: PRESENT,
      measure: async (rows) => metricOf(RegressionMetrics.ofValues(rows), params),
    };
  }
}

function metricOf(
  metrics: RegressionMetrics,
  { metricName, throughOrigin }: RegressionEvaluatorParams,
): number {
  return metricName === "r2" ? metrics.r2AsSpark(throughOrigin) : metrics[metricName];
}

registerStage(RegressionEvaluator);
