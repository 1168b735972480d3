import type { BoostingResult } from "../../compute/trees/boosted.ts";
import { KindlingError } from "../../core/errors.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { classScoring, softmax } from "../classification/class-scores.ts";
import { CLASS_LABEL, COUNT, FINITE } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import type { Outlined } from "../outline.ts";
import { ownKind, type Accessors, type ModelAccessors } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import { fitted, type Origin } from "../prediction/feature-model.ts";
import { factsOf, Predictor, trainingColumns } from "../prediction/predictor.ts";
import type { Finishing } from "../prediction/scoring.ts";
import type { Fitting } from "../stage.ts";
import { BoostedModel, opposed, readBoosted } from "./boosted-model.ts";
import { HIST_CLASSIFIER_SPECS, HIST_REGRESSOR_SPECS } from "./hist-gbt-params.ts";
import type { HistGBTClassifierParams, HistGBTRegressorParams } from "./hist-gbt-params.ts";

// Spark has no such stages, so it cannot load them.
const CLASSIFIER = ownKind("HistGBTClassifier", HIST_CLASSIFIER_SPECS);
const CLASSIFICATION_MODEL = ownKind("HistGBTClassificationModel", HIST_CLASSIFIER_SPECS);
const REGRESSOR = ownKind("HistGBTRegressor", HIST_REGRESSOR_SPECS);
const REGRESSION_MODEL = ownKind("HistGBTRegressionModel", HIST_REGRESSOR_SPECS);

export interface HistGBTClassifier extends Accessors<HistGBTClassifierParams, HistGBTClassifier> {}

/**
 * Boosted trees that grow leaf by leaf, as LightGBM's do. It takes missing values, large categories and any
 * number of classes.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new HistGBTClassifier({ maxIter: 30, minInstancesPerNode: 1 }).fit(frame);
 * await model.transform(frame).show();
 */
export class HistGBTClassifier extends Predictor<HistGBTClassificationModel, HistGBTClassifierParams> {
  constructor(params: Partial<HistGBTClassifierParams> = {}) {
    super(CLASSIFIER, params);
  }

  /** @internal */
  async learn(fitting: Fitting<HistGBTClassifierParams>): Promise<HistGBTClassificationModel> {
    const { params } = fitting;
    const settings = { ...params, ...factsOf(fitting), lossType: "logistic" } as const;
    const boosted = await learnInPool(
      "fitNewtonBoosting",
      fitting,
      trainingColumns(params, CLASS_LABEL),
      settings,
    );
    return new HistGBTClassificationModel(boosted, fitted(fitting, this.uid));
  }
}

export interface HistGBTRegressor extends Accessors<HistGBTRegressorParams, HistGBTRegressor> {}

/**
 * Boosted trees that grow leaf by leaf, as LightGBM's do. It takes missing values and large categories.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new HistGBTRegressor({ maxIter: 30, minInstancesPerNode: 1 }).fit(frame);
 * await model.transform(frame).show();
 */
export class HistGBTRegressor extends Predictor<HistGBTRegressionModel, HistGBTRegressorParams> {
  constructor(params: Partial<HistGBTRegressorParams> = {}) {
    super(REGRESSOR, params);
  }

  /** @internal */
  override outputs(fields: readonly Field[], params: HistGBTRegressorParams): Outlined[] {
    if (params.quantile === 0.5 || params.lossType === "quantile") return super.outputs(fields, params);
    throw new KindlingError(
      `quantile is ${params.quantile}, but lossType is "${params.lossType}", so it would do nothing. Set lossType to "quantile".`,
    );
  }

  /** @internal */
  async learn(fitting: Fitting<HistGBTRegressorParams>): Promise<HistGBTRegressionModel> {
    const { params } = fitting;
    const columns = trainingColumns(params, params.lossType === "poisson" ? COUNT : FINITE);
    const boosted = await learnInPool("fitNewtonBoosting", fitting, columns, { ...params, knownClasses: 0 });
    return new HistGBTRegressionModel(boosted, fitted(fitting, this.uid));
  }
}

export interface HistGBTClassificationModel extends ModelAccessors<
  HistGBTClassifierParams,
  HistGBTClassificationModel
> {}

/** Fitted boosted trees. `transform` adds `rawPrediction` (of two classes, the log odds), `probability` and `prediction`. */
export class HistGBTClassificationModel extends BoostedModel<HistGBTClassifierParams> {
  /** How many classes it tells apart. */
  readonly numClasses: number = this.ensemble.classes;

  /** @internal */
  constructor(boosted: BoostingResult, origin: Origin<HistGBTClassifierParams>) {
    super(CLASSIFICATION_MODEL, boosted, true, origin);
  }

  /** @internal */
  override outputsOf(params: HistGBTClassifierParams): Finishing {
    // Opposed margins are twice the log odds apart.
    const factor = this.numClasses === 2 ? 0.5 : 1;
    return classScoring(this.numClasses, params, {
      raw: opposed,
      probabilities: (raw) => softmax(raw, factor),
    });
  }
}

export interface HistGBTRegressionModel extends ModelAccessors<
  HistGBTRegressorParams,
  HistGBTRegressionModel
> {}

/** Fitted boosted trees. `transform` adds `prediction`. */
export class HistGBTRegressionModel extends BoostedModel<HistGBTRegressorParams> {
  private readonly isLogarithm = this.params.lossType === "poisson";

  /** @internal */
  constructor(boosted: BoostingResult, origin: Origin<HistGBTRegressorParams>) {
    super(REGRESSION_MODEL, boosted, false, origin);
  }

  /** @internal */
  override outputsOf(params: HistGBTRegressorParams): Finishing {
    const plain = super.outputsOf(params);
    return this.isLogarithm ? { ...plain, finish: ([logarithms]) => [logarithms.map(Math.exp)] } : plain;
  }
}

registerLoader(CLASSIFIER, (reader) => reader.restore(new HistGBTClassifier()));
registerLoader(REGRESSOR, (reader) => reader.restore(new HistGBTRegressor()));
registerLoader(
  CLASSIFICATION_MODEL,
  async (reader) => new HistGBTClassificationModel(...(await readBoosted(reader))),
);
registerLoader(
  REGRESSION_MODEL,
  async (reader) => new HistGBTRegressionModel(...(await readBoosted(reader))),
);
