// Spark has no such estimators. What they learn is an ordinary forest, which Spark can load.
import { param } from "../param-specs.ts";
import { ownKind, type Accessors } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import { fitted } from "../prediction/feature-model.ts";
import { Predictor } from "../prediction/predictor.ts";
import type { Fitting } from "../stage.ts";
import { growForest } from "./grow-forest.ts";
import { FOREST_CLASSIFIER_SPECS, FOREST_REGRESSOR_SPECS } from "./random-forest.ts";
import { RandomForestClassificationModel, RandomForestRegressionModel } from "./random-forest.ts";
import type { RandomForestClassifierParams, RandomForestRegressorParams } from "./random-forest.ts";

/** Random splits are weak, so they need deeper trees, finer bins and more trees than a random forest does. */
const DEFAULTS = {
  numTrees: param.count(100, 1),
  maxDepth: param.between(12, 0, 30),
  maxBins: param.count(255, 2),
  bootstrap: param.flag(false),
};

const CLASSIFIER = ownKind<RandomForestClassifierParams>("ExtraTreesClassifier", {
  ...FOREST_CLASSIFIER_SPECS,
  ...DEFAULTS,
});
const REGRESSOR = ownKind<RandomForestRegressorParams>("ExtraTreesRegressor", {
  ...FOREST_REGRESSOR_SPECS,
  ...DEFAULTS,
});

export interface ExtraTreesClassifier extends Accessors<RandomForestClassifierParams, ExtraTreesClassifier> {}

/**
 * A forest whose splits are the best of one random cut a feature. It is smoother than a random forest.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new ExtraTreesClassifier({ numTrees: 10 }).fit(frame);
 * await model.transform(frame).show();
 */
export class ExtraTreesClassifier extends Predictor<
  RandomForestClassificationModel,
  RandomForestClassifierParams
> {
  constructor(params: Partial<RandomForestClassifierParams> = {}) {
    super(CLASSIFIER, params);
  }

  /** @internal */
  async learn(fitting: Fitting<RandomForestClassifierParams>): Promise<RandomForestClassificationModel> {
    const origin = { ...fitted(fitting, this.uid), given: fitting.params };
    return new RandomForestClassificationModel(await growForest(fitting, fitting.params, true), origin);
  }
}

export interface ExtraTreesRegressor extends Accessors<RandomForestRegressorParams, ExtraTreesRegressor> {}

/**
 * A forest whose splits are the best of one random cut a feature. Here `"auto"` offers every feature to each
 * split.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new ExtraTreesRegressor({ numTrees: 10 }).fit(frame);
 * await model.transform(frame).show();
 */
export class ExtraTreesRegressor extends Predictor<RandomForestRegressionModel, RandomForestRegressorParams> {
  constructor(params: Partial<RandomForestRegressorParams> = {}) {
    super(REGRESSOR, params);
  }

  /** @internal */
  async learn(fitting: Fitting<RandomForestRegressorParams>): Promise<RandomForestRegressionModel> {
    const origin = { ...fitted(fitting, this.uid), given: fitting.params };
    return new RandomForestRegressionModel(await growForest(fitting, fitting.params, true), origin);
  }
}

registerLoader(CLASSIFIER, (reader) => reader.restore(new ExtraTreesClassifier()));
registerLoader(REGRESSOR, (reader) => reader.restore(new ExtraTreesRegressor()));
