import type { BoostingResult } from "../../compute/trees/boosted.ts";
import { requireThat } from "../../core/options.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { PROBABILITY_SPECS, type ProbabilityParams } from "../classification/class-scores.ts";
import { BINARY_LABEL, FINITE, type NumberRule } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf, type ParamSpecs } from "../params.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import { featureCount, Predictor, train } from "../prediction/predictor.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import { BoostedModel, readBoosted } from "./boosted-model.ts";
import { lossAfterEachTree } from "./staged-loss.ts";
import {
  featuresPerNode,
  REGRESSOR_SPECS,
  samplingSpecs,
  type SamplingParams,
  type TreeRegressorParams,
} from "./tree-params.ts";

export interface GBTParams extends TreeRegressorParams, SamplingParams {
  /** The number of trees. Default: 20. */
  maxIter: number;
  /** The share of each tree after the first that is added. Default: 0.1. */
  stepSize: number;
  /** A column that is true for rows to hold out. Boosting stops when their loss no longer improves. */
  validationIndicatorCol?: string;
  /** The least improvement, as a share of the held-out loss. Default: 0.01. */
  validationTol: number;
}

export interface GBTClassifierParams extends GBTParams, ProbabilityParams {
  /** What boosting minimises. */
  lossType: "logistic";
}

export interface GBTRegressorParams extends GBTParams {
  /** What boosting minimises. Default: `"squared"`. */
  lossType: "squared" | "absolute";
}

const specs: ParamSpecs<GBTParams> = {
  ...REGRESSOR_SPECS,
  ...samplingSpecs("all"),
  maxIter: param.count(20, 1),
  stepSize: param.share(0.1),
  validationIndicatorCol: param.column(),
  validationTol: param.number(0.01),
};
const CLASSIFIER = kindOf<GBTClassifierParams>("classification.GBTClassifier", {
  ...specs,
  ...PROBABILITY_SPECS,
  lossType: param.choice("logistic"),
});
const REGRESSOR = kindOf<GBTRegressorParams>("regression.GBTRegressor", {
  ...specs,
  lossType: param.choice("squared", "absolute"),
});

const TWO_CLASSES: NumberRule = {
  ...BINARY_LABEL,
  explain: (...found) => `${BINARY_LABEL.explain(...found)} HistGBTClassifier takes more classes.`,
};

/**
 * Spark's gradient-boosted trees, for the classes 0 and 1. `HistGBTClassifier` is usually more accurate.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new GBTClassifier({ maxIter: 5 }).fit(frame);
 * await model.transform(frame).show();
 */
export class GBTClassifier extends stageClass(
  Predictor<GBTClassificationModel, GBTClassifierParams>,
  CLASSIFIER,
) {
  /** @internal */
  async learn(fitting: Fitting<GBTClassifierParams>) {
    return new GBTClassificationModel(this.origin(fitting), await boost(fitting, TWO_CLASSES));
  }
}

/**
 * Spark's gradient-boosted trees, for a number. `HistGBTRegressor` is usually more accurate.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new GBTRegressor({ maxIter: 5 }).fit(frame);
 * await model.transform(frame).show();
 */
export class GBTRegressor extends stageClass(Predictor<GBTRegressionModel, GBTRegressorParams>, REGRESSOR) {
  /** @internal */
  async learn(fitting: Fitting<GBTRegressorParams>) {
    return new GBTRegressionModel(this.origin(fitting), await boost(fitting, FINITE));
  }
}

function boost(
  fitting: Fitting<GBTClassifierParams | GBTRegressorParams>,
  label: NumberRule,
): Promise<BoostingResult> {
  const { params } = fitting;
  return train("fitSparkBoosting", fitting, label, {
    ...params,
    featuresPerNode: featuresPerNode(params.featureSubsetStrategy, featureCount(fitting), "all"),
  });
}

/** Fitted boosted trees. `transform` adds `rawPrediction` (half the log odds), `probability` and `prediction`. */
export class GBTClassificationModel extends modelClass(BoostedModel<GBTClassifierParams>, CLASSIFIER) {
  /** How many classes it tells apart. */
  readonly numClasses: number = 2;

  /** The mean logistic loss on these rows after each tree, which shows where more trees stop helping. */
  evaluateEachIteration(frame: DataFrame): Promise<number[]> {
    return lossAfterEachTree(this, frame, "logistic", TWO_CLASSES);
  }

  /** A short description, with its uid. */
  override toString(): string {
    // Spark prints these spaces for this model alone.
    return super.toString().replace("uid=", "uid = ");
  }
}

/** Fitted boosted trees. `transform` adds `prediction`. */
export class GBTRegressionModel extends modelClass(BoostedModel<GBTRegressorParams>, REGRESSOR) {
  /** The mean loss on these rows after each tree, which shows where more trees stop helping. */
  evaluateEachIteration(frame: DataFrame, loss: "squared" | "absolute"): Promise<number[]> {
    const { holds, expected } = REGRESSOR.specs.lossType;
    requireThat(holds(loss), "The loss", expected, loss);
    return lossAfterEachTree(this, frame, loss, FINITE);
  }
}

registerPair(GBTClassifier, GBTClassificationModel, readBoosted);
registerPair(GBTRegressor, GBTRegressionModel, readBoosted);
