// What a tree model has learned, and how its leaves add up to scores.
import type { TreeSum } from "../../compute/trees/packed.ts";
import { LEAF, statsOf, type Tree } from "../../compute/trees/tree.ts";

export interface Ensemble {
  trees: readonly Tree[];
  weights: readonly number[];
  /** How the leaves combine: one tree's class weights, a sum of class probabilities, a mean, or a weighted sum. */
  rule: "counts" | "votes" | "mean" | "boosted";
  /** 0 for a regressor. */
  classes: number;
  /** Each output's score before the first tree. Boosted tree i adds to output i modulo their number. */
  baseline: readonly number[];
}

export function forestOf(trees: readonly Tree[], rule: Exclude<Ensemble["rule"], "boosted">): Ensemble {
  const classes = rule === "mean" ? 0 : statsOf(trees[0], 0).length;
  return { trees, weights: trees.map(() => 1), rule, classes, baseline: Array<number>(classes || 1).fill(0) };
}

export function scoresOf({ trees, weights, rule, baseline }: Ensemble): TreeSum {
  const valuesOf: Record<Ensemble["rule"], TreeSum["valuesOf"]> = {
    counts: (at, leaf) => statsOf(trees[at], leaf),
    votes: (at, leaf) => statsOf(trees[at], leaf).map((weight) => weight && weight / trees[at].weight[leaf]),
    mean: (at, leaf) => [trees[at].prediction[leaf]],
    boosted: (at, leaf) => [trees[at].prediction[leaf] * weights[at]],
  };
  return { trees, baseline, divisor: rule === "mean" ? trees.length : 1, valuesOf: valuesOf[rule] };
}

/** A score for each tree: the number of the row's leaf. */
export function leafNumbersOf({ trees }: Ensemble): TreeSum {
  const numbers = trees.map(({ feature }) => {
    let next = 0;
    return feature.map((index) => (index === LEAF ? next++ : 0));
  });
  return { trees, baseline: trees.map(() => 0), divisor: 1, valuesOf: (at, leaf) => [numbers[at][leaf]] };
}

/** The features that the trees split on, sorted. */
export function usedFeatures(trees: readonly Tree[]): number[] {
  const used = new Set<number>();
  for (const { feature } of trees) for (const index of feature) used.add(index);
  used.delete(LEAF);
  return [...used].toSorted((a, b) => a - b);
}

/** Each used feature's share of the gain. As in Spark, only a forest's trees are each normalised first. */
export function importancesOf({ trees, rule }: Ensemble): Map<number, number> {
  const gains = new Map(usedFeatures(trees).map((feature) => [feature, 0]));
  for (const { feature, gain, weight } of trees) {
    const splits = [...feature.keys()].filter((node) => feature[node] !== LEAF);
    const total = rule === "boosted" ? 1 : splits.reduce((sum, node) => sum + gain[node] * weight[node], 0);
    for (const node of total > 0 ? splits : [])
      gains.set(feature[node], gains.get(feature[node])! + (gain[node] * weight[node]) / total);
  }
  const total = [...gains.values()].reduce((sum, gain) => sum + gain, 0);
  return new Map([...gains].map(([feature, gain]) => [feature, gain && gain / total]));
}
