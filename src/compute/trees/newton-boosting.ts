import { KindlingError } from "../../core/errors.ts";
import type { Job } from "../job.ts";
import { randomBits } from "../random.ts";
import { requireTwoClasses, type TrainingSet } from "../training.ts";
import { binMatrix } from "./bins.ts";
import { LossHistory, type BoostingResult } from "./boosted.ts";
import { TreeGrower, type GrownTree, type GrowingNode } from "./grower.ts";
import { summarizeLabels, type LabelSummary } from "./labels.ts";
import type { NodeSums } from "./splits.ts";
import { gradientSettings, type Objective } from "./gradients.ts";
import { flatten, type TreeNode, type NodeSplit, type Tree } from "./tree.ts";

/** Keeps the logarithm of a class with no rows finite. */
const MIN_PRIOR = 1e-15;

export interface NewtonSettings {
  lossType: "squared" | "absolute" | "quantile" | "poisson" | "logistic";
  quantile?: number;
  maxIter: number;
  stepSize: number;
  numLeaves: number;
  maxDepth: number;
  maxBins: number;
  minInstancesPerNode: number;
  minChildWeight: number;
  minInfoGain: number;
  l1: number;
  l2: number;
  subsamplingRate: number;
  featureFraction: number;
  randomSplits?: boolean;
  earlyStoppingRounds: number;
  validationFraction: number;
  seed: number;
  knownClasses: number;
  labelCol: string;
  /** A time limit for AutoML. After it, the fit keeps the trees that it has. */
  mostSeconds?: number;
}

/**
 * Leaf-wise, second-order boosting, as in LightGBM. A leaf's value is G / (H + l2), where G is the sum of its rows'
 * negative gradients, shrunk by l1, and H the sum of their hessians.
 */
export async function fitNewtonBoosting(
  job: Job,
  rows: TrainingSet,
  settings: NewtonSettings,
): Promise<BoostingResult> {
  const { maxIter, maxBins, stepSize, earlyStoppingRounds, seed, lossType } = settings;
  const deadline = performance.now() + 1000 * (settings.mostSeconds ?? Infinity);
  const holdOutFraction = earlyStoppingRounds > 0 ? settings.validationFraction : 0;
  const labels = summarizeLabels(job, rows, lossType === "logistic", { holdOutFraction, seed });
  const { objective, baseline } = startOf(labels, settings, rows.labels.rows);
  const isByRow = settings.featureFraction > 1 / 3;
  const bins = await binMatrix(job, rows.features, { maxBins, isSparkRule: false, isByRow });
  if (rows.features.isDisposable) rows.features.free();
  const grower = new TreeGrower(job, bins, {
    classes: 0,
    maxDepth: settings.maxDepth || Infinity,
    maxLeaves: settings.numLeaves,
    featuresPerTree: Math.max(1, Math.round(settings.featureFraction * rows.features.slots.length)),
    rules: {
      minCount: settings.minInstancesPerNode,
      minWeight: settings.minChildWeight,
      minGain: settings.minInfoGain,
      newton: settings,
      isRandom: settings.randomSplits,
    },
    gradients: {
      ...gradientSettings(rows, labels, settings.subsamplingRate),
      outputs: baseline.length,
      isNewton: true,
      keepsExactTargets: objective.loss === "quantile",
    },
  });
  const quantileOf = (leaves: GrowingNode[]) => grower.leafQuantiles(leaves, objective.parameter!);
  if (objective.loss === "quantile") [baseline[0]] = quantileOf([grower.initRoot(objective, seed, false)]);
  baseline.forEach((score, output) => grower.gradients.scoresOf(output).fill(score));

  const history = new LossHistory(labels, bins.rows, maxIter, lossType === "quantile" ? 0.5 : 1);
  const trees: Tree[] = [];
  let bestRounds = 0;
  for (let round = 0; ; round++) {
    const rootFor = (output: number) =>
      grower.initRoot({ ...objective, output }, randomBits(seed, round), round < maxIter);
    const first = rootFor(0);
    if (round > 0) history.record(grower);
    const { validation } = history;
    const stopsEarly = earlyStoppingRounds > 0 && round > 1;
    if (!stopsEarly || validation[round - 1] < validation[bestRounds - 1]) bestRounds = round;
    if (round === maxIter || (stopsEarly && round - bestRounds >= earlyStoppingRounds)) break;
    if (round > 0 && performance.now() > deadline) break;
    job.report(history.progress);
    for (let output = 0; output < baseline.length; output++) {
      const grown = await grower.grow(output === 0 ? first : rootFor(output));
      const values = objective.loss === "quantile" ? quantileOf(grown.leaves) : undefined;
      const { tree, steps } = finishTree(grower, grown, settings, values);
      grower.addToScores(grown.leaves, steps, output);
      trees.push(tree);
    }
  }
  job.report(history.progress, true);
  const kept = trees.slice(0, bestRounds * baseline.length);
  const [trainingLoss, validationLoss] = [history.training, history.validation];
  return { trees: kept, weights: kept.map(() => stepSize), baseline, trainingLoss, validationLoss };
}

