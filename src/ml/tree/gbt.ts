import type { BoostingResult } from "../../compute/trees/boosted.ts";
import { classScoring, PROBABILITY_SPECS, type ProbabilityParams } from "../classification/class-scores.ts";
import { BINARY_LABEL, FINITE, type NumberRule } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { param } from "../param-specs.ts";
import { kindOf, type Accessors, type ModelAccessors, type ParamSpecs } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import { fitted, type Origin } from "../prediction/feature-model.ts";
import { factsOf, Predictor, trainingColumns } from "../prediction/predictor.ts";
import type { Finishing } from "../prediction/scoring.ts";
import type { Fitting } from "../stage.ts";
import { BoostedModel, opposed, readBoosted } from "./boosted-model.ts";
import { featuresPerNode, REGRESSOR_SPECS, samplingSpecs } from "./tree-params.ts";
import type { SamplingParams, TreeRegressorParams } from "./tree-params.ts";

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
const classifierSpecs = { ...specs, ...PROBABILITY_SPECS, lossType: param.choice("logistic") };
const regressorSpecs = { ...specs, lossType: param.choice("squared", "absolute") };
const CLASSIFIER = kindOf<GBTClassifierParams>("classification.GBTClassifier", classifierSpecs);
const CLASSIFICATION_MODEL = kindOf<GBTClassifierParams>(
  "classification.GBTClassificationModel",
  classifierSpecs,
);
const REGRESSOR = kindOf<GBTRegressorParams>("regression.GBTRegressor", regressorSpecs);
const REGRESSION_MODEL = kindOf<GBTRegressorParams>("regression.GBTRegressionModel", regressorSpecs);

const TWO_CLASSES: NumberRule = {
  ...BINARY_LABEL,
  explain: (...found) => `${BINARY_LABEL.explain(...found)} HistGBTClassifier takes more classes.`,
};

export interface GBTClassifier extends Accessors<GBTClassifierParams, GBTClassifier> {}

/**
 * Spark's gradient-boosted trees, for the classes 0 and 1. `HistGBTClassifier` is usually more accurate.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new GBTClassifier({ maxIter: 5 }).fit(frame);
 * await model.transform(frame).show();
 */
export class GBTClassifier extends Predictor<GBTClassificationModel, GBTClassifierParams> {
  constructor(params: Partial<GBTClassifierParams> = {}) {
    super(CLASSIFIER, params);
  }

  /** @internal */
  async learn(fitting: Fitting<GBTClassifierParams>): Promise<GBTClassificationModel> {
    return new GBTClassificationModel(await boost(fitting, TWO_CLASSES), fitted(fitting, this.uid));
  }
}

export interface GBTRegressor extends Accessors<GBTRegressorParams, GBTRegressor> {}

/**
 * Spark's gradient-boosted trees, for a number. `HistGBTRegressor` is usually more accurate.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new GBTRegressor({ maxIter: 5 }).fit(frame);
 * await model.transform(frame).show();
 */
export class GBTRegressor extends Predictor<GBTRegressionModel, GBTRegressorParams> {
  constructor(params: Partial<GBTRegressorParams> = {}) {
    super(REGRESSOR, params);
  }

  /** @internal */
  async learn(fitting: Fitting<GBTRegressorParams>): Promise<GBTRegressionModel> {
    return new GBTRegressionModel(await boost(fitting, FINITE), fitted(fitting, this.uid));
  }
}

function boost(
  fitting: Fitting<GBTClassifierParams | GBTRegressorParams>,
  label: NumberRule,
): Promise<BoostingResult> {
  const { params } = fitting;
  return learnInPool("fitSparkBoosting", fitting, trainingColumns(params, label), {
    ...params,
    featuresPerNode: featuresPerNode(params.featureSubsetStrategy, factsOf(fitting).features, "all"),
  });
}

export interface GBTClassificationModel extends ModelAccessors<GBTClassifierParams, GBTClassificationModel> {}

/** Fitted boosted trees. `transform` adds `rawPrediction` (half the log odds), `probability` and `prediction`. */
export class GBTClassificationModel extends BoostedModel<GBTClassifierParams> {
  /** How many classes it tells apart. */
  readonly numClasses: number = 2;

  /** @internal */
  constructor(boosted: BoostingResult, origin: Origin<GBTClassifierParams>) {
    super(CLASSIFICATION_MODEL, boosted, true, origin);
  }

  /** A short description, with its uid. */
  override toString(): string {
    // Spark writes it so for this model alone.
    return super.toString().replace("uid=", "uid = ");
  }

  /** @internal */
  override outputsOf(params: GBTClassifierParams): Finishing {
    return classScoring(2, params, { raw: opposed });
  }
}

export interface GBTRegressionModel extends ModelAccessors<GBTRegressorParams, GBTRegressionModel> {}

/** Fitted boosted trees. `transform` adds `prediction`. */
export class GBTRegressionModel extends BoostedModel<GBTRegressorParams> {
  /** @internal */
  constructor(boosted: BoostingResult, origin: Origin<GBTRegressorParams>) {
    super(REGRESSION_MODEL, boosted, false, origin);
  }
}

registerLoader(CLASSIFIER, (reader) => reader.restore(new GBTClassifier()));
registerLoader(REGRESSOR, (reader) => reader.restore(new GBTRegressor()));
registerLoader(
  CLASSIFICATION_MODEL,
  async (reader) => new GBTClassificationModel(...(await readBoosted(reader))),
);
registerLoader(REGRESSION_MODEL, async (reader) => new GBTRegressionModel(...(await readBoosted(reader))));
