import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { stageClass } from "../stage-class.ts";
import { Evaluator } from "./evaluator.ts";
import { MULTILABEL_METRICS, MultilabelMetrics, visitLists, type MultilabelMetric } from "./list-metrics.ts";

export interface MultilabelClassificationEvaluatorParams {
  /** What to measure. A micro metric counts all rows' labels together, and a plain one is a mean over the rows. Default: `"f1Measure"`. */
  metricName: MultilabelMetric;
  /** The predicted labels, as an array of doubles. Default: `"prediction"`. */
  predictionCol: string;
  /** The true labels, as an array of doubles. Default: `"label"`. */
  labelCol: string;
  /** The label that a metric by label is about. Default: 0. */
  metricLabel: number;
}

const KIND = kindOf<MultilabelClassificationEvaluatorParams>("evaluation.MultilabelClassificationEvaluator", {
  metricName: param.choice(...MULTILABEL_METRICS),
  predictionCol: { ...param.column("prediction"), meaning: "the predicted labels" },
  labelCol: { ...param.column("label"), meaning: "the true labels" },
  metricLabel: param.number(0),
});

/**
 * Measures predictions for rows that may each have several labels, such as an article's tags.
 * @example
 * const frame = await spark.sql("SELECT array(0D, 1D) AS prediction, array(0D, 2D) AS label");
 * console.log(await new MultilabelClassificationEvaluator({ metricName: "accuracy" }).evaluate(frame));
 */
export class MultilabelClassificationEvaluator extends stageClass(
  Evaluator<MultilabelClassificationEvaluatorParams>,
  KIND,
) {
  /** True for all but `"hammingLoss"`. */
  isLargerBetter(): boolean {
    return this.params.metricName !== "hammingLoss";
  }

  /** @internal */
  async measure(
    predictions: Plan,
    params: MultilabelClassificationEvaluatorParams,
    run: Run,
  ): Promise<number> {
    const metrics = new MultilabelMetrics();
    await visitLists(predictions, params, this.name, run, metrics.add.bind(metrics));
    return metrics.measure(params.metricName, params.metricLabel);
  }
}

registerStage(MultilabelClassificationEvaluator);
