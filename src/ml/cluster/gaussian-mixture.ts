import * as v from "valibot";
import type { Gaussian } from "../../compute/cluster/mixture-pass.ts";
import { countOf } from "../../core/errors.ts";
import { DenseMatrix, DenseVector } from "../../frame/vector.ts";
import { learnInPool } from "../learn.ts";
import { param } from "../param-specs.ts";
import { kindsOf, type Accessors, type ModelAccessors } from "../params.ts";
import { SAVED_DOUBLE, savedArray } from "../persistence/data-types.ts";
import {
  columnMatrixData,
  denseVectorData,
  savedMatrix,
  savedVector,
} from "../persistence/linear-algebra.ts";
import { registerLoader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { fitted, loaded, type Origin } from "../prediction/feature-model.ts";
import { byClass, type Scoring } from "../prediction/scoring.ts";
import type { Fitting } from "../stage.ts";
import { CLUSTER_SPECS, clusterCount, clusteredColumns, Clusterer, clusterNumber } from "./clusterer.ts";
import { PartitionModel, type ClusterParams } from "./clusterer.ts";
import { OLDER_MATRIX, OLDER_VECTOR } from "./older-types.ts";
import { GaussianMixtureSummary } from "./summaries.ts";

export interface GaussianMixtureParams extends ClusterParams {
  /** The number of components. Default: 2. */
  k: number;
  /** The column to add for each component's probability. Default: `"probability"`. */
  probabilityCol: string;
  /** The most iterations. Default: 100. */
  maxIter: number;
  /** The fit stops when the log likelihood changes by less than this. Default: 0.01. */
  tol: number;
  /** Kept for Spark, with no effect here. */
  aggregationDepth: number;
}

/** One component of a mixture. */
export interface MultivariateGaussian {
  /** Its centre. */
  readonly mean: DenseVector;
  /** The covariance of every two features. */
  readonly cov: DenseMatrix;
}

/** With this share of the rows below Spark's floor, the floor shapes the fit. */
const MANY_LOST = 0.05;

const [ESTIMATOR, MODEL] = kindsOf<GaussianMixtureParams>("clustering.GaussianMixture", {
  ...CLUSTER_SPECS,
  k: clusterCount(2),
  probabilityCol: { ...param.column("probability"), meaning: "the probability of each cluster" },
  maxIter: param.count(100),
  tol: param.number(0.01),
  aggregationDepth: param.count(2, 2),
});

export interface GaussianMixture extends Accessors<GaussianMixtureParams, GaussianMixture> {}

/**
 * Describes the rows as draws from `k` normal distributions, each of its own size and shape.
 * @example
 * const rows = [1, 2, 3, 11, 12, 13].map((x) => ({ features: Vectors.dense(x) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new GaussianMixture({ k: 2 }).fit(frame);
 * await model.transform(frame).show();
 */
export class GaussianMixture extends Clusterer<GaussianMixtureModel, GaussianMixtureParams> {
  constructor(params: Partial<GaussianMixtureParams> = {}) {
    super(ESTIMATOR, params);
  }

  /** @internal */
  async learn(fitting: Fitting<GaussianMixtureParams>): Promise<GaussianMixtureModel> {
    const { params, run } = fitting;
    const { gaussians, underflowRows, ...fit } = await learnInPool(
      "fitMixture",
      fitting,
      clusteredColumns(params),
      params,
    );
    if (underflowRows > MANY_LOST * fit.clusterSizes.reduce((a, b) => a + b)) {
      run.notice(
        `In ${countOf(underflowRows, "row")} the density is too small for GaussianMixture to tell the clusters apart, as in Spark. Scale the features with StandardScaler, or reduce them with PCA.`,
      );
    }
    const empty = fit.clusterSizes.filter((rows) => rows === 0).length;
    if (empty > 0)
      run.notice(`No row belongs to ${empty} of GaussianMixture's ${params.k} clusters. Try a lower k.`);
    return new GaussianMixtureModel(gaussians, fitted(fitting, this.uid), fit);
  }
}

export interface GaussianMixtureModel extends ModelAccessors<GaussianMixtureParams, GaussianMixtureModel> {}

/** A fitted mixture. `transform` adds `probability`, and as `prediction` the likeliest component. */
export class GaussianMixtureModel extends PartitionModel<GaussianMixtureParams, GaussianMixtureSummary> {
  /** Each component's share of the rows. */
  readonly weights: readonly number[];
  /** Each component's mean and covariances. */
  readonly gaussians: readonly MultivariateGaussian[];

  /** @internal */
  constructor(
    private readonly components: Gaussian[],
    origin: Origin<GaussianMixtureParams>,
    fit?: Pick<GaussianMixtureSummary, "clusterSizes" | "numIter" | "logLikelihood">,
  ) {
    super(MODEL, origin, fit && ((clustered) => new GaussianMixtureSummary({ ...clustered, ...fit })));
    this.weights = components.map(({ weight }) => weight);
    this.gaussians = components.map(({ mean, covariance }) => ({
      mean: new DenseVector(mean),
      cov: new DenseMatrix(covariance),
    }));
  }

  /** @internal */
  scoring({ probabilityCol, predictionCol }: GaussianMixtureParams): Omit<Scoring, "inputs"> {
    const k = this.components.length;
    return {
      scorer: "mixtureScores",
      model: this.components,
      width: k + 1,
      outputs: [
        [probabilityCol, (scores) => byClass(...scores.slice(0, k))],
        clusterNumber(predictionCol, k),
      ],
    };
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    this.writeMetadata(writer);
    await writer.data(
      { weights: savedArray(SAVED_DOUBLE), mus: savedArray(OLDER_VECTOR), sigmas: savedArray(OLDER_MATRIX) },
      {
        weights: this.weights,
        mus: this.components.map(({ mean }) => denseVectorData(mean)),
        sigmas: this.components.map(({ covariance }) => columnMatrixData(covariance)),
      },
    );
  }
}

registerLoader(ESTIMATOR, (reader) => reader.restore(new GaussianMixture()));
registerLoader(MODEL, async (reader) => {
  const { weights, mus, sigmas } = await reader.data(
    v.object({ weights: v.array(v.number()), mus: v.array(savedVector), sigmas: v.array(savedMatrix) }),
  );
  const size = mus[0]?.length;
  const isWhole = weights.every((_, at) =>
    [mus[at], sigmas[at], sigmas[at]?.[0]].every((part) => part?.length === size),
  );
  reader.require(size > 0 && weights.length > 0 && isWhole, "its components are incomplete");
  const components = weights.map((weight, at) => ({
    weight,
    mean: Float64Array.from(mus[at]),
    covariance: sigmas[at],
  }));
  return new GaussianMixtureModel(components, loaded(reader, size));
});
