import { MAX_BINS } from "../../compute/trees/bins.ts";
import { PROBABILITY_SPECS, type ProbabilityParams } from "../classification/class-scores.ts";
import { param } from "../param-specs.ts";
import type { ParamSpecs } from "../params.ts";
import { LEAF_SPECS, type LeafParams } from "./tree-params.ts";

export interface HistGBTParams extends LeafParams {
  /** The number of iterations. Each adds a tree, or with more than two classes a tree for each. Default: 100. */
  maxIter: number;
  /** The share of each tree that is added. Default: 0.1. */
  stepSize: number;
  /** The most leaves in a tree. Default: 31. */
  numLeaves: number;
  /** The most splits on the way to a leaf. Default: 0, for no limit. */
  maxDepth: number;
  /** The most ranges that a number is cut into. A category may have more values than this. Default: 255. */
  maxBins: number;
  /** The fewest rows in a leaf. Default: 20. */
  minInstancesPerNode: number;
  /** The least that the loss's curvature may add up to in a leaf. Default: 0.001. */
  minChildWeight: number;
  /** The least gain of a split. Default: 0. */
  minInfoGain: number;
  /** The L1 penalty on a leaf's value. Default: 0. */
  l1: number;
  /** The L2 penalty on a leaf's value. Default: 0. */
  l2: number;
  /** The share of the rows that each tree learns from. Default: 1. */
  subsamplingRate: number;
  /** The share of the features that each tree may use. Default: 1. */
  featureFraction: number;
  /** Stop when this many iterations bring no gain on held-out rows, and keep the best. Default: 0, for never. */
  earlyStoppingRounds: number;
  /** The share of the rows that early stopping holds out, without a `validationIndicatorCol`. Default: 0.1. */
  validationFraction: number;
  /** A column that is true for the rows to hold out. */
  validationIndicatorCol?: string;
}

export interface HistGBTClassifierParams extends HistGBTParams, ProbabilityParams {}

export interface HistGBTRegressorParams extends HistGBTParams {
  /** `"squared"` predicts the mean, `"absolute"` the median, `"quantile"` any quantile, and `"poisson"` counts. Default: `"squared"`. */
  lossType: "squared" | "absolute" | "quantile" | "poisson";
  /** What the loss `"quantile"` predicts. Default: 0.5. */
  quantile: number;
}

const specs: ParamSpecs<HistGBTParams> = {
  ...LEAF_SPECS,
  maxIter: param.count(100, 1),
  stepSize: param.share(0.1),
  numLeaves: param.between(31, 2, 4096),
  maxDepth: { ...param.count(0), meaning: "the most splits on the way to a leaf, with 0 for no limit" },
  maxBins: param.between(255, 2, MAX_BINS),
  minInstancesPerNode: param.count(20, 1),
  minChildWeight: param.number(0.001),
  minInfoGain: param.number(0),
  l1: param.number(0),
  l2: param.number(0),
  subsamplingRate: param.share(1),
  featureFraction: param.share(1),
  earlyStoppingRounds: param.count(0),
  validationFraction: param.properShare(0.1),
  validationIndicatorCol: param.column(),
};

/** @internal */
export const HIST_CLASSIFIER_SPECS: ParamSpecs<HistGBTClassifierParams> = { ...specs, ...PROBABILITY_SPECS };

/** @internal */
export const HIST_REGRESSOR_SPECS: ParamSpecs<HistGBTRegressorParams> = {
  ...specs,
  lossType: param.choice("squared", "absolute", "quantile", "poisson"),
  quantile: param.properShare(0.5),
};
