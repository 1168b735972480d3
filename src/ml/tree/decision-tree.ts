import { packTrees, type PackedTrees } from "../../compute/trees/packed.ts";
import { depthOf } from "../../compute/trees/tree.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import type { StageReader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import { Predictor } from "../prediction/predictor.ts";
import { plainScore, type ScoreOutput } from "../prediction/scoring.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import { treeLines } from "./debug-string.ts";
import { forestOf, type Ensemble } from "./ensemble.ts";
import { growForest } from "./grow-forest.ts";
import { hasOwnDirections, nodeColumns, nodeRows, SavedNode, TreeFacts, treeOf } from "./saved-trees.ts";
import { TreeModel } from "./tree-model.ts";
import {
  CLASSIFIER_SPECS,
  REGRESSOR_SPECS,
  type TreeClassifierParams,
  type TreeParams,
  type TreeRegressorParams,
} from "./tree-params.ts";

export type DecisionTreeClassifierParams = TreeClassifierParams;

export interface DecisionTreeRegressorParams extends TreeRegressorParams {
  /** A column to add for the variance of the training labels in each row's leaf. */
  varianceCol?: string;
}

const CLASSIFIER = kindOf("classification.DecisionTreeClassifier", CLASSIFIER_SPECS);
const REGRESSOR = kindOf<DecisionTreeRegressorParams>("regression.DecisionTreeRegressor", {
  ...REGRESSOR_SPECS,
  varianceCol: param.column(),
});

const ONE_TREE = { numTrees: 1, bootstrap: false, subsamplingRate: 1, featureSubsetStrategy: "all" };

/**
 * Learns the classes 0, 1, 2, … by splitting the rows again and again on one feature. Indexed columns are
 * categories.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new DecisionTreeClassifier({ maxDepth: 2 }).fit(frame);
 * console.log(model.toDebugString);
 */
export class DecisionTreeClassifier extends stageClass(
  Predictor<DecisionTreeClassificationModel, DecisionTreeClassifierParams>,
  CLASSIFIER,
) {
  /** @internal */
  async learn(fitting: Fitting<DecisionTreeClassifierParams>) {
    const forest = await growForest(fitting, { ...fitting.params, ...ONE_TREE });
    return new DecisionTreeClassificationModel(this.origin(fitting), { ...forest, rule: "counts" });
  }
}

/**
 * Learns a number by splitting the rows again and again on one feature. Indexed columns are categories.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new DecisionTreeRegressor({ maxDepth: 2 }).fit(frame);
 * console.log(model.toDebugString);
 */
export class DecisionTreeRegressor extends stageClass(
  Predictor<DecisionTreeRegressionModel, DecisionTreeRegressorParams>,
  REGRESSOR,
) {
  /** @internal */
  async learn(fitting: Fitting<DecisionTreeRegressorParams>) {
    const forest = await growForest(fitting, { ...fitting.params, ...ONE_TREE });
    return new DecisionTreeRegressionModel(this.origin(fitting), forest);
  }
}

/** A fitted decision tree. */
export abstract class DecisionTreeModel<P extends TreeParams = TreeParams> extends TreeModel<P> {
  /** The most splits on the way to a leaf. */
  get depth(): number {
    return depthOf(this.ensemble.trees[0]);
  }

  /** How many splits and leaves it has. */
  get numNodes(): number {
    return this.ensemble.trees[0].feature.length;
  }

  /** A short description, with its uid. */
  override toString(): string {
    return `${this.name}: uid=${this.uid}, depth=${this.depth}, numNodes=${this.numNodes}, ${this.sizeText}`;
  }

  /** @internal */
  debugLines(): string[] {
    const [tree] = this.ensemble.trees;
    return treeLines(tree, 2, hasOwnDirections(tree));
  }

  /** @internal */
  override leafOutput(leafCol: string): ScoreOutput {
    return plainScore(leafCol);
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    const { trees } = this.ensemble;
    writer.metadata(this, this.given, this.savedFacts);
    return writer.table("data", nodeColumns(trees), nodeRows(trees[0]));
  }
}

/** A fitted tree. `transform` adds `rawPrediction` (the training rows in the leaf, by class), `probability` and `prediction`. */
export class DecisionTreeClassificationModel extends modelClass(
  DecisionTreeModel<DecisionTreeClassifierParams>,
  CLASSIFIER,
) {
  /** How many classes it tells apart. */
  readonly numClasses: number = this.ensemble.classes;
}

/** A fitted tree. `transform` adds `prediction`, the mean training label in the row's leaf. */
export class DecisionTreeRegressionModel extends modelClass(
  DecisionTreeModel<DecisionTreeRegressorParams>,
  REGRESSOR,
) {
  /** @internal */
  override extraScores(params: DecisionTreeRegressorParams): [PackedTrees, ScoreOutput][] {
    if (!params.varianceCol) return super.extraScores(params);
    const { trees } = this.ensemble;
    const valuesOf = (_: number, leaf: number) => [trees[0].impurity[leaf]];
    const variances = packTrees({ trees, baseline: [0], divisor: 1, valuesOf });
    return [[variances, plainScore(params.varianceCol)], ...super.extraScores(params)];
  }
}

async function readTree(reader: StageReader, isClassifier: boolean): Promise<[number, Ensemble]> {
  const { numFeatures, numClasses } = reader.facts(TreeFacts);
  reader.require(numClasses > 0 === isClassifier, "its number of classes is wrong");
  const tree = treeOf(await reader.table("data", SavedNode), numFeatures, numClasses, reader);
  return [numFeatures, forestOf([tree], isClassifier ? "counts" : "mean")];
}

registerPair(DecisionTreeClassifier, DecisionTreeClassificationModel, (reader) => readTree(reader, true));
registerPair(DecisionTreeRegressor, DecisionTreeRegressionModel, (reader) => readTree(reader, false));
