import { leavesOf, type ClusterNode } from "../../compute/cluster/bisecting.ts";
import { squaredDistance } from "../../compute/cluster/lloyd.ts";
import { dot, norm } from "../../compute/optimize/vectors.ts";
import { sum } from "../../core/numbers.ts";
import { DOUBLE } from "../../data/types.ts";
import { actionOn } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { columnNamed } from "../../frame/expr/expression.ts";
import { rowFunction } from "../../frame/functions/by-row.ts";
import { select } from "../../frame/plan/plan.ts";
import { DenseVector, type Vector } from "../../frame/vector.ts";
import { learnInPool } from "../learn.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import type { StageWriter } from "../persistence/save.ts";
import { FeatureEstimator } from "../prediction/feature-model.ts";
import { modelClass, registerPair, withSummary } from "../prediction/model-class.ts";
import { trainingColumns } from "../prediction/model-columns.ts";
import type { Scorer } from "../prediction/scoring.ts";
import type { Operation } from "../row/operation.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import {
  CLUSTER_SPECS,
  clusterCount,
  ClusterModel,
  clusterNumber,
  noteFewerClusters,
  type ClusterParams,
} from "./clusterer.ts";
import { nearestLeaf } from "./nearest-leaf.ts";
import { readClusterTree, writeClusterTree } from "./saved-cluster-tree.ts";
import { kMeansSummary } from "./summaries.ts";

export interface BisectingKMeansParams extends ClusterParams {
  /** The number of clusters. There are fewer when no more can be divided. Default: 4. */
  k: number;
  /** `"cosine"` compares the rows' directions, and ignores their lengths. Default: `"euclidean"`. */
  distanceMeasure: "euclidean" | "cosine";
  /** The most iterations for each division. Default: 20. */
  maxIter: number;
  /** The fewest rows in a cluster that may be divided, or below 1 their share. Default: 1. */
  minDivisibleClusterSize: number;
}

const KIND = kindOf<BisectingKMeansParams>("clustering.BisectingKMeans", {
  ...CLUSTER_SPECS,
  k: clusterCount(4),
  distanceMeasure: param.choice("euclidean", "cosine"),
  maxIter: param.count(20, 1),
  minDivisibleClusterSize: param.positive(1),
});

/**
 * Divides the rows in two with k-means, and then the halves, until there are `k` clusters.
 * @example
 * const rows = [1, 2, 3, 11, 12, 13].map((x) => ({ features: Vectors.dense(x) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new BisectingKMeans({ k: 2 }).fit(frame);
 * await model.transform(frame).show();
 */
export class BisectingKMeans extends stageClass(
  FeatureEstimator<BisectingKMeansModel, BisectingKMeansParams>,
  KIND,
) {
  /** @internal */
  async learn(fitting: Fitting<BisectingKMeansParams>) {
    const { params } = fitting;
    const root = await learnInPool("fitBisecting", fitting, trainingColumns(params), params);
    const leaves = leavesOf(root);
    noteFewerClusters(fitting, leaves.length, "each is too small to divide, or its rows are all alike");
    return new BisectingKMeansModel(this.origin(fitting), root, {
      clusterSizes: leaves.map(({ rows }) => rows),
      trainingCost: sum(leaves.map(({ cost }) => cost)),
      numIter: params.maxIter,
    });
  }
}

/** A fitted tree of clusters. `transform` goes to the nearer half at each division, and adds `prediction`. */
export class BisectingKMeansModel extends modelClass(
  withSummary(ClusterModel<BisectingKMeansParams, ClusterNode>, kMeansSummary),
  KIND,
) {
  /** The centre of each cluster that was not divided. */
  clusterCenters(): DenseVector[] {
    return leavesOf(this.learned).map(({ centre }) => new DenseVector(centre));
  }

  /** The sum of the rows' squared distances to their centres, or of their cosine distances. Weights do not count. */
  computeCost(frame: DataFrame): Promise<number> {
    const { score, featuresCol, predictionCol, distanceMeasure } = this.scored(frame, "predictionCol");
    const centres = leavesOf(this.learned).map(({ centre }) => centre);
    const cost = rowFunction(
      "computeCost",
      [featuresCol, predictionCol].map(columnNamed),
      DOUBLE,
      (values) => {
        const [row, centre] = [
          Float64Array.from((values[0] as Vector).toArray()),
          centres[values[1] as number],
        ];
        if (distanceMeasure === "euclidean") return squaredDistance(row, centre);
        return 1 - dot(row, centre) / norm(row) / norm(centre);
      },
    );
    return actionOn(this, "computeCost", [frame], "Scoring", async (run) => {
      const { sql } = await run.select(select(score().plan, [cost]));
      return (await run.queries.values<[number]>(`SELECT coalesce(sum(a0), 0) FROM (${sql})`))[0][0];
    });
  }

  /** @internal */
  scorer({ distanceMeasure, predictionCol }: BisectingKMeansParams): Scorer {
    const model = { root: this.learned, isCosine: distanceMeasure === "cosine" };
    return { scorer: "bisectingScores", model, width: 1, outputs: [clusterNumber(predictionCol)] };
  }

  /** @internal */
  override rowOperations(params: BisectingKMeansParams): Operation[] {
    return this.onFeatures(params, [params.predictionCol], nearestLeaf(this.learned, params.distanceMeasure));
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    this.writeMetadata(writer);
    await writeClusterTree(writer.inside("data"), this.learned, this.params.distanceMeasure);
  }
}

registerPair(BisectingKMeans, BisectingKMeansModel, async (reader) => {
  const root = await readClusterTree(reader);
  return [root.centre.length, root];
});
