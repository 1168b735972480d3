import { CLASS_LABEL, FINITE } from "../columns.ts";
import { featureCount, train } from "../prediction/predictor.ts";
import type { Fitting } from "../stage.ts";
import { forestOf, type Ensemble } from "./ensemble.ts";
import {
  featuresPerNode,
  type SamplingParams,
  type TreeClassifierParams,
  type TreeParams,
  type TreeRegressorParams,
} from "./tree-params.ts";

export interface ForestParams extends SamplingParams {
  /** The number of trees. Default: 20, and 100 for extra trees. */
  numTrees: number;
  /** Whether each tree's rows are drawn with replacement. Default: true, and false for extra trees. */
  bootstrap: boolean;
}

/** @internal With `isRandom`, each feature has one random candidate split, as in extra trees. */
export async function growForest(
  fitting: Fitting<TreeParams>,
  params: (TreeClassifierParams | TreeRegressorParams) & ForestParams,
  isRandom = false,
): Promise<Ensemble> {
  const isClassifier = params.impurity !== "variance";
  const auto =
    params.numTrees === 1 || (isRandom && !isClassifier) ? "all" : isClassifier ? "sqrt" : "onethird";
  const trees = await train("fitForest", fitting, isClassifier ? CLASS_LABEL : FINITE, {
    ...params,
    featuresPerNode: featuresPerNode(params.featureSubsetStrategy, featureCount(fitting), auto),
    isRandom,
  });
  return forestOf(trees, isClassifier ? "votes" : "mean");
}
