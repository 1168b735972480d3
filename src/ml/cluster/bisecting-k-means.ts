import { leavesOf, type ClusterNode } from "../../compute/cluster/bisecting.ts";
import { sum } from "../../compute/optimize/vectors.ts";
import { DenseVector } from "../../frame/vector.ts";
import { learnInPool } from "../learn.ts";
import { param } from "../param-specs.ts";
import { kindsOf, type Accessors, type ModelAccessors } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { fitted, loaded, type Origin } from "../prediction/feature-model.ts";
import type { Scoring } from "../prediction/scoring.ts";
import type { Fitting } from "../stage.ts";
import { CLUSTER_SPECS, clusterCount, clusteredColumns, Clusterer, clusterNumber } from "./clusterer.ts";
import { noteFewerClusters, PartitionModel, type ClusterParams } from "./clusterer.ts";
import { readClusterTree, writeClusterTree } from "./saved-cluster-tree.ts";
import { KMeansSummary } from "./summaries.ts";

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

const [ESTIMATOR, MODEL] = kindsOf<BisectingKMeansParams>("clustering.BisectingKMeans", {
  ...CLUSTER_SPECS,
  k: clusterCount(4),
  distanceMeasure: param.choice("euclidean", "cosine"),
  maxIter: param.count(20, 1),
  minDivisibleClusterSize: param.positive(1),
});

export interface BisectingKMeans extends Accessors<BisectingKMeansParams, BisectingKMeans> {}

/**
 * Divides the rows in two with k-means, and then the halves, until there are `k` clusters.
 * @example
 * const rows = [1, 2, 3, 11, 12, 13].map((x) => ({ features: Vectors.dense(x) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new BisectingKMeans({ k: 2 }).fit(frame);
 * await model.transform(frame).show();
 */
export class BisectingKMeans extends Clusterer<BisectingKMeansModel, BisectingKMeansParams> {
  constructor(params: Partial<BisectingKMeansParams> = {}) {
    super(ESTIMATOR, params);
  }

  /** @internal */
  async learn(fitting: Fitting<BisectingKMeansParams>): Promise<BisectingKMeansModel> {
    const { params } = fitting;
    const root = await learnInPool("fitBisecting", fitting, clusteredColumns(params), params);
    const leaves = leavesOf(root);
    noteFewerClusters(fitting, leaves.length, "each is too small to divide, or its rows are all alike");
    return new BisectingKMeansModel(root, fitted(fitting, this.uid), {
      clusterSizes: leaves.map(({ rows }) => rows),
      trainingCost: sum(leaves.map(({ cost }) => cost)),
      numIter: params.maxIter,
    });
  }
}

export interface BisectingKMeansModel extends ModelAccessors<BisectingKMeansParams, BisectingKMeansModel> {}

/** A fitted tree of clusters. `transform` goes to the nearer half at each division, and adds `prediction`. */
export class BisectingKMeansModel extends PartitionModel<BisectingKMeansParams, KMeansSummary> {
  /** @internal */
  constructor(
    private readonly root: ClusterNode,
    origin: Origin<BisectingKMeansParams>,
    fit?: Pick<KMeansSummary, "clusterSizes" | "numIter" | "trainingCost">,
  ) {
    super(MODEL, origin, fit && ((clustered) => new KMeansSummary({ ...clustered, ...fit })));
  }

  /** The centre of each cluster that was not divided. */
  clusterCenters(): DenseVector[] {
    return leavesOf(this.root).map(({ centre }) => new DenseVector(centre));
  }

  /** @internal */
  scoring({ distanceMeasure, predictionCol }: BisectingKMeansParams): Omit<Scoring, "inputs"> {
    const model = { root: this.root, isCosine: distanceMeasure === "cosine" };
    return { scorer: "bisectingScores", model, width: 1, outputs: [clusterNumber(predictionCol)] };
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    this.writeMetadata(writer);
    await writeClusterTree(writer.inside("data"), this.root, this.params.distanceMeasure);
  }
}

registerLoader(ESTIMATOR, (reader) => reader.restore(new BisectingKMeans()));
registerLoader(MODEL, async (reader) => {
  const root = await readClusterTree(reader);
  return new BisectingKMeansModel(root, loaded(reader, root.centre.length));
});
