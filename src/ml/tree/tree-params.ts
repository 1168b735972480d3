// The parameters that Spark's trees share.
import { PROBABILITY_SPECS, type ProbabilityParams } from "../classification/class-scores.ts";
import { param, type ParamSpec } from "../param-specs.ts";
import type { ParamSpecs } from "../params.ts";
import { PREDICTOR_SPECS, type PredictorParams, type WeightParams } from "../prediction/predictor.ts";

export interface LeafParams extends PredictorParams, WeightParams {
  /** A column to add for the leaf that each row ends in, counted from the left. Of several trees, a vector. */
  leafCol: string;
  /** The same seed gives the same model. Default: 0. */
  seed: number;
}

export interface TreeParams extends LeafParams {
  /** The most splits on the way to a leaf, up to 30. Default: 5, and 12 for extra trees. */
  maxDepth: number;
  /** The most ranges that a number is cut into, and the most values of a category. Default: 32, and 255 for extra trees. */
  maxBins: number;
  /** The fewest rows in a leaf. Default: 1. */
  minInstancesPerNode: number;
  /** The least share of the rows' weight in a leaf. Default: 0. */
  minWeightFractionPerNode: number;
  /** The least that a split must reduce the impurity. Default: 0. */
  minInfoGain: number;
  /** Tunes a cluster, and has no effect here. */
  maxMemoryInMB: number;
  /** Tunes a cluster, and has no effect here. */
  cacheNodeIds: boolean;
  /** Tunes a cluster, and has no effect here. */
  checkpointInterval: number;
}

export interface TreeClassifierParams extends TreeParams, ProbabilityParams {
  /** What a split reduces. Default: `"gini"`. */
  impurity: "gini" | "entropy";
}

export interface TreeRegressorParams extends TreeParams {
  /** What a split reduces. */
  impurity: "variance";
}

export interface SamplingParams {
  /** The share of the rows that each tree learns from. Default: 1. */
  subsamplingRate: number;
  /**
   * How many features each split may choose from: `"all"`, `"sqrt"`, `"log2"`, `"onethird"`, a share such as
   * `"0.5"`, or a count such as `"3"`. A forest's default, `"auto"`, is `"sqrt"` to classify and `"onethird"` otherwise.
   */
  featureSubsetStrategy: string;
}

/** @internal */
export const LEAF_SPECS: ParamSpecs<LeafParams> = {
  ...PREDICTOR_SPECS,
  leafCol: param.column(""),
  seed: param.seed(),
};

const TREE_SPECS: ParamSpecs<TreeParams> = {
  ...LEAF_SPECS,
  maxDepth: param.between(5, 0, 30),
  maxBins: param.count(32, 2),
  minInstancesPerNode: param.count(1, 1),
  minWeightFractionPerNode: param.real(
    0,
    "a number from 0 to below 0.5",
    (share) => share >= 0 && share < 0.5,
  ),
  minInfoGain: param.number(0),
  maxMemoryInMB: param.count(256),
  cacheNodeIds: param.flag(false),
  checkpointInterval: param.count(10, -1),
};

/** @internal */
export const CLASSIFIER_SPECS: ParamSpecs<TreeClassifierParams> = {
  ...TREE_SPECS,
  ...PROBABILITY_SPECS,
  impurity: param.choice("gini", "entropy"),
};

/** @internal */
export const REGRESSOR_SPECS: ParamSpecs<TreeRegressorParams> = {
  ...TREE_SPECS,
  impurity: param.choice("variance"),
};

const STRATEGIES: Record<string, (features: number) => number> = {
  all: (features) => features,
  sqrt: Math.sqrt,
  log2: Math.log2,
  onethird: (features) => features / 3,
};

/** @internal */
export function samplingSpecs(strategy: string): ParamSpecs<SamplingParams> {
  const featureSubsetStrategy: ParamSpec = {
    type: "string",
    expected:
      'one of "auto", "all", "sqrt", "log2" and "onethird", or as text a share up to "1.0" or a count',
    holds: (given) =>
      typeof given === "string" &&
      (/^(auto|all|sqrt|log2|onethird|[1-9]\d*)$/i.test(given) || (Number(given) > 0 && Number(given) <= 1)),
    default: strategy,
  };
  return { subsamplingRate: param.share(1), featureSubsetStrategy };
}

/** @internal */
export function featuresPerNode(strategy: string, features: number, auto: string): number {
  const name = strategy.toLowerCase().replace("auto", auto);
  const wanted =
    STRATEGIES[name]?.(features) ?? (/^\d+$/.test(name) ? Number(name) : Number(name) * features);
  return Math.min(Math.max(1, Math.ceil(wanted)), features);
}
