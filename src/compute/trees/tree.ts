export const LEAF = -1;

export interface CategorySplit {
  /** The categories that go left, sorted. */
  left: number[];
  levels: number;
}

/** A tree as parallel arrays, indexed by node in preorder: a node's left child is the next node. */
export interface Tree {
  /** The feature that a node splits on, or `LEAF`. */
  feature: Int32Array;
  right: Int32Array;
  /** A number goes left when it is at most this. */
  threshold: Float64Array;
  categories: Map<number, CategorySplit>;
  /** 1 where NaN and unknown categories go left. */
  othersLeft: Uint8Array;
  prediction: Float64Array;
  impurity: Float64Array;
  /** The split's gain, divided by the node's weight. */
  gain: Float64Array;
  weight: Float64Array;
  count: Float64Array;
  /** [node][class] of weights. In a regression tree, [node][3]: the weight, the sum and the sum of squares. */
  stats: Float64Array;
}

/** A tree as linked objects, as it is built or read from a file. */
export interface TreeNode {
  prediction: number;
  impurity: number;
  weight: number;
  count: number;
  stats: ArrayLike<number>;
  split?: NodeSplit;
}

export interface NodeSplit {
  feature: number;
  threshold: number;
  categories?: CategorySplit;
  othersLeft: boolean;
  gain: number;
  left: TreeNode;
  right: TreeNode;
}

export function flatten(root: TreeNode): Tree {
  const order: TreeNode[] = [];
  const rightChildren: number[] = [];
  const visit = (current: TreeNode): void => {
    const at = order.push(current) - 1;
    rightChildren.push(LEAF);
    if (!current.split) return;
    visit(current.split.left);
    rightChildren[at] = order.length;
    visit(current.split.right);
  };
  visit(root);
  const doubles = (width = 1) => new Float64Array(order.length * width);
  const tree: Tree = {
    feature: new Int32Array(order.length).fill(LEAF),
    right: new Int32Array(rightChildren),
    threshold: doubles(),
    categories: new Map(),
    othersLeft: new Uint8Array(order.length),
    prediction: doubles(),
    impurity: doubles(),
    gain: doubles(),
    weight: doubles(),
    count: doubles(),
    stats: doubles(root.stats.length),
  };
  order.forEach(({ prediction, impurity, weight, count, stats, split }, node) => {
    tree.prediction[node] = prediction;
    tree.impurity[node] = impurity;
    tree.weight[node] = weight;
    tree.count[node] = count;
    for (let at = 0; at < stats.length; at++) tree.stats[node * stats.length + at] = stats[at];
    if (!split) return;
    tree.feature[node] = split.feature;
    tree.threshold[node] = split.threshold;
    tree.othersLeft[node] = Number(split.othersLeft);
    tree.gain[node] = split.gain;
    if (split.categories) tree.categories.set(node, split.categories);
  });
  return tree;
}

export function statsOf({ stats, feature }: Tree, node: number): Float64Array {
  const width = stats.length / feature.length;
  return stats.subarray(node * width, (node + 1) * width);
}

export function depthOf(tree: Tree, node = 0): number {
  if (tree.feature[node] === LEAF) return 0;
  return 1 + Math.max(depthOf(tree, node + 1), depthOf(tree, tree.right[node]));
}

/** The node's test, which is true for a value that goes left. */
export function testOf(tree: Tree, node: number): (value: number) => boolean {
  const [threshold, categories] = [tree.threshold[node], tree.categories.get(node)];
  const othersLeft = tree.othersLeft[node] === 1;
  if (!categories) return othersLeft ? (value) => !(value > threshold) : (value) => value <= threshold;
  const left = new Set(categories.left);
  return (value) =>
    Number.isInteger(value) && value >= 0 && value < categories.levels ? left.has(value) : othersLeft;
}

/** Spark sends an unseen category to the side that has more categories. */
export function isLargerSide({ left, levels }: CategorySplit): boolean {
  return left.length > Math.floor(levels / 2);
}
