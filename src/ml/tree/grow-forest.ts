import type { Tree } from "../../compute/trees/tree.ts";
import { CLASS_LABEL, FINITE } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { factsOf, trainingColumns } from "../prediction/predictor.ts";
import type { Fitting } from "../stage.ts";
import { featuresPerNode } from "./tree-params.ts";
import type { SamplingParams, TreeClassifierParams, TreeParams, TreeRegressorParams } from "./tree-params.ts";

export interface ForestParams extends SamplingParams {
  /** The number of trees. Default: 20, and 100 for extra trees. */
  numTrees: number;
  /** Whether each tree's rows are drawn with replacement. Default: true, and false for extra trees. */
  bootstrap: boolean;
}

/** @internal With `isRandom`, each feature offers one random split in place of its best. */
export function growForest(
  fitting: Fitting<TreeParams>,
  params: (TreeClassifierParams | TreeRegressorParams) & ForestParams,
  isRandom = false,
): Promise<Tree[]> {
  const { features, knownClasses } = factsOf(fitting);
  const isClassifier = params.impurity !== "variance";
  const auto =
    params.numTrees === 1 || (isRandom && !isClassifier) ? "all" : isClassifier ? "sqrt" : "onethird";
  return learnInPool("fitForest", fitting, trainingColumns(params, isClassifier ? CLASS_LABEL : FINITE), {
    ...params,
    featuresPerNode: featuresPerNode(params.featureSubsetStrategy, features, auto),
    knownClasses,
    isRandom,
  });
}
