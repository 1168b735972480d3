import { MAX_BINS } from "../../compute/trees/bins.ts";
import { KindlingError } from "../../core/errors.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { PROBABILITY_SPECS, type ProbabilityParams } from "../classification/class-scores.ts";
import { CLASS_LABEL, COUNT, FINITE } from "../columns.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { ownKind, type ParamSpecs } from "../params.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import { Predictor, train } from "../prediction/predictor.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import { BoostedModel, readBoosted } from "./boosted-model.ts";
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
  /** The least sum of hessians in a leaf. Default: 0.001. */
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
  /** Tries one random cut of each number, as extra trees do. That gives a smoother model, from more trees. Default: false. */
  randomSplits: boolean;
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
  randomSplits: { ...param.flag(false), meaning: "whether each number has one random cut to try" },
  earlyStoppingRounds: param.count(0),
  validationFraction: param.properShare(0.1),
  validationIndicatorCol: param.column(),
};

// Spark has no such stages, so it cannot load them.
const CLASSIFIER = ownKind<HistGBTClassifierParams>("HistGBTClassifier", { ...specs, ...PROBABILITY_SPECS });
const REGRESSOR = ownKind<HistGBTRegressorParams>("HistGBTRegressor", {
  ...specs,
  lossType: param.choice("squared", "absolute", "quantile", "poisson"),
  quantile: param.properShare(0.5),
});

/**
 * Boosted trees that grow leaf by leaf, as LightGBM's do. It takes missing values, large categories and any
 * number of classes.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new HistGBTClassifier({ maxIter: 30, minInstancesPerNode: 1 }).fit(frame);
 * await model.transform(frame).show();
 */
export class HistGBTClassifier extends stageClass(
  Predictor<HistGBTClassificationModel, HistGBTClassifierParams>,
  CLASSIFIER,
) {
  /** @internal */
  async learn(fitting: Fitting<HistGBTClassifierParams>) {
    const settings = { ...fitting.params, lossType: "logistic" } as const;
    const boosted = await train("fitNewtonBoosting", fitting, CLASS_LABEL, settings);
    return new HistGBTClassificationModel(this.origin(fitting), boosted);
  }
}

/**
 * Boosted trees that grow leaf by leaf, as LightGBM's do. It takes missing values and large categories.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new HistGBTRegressor({ maxIter: 30, minInstancesPerNode: 1 }).fit(frame);
 * await model.transform(frame).show();
 */
export class HistGBTRegressor extends stageClass(
  Predictor<HistGBTRegressionModel, HistGBTRegressorParams>,
  REGRESSOR,
) {
  /** @internal */
  override outputs(fields: readonly Field[], params: HistGBTRegressorParams): Outlined[] {
    if (params.quantile === 0.5 || params.lossType === "quantile") return super.outputs(fields, params);
    throw new KindlingError(
      `quantile is ${params.quantile}, but lossType is "${params.lossType}", so it would do nothing. Set lossType to "quantile".`,
    );
  }

  /** @internal */
  async learn(fitting: Fitting<HistGBTRegressorParams>) {
    const { params } = fitting;
    const label = params.lossType === "poisson" ? COUNT : FINITE;
    const boosted = await train("fitNewtonBoosting", fitting, label, params);
    return new HistGBTRegressionModel(this.origin(fitting), boosted);
  }
}

/** Fitted boosted trees. `transform` adds `rawPrediction` (of two classes, the log odds), `probability` and `prediction`. */
export class HistGBTClassificationModel extends modelClass(
  BoostedModel<HistGBTClassifierParams>,
  CLASSIFIER,
) {
  /** How many classes it tells apart. */
  readonly numClasses: number = this.ensemble.classes;
  /** @internal The raw predictions of two classes, -margin and margin, differ by twice the log odds. */
  override readonly softmaxFactor: number = this.numClasses === 2 ? 0.5 : 1;
}

/** Fitted boosted trees. `transform` adds `prediction`. */
export class HistGBTRegressionModel extends modelClass(BoostedModel<HistGBTRegressorParams>, REGRESSOR) {}

registerPair(HistGBTClassifier, HistGBTClassificationModel, readBoosted);
registerPair(HistGBTRegressor, HistGBTRegressionModel, readBoosted);
