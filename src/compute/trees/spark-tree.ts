// What Spark's single trees, forests and boosted trees have in common.
import type { Job } from "../job.ts";
import type { Matrix } from "../matrix.ts";
import type { TrainingSet } from "../training.ts";
import { binMatrix, type BinnedMatrix } from "./bins.ts";
import type { TreeGrower, GrowerSettings, GrownTree, GrowingNode } from "./grower.ts";
import type { LabelSummary } from "./labels.ts";
import { gradientSettings, type Objective } from "./gradients.ts";
import { flatten, type TreeNode, type Tree } from "./tree.ts";

/** With fewer rows, searching the extra columns costs more than histogram subtraction saves. */
const MIN_ROWS_FOR_FULL_HISTOGRAMS = 20_000;

export type Impurity = "gini" | "entropy" | "variance";

export interface SparkTreeSettings {
  impurity: Impurity;
  maxDepth: number;
  maxBins: number;
  minInstancesPerNode: number;
  minWeightFractionPerNode: number;
  minInfoGain: number;
  subsamplingRate: number;
  featuresPerNode: number;
  seed: number;
}

/** A tree's targets are `factor` times the kernels' targets, plus `shift`. */
export interface TargetTransform {
  factor: number;
  shift: number;
}

/** Bins the features, and translates Spark's settings for the grower. `classes` is 0 for regression. */
export async function prepareSparkTrees(
  job: Job,
  rows: TrainingSet,
  labels: LabelSummary,
  settings: SparkTreeSettings,
  classes: number,
): Promise<{ bins: BinnedMatrix; growth: GrowerSettings }> {
  const { maxDepth, maxBins, featuresPerNode, subsamplingRate } = settings;
  const isByRow = classes <= 2 && prefersFullHistograms(rows.features, featuresPerNode);
  const binning = { maxBins, isSparkRule: true, weights: rows.weights, isByRow };
  const binCount = Math.min(maxBins, rows.labels.rows);
  const growth: GrowerSettings = {
    classes,
    maxDepth,
    featuresPerNode,
    rules: {
      minCount: settings.minInstancesPerNode,
      minWeight: settings.minWeightFractionPerNode * labels.weight,
      minGain: settings.minInfoGain,
      isEntropy: settings.impurity === "entropy",
      maxUnordered: Math.floor(Math.log2(Math.floor(binCount / 2) + 1) + 1),
    },
    gradients: gradientSettings(rows, labels, subsamplingRate),
  };
  return { bins: await binMatrix(job, rows.features, binning), growth };
}

/** Histograms of all the columns allow a child's to be found by subtraction, which skips about two thirds of the rows. */
function prefersFullHistograms({ rows, parts, slots }: Matrix, featuresPerNode: number): boolean {
  if (featuresPerNode >= slots.length) return true;
  return (
    rows > MIN_ROWS_FOR_FULL_HISTOGRAMS &&
    parts.length === slots.length &&
    slots.length <= 12 + 5 * featuresPerNode
  );
}

/** Fits the labels, less a centre. That has few binary digits, so that subtracting it from integers is exact. */
export function labelObjective({ mean, deviation }: LabelSummary): Objective {
  const unit = 2 ** Math.floor(Math.log2(deviation));
  return { loss: "label", parameter: unit > 0 && unit < Infinity ? Math.round(mean / unit) * unit : mean };
}

/** The tree, with each node's statistics from unquantized sums, and the prediction of each leaf before pruning. */
export function finishSparkTree(
  grower: TreeGrower,
  { root, leaves }: GrownTree,
  impurity: Impurity,
  { factor, shift }: TargetTransform = { factor: 1, shift: 0 },
): { tree: Tree; predictions: Float64Array } {
  const moments = grower.leafMoments(leaves);
  const predictions = new Float64Array(leaves.length);
  let nextLeaf = 0;
  const finish = ({ children, split, sums }: GrowingNode): TreeNode => {
    if (!children) {
      const stats = Array.prototype.slice.call(moments[nextLeaf]) as number[];
      if (impurity === "variance") {
        const [weight, sum, squares] = stats;
        stats[1] = factor * sum + shift * weight;
        stats[2] = factor * factor * squares + 2 * factor * shift * sum + shift * shift * weight;
      }
      const leaf = nodeOf(stats, sums?.count ?? grower.rowCount(root), impurity);
      predictions[nextLeaf++] = leaf.prediction;
      return leaf;
    }
    const [left, right] = [finish(children[0]), finish(children[1])];
    const stats = (left.stats as number[]).map((value, at) => value + right.stats[at]);
    const node = nodeOf(stats, left.count + right.count, impurity);
    // As in Spark, a split whose two leaves predict the same is pruned.
    if (!left.split && !right.split && left.prediction === right.prediction)
      node.prediction = left.prediction;
    else node.split = grower.search.nodeSplitOf(split!, split!.gain * factor * factor, left, right);
    return node;
  };
  return { tree: flatten(finish(root)), predictions };
}

function nodeOf(stats: number[], count: number, kind: Impurity): TreeNode {
  const weight = kind === "variance" ? stats[0] : stats.reduce((sum, value) => sum + value, 0);
  let [prediction, impurity] = [0, 0];
  if (weight > 0 && kind === "variance") {
    prediction = stats[1] / weight;
    impurity = Math.max(0, (stats[2] - (stats[1] * stats[1]) / weight) / weight);
  } else if (weight > 0) {
    prediction = stats.indexOf(Math.max(...stats));
    impurity = Number(kind === "gini");
    for (const value of stats)
      if (value > 0)
        impurity -= (value / weight) * (kind === "gini" ? value / weight : Math.log2(value / weight));
  }
  return { prediction, impurity, weight, count, stats, split: undefined };
}
