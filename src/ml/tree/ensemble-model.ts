import * as v from "valibot";
import type { Tree } from "../../compute/trees/tree.ts";
import { javaDouble } from "../../frame/expr/to-text.ts";
import { SAVED_DOUBLE, SAVED_INT, SAVED_STRING, savedStruct } from "../persistence/data-types.ts";
import type { StageReader } from "../persistence/load.ts";
import { metadataText, type StageWriter } from "../persistence/save.ts";
import { treeLines } from "./debug-string.ts";
import {
  DecisionTreeClassificationModel,
  DecisionTreeRegressionModel,
  type DecisionTreeModel,
} from "./decision-tree.ts";
import { forestOf } from "./ensemble.ts";
import { hasOwnDirections, nodeColumns, nodeRows, SavedNode, TreeFacts, treeOf } from "./saved-trees.ts";
import { TreeModel } from "./tree-model.ts";
import type { LeafParams } from "./tree-params.ts";

/** A fitted model of many trees. */
export abstract class TreeEnsembleModel<
  P extends LeafParams = LeafParams,
  Member extends DecisionTreeModel = DecisionTreeModel,
> extends TreeModel<P> {
  /** Each tree, as a model of its own. */
  get trees(): Member[] {
    const { features, params } = this;
    return this.ensemble.trees.map((tree, at) => {
      const origin = { features, given: { featuresCol: params.featuresCol }, uid: `${this.uid}_tree${at}` };
      const member: DecisionTreeModel =
        this.ensemble.rule === "votes"
          ? new DecisionTreeClassificationModel(origin, forestOf([tree], "counts"))
          : new DecisionTreeRegressionModel(origin, forestOf([tree], "mean"));
      return member as Member;
    });
  }

  /** How much each tree counts. */
  get treeWeights(): number[] {
    return [...this.ensemble.weights];
  }

  /** How many splits and leaves the trees have together. */
  get totalNumNodes(): number {
    return this.ensemble.trees.reduce((sum, { feature }) => sum + feature.length, 0);
  }

  /** A short description, with its uid. */
  override toString(): string {
    return `${this.name}: uid=${this.uid}, numTrees=${this.ensemble.trees.length}, ${this.sizeText}`;
  }

  /** @internal */
  debugLines(): string[] {
    const { trees, weights } = this.ensemble;
    const showsMissing = trees.some(hasOwnDirections);
    return trees.flatMap((tree, at) => [
      `  Tree ${at} (weight ${javaDouble(weights[at])}):`,
      ...treeLines(tree, 4, showsMissing),
    ]);
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    const { trees, weights } = this.ensemble;
    writer.metadata(this, this.given, { ...this.savedFacts, numTrees: trees.length });
    await writer.table(
      "treesMetadata",
      { treeID: SAVED_INT, metadata: SAVED_STRING, weights: SAVED_DOUBLE },
      this.trees.map((tree, treeID) => ({ treeID, metadata: metadataText(tree), weights: weights[treeID] })),
    );
    await writer.table(
      "data",
      { treeID: SAVED_INT, nodeData: savedStruct(nodeColumns(trees)) },
      trees.flatMap((tree, treeID) => nodeRows(tree).map((nodeData) => ({ treeID, nodeData }))),
    );
  }
}

/** Spark's versions name these columns differently. */
const TreeWeight = v.pipe(
  v.record(v.string(), v.unknown()),
  v.transform(Object.values),
  v.strictTuple([v.number(), v.string(), v.number()]),
);

/** @internal */
export async function readEnsemble(
  reader: StageReader,
  hasClassWeights: boolean,
): Promise<{ trees: Tree[]; weights: number[]; numFeatures: number }> {
  const { numFeatures, numClasses } = reader.facts(TreeFacts);
  const { numTrees } = reader.facts(v.object({ numTrees: v.number() }));
  const entries = (await reader.table("treesMetadata", TreeWeight)).toSorted(([a], [b]) => a - b);
  reader.require(entries.length === numTrees && numTrees > 0, "some of its trees are missing");
  reader.require(numClasses > 0 || !hasClassWeights, "its number of classes is wrong");
  const nodes = new Map(entries.map(([id]) => [id, [] as v.InferOutput<typeof SavedNode>[]]));
  const rows = await reader.table("data", v.object({ treeID: v.number(), nodeData: SavedNode }));
  for (const { treeID, nodeData } of rows) nodes.get(treeID)?.push(nodeData);
  return {
    trees: entries.map(([id]) =>
      treeOf(nodes.get(id)!, numFeatures, hasClassWeights ? numClasses : 0, reader),
    ),
    weights: entries.map(([, , weight]) => weight),
    numFeatures,
  };
}
