// Spark has no such stages, so it cannot load them.
import {
  checkThresholds,
  PROBABILITY_SPECS,
  type ProbabilityParams,
} from "../classification/class-scores.ts";
import { CLASS_LABEL, FINITE } from "../columns.ts";
import { param } from "../param-specs.ts";
import { ownKind, type ParamSpecs } from "../params.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import {
  Predictor,
  PREDICTOR_SPECS,
  train,
  type PredictorParams,
  type WeightParams,
} from "../prediction/predictor.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import { ProcessModel, readProcess } from "./process-model.ts";

export interface GaussianProcessParams extends PredictorParams, WeightParams {
  /** The steps in which it learns how much each feature matters, and how noisy the label is. Default: 40. */
  maxIter: number;
  /** How strongly the features are drawn towards mattering alike. Default: 6. */
  regParam: number;
  /** Of more rows, it learns from a sample of this many. Default: 12,000. */
  maxRows: number;
  /** The most points that the model keeps, each the mean of three or more nearby rows. Time grows with its square. Default: 1,500. */
  maxPoints: number;
  /** The same seed gives the same model. Default: 0. */
  seed: number;
}

export interface GaussianProcessClassifierParams extends GaussianProcessParams, ProbabilityParams {}

const [MAX_ROWS, MAX_POINTS] = [12_000, 1500];

/** @internal About how many multiplications a fit with the defaults takes. Learning the distances takes 2 billion. */
export const processCost = (rows: number): number =>
  2e9 + Math.min(rows, MAX_ROWS) * Math.min(rows / 3, MAX_POINTS) ** 2;

const SPECS: ParamSpecs<GaussianProcessParams> = {
  ...PREDICTOR_SPECS,
  maxIter: { ...param.count(40), meaning: "the steps in which it learns how much each feature matters" },
  regParam: { ...param.number(6), meaning: "how strongly the features are drawn towards mattering alike" },
  maxRows: { ...param.between(MAX_ROWS, 2, 50_000), meaning: "the size of the sample that it learns from" },
  maxPoints: {
    ...param.between(MAX_POINTS, 1, 4000),
    meaning: "the most means of nearby rows that the model keeps",
  },
  seed: param.seed(),
};
const CLASSIFIER = ownKind<GaussianProcessClassifierParams>("GaussianProcessClassifier", {
  ...SPECS,
  ...PROBABILITY_SPECS,
});
const REGRESSOR = ownKind<GaussianProcessParams>("GaussianProcessRegressor", SPECS);

/**
 * A kernel method for small tables, which predicts a class from the rows nearby. It scales the features itself.
 * @example
 * const rows = [-3, -2, -1, 1, 2, 3].map((x) => ({ features: Vectors.dense(x), label: Number(x > 0) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new GaussianProcessClassifier().fit(frame);
 * await model.transform(frame).show();
 */
export class GaussianProcessClassifier extends stageClass(
  Predictor<GaussianProcessClassificationModel, GaussianProcessClassifierParams>,
  CLASSIFIER,
) {
  /** @internal */
  async learn(fitting: Fitting<GaussianProcessClassifierParams>) {
    const process = await train("fitProcess", fitting, CLASS_LABEL, {
      ...fitting.params,
      isClassifier: true,
    });
    return new GaussianProcessClassificationModel(this.origin(fitting), process);
  }
}

/**
 * A kernel method for small tables, which predicts a number from the rows nearby. It scales the features itself.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new GaussianProcessRegressor().fit(frame);
 * await model.transform(frame).show();
 */
export class GaussianProcessRegressor extends stageClass(
  Predictor<GaussianProcessRegressionModel, GaussianProcessParams>,
  REGRESSOR,
) {
  /** @internal */
  async learn(fitting: Fitting<GaussianProcessParams>) {
    const process = await train("fitProcess", fitting, FINITE, { ...fitting.params, isClassifier: false });
    return new GaussianProcessRegressionModel(this.origin(fitting), process);
  }
}

/** A fitted Gaussian process. `transform` adds `rawPrediction`, `probability` and `prediction`. */
export class GaussianProcessClassificationModel extends modelClass(
  ProcessModel<GaussianProcessClassifierParams>,
  CLASSIFIER,
) {
  /** How many classes it tells apart. */
  readonly numClasses: number = checkThresholds(this.params, this.learned.biases.length);
}

/** A fitted Gaussian process. `transform` adds `prediction`. */
export class GaussianProcessRegressionModel extends modelClass(
  ProcessModel<GaussianProcessParams>,
  REGRESSOR,
) {}

registerPair(GaussianProcessClassifier, GaussianProcessClassificationModel, readProcess);
registerPair(GaussianProcessRegressor, GaussianProcessRegressionModel, readProcess);
