import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { BINARY_LABEL } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf, type Accessors } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import { areaUnder, BinaryMetrics, DEFAULT_BINS } from "./binary-metrics.ts";
import { Evaluator, type Shortcut } from "./evaluator.ts";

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

export interface BinaryClassificationEvaluator extends Accessors<
  BinaryClassificationEvaluatorParams,
  BinaryClassificationEvaluator
> {}

/**
 * Measures how well scores rank class 1 above class 0. An area under ROC of 0.5 is a coin, and 1 is perfect.
 * @example
 * const frame = spark.createDataFrame([[0.1, 0], [0.4, 1], [0.6, 0], [0.9, 1]], ["score", "label"]);
 * console.log(await new BinaryClassificationEvaluator({ rawPredictionCol: "score" }).evaluate(frame));
 */
export class BinaryClassificationEvaluator extends Evaluator<BinaryClassificationEvaluatorParams> {
  constructor(params: Partial<BinaryClassificationEvaluatorParams> = {}) {
    super(KIND, params);
  }

  /** Always true. */
  isLargerBetter(): boolean {
    return true;
  }

  /** @internal */
  async measure(predictions: Plan, params: BinaryClassificationEvaluatorParams, run: Run): Promise<number> {
    const columns = { ...params, scoreCol: params.rawPredictionCol };
    const metrics = await BinaryMetrics.of(predictions, columns, params.numBins, this.name, run);
    return areaOf(metrics, params);
  }

  /** @internal */
  get shortcut(): Shortcut {
    const { params } = this;
    return {
      column: params.rawPredictionCol,
      label: BINARY_LABEL,
      async measure(judged, run) {
        const metrics = await BinaryMetrics.ofValues(judged, params.numBins, run);
        return metrics && areaOf(metrics, params);
      },
    };
  }
}

function areaOf(metrics: BinaryMetrics, { metricName }: BinaryClassificationEvaluatorParams): number {
  return areaUnder(metricName === "areaUnderROC" ? metrics.roc : metrics.pr);
}

registerLoader(KIND, (reader) => reader.restore(new BinaryClassificationEvaluator()));
