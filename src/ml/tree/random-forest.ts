import type { Tree } from "../../compute/trees/tree.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { ClassificationSummary, summarised } from "../classification/summary.ts";
import { param } from "../param-specs.ts";
import { kindOf, type Accessors, type ModelAccessors, type ParamSpecs } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import { fitted, type Origin } from "../prediction/feature-model.ts";
import { Predictor } from "../prediction/predictor.ts";
import type { Fitting } from "../stage.ts";
import type { DecisionTreeClassificationModel, DecisionTreeRegressionModel } from "./decision-tree.ts";
import { readEnsemble, TreeEnsembleModel } from "./ensemble-model.ts";
import { forestOf } from "./ensemble.ts";
import { growForest, type ForestParams } from "./grow-forest.ts";
import { CLASSIFIER_SPECS, REGRESSOR_SPECS, samplingSpecs } from "./tree-params.ts";
import type { TreeClassifierParams, TreeRegressorParams } from "./tree-params.ts";

export interface RandomForestClassifierParams extends TreeClassifierParams, ForestParams {}
export interface RandomForestRegressorParams extends TreeRegressorParams, ForestParams {}

const FOREST_SPECS: ParamSpecs<ForestParams> = {
  ...samplingSpecs("auto"),
  numTrees: param.count(20, 1),
  bootstrap: param.flag(true),
};

/** @internal */
export const FOREST_CLASSIFIER_SPECS: ParamSpecs<RandomForestClassifierParams> = {
  ...CLASSIFIER_SPECS,
  ...FOREST_SPECS,
};
/** @internal */
export const FOREST_REGRESSOR_SPECS: ParamSpecs<RandomForestRegressorParams> = {
  ...REGRESSOR_SPECS,
  ...FOREST_SPECS,
};

const CLASSIFIER = kindOf("classification.RandomForestClassifier", FOREST_CLASSIFIER_SPECS);
const CLASSIFICATION_MODEL = kindOf(
  "classification.RandomForestClassificationModel",
  FOREST_CLASSIFIER_SPECS,
);
const REGRESSOR = kindOf("regression.RandomForestRegressor", FOREST_REGRESSOR_SPECS);
const REGRESSION_MODEL = kindOf("regression.RandomForestRegressionModel", FOREST_REGRESSOR_SPECS);

export interface RandomForestClassifier extends Accessors<
  RandomForestClassifierParams,
  RandomForestClassifier
> {}

/**
 * Many decision trees, each grown on a random sample of the rows and features, that vote on the class.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new RandomForestClassifier({ numTrees: 10 }).fit(frame);
 * await model.transform(frame).show();
 */
export class RandomForestClassifier extends Predictor<
  RandomForestClassificationModel,
  RandomForestClassifierParams
> {
  constructor(params: Partial<RandomForestClassifierParams> = {}) {
    super(CLASSIFIER, params);
  }

  /** @internal */
  async learn(fitting: Fitting<RandomForestClassifierParams>): Promise<RandomForestClassificationModel> {
    return new RandomForestClassificationModel(
      await growForest(fitting, fitting.params),
      fitted(fitting, this.uid),
    );
  }
}

export interface RandomForestRegressor extends Accessors<
  RandomForestRegressorParams,
  RandomForestRegressor
> {}

/**
 * Many decision trees, each grown on a random sample of the rows and features, whose predictions are
 * averaged.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new RandomForestRegressor({ numTrees: 10 }).fit(frame);
 * await model.transform(frame).show();
 */
export class RandomForestRegressor extends Predictor<
  RandomForestRegressionModel,
  RandomForestRegressorParams
> {
  constructor(params: Partial<RandomForestRegressorParams> = {}) {
    super(REGRESSOR, params);
  }

  /** @internal */
  async learn(fitting: Fitting<RandomForestRegressorParams>): Promise<RandomForestRegressionModel> {
    return new RandomForestRegressionModel(
      await growForest(fitting, fitting.params),
      fitted(fitting, this.uid),
    );
  }
}

export interface RandomForestClassificationModel extends ModelAccessors<
  RandomForestClassifierParams,
  RandomForestClassificationModel
> {}

/** A fitted forest. `transform` adds `rawPrediction` (the sum of the trees' probabilities), `probability` and `prediction`. */
export class RandomForestClassificationModel extends TreeEnsembleModel<
  RandomForestClassifierParams,
  DecisionTreeClassificationModel
> {
  /** How many classes it tells apart. */
  readonly numClasses: number = this.ensemble.classes;
  private readonly trainingSummary?: ClassificationSummary;

  /** @internal */
  constructor(trees: Tree[], origin: Origin<RandomForestClassifierParams>) {
    super(CLASSIFICATION_MODEL, forestOf(trees, "votes"), origin);
    this.trainingSummary = origin.frame && this.evaluate(origin.frame);
  }

  /** False for a model that was loaded. */
  get hasSummary(): boolean {
    return this.trainingSummary !== undefined;
  }

  /** How the model does on its training rows. */
  get summary(): ClassificationSummary {
    return this.requireSummary(this.trainingSummary);
  }

  /** The summary's figures for other rows, which must have the features and the label. */
  evaluate(frame: DataFrame): ClassificationSummary {
    return new ClassificationSummary(summarised(this, frame, "probabilityCol"));
  }
}

export interface RandomForestRegressionModel extends ModelAccessors<
  RandomForestRegressorParams,
  RandomForestRegressionModel
> {}

/** A fitted forest. `transform` adds `prediction`, the mean of the trees'. */
export class RandomForestRegressionModel extends TreeEnsembleModel<
  RandomForestRegressorParams,
  DecisionTreeRegressionModel
> {
  /** @internal */
  constructor(trees: Tree[], origin: Origin<RandomForestRegressorParams>) {
    super(REGRESSION_MODEL, forestOf(trees, "mean"), origin);
  }
}

registerLoader(CLASSIFIER, (reader) => reader.restore(new RandomForestClassifier()));
registerLoader(REGRESSOR, (reader) => reader.restore(new RandomForestRegressor()));
registerLoader(CLASSIFICATION_MODEL, async (reader) => {
  const { trees, origin } = await readEnsemble<RandomForestClassifierParams>(reader, true);
  return new RandomForestClassificationModel(trees, origin);
});
registerLoader(REGRESSION_MODEL, async (reader) => {
  const { trees, origin } = await readEnsemble<RandomForestRegressorParams>(reader, false);
  return new RandomForestRegressionModel(trees, origin);
});
