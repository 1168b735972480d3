// The tree models of Spark's RDD-based MLlib. Unlike its later ones, a forest counts hard votes, and an unseen category goes right.
import * as v from "valibot";
import type { SettingsOf } from "../../../compute/algorithms.ts";
import { packTrees, type PackedTrees } from "../../../compute/trees/packed.ts";
import { depthOf, flatten, LEAF, statsOf, type Tree, type TreeNode } from "../../../compute/trees/tree.ts";
import { KindlingError } from "../../../core/errors.ts";
import { sum } from "../../../core/numbers.ts";
import { requireThat } from "../../../core/options.ts";
import { MOST_CLASSES } from "../../../ml/columns.ts";
import {
  SAVED_BOOLEAN,
  SAVED_DOUBLE,
  SAVED_INT,
  savedArray,
  savedStruct,
} from "../../../ml/persistence/data-types.ts";
import { savedDouble } from "../../../ml/persistence/linear-algebra.ts";
import { treeLines } from "../../../ml/tree/debug-string.ts";
import { usedFeatures } from "../../../ml/tree/ensemble.ts";
import { GBTRegressor } from "../../../ml/tree/gbt.ts";
import { RandomForestClassifier, RandomForestRegressor } from "../../../ml/tree/random-forest.ts";
import { featuresPerNode } from "../../../ml/tree/tree-params.ts";
import { score, type Examples, type VectorBatch } from "./examples.ts";
import { loadRows, saveTable } from "./saved-models.ts";

type Combining = "Vote" | "Average" | "Sum";
type Categories = [feature: number, count: number][];

const MAX_DEPTH = 30;
const NODE_COLUMNS = {
  treeId: SAVED_INT,
  nodeId: SAVED_INT,
  predict: savedStruct({ predict: SAVED_DOUBLE, prob: SAVED_DOUBLE }),
  impurity: SAVED_DOUBLE,
  isLeaf: SAVED_BOOLEAN,
  split: savedStruct({
    feature: SAVED_INT,
    threshold: SAVED_DOUBLE,
    featureType: SAVED_INT,
    categories: savedArray(SAVED_DOUBLE),
  }),
  leftNodeId: SAVED_INT,
  rightNodeId: SAVED_INT,
  infoGain: SAVED_DOUBLE,
};

const index = v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(2 ** 24));
const SavedNode = v.object({
  treeId: index,
  nodeId: v.number(),
  predict: v.object({ predict: savedDouble, prob: savedDouble }),
  impurity: savedDouble,
  split: v.nullable(
    v.object({ feature: index, threshold: savedDouble, featureType: v.number(), categories: v.array(index) }),
  ),
  leftNodeId: v.nullable(v.number()),
  rightNodeId: v.nullable(v.number()),
  infoGain: v.nullable(savedDouble),
});

/** Each node's `stats` is the probability of its prediction, which only the saved files show. */
export class MllibTrees {
  private packed?: PackedTrees;

  constructor(
    private readonly trees: readonly Tree[],
    private readonly weights: readonly number[],
    private readonly combining: Combining,
  ) {}

  get facts() {
    const { trees, weights, combining } = this;
    const [nodes, depth] = [sum(trees.map(({ feature }) => feature.length)), depthOf(trees[0])];
    return { weights, combining, nodes, depth, features: (usedFeatures(trees).at(-1) ?? -1) + 1 };
  }

  /** What Python needs in order to predict one point. */
  get arrays() {
    return this.trees.map(({ feature, right, threshold, prediction, categories }) => {
      return { feature, right, threshold, prediction, categories: [...categories] };
    });
  }

  lines(indent: number): string[] {
    return this.trees.map((tree) => treeLines(tree, indent, false).join("\n"));
  }

  /** The winning class, or the trees' weighted sum or mean. */
  async predict(batch: VectorBatch): Promise<Float64Array> {
    const scores = await score("treeScores", (this.packed ??= this.pack()), batch);
    if (this.combining !== "Vote") return scores[0];
    return scores[0].map((_, row) =>
      scores.reduce((best, votes, at) => (votes[row] > scores[best][row] ? at : best), 0),
    );
  }

  save(path: string, metadata: string): Promise<void> {
    return saveTable(path, metadata, NODE_COLUMNS, this.trees.flatMap(nodeRows));
  }

  private pack(): PackedTrees {
    const { trees, weights, combining } = this;
    const last = (tree: Tree) => tree.prediction.reduce((a, b) => Math.max(a, b));
    const baseline = Array<number>(combining === "Vote" ? Math.max(...trees.map(last)) + 1 : 1).fill(0);
    const valuesOf = (at: number, leaf: number) =>
      combining === "Vote"
        ? baseline.with(trees[at].prediction[leaf], weights[at])
        : [trees[at].prediction[leaf] * weights[at]];
    return packTrees({ trees, baseline, divisor: combining === "Average" ? sum(weights) : 1, valuesOf });
  }
}

function asMllib(tree: Tree, hasClasses: boolean): Tree {
  const stats = tree.prediction.map((label, node) =>
    hasClasses ? statsOf(tree, node)[label] / tree.weight[node] : -1,
  );
  return { ...tree, stats, othersLeft: new Uint8Array(tree.feature.length) };
}

