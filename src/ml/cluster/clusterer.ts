import type { Unlabelled } from "../../compute/training.ts";
import { countOf, KindlingError } from "../../core/errors.ts";
import { INT } from "../../data/types.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { requireFree, requireNumber, requireVector, requireVectorOfSize, WEIGHT } from "../columns.ts";
import { numberColumn, vectorColumn, type MatrixColumn } from "../matrices.ts";
import { UNSIZED_VECTOR, type Outlined } from "../outline.ts";
import { param, type ParamSpec } from "../param-specs.ts";
import type { Kind, ParamSpecs } from "../params.ts";
import { FeatureModel, type Origin } from "../prediction/feature-model.ts";
import type { WeightParams } from "../prediction/predictor.ts";
import { withScores, type ScoreOutput, type Scoring } from "../prediction/scoring.ts";
import { Estimator, type Transformer, type Fitting } from "../stage.ts";
import type { Clustered, ClusteringSummary } from "./summaries.ts";

export interface FeatureParams {
  /** The vector of features. Default: `"features"`. */
  featuresCol: string;
}

export interface ClusterParams extends FeatureParams, WeightParams {
  /** The column to add for each row's cluster, from 0. Default: `"prediction"`. */
  predictionCol: string;
  /** Where the random numbers start. Default: 0. */
  seed: number;
}

interface AddedColumns extends FeatureParams, WeightParams {
  predictionCol?: string;
  probabilityCol?: string;
  topicDistributionCol?: string;
}

/** @internal */
export const CLUSTER_SPECS: ParamSpecs<ClusterParams> = {
  featuresCol: param.column("features"),
  predictionCol: { ...param.column("prediction"), meaning: "each row's cluster" },
  weightCol: param.column(),
  seed: param.seed(),
};

/** @internal */
export function clusterCount(value: number): ParamSpec {
  return { ...param.count(value, 2), meaning: "the number of clusters" };
}

/** An estimator that finds groups among the rows, with no label. */
export abstract class Clusterer<Model extends Transformer, P extends FeatureParams> extends Estimator<
  Model,
  P
> {
  /** @internal */
  outputs(fields: readonly Field[], params: AddedColumns): Outlined[] {
    requireVector(fields, params.featuresCol, `${this.name}'s featuresCol`);
    if (params.weightCol) requireNumber(fields, params.weightCol, `${this.name}'s weightCol`);
    return addedColumns(fields, params, this.name);
  }
}

/** A fitted model that says which groups a row belongs to. */
export abstract class ClusterModel<P extends FeatureParams> extends FeatureModel<P> {
  /** @internal */
  abstract scoring(params: P): Omit<Scoring, "inputs">;

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: P): Plan {
    const { featuresCol } = params;
    const { parts } = requireVectorOfSize(fields, featuresCol, "The model's featuresCol", this.numFeatures);
    addedColumns(fields, params, this.name);
    return withScores(input, fields, {
      ...this.scoring(params),
      inputs: [[vectorColumn(featuresCol), parts]],
    });
  }
}

/** A fitted model that gives each row one cluster. */
export abstract class PartitionModel<
  P extends ClusterParams & { k: number },
  Summary extends ClusteringSummary,
> extends ClusterModel<P> {
  private readonly summarise?: () => Summary;

  /** @internal */
  constructor(kind: Kind<P>, origin: Origin<P>, summarise?: (clustered: Clustered) => Summary) {
    super(kind, origin);
    const params = { ...this.params, predictionCol: this.params.predictionCol || `${this.uid}_prediction` };
    this.summarise =
      summarise && (() => summarise({ ...params, predictions: this.transformWith(origin.frame!, params) }));
  }

  /** A loaded model has none. */
  get hasSummary(): boolean {
    return this.summarise !== undefined;
  }

  /** How the fit went. */
  get summary(): Summary {
    if (this.summarise) return this.summarise();
    throw new KindlingError(
      "A loaded model has no training summary. Use transform, and a ClusteringEvaluator, for figures on any rows.",
    );
  }

  /** A short description, with its uid. */
  override toString(): string {
    return `${this.name}: uid=${this.uid}, k=${this.params.k}, numFeatures=${this.numFeatures}`;
  }
}

/** @internal */
export function clusteredColumns({
  featuresCol,
  weightCol,
}: AddedColumns): Record<keyof Unlabelled, MatrixColumn | undefined> {
  return {
    features: vectorColumn(featuresCol),
    weights: weightCol ? numberColumn(weightCol, WEIGHT) : undefined,
  };
}

/** @internal One of the scores, as a cluster's number. */
export function clusterNumber(name: string, at = 0): ScoreOutput {
  return [name, (scores) => ({ sql: `${scores[at]}::INTEGER`, type: INT, name: "" })];
}

/** @internal Spark too gives fewer clusters than were asked for, but says nothing. */
export function noteFewerClusters(
  { run, stage, params, shared }: Fitting<{ k: number }>,
  found: number,
  why: string,
): void {
  if (found < params.k && !shared)
    run.notice(`${stage} found ${countOf(found, "cluster")}, not ${params.k}: ${why}.`);
}

function addedColumns(fields: readonly Field[], params: AddedColumns, stage: string): Outlined[] {
  const added = [
    { name: params.probabilityCol ?? params.topicDistributionCol ?? "", type: UNSIZED_VECTOR },
    { name: params.predictionCol ?? "", type: INT },
  ].filter(({ name }) => name);
  for (const { name } of added) requireFree(fields, name, stage);
  return added;
}
