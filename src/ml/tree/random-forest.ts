import { notedSummary } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import {
  ClassificationSummary,
  classifierSummary,
  classifierTrainingSummary,
} from "../classification/summary.ts";
import { param } from "../param-specs.ts";
import { kindOf, type ParamSpecs } from "../params.ts";
import type { StageReader } from "../persistence/load.ts";
import { modelClass, registerPair, withSummary } from "../prediction/model-class.ts";
import { Predictor } from "../prediction/predictor.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import type { DecisionTreeClassificationModel, DecisionTreeRegressionModel } from "./decision-tree.ts";
import { readEnsemble, TreeEnsembleModel } from "./ensemble-model.ts";
import { forestOf, type Ensemble } from "./ensemble.ts";
import { growForest, type ForestParams } from "./grow-forest.ts";
import {
  CLASSIFIER_SPECS,
  REGRESSOR_SPECS,
  samplingSpecs,
  type TreeClassifierParams,
  type TreeRegressorParams,
} from "./tree-params.ts";

export interface RandomForestClassifierParams extends TreeClassifierParams, ForestParams {}
export interface RandomForestRegressorParams extends TreeRegressorParams, ForestParams {}

const FOREST_SPECS: ParamSpecs<ForestParams> = {
  ...samplingSpecs("auto"),
  numTrees: param.count(20, 1),
  bootstrap: param.flag(true),
};

/** @internal */
export const FOREST_CLASSIFIER = kindOf<RandomForestClassifierParams>(
  "classification.RandomForestClassifier",
  { ...CLASSIFIER_SPECS, ...FOREST_SPECS },
);
/** @internal */
export const FOREST_REGRESSOR = kindOf<RandomForestRegressorParams>("regression.RandomForestRegressor", {
  ...REGRESSOR_SPECS,
  ...FOREST_SPECS,
});

/**
 * Many decision trees, each grown on a random sample of the rows and features, that vote on the class.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new RandomForestClassifier({ numTrees: 10 }).fit(frame);
 * await model.transform(frame).show();
 */
export class RandomForestClassifier extends stageClass(
  Predictor<RandomForestClassificationModel, RandomForestClassifierParams>,
  FOREST_CLASSIFIER,
) {
  /** @internal */
  async learn(fitting: Fitting<RandomForestClassifierParams>) {
    return new RandomForestClassificationModel(
      this.origin(fitting),
      await growForest(fitting, fitting.params),
    );
  }
}

/**
 * Many decision trees, each grown on a random sample of the rows and features, whose predictions are
 * averaged.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new RandomForestRegressor({ numTrees: 10 }).fit(frame);
 * await model.transform(frame).show();
 */
export class RandomForestRegressor extends stageClass(
  Predictor<RandomForestRegressionModel, RandomForestRegressorParams>,
  FOREST_REGRESSOR,
) {
  /** @internal */
  async learn(fitting: Fitting<RandomForestRegressorParams>) {
    return new RandomForestRegressionModel(this.origin(fitting), await growForest(fitting, fitting.params));
  }
}

/** A fitted forest. `transform` adds `rawPrediction` (the sum of the trees' probabilities), `probability` and `prediction`. */
export class RandomForestClassificationModel extends modelClass(
  withSummary(
    TreeEnsembleModel<RandomForestClassifierParams, DecisionTreeClassificationModel>,
    classifierTrainingSummary,
  ),
  FOREST_CLASSIFIER,
) {
  /** How many classes it tells apart. */
  readonly numClasses: number = this.ensemble.classes;

  /** The summary's figures for other rows, which must have the features and the label. */
  evaluate(frame: DataFrame): ClassificationSummary {
    return notedSummary(this, "evaluate", [frame], classifierSummary(this, frame));
  }
}

/** A fitted forest. `transform` adds `prediction`, the mean of the trees'. */
export class RandomForestRegressionModel extends modelClass(
  TreeEnsembleModel<RandomForestRegressorParams, DecisionTreeRegressionModel>,
  FOREST_REGRESSOR,
) {}

async function readForest(reader: StageReader, rule: "votes" | "mean"): Promise<[number, Ensemble]> {
  const { numFeatures, trees } = await readEnsemble(reader, rule === "votes");
  return [numFeatures, forestOf(trees, rule)];
}

registerPair(RandomForestClassifier, RandomForestClassificationModel, (reader) =>
  readForest(reader, "votes"),
);
registerPair(RandomForestRegressor, RandomForestRegressionModel, (reader) => readForest(reader, "mean"));
