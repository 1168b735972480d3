import { packTrees, type PackedTrees } from "../../compute/trees/packed.ts";
import { depthOf, type Tree } from "../../compute/trees/tree.ts";
import { param } from "../param-specs.ts";
import { kindOf, type Accessors, type ModelAccessors } from "../params.ts";
import { registerLoader, type StageReader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { fitted, loaded, type Origin } from "../prediction/feature-model.ts";
import { Predictor } from "../prediction/predictor.ts";
import { plainScore, type ScoreOutput } from "../prediction/scoring.ts";
import type { Fitting } from "../stage.ts";
import { treeLines } from "./debug-string.ts";
import { forestOf } from "./ensemble.ts";
import { growForest } from "./grow-forest.ts";
import { hasOwnDirections, nodeColumns, nodeRows, SavedNode, TreeFacts, treeOf } from "./saved-trees.ts";
import { TreeModel } from "./tree-model.ts";
import { CLASSIFIER_SPECS, REGRESSOR_SPECS } from "./tree-params.ts";
import type { TreeClassifierParams, TreeParams, TreeRegressorParams } from "./tree-params.ts";

export type DecisionTreeClassifierParams = TreeClassifierParams;

export interface DecisionTreeRegressorParams extends TreeRegressorParams {
  /** A column to add for the variance of the training labels in each row's leaf. */
  varianceCol?: string;
}

const regressorSpecs = { ...REGRESSOR_SPECS, varianceCol: param.column() };
const CLASSIFIER = kindOf("classification.DecisionTreeClassifier", CLASSIFIER_SPECS);
const CLASSIFICATION_MODEL = kindOf("classification.DecisionTreeClassificationModel", CLASSIFIER_SPECS);
const REGRESSOR = kindOf<DecisionTreeRegressorParams>("regression.DecisionTreeRegressor", regressorSpecs);
const REGRESSION_MODEL = kindOf<DecisionTreeRegressorParams>(
  "regression.DecisionTreeRegressionModel",
  regressorSpecs,
);

const ONE_TREE = { numTrees: 1, bootstrap: false, subsamplingRate: 1, featureSubsetStrategy: "all" };

export interface DecisionTreeClassifier extends Accessors<
  DecisionTreeClassifierParams,
  DecisionTreeClassifier
> {}

/**
 * Learns the classes 0, 1, 2, … by splitting the rows again and again on one feature. Indexed columns are
 * categories.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new DecisionTreeClassifier({ maxDepth: 2 }).fit(frame);
 * console.log(model.toDebugString);
 */
export class DecisionTreeClassifier extends Predictor<
  DecisionTreeClassificationModel,
  DecisionTreeClassifierParams
> {
  constructor(params: Partial<DecisionTreeClassifierParams> = {}) {
    super(CLASSIFIER, params);
  }

  /** @internal */
  async learn(fitting: Fitting<DecisionTreeClassifierParams>): Promise<DecisionTreeClassificationModel> {
    const [tree] = await growForest(fitting, { ...fitting.params, ...ONE_TREE });
    return new DecisionTreeClassificationModel(tree, fitted(fitting, this.uid));
  }
}

export interface DecisionTreeRegressor extends Accessors<
  DecisionTreeRegressorParams,
  DecisionTreeRegressor
> {}

/**
 * Learns a number by splitting the rows again and again on one feature. Indexed columns are categories.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new DecisionTreeRegressor({ maxDepth: 2 }).fit(frame);
 * console.log(model.toDebugString);
 */
export class DecisionTreeRegressor extends Predictor<
  DecisionTreeRegressionModel,
  DecisionTreeRegressorParams
> {
  constructor(params: Partial<DecisionTreeRegressorParams> = {}) {
    super(REGRESSOR, params);
  }

  /** @internal */
  async learn(fitting: Fitting<DecisionTreeRegressorParams>): Promise<DecisionTreeRegressionModel> {
    const [tree] = await growForest(fitting, { ...fitting.params, ...ONE_TREE });
    return new DecisionTreeRegressionModel(tree, fitted(fitting, this.uid));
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

export interface DecisionTreeClassificationModel extends ModelAccessors<
  DecisionTreeClassifierParams,
  DecisionTreeClassificationModel
> {}

/** A fitted tree. `transform` adds `rawPrediction` (the training rows in the leaf, by class), `probability` and `prediction`. */
export class DecisionTreeClassificationModel extends DecisionTreeModel<DecisionTreeClassifierParams> {
  /** How many classes it tells apart. */
  readonly numClasses: number = this.ensemble.classes;

  /** @internal */
  constructor(tree: Tree, origin: Origin<DecisionTreeClassifierParams>) {
    super(CLASSIFICATION_MODEL, forestOf([tree], "counts"), origin);
  }
}

export interface DecisionTreeRegressionModel extends ModelAccessors<
  DecisionTreeRegressorParams,
  DecisionTreeRegressionModel
> {}

/** A fitted tree. `transform` adds `prediction`, the mean training label in the row's leaf. */
export class DecisionTreeRegressionModel extends DecisionTreeModel<DecisionTreeRegressorParams> {
  /** @internal */
  constructor(tree: Tree, origin: Origin<DecisionTreeRegressorParams>) {
    super(REGRESSION_MODEL, forestOf([tree], "mean"), origin);
  }

  /** @internal */
  override furtherScores(params: DecisionTreeRegressorParams): [PackedTrees, ScoreOutput][] {
    if (!params.varianceCol) return super.furtherScores(params);
    const { trees } = this.ensemble;
    const variances = packTrees({
      trees,
      baseline: [0],
      divisor: 1,
      valuesOf: (_, leaf) => [trees[0].impurity[leaf]],
    });
    return [[variances, plainScore(params.varianceCol)], ...super.furtherScores(params)];
  }
}

async function readTree<P>(reader: StageReader, isClassifier: boolean): Promise<[Tree, Origin<P>]> {
  const { numFeatures, numClasses } = reader.facts(TreeFacts);
  reader.require(numClasses > 0 === isClassifier, "its number of classes is wrong");
  const tree = treeOf(await reader.table("data", SavedNode), numFeatures, numClasses, reader);
  return [tree, loaded(reader, numFeatures)];
}

registerLoader(CLASSIFIER, (reader) => reader.restore(new DecisionTreeClassifier()));
registerLoader(REGRESSOR, (reader) => reader.restore(new DecisionTreeRegressor()));
registerLoader(
  CLASSIFICATION_MODEL,
  async (reader) => new DecisionTreeClassificationModel(...(await readTree(reader, true))),
);
registerLoader(
  REGRESSION_MODEL,
  async (reader) => new DecisionTreeRegressionModel(...(await readTree(reader, false))),
);