function requireCategories(categories: Categories, size: number, maxBins: number): void {
  for (const [feature, count] of categories) {
    const isFeature = Number.isInteger(feature) && feature >= 0 && feature < size;
    requireThat(
      isFeature,
      "A key of categoricalFeaturesInfo",
      `a feature's index, from 0 to ${size - 1}`,
      feature,
    );
    const isCount = Number.isInteger(count) && count >= 1 && count <= maxBins;
    requireThat(
      isCount,
      `The number of categories of feature ${feature}`,
      `from 1 to maxBins, which is ${maxBins}`,
      count,
    );
  }
}

/** `classes` is 0 for regression. The estimators check the parameters, and supply those that MLlib lacks. */
export async function trainForest(
  examples: Examples,
  stage: string,
  classes: number,
  categories: Categories,
  given: object,
): Promise<MllibTrees> {
  requireThat(classes <= MOST_CLASSES, "numClasses", `at most ${MOST_CLASSES}`, classes);
  const { params } = classes ? new RandomForestClassifier(given) : new RandomForestRegressor(given);
  const { size } = examples.batches[0];
  requireCategories(categories, size, params.maxBins);
  const auto = params.numTrees === 1 ? "all" : classes ? "sqrt" : "onethird";
  const settings = {
    ...params,
    bootstrap: params.numTrees > 1,
    featuresPerNode: featuresPerNode(params.featureSubsetStrategy, size, auto),
    isRandom: false,
    knownClasses: classes,
  };
  const trees = await examples.learn("fitForest", stage, settings, { categories, classes });
  return new MllibTrees(
    trees.map((tree) => asMllib(tree, classes > 0)),
    trees.map(() => 1),
    classes ? "Vote" : "Average",
  );
}

export async function trainBoosted(
  examples: Examples,
  isClassifier: boolean,
  categories: Categories,
  lossType: SettingsOf<"fitSparkBoosting">["lossType"],
  given: object,
): Promise<MllibTrees> {
  const { params } = new GBTRegressor(given);
  const { size } = examples.batches[0];
  requireCategories(categories, size, params.maxBins);
  // The classes are -1 and 1 to every loss. The logistic one makes them so itself.
  const relabel = isClassifier && lossType !== "logistic" ? (label: number) => 2 * label - 1 : undefined;
  const reading = { categories, classes: isClassifier ? 2 : undefined, relabel };
  const settings = { ...params, lossType, featuresPerNode: size };
  const { trees, weights } = await examples.learn(
    "fitSparkBoosting",
    "GradientBoostedTrees",
    settings,
    reading,
  );
  return new MllibTrees(
    trees.map((tree) => asMllib(tree, false)),
    weights,
    "Sum",
  );
}

/** The root is node 1, and the children of node n are 2n and 2n + 1. */
function nodeRows(tree: Tree, treeId: number): object[] {
  const ids = [1];
  return Array.from(tree.feature, (feature, node) => {
    const [nodeId, isLeaf, categories] = [ids[node], feature === LEAF, tree.categories.get(node)?.left];
    const predict = { predict: tree.prediction[node], prob: tree.stats[node] };
    const row = { treeId, nodeId, predict, impurity: tree.impurity[node], isLeaf };
    if (isLeaf) return { ...row, split: null, leftNodeId: null, rightNodeId: null, infoGain: null };
    const [leftNodeId, rightNodeId] = ([ids[node + 1], ids[tree.right[node]]] = [2 * nodeId, 2 * nodeId + 1]);
    const threshold = categories ? -Number.MAX_VALUE : tree.threshold[node];
    const split = { feature, threshold, featureType: categories ? 1 : 0, categories: categories ?? [] };
    return { ...row, split, leftNodeId, rightNodeId, infoGain: tree.gain[node] };
  });
}

/** The kernels do not check a tree, so every index is checked here. */
export async function loadTrees(path: string, weights: number[], combining: Combining): Promise<MllibTrees> {
  const damaged = () =>
    new KindlingError(
      `The model in "${path}" is damaged: one of its trees is incomplete. Copy the whole folder again, or train and save it again.`,
    );
  const parsed = v.safeParse(v.array(SavedNode), await loadRows(path));
  if (!parsed.success || weights.length === 0) throw damaged();
  const unread = new Map(parsed.output.map((node) => [`${node.treeId}/${node.nodeId}`, node]));
  const take = (tree: number, id: number | null, depth: number): TreeNode => {
    const node = unread.get(`${tree}/${id}`);
    if (!node || depth > MAX_DEPTH) throw damaged();
    unread.delete(`${tree}/${id}`);
    const { predict, impurity, split } = node;
    const isClass =
      Number.isInteger(predict.predict) && predict.predict >= 0 && predict.predict < MOST_CLASSES;
    if (combining === "Vote" && !isClass) throw damaged();
    const leaf = { prediction: predict.predict, impurity, weight: 0, count: 0, stats: [predict.prob] };
    if (!split) return leaf;
    const levels = split.categories.toSorted((a, b) => a - b);
    const categories =
      split.featureType === 1 ? { left: levels, levels: (levels.at(-1) ?? 0) + 1 } : undefined;
    const [left, right] = [node.leftNodeId, node.rightNodeId].map((child) => take(tree, child, depth + 1));
    return {
      ...leaf,
      split: { ...split, categories, othersLeft: false, gain: node.infoGain ?? 0, left, right },
    };
  };
  return new MllibTrees(
    weights.map((_, tree) => flatten(take(tree, 1, 0))),
    weights,
    combining,
  );
}
