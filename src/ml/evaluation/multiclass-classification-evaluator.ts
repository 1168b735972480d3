import { requireThat } from "../../core/options.ts";
import { action } from "../../frame/boundary.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { stageClass } from "../stage-class.ts";
import { ClassMetrics, type ConfusionMatrix } from "./class-metrics.ts";
import { PRESENT } from "./compared-columns.ts";
import { Evaluator, type ArrayMetric } from "./evaluator.ts";
import { logLoss } from "./log-loss.ts";

type OverallMetric =
  | "f1"
  | "accuracy"
  | "weightedPrecision"
  | "weightedRecall"
  | "weightedTruePositiveRate"
  | "weightedFalsePositiveRate"
  | "weightedFMeasure"
  | "hammingLoss";

type MetricByLabel =
  | "truePositiveRateByLabel"
  | "falsePositiveRateByLabel"
  | "precisionByLabel"
  | "recallByLabel"
  | "fMeasureByLabel";

const OVERALL: Record<OverallMetric, (metrics: ClassMetrics, beta: number) => number> = {
  f1: (metrics) => metrics.weighted(metrics.fMeasureByLabel(1)),
  accuracy: (metrics) => metrics.accuracy,
  weightedPrecision: (metrics) => metrics.weighted(metrics.precisionByLabel),
  weightedRecall: (metrics) => metrics.weighted(metrics.recallByLabel),
  weightedTruePositiveRate: (metrics) => metrics.weighted(metrics.recallByLabel),
  weightedFalsePositiveRate: (metrics) => metrics.weighted(metrics.falsePositiveRateByLabel),
  weightedFMeasure: (metrics, beta) => metrics.weighted(metrics.fMeasureByLabel(beta)),
  hammingLoss: (metrics) => 1 - metrics.accuracy,
};

const BY_LABEL: Record<MetricByLabel, (metrics: ClassMetrics, beta: number) => number[]> = {
  truePositiveRateByLabel: (metrics) => metrics.recallByLabel,
  falsePositiveRateByLabel: (metrics) => metrics.falsePositiveRateByLabel,
  precisionByLabel: (metrics) => metrics.precisionByLabel,
  recallByLabel: (metrics) => metrics.recallByLabel,
  fMeasureByLabel: (metrics, beta) => metrics.fMeasureByLabel(beta),
};

export interface MulticlassClassificationEvaluatorParams {
  /** What to measure. Default: `"f1"`. Those that end in `ByLabel` are about the class `metricLabel`. */
  metricName: OverallMetric | MetricByLabel | "logLoss";
  /** The predicted value. Default: `"prediction"`. */
  predictionCol: string;
  /** The true class. Default: `"label"`. */
  labelCol: string;
  /** What `logLoss` reads. Default: `"probability"`. */
  probabilityCol: string;
  /** How much each row counts. */
  weightCol?: string;
  /** The class that a metric by label is about. Default: 0. */
  metricLabel: number;
  /** How many times as much recall counts as precision, in an F-measure. Default: 1. */
  beta: number;
  /** How far `logLoss` keeps probabilities from 0 and 1. Default: 1e-15. */
  eps: number;
}

const KIND = kindOf<MulticlassClassificationEvaluatorParams>("evaluation.MulticlassClassificationEvaluator", {
  metricName: param.choice(...Object.keys(OVERALL), ...Object.keys(BY_LABEL), "logLoss"),
  predictionCol: param.column("prediction"),
  labelCol: param.column("label"),
  probabilityCol: param.column("probability"),
  weightCol: param.column(),
  metricLabel: param.number(0),
  beta: param.real(1, "a number above 0", (beta) => beta > 0),
  eps: param.real(1e-15, "a number between 0 and 0.5", (eps) => eps > 0 && eps < 0.5),
});

/**
 * Measures predicted classes against the true ones, for two classes or more.
 * @example
 * const frame = spark.createDataFrame([[0, 0], [1, 1], [1, 2], [2, 2]], ["prediction", "label"]);
 * console.log(await new MulticlassClassificationEvaluator({ metricName: "accuracy" }).evaluate(frame));
 */
export class MulticlassClassificationEvaluator extends stageClass(
  Evaluator<MulticlassClassificationEvaluatorParams>,
  KIND,
) {
  /** False for a loss or a rate of false positives. */
  isLargerBetter(): boolean {
    return !/(Loss|[fF]alsePositiveRate)/.test(this.params.metricName);
  }

  /** How many rows of each true class (a row of the matrix) were predicted as each class (a column). */
  confusionMatrix(predictions: DataFrame): Promise<ConfusionMatrix> {
    const [plan, { params }] = [planOf(predictions, "confusionMatrix"), this];
    return action(
      "confusionMatrix",
      "Scoring and evaluating",
      async (run) => (await ClassMetrics.of(plan, params, this.name, run)).confusionMatrix,
    );
  }

  /** @internal */
  async measure(
    predictions: Plan,
    params: MulticlassClassificationEvaluatorParams,
    run: Run,
  ): Promise<number> {
    if (params.metricName === "logLoss") return logLoss(predictions, params, this.name, run);
    return metricOf(await ClassMetrics.of(predictions, params, this.name, run), params);
  }

  /** @internal */
  override arrayMetric(params: MulticlassClassificationEvaluatorParams): ArrayMetric | undefined {
    if (params.metricName === "logLoss") return undefined;
    return {
      column: params.predictionCol,
      label: PRESENT,
      async measure(rows) {
        const metrics = ClassMetrics.ofValues(rows);
        return metrics && metricOf(metrics, params);
      },
    };
  }
}

function metricOf(
  metrics: ClassMetrics,
  { metricName, metricLabel, beta }: MulticlassClassificationEvaluatorParams,
): number {
  if (metricName in OVERALL) return OVERALL[metricName as OverallMetric](metrics, beta);
  requireThat(
    metrics.labels.includes(metricLabel),
    "metricLabel",
    `one of the classes in the rows, ${metrics.labels.join(", ")}`,
    metricLabel,
  );
  return BY_LABEL[metricName as MetricByLabel](metrics, beta)[metrics.labels.indexOf(metricLabel)];
}

registerStage(MulticlassClassificationEvaluator);