/** The objective, and the constant scores that minimise it. */
function startOf(
  labels: LabelSummary,
  settings: NewtonSettings,
  rows: number,
): { objective: Objective; baseline: number[] } {
  const { lossType, labelCol } = settings;
  const { mean, weight, classWeights } = labels;
  if (lossType === "squared") return { objective: { loss: lossType }, baseline: [mean] };
  if (lossType === "poisson") {
    if (mean > 0) return { objective: { loss: lossType }, baseline: [Math.log(mean)] };
    throw new KindlingError(
      `The Poisson loss needs some counts above 0, but "${labelCol}" is 0 in every row.`,
    );
  }
  if (lossType !== "logistic")
    return {
      objective: { loss: "quantile", parameter: lossType === "absolute" ? 0.5 : settings.quantile },
      baseline: [0],
    };
  requireTwoClasses(classWeights, labelCol, rows);
  const classes = Math.max(classWeights.length, settings.knownClasses);
  const logs = Array.from({ length: classes }, (_, at) =>
    Math.log((classWeights[at] ?? 0) / weight || MIN_PRIOR),
  );
  return classes === 2
    ? { objective: { loss: "logistic" }, baseline: [logs[1] - logs[0]] }
    : { objective: { loss: "softmax" }, baseline: logs };
}

/** The tree, and what each leaf adds to its rows' scores. `values` replaces the leaves' Newton steps. */
function finishTree(
  grower: TreeGrower,
  { root, leaves }: GrownTree,
  { l1, l2, stepSize }: NewtonSettings,
  values?: Float64Array,
): { tree: Tree; steps: Float64Array } {
  const steps = new Float64Array(leaves.length);
  const newtonStep = ({ gradient, weight }: NodeSums, extraL2: number) =>
    (Math.sign(gradient) * Math.max(0, Math.abs(gradient) - l1)) / (weight + l2 + extraL2);
  let nextLeaf = 0;
  const finish = ({ children, split, sums }: GrowingNode, extraL2: number): TreeNode => {
    if (!children) {
      const prediction = sums ? (values?.[nextLeaf] ?? newtonStep(sums, extraL2)) : 0;
      const count = sums?.count ?? grower.rowCount(root);
      steps[nextLeaf++] = prediction * stepSize;
      return nodeOf(prediction, count);
    }
    const [left, right] = [finish(children[0], split!.extraL2), finish(children[1], split!.extraL2)];
    const count = left.count + right.count;
    const prediction = (left.prediction * left.count + right.prediction * right.count) / count;
    return nodeOf(prediction, count, grower.search.nodeSplitOf(split!, split!.gain / count, left, right));
  };
  return { tree: flatten(finish(root, 0)), steps };
}

function nodeOf(prediction: number, count: number, split?: NodeSplit): TreeNode {
  const stats = [count, count * prediction, count * prediction * prediction];
  return { prediction, impurity: 0, weight: count, count, stats, split };
}
