import { expectedValue } from "../../compute/trees/contributions.ts";
import { LEAF } from "../../compute/trees/tree.ts";
import { doubleLiteral } from "../../data/sql-text.ts";
import { featureNames, vectorSize, type VectorPart } from "../../data/vector-type.ts";
import type { Typed } from "../../frame/expr/scope.ts";
import { packVector } from "../columns.ts";
import type { Scorer } from "../prediction/scoring.ts";
import { scoresOf, usedFeatures, type Ensemble } from "./ensemble.ts";

/** With more features, the vector is sparse, and has only those that the trees split on. */
const MAX_DENSE_FEATURES = 1000;
const BASELINE = "(Baseline)";

export interface ContributionOptions {
  /** The column to add. Default: `"contributions"`. */
  outputCol?: string;
  /** Of a classifier: the class to explain. Default: 1. */
  classIndex?: number;
}

/** The scorer that splits one of a model's scores into its features' Shapley values. */
export function contributionScorer(
  ensemble: Ensemble,
  features: readonly VectorPart[],
  { outputCol, classIndex }: Required<ContributionOptions>,
): Scorer<"treeContributions"> {
  const { rule, classes, baseline } = ensemble;
  const isBoosted = rule === "boosted";
  const { valuesOf } = scoresOf(rule === "counts" ? { ...ensemble, rule: "votes" } : ensemble);
  const column = baseline.length > 1 ? classIndex : 0;
  // Two boosted classes share one margin, which is that of class 1.
  const factor = isBoosted ? (classes === 2 && classIndex === 0 ? -1 : 1) : 1 / ensemble.trees.length;
  const indices = [...ensemble.trees.keys()].filter((at) => !isBoosted || at % baseline.length === column);
  const trees = indices.map((at) => ensemble.trees[at]);
  const values = indices.map((at) =>
    Float64Array.from(ensemble.trees[at].feature, (feature, node) =>
      feature === LEAF ? factor * valuesOf(at, node)[isBoosted ? 0 : column] : 0,
    ),
  );
  const expected = trees.reduce(
    (sum, tree, at) => sum + expectedValue(tree, values[at]),
    factor * baseline[column],
  );
  // Feature 0 is always included, because a scorer must give at least one column.
  const used = [...new Set([0, ...usedFeatures(trees)])];
  return {
    scorer: "treeContributions",
    model: { trees, values, features: used },
    width: used.length,
    outputs: [[outputCol, (scores) => contributionVector(features, used, scores, doubleLiteral(expected))]],
  };
}

function contributionVector(
  features: readonly VectorPart[],
  used: readonly number[],
  scores: readonly string[],
  expected: string,
): Typed {
  const [names, size] = [featureNames(features), vectorSize(features)];
  if (size > MAX_DENSE_FEATURES) {
    const sparse = `struct_pack(indices := [${used.join(", ")}]::INTEGER[], "values" := [${scores.join(", ")}])`;
    const parts: VectorPart[] = [
      { kind: "sparse", size, name: "", names },
      { kind: "number", name: BASELINE },
    ];
    return packVector(parts, [sparse, expected], "sparse");
  }
  return packVector(
    [...names, BASELINE].map((name) => ({ kind: "number", name })),
    [...names.map((_, feature) => scores[used.indexOf(feature)] ?? doubleLiteral(0)), expected],
    "dense",
  );
}
