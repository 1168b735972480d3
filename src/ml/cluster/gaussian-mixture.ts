import * as v from "valibot";
import type { ClusterFit } from "../../compute/cluster/k-means.ts";
import { principalAxes, type Gaussian } from "../../compute/cluster/mixture-pass.ts";
import { dot } from "../../compute/optimize/vectors.ts";
import { countOf } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { MATRIX } from "../../data/types.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { DenseMatrix, DenseVector } from "../../frame/vector.ts";
import { computedType } from "../feature/computed-vector.ts";
import { learnInPool } from "../learn.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_DOUBLE, savedArray } from "../persistence/data-types.ts";
import {
  columnMatrixData,
  denseVectorData,
  savedMatrix,
  savedVector,
} from "../persistence/linear-algebra.ts";
import type { StageWriter } from "../persistence/save.ts";
import { FeatureEstimator } from "../prediction/feature-model.ts";
import { modelClass, registerPair, withSummary } from "../prediction/model-class.ts";
import { trainingColumns } from "../prediction/model-columns.ts";
import { byClass, type Scorer } from "../prediction/scoring.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { shares } from "../row/predictions.ts";
import { RowVector } from "../row/row-vector.ts";
import { tableOf } from "../small-table.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import { CLUSTER_SPECS, clusterCount, ClusterModel, clusterNumber, type ClusterParams } from "./clusterer.ts";
import { MLLIB_MATRIX, MLLIB_VECTOR } from "./mllib-types.ts";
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

/** Spark adds a floor to every density. When more than this fraction of the rows lie below it, it distorts the fit. */
const MAX_UNDERFLOW = 0.05;

const KIND = kindOf<GaussianMixtureParams>("clustering.GaussianMixture", {
  ...CLUSTER_SPECS,
  k: clusterCount(2),
  probabilityCol: { ...param.column("probability"), meaning: "the probability of each cluster" },
  maxIter: param.count(100),
  tol: param.number(0.01),
  aggregationDepth: param.count(2, 2),
});

/**
 * Describes the rows as draws from `k` normal distributions, each of its own size and shape.
 * @example
 * const rows = [1, 2, 3, 11, 12, 13].map((x) => ({ features: Vectors.dense(x) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new GaussianMixture({ k: 2 }).fit(frame);
 * await model.transform(frame).show();
 */
export class GaussianMixture extends stageClass(
  FeatureEstimator<GaussianMixtureModel, GaussianMixtureParams>,
  KIND,
) {
  /** @internal */
  async learn(fitting: Fitting<GaussianMixtureParams>) {
    const { params, run } = fitting;
    const columns = trainingColumns(params);
    const { gaussians, underflowRows, ...fit } = await learnInPool("fitMixture", fitting, columns, params);
    if (underflowRows > MAX_UNDERFLOW * fit.clusterSizes.reduce((a, b) => a + b)) {
      run.notice(
        `In ${countOf(underflowRows, "row")} the density is too small for GaussianMixture to tell the clusters apart, as in Spark. Scale the features with StandardScaler, or reduce them with PCA.`,
      );
    }
    const empty = fit.clusterSizes.filter((rows) => rows === 0).length;
    if (empty > 0)
      run.notice(`No row belongs to ${empty} of GaussianMixture's ${params.k} clusters. Try a lower k.`);
    return new GaussianMixtureModel(this.origin(fitting), gaussians, fit);
  }
}

/** A fitted mixture. `transform` adds `probability`, and as `prediction` the likeliest component. */
export class GaussianMixtureModel extends modelClass(
  withSummary(
    ClusterModel<GaussianMixtureParams, Gaussian[]>,
    (model, frame, fit: ClusterFit & { logLikelihood: number }) =>
      new GaussianMixtureSummary(model, frame, fit),
  ),
  KIND,
) {
  /** Each component's share of the rows. */
  readonly weights: readonly number[] = this.learned.map(({ weight }) => weight);
  /** Each component's mean and covariances. */
  readonly gaussians: readonly MultivariateGaussian[] = this.learned.map(({ mean, covariance }) => ({
    mean: new DenseVector(mean),
    cov: new DenseMatrix(covariance),
  }));

  /** A row for each component, with its `mean` and its `cov`. */
  get gaussiansDF(): DataFrame {
    const rows = this.gaussians.map(({ mean, cov }) => [mean, cov.toArray()]);
    return tableOf({ mean: computedType(this.numFeatures, "dense"), cov: MATRIX }, rows);
  }

  /** @internal */
  scorer({ probabilityCol, predictionCol }: GaussianMixtureParams): Scorer {
    const k = this.learned.length;
    return {
      scorer: "mixtureScores",
      model: this.learned,
      width: k + 1,
      outputs: [
        [probabilityCol, (scores) => byClass(...scores.slice(0, k))],
        clusterNumber(predictionCol, k),
      ],
    };
  }

  /** @internal */
  override rowOperations(params: GaussianMixtureParams): Operation[] {
    return this.onFeatures(params, [params.probabilityCol, params.predictionCol], (features) => {
      const densities = this.learned.map(weightedDensity);
      const all = ({ dense }: RowVector) => RowVector.of(densities.map((density) => density(dense)));
      const values = R.script([features], all, R.vectorOf(densities.length));
      return [shares(values), R.argMax(values)];
    });
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    await this.writeModel(writer, {
      weights: [savedArray(SAVED_DOUBLE), this.weights],
      mus: [savedArray(MLLIB_VECTOR), this.learned.map(({ mean }) => denseVectorData(mean))],
      sigmas: [savedArray(MLLIB_MATRIX), this.learned.map(({ covariance }) => columnMatrixData(covariance))],
    });
  }
}

/** A component's weight times its density. As in Spark, it is never below 2^-52. */
function weightedDensity({ weight, mean, covariance }: Gaussian): (row: readonly number[]) => number {
  const { axes, logNormalizer } = principalAxes(covariance);
  return (row) => {
    const centred = mean.map((value, at) => row[at] - value);
    const distance = sum(axes.map(({ value, vector }) => dot(vector, centred) ** 2 / value));
    return Number.EPSILON + weight * Math.exp(-(logNormalizer + distance) / 2);
  };
}

registerPair(GaussianMixture, GaussianMixtureModel, async (reader) => {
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
  return [size, components];
});
