import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { FINITE, requireNumber, requireVector } from "../columns.ts";
import { Evaluator } from "../evaluation/evaluator.ts";
import { learnInPool } from "../learn.ts";
import { numberColumn } from "../matrices.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { withVectorFeatures } from "../prediction/feature-model.ts";
import { trainingColumns } from "../prediction/model-columns.ts";
import { stageClass } from "../stage-class.ts";

export interface ClusteringEvaluatorParams {
  /** The silhouette is the only metric. */
  metricName: "silhouette";
  /** How the distance between rows is measured. Default: `"squaredEuclidean"`. */
  distanceMeasure: "squaredEuclidean" | "cosine";
  /** The vector of features. Default: `"features"`. */
  featuresCol: string;
  /** Each row's cluster. Default: `"prediction"`. */
  predictionCol: string;
  /** How much each row counts. */
  weightCol?: string;
}

const KIND = kindOf<ClusteringEvaluatorParams>("evaluation.ClusteringEvaluator", {
  metricName: param.choice("silhouette"),
  distanceMeasure: param.choice("squaredEuclidean", "cosine"),
  featuresCol: param.column("features"),
  predictionCol: { ...param.column("prediction"), meaning: "each row's cluster" },
  weightCol: param.column(),
});

/**
 * The silhouette, from -1 to 1: how much nearer the rows are to their own cluster than to the next.
 * @example
 * const rows = [1, 2, 3, 11, 12, 13].map((x) => ({ features: Vectors.dense(x) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new KMeans({ k: 2 }).fit(frame);
 * console.log(await new ClusteringEvaluator().evaluate(model.transform(frame)));
 */
export class ClusteringEvaluator extends stageClass(Evaluator<ClusteringEvaluatorParams>, KIND) {
  /** Always true. */
  isLargerBetter(): boolean {
    return true;
  }

  /** @internal */
  async measure(rows: Plan, params: ClusteringEvaluatorParams, run: Run): Promise<number> {
    const input = withVectorFeatures(rows, (await run.analyze(rows)).fields, params);
    const [{ fields }, stage] = [await run.analyze(input), this.name];
    requireVector(fields, params.featuresCol, `${stage}'s featuresCol`);
    requireNumber(fields, params.predictionCol, `${stage}'s predictionCol`);
    if (params.weightCol) requireNumber(fields, params.weightCol, `${stage}'s weightCol`);
    const columns = { ...trainingColumns(params), labels: numberColumn(params.predictionCol, FINITE) };
    return (await learnInPool("measureClusters", { input, run, stage }, columns, params.distanceMeasure))
      .silhouette;
  }
}

registerStage(ClusteringEvaluator);
