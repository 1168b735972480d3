// Trees as Spark stores them: a row for each node, numbered in preorder.
import * as v from "valibot";
import { flatten, isLargerSide, LEAF, statsOf, type Tree, type TreeNode } from "../../compute/trees/tree.ts";
import {
  SAVED_BOOLEAN,
  SAVED_DOUBLE,
  SAVED_INT,
  SAVED_LONG,
  savedArray,
  savedStruct,
  type SavedType,
} from "../persistence/data-types.ts";
import { savedDouble } from "../persistence/linear-algebra.ts";
import type { StageReader } from "../persistence/load.ts";

const whole = v.pipe(v.number(), v.integer());
const MAX_LEVELS = 2 ** 24;

export const SavedNode = v.object({
  id: whole,
  prediction: savedDouble,
  impurity: savedDouble,
  impurityStats: v.array(savedDouble),
  /** Spark 2 kept no count. */
  rawCount: v.optional(v.number(), -1),
  gain: savedDouble,
  leftChild: whole,
  rightChild: whole,
  split: v.object({
    featureIndex: whole,
    leftCategoriesOrThreshold: v.array(v.number()),
    numCategories: v.pipe(whole, v.maxValue(MAX_LEVELS)),
  }),
  kindlingOthersLeft: v.optional(v.boolean()),
});

export const TreeFacts = v.object({ numFeatures: whole, numClasses: v.optional(whole, 0) });

/** The direction of missing values is saved only if it differs from Spark's rule. */
export function nodeColumns(trees: readonly Tree[]): Record<string, SavedType> {
  return {
    id: SAVED_INT,
    prediction: SAVED_DOUBLE,
    impurity: SAVED_DOUBLE,
    impurityStats: savedArray(SAVED_DOUBLE),
    rawCount: SAVED_LONG,
    gain: SAVED_DOUBLE,
    leftChild: SAVED_INT,
    rightChild: SAVED_INT,
    split: savedStruct({
      featureIndex: SAVED_INT,
      leftCategoriesOrThreshold: savedArray(SAVED_DOUBLE),
      numCategories: SAVED_INT,
    }),
    ...(trees.some(hasOwnDirections) && { kindlingOthersLeft: SAVED_BOOLEAN }),
  };
}

/** Whether missing values go anywhere else than they would in Spark. */
export function hasOwnDirections({ othersLeft, categories }: Tree): boolean {
  return othersLeft.some(
    (isLeft, node) => (isLeft === 1) !== (categories.has(node) && isLargerSide(categories.get(node)!)),
  );
}

export function nodeRows(tree: Tree): object[] {
  return Array.from(tree.feature, (feature, id) => {
    const [isLeaf, categories] = [feature === LEAF, tree.categories.get(id)];
    return {
      id,
      prediction: tree.prediction[id],
      impurity: tree.impurity[id],
      impurityStats: [...statsOf(tree, id)],
      rawCount: BigInt(tree.count[id]),
      gain: isLeaf ? -1 : tree.gain[id],
      leftChild: isLeaf ? -1 : id + 1,
      rightChild: isLeaf ? -1 : tree.right[id],
      split: {
        featureIndex: feature,
        leftCategoriesOrThreshold: isLeaf ? [] : (categories?.left ?? [tree.threshold[id]]),
        numCategories: categories?.levels ?? -1,
      },
      kindlingOthersLeft: tree.othersLeft[id] === 1,
    };
  });
}

/** `classes` is 0 for a regression tree. The kernels do not check a tree, so every index is checked here. */
export function treeOf(
  nodes: readonly v.InferOutput<typeof SavedNode>[],
  features: number,
  classes: number,
  reader: StageReader,
): Tree {
  const unused = new Map(nodes.map((node) => [node.id, node]));
  const require = (holds: boolean) => reader.require(holds, "one of its trees is incomplete");
  const readNode = (id: number): TreeNode => {
    const node = unused.get(id)!;
    require(unused.delete(id) && node.impurityStats.length === (classes || 3));
    const { prediction, impurity, impurityStats: stats, gain, split } = node;
    const weight = classes > 0 ? stats.reduce((sum, value) => sum + value, 0) : stats[0];
    const count = node.rawCount < 0 ? Math.round(weight) : node.rawCount;
    const fields = { prediction, impurity, stats, weight, count };
    if (node.leftChild < 0) return fields;
    const { featureIndex: feature, leftCategoriesOrThreshold: values, numCategories: levels } = split;
    const isLevel = (level: number) => Number.isInteger(level) && level >= 0 && level < levels;
    require(
      feature >= 0 &&
        feature < features &&
        (levels < 0 ? values.length === 1 : levels > 0 && values.every(isLevel)),
    );
    const categories = levels < 0 ? undefined : { left: values.toSorted((a, b) => a - b), levels };
    const othersLeft = node.kindlingOthersLeft ?? (categories !== undefined && isLargerSide(categories));
    const [left, right] = [readNode(node.leftChild), readNode(node.rightChild)];
    const threshold = categories ? 0 : values[0];
    return { ...fields, split: { feature, threshold, categories, othersLeft, gain, left, right } };
  };
  return flatten(readNode(0));
}
