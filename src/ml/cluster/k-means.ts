import * as v from "valibot";
import { DenseVector } from "../../frame/vector.ts";
import { learnInPool } from "../learn.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_INT, SAVED_VECTOR } from "../persistence/data-types.ts";
import { denseVectorData, savedVector } from "../persistence/linear-algebra.ts";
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
import { kMeansSummary } from "./summaries.ts";

export interface KMeansParams extends ClusterParams {
  /** The number of clusters. With fewer distinct rows there are fewer. Default: 2. */
  k: number;
  /** `"k-means||"` spreads the first centres over the rows, and `"random"` takes any. Default: `"k-means||"`. */
  initMode: "k-means||" | "random";
  /** How many passes `"k-means||"` draws rows in. Default: 2. */
  initSteps: number;
  /** `"cosine"` compares the rows' directions, and ignores their lengths. Default: `"euclidean"`. */
  distanceMeasure: "euclidean" | "cosine";
  /** The most iterations. Default: 20. */
  maxIter: number;
  /** The fit stops when no centre moves further than this. Default: 0.0001. */
  tol: number;
  /** Kept for Spark, with no effect here. */
  solver: "auto" | "row" | "block";
  /** Kept for Spark, with no effect here. */
  maxBlockSizeInMB: number;
}

const KIND = kindOf<KMeansParams>("clustering.KMeans", {
  ...CLUSTER_SPECS,
  k: clusterCount(2),
  initMode: param.choice("k-means||", "random"),
  initSteps: param.count(2, 1),
  distanceMeasure: param.choice("euclidean", "cosine"),
  maxIter: param.count(20),
  tol: { ...param.number(1e-4), meaning: "the fit stops when no centre moves further than this" },
  solver: { ...param.choice("auto", "row", "block"), meaning: "is kept for Spark, and has no effect here" },
  maxBlockSizeInMB: param.number(0),
});

/**
 * Finds `k` centres that the rows lie close to. Scale the features first, or the largest will decide alone.
 * @example
 * const rows = [1, 2, 3, 11, 12, 13].map((x) => ({ features: Vectors.dense(x) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new KMeans({ k: 2 }).fit(frame);
 * console.log(model.clusterCenters());
 * await model.transform(frame).show();
 */
export class KMeans extends stageClass(FeatureEstimator<KMeansModel, KMeansParams>, KIND) {
  /** @internal */
  async learn(fitting: Fitting<KMeansParams>) {
    const { params } = fitting;
    const { centres, ...fit } = await learnInPool("fitKMeans", fitting, trainingColumns(params), params);
    const unit = params.distanceMeasure === "cosine" ? "directions" : "rows";
    noteFewerClusters(fitting, centres.length, `there are no more distinct ${unit}`);
    return new KMeansModel(this.origin(fitting), centres, fit);
  }
}

/** Fitted centres. `transform` adds `prediction`, the number of the nearest. */
export class KMeansModel extends modelClass(
  withSummary(ClusterModel<KMeansParams, Float64Array[]>, kMeansSummary),
  KIND,
) {
  /** The centre of each cluster. */
  clusterCenters(): DenseVector[] {
    return this.learned.map((centre) => new DenseVector(centre));
  }

  /** @internal */
  scorer({ distanceMeasure, predictionCol }: KMeansParams): Scorer {
    const model = { centres: this.learned, isCosine: distanceMeasure === "cosine" };
    return { scorer: "nearestScores", model, width: 1, outputs: [clusterNumber(predictionCol)] };
  }

  /** @internal */
  override rowOperations(params: KMeansParams): Operation[] {
    const root = {
      centre: this.learned[0],
      children: this.learned.map((centre) => ({ centre, children: [] })),
    };
    return this.onFeatures(params, [params.predictionCol], nearestLeaf(root, params.distanceMeasure));
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    this.writeMetadata(writer);
    await writer.table(
      "data",
      { clusterIdx: SAVED_INT, clusterCenter: SAVED_VECTOR },
      this.learned.map((centre, clusterIdx) => ({ clusterIdx, clusterCenter: denseVectorData(centre) })),
    );
  }
}

registerPair(KMeans, KMeansModel, async (reader) => {
  const saved = await reader.table("data", v.object({ clusterIdx: v.number(), clusterCenter: savedVector }));
  saved.sort((a, b) => a.clusterIdx - b.clusterIdx);
  const centres = saved.map(({ clusterCenter }) => Float64Array.from(clusterCenter));
  const isWhole = saved.every(
    ({ clusterIdx }, at) => clusterIdx === at && centres[at].length === centres[0].length,
  );
  reader.require(saved.length > 0 && isWhole, "its centres are incomplete");
  return [centres[0].length, centres];
});
