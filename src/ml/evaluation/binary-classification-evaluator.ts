import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { BINARY_LABEL } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { stageClass } from "../stage-class.ts";
import { BinaryMetrics, DEFAULT_BINS } from "./binary-metrics.ts";
import { Evaluator, type ArrayMetric } from "./evaluator.ts";

export interface BinaryClassificationEvaluatorParams {
  /** What to measure. Default: `"areaUnderROC"`. */
  metricName: "areaUnderROC" | "areaUnderPR";
  /** The scores: a number, or a vector with one for each class. Default: `"rawPrediction"`. */
  rawPredictionCol: string;
  /** The true class, 0 or 1. Default: `"label"`. */
  labelCol: string;
  /** How much each row counts. */
  weightCol?: string;
  /** About how many thresholds the curve has. 0 uses every distinct score. Default: 1000. */
  numBins: number;
}

const KIND = kindOf<BinaryClassificationEvaluatorParams>("evaluation.BinaryClassificationEvaluator", {
  metricName: param.choice("areaUnderROC", "areaUnderPR"),
  rawPredictionCol: param.column("rawPrediction"),
  labelCol: param.column("label"),
  weightCol: param.column(),
  numBins: param.count(DEFAULT_BINS),
});

/**
 * Measures how well scores rank class 1 above class 0. An area under ROC of 0.5 is a coin, and 1 is perfect.
 * @example
 * const frame = spark.createDataFrame([[0.1, 0], [0.4, 1], [0.6, 0], [0.9, 1]], ["score", "label"]);
 * console.log(await new BinaryClassificationEvaluator({ rawPredictionCol: "score" }).evaluate(frame));
 */
export class BinaryClassificationEvaluator extends stageClass(
  Evaluator<BinaryClassificationEvaluatorParams>,
  KIND,
) {
  /** Always true. */
  isLargerBetter(): boolean {
    return true;
  }

  /** @internal */
  async measure(predictions: Plan, params: BinaryClassificationEvaluatorParams, run: Run): Promise<number> {
    const columns = { ...params, scoreCol: params.rawPredictionCol };
    return (await BinaryMetrics.of(predictions, columns, params.numBins, this.name, run))[params.metricName];
  }

  /** @internal */
  override arrayMetric({
    rawPredictionCol,
    numBins,
    metricName,
  }: BinaryClassificationEvaluatorParams): ArrayMetric {
    return {
      column: rawPredictionCol,
      label: BINARY_LABEL,
      measure: async (rows, run) => (await BinaryMetrics.inPool(rows, numBins, run))?.[metricName],
    };
  }
}

registerStage(BinaryClassificationEvaluator);
