import { countOf } from "../../core/errors.ts";
import { INT } from "../../data/types.ts";
import { param, type ParamSpec } from "../param-specs.ts";
import type { ParamSpecs } from "../params.ts";
import { FeatureModel, type FeatureParams } from "../prediction/feature-model.ts";
import type { WeightParams } from "../prediction/predictor.ts";
import type { ScoreOutput } from "../prediction/scoring.ts";
import type { Operation } from "../row/operation.ts";
import type { Fitting } from "../stage.ts";

export interface ClusterParams extends FeatureParams, WeightParams {
  /** The column to add for each row's cluster, from 0. Default: `"prediction"`. */
  predictionCol: string;
  /** Where the random numbers start. Default: 0. */
  seed: number;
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

/** A fitted model that says which groups a row belongs to. */
export abstract class ClusterModel<
  P extends FeatureParams & { k: number },
  Learned = unknown,
> extends FeatureModel<P, Learned> {
  /** @internal */
  override get shownFacts(): object {
    const { k, distanceMeasure } = this.params as P & { distanceMeasure?: string };
    return { k, distanceMeasure, numFeatures: this.numFeatures };
  }

  /** @internal An operation on its vector of features. */
  onFeatures({ featuresCol }: P, outputs: string[], compute?: Operation["compute"]): Operation[] {
    return [{ inputs: [{ name: featuresCol, type: "vector", size: this.numFeatures }], outputs, compute }];
  }
}

/** @internal One of the scores, as a cluster's number. */
export function clusterNumber(name: string, at = 0): ScoreOutput {
  return [name, (scores) => ({ sql: `${scores[at]}::INTEGER`, type: INT, name: "", nullable: false })];
}

/** @internal Tells the user when there are fewer clusters than `k`. Spark does not. */
export function noteFewerClusters(
  { run, stage, params, trial }: Fitting<{ k: number }>,
  found: number,
  why: string,
): void {
  if (found < params.k && !trial)
    run.notice(`${stage} found ${countOf(found, "cluster")}, not ${params.k}: ${why}.`);
}
