import type { ClusterFit } from "../../compute/cluster/k-means.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { columnNamed } from "../../frame/expr/expression.ts";
import { select } from "../../frame/plan/plan.ts";
import type { ClusterModel, ClusterParams } from "./clusterer.ts";

type Params = ClusterParams & { k: number };

/** How a fit went. */
export class ClusteringSummary<Fit extends ClusterFit = ClusterFit> {
  /** @internal */
  readonly fields: Params & Fit & { score(): DataFrame };

  private scored?: DataFrame;

  /** @internal */
  constructor(model: ClusterModel<Params>, frame: DataFrame, fit: Fit) {
    const params = {
      ...model.params,
      predictionCol: model.params.predictionCol || `${model.uid}_prediction`,
    };
    this.fields = { ...params, ...fit, score: () => model.transformWith(frame, params) };
  }

  /** The training rows, with their clusters. */
  get predictions(): DataFrame {
    return (this.scored ??= this.fields.score());
  }

  /** Only their clusters. */
  get cluster(): DataFrame {
    return new DataFrame(select(this.predictions.plan, [columnNamed(this.fields.predictionCol)]));
  }

  /** The column of `predictions` that holds the features. */
  get featuresCol(): string {
    return this.fields.featuresCol;
  }

  /** The column of `predictions` that holds the clusters. */
  get predictionCol(): string {
    return this.fields.predictionCol;
  }

  /** The number of clusters that was asked for. */
  get k(): number {
    return this.fields.k;
  }

  /** How many training rows each cluster has. */
  get clusterSizes(): number[] {
    return [...this.fields.clusterSizes];
  }

  /** How many iterations the fit took. */
  get numIter(): number {
    return this.fields.numIter;
  }
}

/** How a fit of centres went. */
export class KMeansSummary extends ClusteringSummary<ClusterFit & { trainingCost: number }> {
  /** The sum of the training rows' squared distances to their centres, or of their cosine distances. */
  get trainingCost(): number {
    return this.fields.trainingCost;
  }
}

/** How a fit of a mixture went. */
export class GaussianMixtureSummary extends ClusteringSummary<ClusterFit & { logLikelihood: number }> {
  /** The column of `predictions` that holds each component's probability. */
  get probabilityCol(): string {
    return (this.fields as { probabilityCol?: string }).probabilityCol!;
  }

  /** Only that column. */
  get probability(): DataFrame {
    return new DataFrame(select(this.predictions.plan, [columnNamed(this.probabilityCol)]));
  }

  /** The sum of the logarithm of each training row's density. */
  get logLikelihood(): number {
    return this.fields.logLikelihood;
  }
}

/** @internal */
export const kMeansSummary = (...args: ConstructorParameters<typeof KMeansSummary>) =>
  new KMeansSummary(...args);
