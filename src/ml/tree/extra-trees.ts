// Spark has no such estimators. What they learn is an ordinary forest, which Spark can load.
import { param } from "../param-specs.ts";
import { ownKind } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { Predictor } from "../prediction/predictor.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import { growForest } from "./grow-forest.ts";
import {
  FOREST_CLASSIFIER,
  FOREST_REGRESSOR,
  RandomForestClassificationModel,
  RandomForestRegressionModel,
  type RandomForestClassifierParams,
  type RandomForestRegressorParams,
} from "./random-forest.ts";

/** Random splits are weak, so they need deeper trees, finer bins and more trees than a random forest does. */
const DEFAULTS = {
  numTrees: param.count(100, 1),
  maxDepth: param.between(12, 0, 30),
  maxBins: param.count(255, 2),
  bootstrap: param.flag(false),
};

const CLASSIFIER = ownKind<RandomForestClassifierParams>("ExtraTreesClassifier", {
  ...FOREST_CLASSIFIER.specs,
  ...DEFAULTS,
});
const REGRESSOR = ownKind<RandomForestRegressorParams>("ExtraTreesRegressor", {
  ...FOREST_REGRESSOR.specs,
  ...DEFAULTS,
});

/**
 * A forest whose splits are the best of one random cut a feature. It is smoother than a random forest.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new ExtraTreesClassifier({ numTrees: 10 }).fit(frame);
 * await model.transform(frame).show();
 */
export class ExtraTreesClassifier extends stageClass(
  Predictor<RandomForestClassificationModel, RandomForestClassifierParams>,
  CLASSIFIER,
) {
  /** @internal */
  async learn(fitting: Fitting<RandomForestClassifierParams>) {
    const origin = { ...this.origin(fitting), given: fitting.params };
    return new RandomForestClassificationModel(origin, await growForest(fitting, fitting.params, true));
  }
}

/**
 * A forest whose splits are the best of one random cut a feature. Here `"auto"` offers every feature to each
 * split.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new ExtraTreesRegressor({ numTrees: 10 }).fit(frame);
 * await model.transform(frame).show();
 */
export class ExtraTreesRegressor extends stageClass(
  Predictor<RandomForestRegressionModel, RandomForestRegressorParams>,
  REGRESSOR,
) {
  /** @internal */
  async learn(fitting: Fitting<RandomForestRegressorParams>) {
    const origin = { ...this.origin(fitting), given: fitting.params };
    return new RandomForestRegressionModel(origin, await growForest(fitting, fitting.params, true));
  }
}

registerStage(ExtraTreesClassifier);
registerStage(ExtraTreesRegressor);
