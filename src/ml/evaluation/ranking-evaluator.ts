import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { stageClass } from "../stage-class.ts";
import { Evaluator } from "./evaluator.ts";
import { RANKING_METRICS, rankingScore, visitLists, type RankingMetric } from "./list-metrics.ts";

export interface RankingEvaluatorParams {
  /** What to measure in each row, of which it takes the mean. Default: `"meanAveragePrecision"`. */
  metricName: RankingMetric;
  /** The recommended items as an array of doubles, the best first. Default: `"prediction"`. */
  predictionCol: string;
  /** The relevant items as an array of doubles. A row with none scores 0. Default: `"label"`. */
  labelCol: string;
  /** How many of the first recommendations a metric at K looks at. Default: 10. */
  k: number;
}

const KIND = kindOf<RankingEvaluatorParams>("evaluation.RankingEvaluator", {
  metricName: param.choice(...RANKING_METRICS),
  predictionCol: { ...param.column("prediction"), meaning: "the recommended items, the best first" },
  labelCol: { ...param.column("label"), meaning: "the relevant items" },
  k: { ...param.count(10, 1), meaning: "how many of the first recommendations a metric at K looks at" },
});

/**
 * Measures how many of each row's relevant items were recommended, and how early.
 * @example
 * const frame = await spark.sql("SELECT array(3D, 1D, 4D) AS prediction, array(1D, 5D) AS label");
 * console.log(await new RankingEvaluator({ metricName: "precisionAtK", k: 2 }).evaluate(frame));
 */
export class RankingEvaluator extends stageClass(Evaluator<RankingEvaluatorParams>, KIND) {
  /** Always true. */
  isLargerBetter(): boolean {
    return true;
  }

  /** @internal */
  async measure(predictions: Plan, params: RankingEvaluatorParams, run: Run): Promise<number> {
    let total = 0;
    const rows = await visitLists(predictions, params, this.name, run, (predicted, labels) => {
      total += rankingScore(params.metricName, params.k, predicted, labels);
    });
    return total / rows;
  }
}

registerStage(RankingEvaluator);
