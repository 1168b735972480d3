import type { Job } from "../job.ts";
import { randomBits } from "../random.ts";
import { noticeOneClass, type TrainingSet } from "../training.ts";
import { LossHistory, type BoostingResult } from "./boosted.ts";
import { TreeGrower } from "./grower.ts";
import { summarizeLabels } from "./labels.ts";
import { finishSparkTree, labelObjective, prepareSparkTrees, type SparkTreeSettings } from "./spark-tree.ts";
import type { Tree } from "./tree.ts";

/**
 * Spark's losses in the kernels' terms. Its trees fit `gradientFactor` times the kernels' gradient, and the kernels'
 * scores are `scoreFactor` times its margins. Its logistic loss has labels of -1 and 1, and margins of half the log
 * odds.
 */
const LOSSES = {
  squared: { objective: { loss: "squared" }, gradientFactor: 2, scoreFactor: 1 },
  absolute: {
    objective: { loss: "quantile", parameter: 0.5, gradientAtTie: 1 },
    gradientFactor: 1,
    scoreFactor: 1,
  },
  logistic: { objective: { loss: "logistic" }, gradientFactor: 4, scoreFactor: 2 },
} as const;

export interface SparkBoostingSettings extends SparkTreeSettings {
  lossType: keyof typeof LOSSES;
  maxIter: number;
  stepSize: number;
  validationTol: number;
  labelCol: string;
}

/** Spark's gradient boosting: the first tree fits the labels, and each later one the negative gradient. */
export async function fitSparkBoosting(
  job: Job,
  rows: TrainingSet,
  settings: SparkBoostingSettings,
): Promise<BoostingResult> {
  const { maxIter, stepSize, seed, lossType } = settings;
  const loss = LOSSES[lossType];
  const labelTransform = lossType === "logistic" ? { factor: 2, shift: -1 } : { factor: 1, shift: 0 };
  const labels = summarizeLabels(job, rows, lossType === "logistic", settings);
  if (lossType === "logistic") noticeOneClass(job, labels.classWeights, settings.labelCol, rows.labels.rows);
  const { bins, growth } = await prepareSparkTrees(job, rows, labels, settings, 0);
  growth.gradients.outputs = 1;
  const grower = new TreeGrower(job, bins, growth);

  const history = new LossHistory(labels, bins.rows, maxIter, loss.scoreFactor);
  const trees: Tree[] = [];
  let kept = 0;
  for (let round = 0; ; round++) {
    const transform = round === 0 ? labelTransform : { factor: loss.gradientFactor, shift: 0 };
    growth.rules.minGain = settings.minInfoGain / transform.factor ** 2;
    const objective = round === 0 ? labelObjective(labels) : loss.objective;
    const root = grower.initRoot(objective, randomBits(seed, round), round < maxIter);
    if (round > 0) history.record(grower);
    if (labels.isValidation && round > 1) {
      const [best, current] = [history.validation[kept - 1], history.validation[round - 1]];
      if (best - current < settings.validationTol * Math.max(current, 0.01)) break;
    }
    kept = round;
    if (round >= Math.max(1, maxIter)) break;
    job.report(history.progress);
    const grown = await grower.grow(root);
    const { tree, predictions } = finishSparkTree(grower, grown, "variance", transform);
    const step = loss.scoreFactor * (round === 0 ? 1 : stepSize);
    const steps = predictions.map((prediction) => prediction * step);
    grower.addToScores(grown.leaves, steps);
    trees.push(tree);
  }
  job.report(history.progress, true);
  return {
    trees: trees.slice(0, kept),
    weights: Array.from({ length: kept }, (_, round) => (round === 0 ? 1 : stepSize)),
    baseline: [0],
    trainingLoss: history.training,
    validationLoss: history.validation,
  };
}
