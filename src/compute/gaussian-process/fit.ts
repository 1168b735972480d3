// A Gaussian process's mean. Classes are learned as numbers, a 0 or 1 for each, which a fitted softmax makes probabilities.
import { KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { concat } from "../../data/row-lists.ts";
import type { Job } from "../job.ts";
import { lbfgs } from "../optimize/methods.ts";
import { minimize } from "../optimize/minimize.ts";
import { dot } from "../optimize/vectors.ts";
import { classTotals, requireTwoClasses, type TrainingSet } from "../training.ts";
import { examplesOf, type Example } from "./examples.ts";
import { inducingPoints } from "./inducing-points.ts";
import { MOST_OUTPUTS, type Process } from "./scores.ts";
import { solve } from "./solve.ts";
import { tuneCovariance, type TuningSettings } from "./tune.ts";

/** The softmax is fitted on the leave-one-out predictions of this many examples. */
const CALIBRATING_ROWS = 1024;

export interface ProcessSettings extends TuningSettings {
  isClassifier: boolean;
  maxRows: number;
  maxPoints: number;
  knownClasses: number;
  labelCol: string;
}

export async function fitProcess(job: Job, rows: TrainingSet, settings: ProcessSettings): Promise<Process> {
  const classes = settings.isClassifier ? countClasses(rows, settings) : 0;
  const { axes, examples, means, unit } = examplesOf(rows, classes, settings.maxRows, settings.seed);
  const covariance = await tuneCovariance(job, examples, settings);
  const points = inducingPoints(
    examples.map(({ point }) => point),
    covariance.scales,
    settings.maxPoints,
  );
  const { coefficients, leftOut } = await solve(
    job,
    examples,
    points,
    covariance,
    classes && CALIBRATING_ROWS,
  );
  const predicted = leftOut.map((predictions, at) => ({ ...examples[at], predictions }));
  const { slope, biases } = classes
    ? await fitSoftmax(predicted, means, examples.length)
    : { slope: unit, biases: means };
  const scaled = points.map((point) => point.map((place, at) => place * covariance.scales[at]));
  return {
    axes: axes.map((axis, at) => ({ ...axis, scale: axis.scale * covariance.scales[at] })),
    smoothness: covariance.smoothness,
    points: concat(Float64Array, scaled),
    coefficients: coefficients.map((value) => slope * value),
    biases,
  };
}

function countClasses(rows: TrainingSet, { knownClasses, labelCol }: ProcessSettings): number {
  const totals = classTotals(rows);
  requireTwoClasses(totals, labelCol, rows.labels.rows);
  const classes = Math.max(knownClasses, totals.length);
  if (classes <= MOST_OUTPUTS) return classes;
  throw new KindlingError(
    `A Gaussian process takes up to ${MOST_OUTPUTS} classes, and "${labelCol}" has ${classes}. Merge the rare ones, or use NeuralNetworkClassifier.`,
  );
}

type Predicted = Example & { predictions: Float64Array };

/** A class's score is a multiple of its predicted share, plus one of the logarithm of its share of all rows. */
async function fitSoftmax(predicted: readonly Predicted[], shares: Float64Array, rows: number) {
  const logShares = shares.map((share) => Math.log(share + 0.5 / rows));
  const total = sum(predicted.map(({ weight }) => weight));
  // As in Platt's scaling, the labels are softened by half a row, or separable classes would have no finite answer.
  const doubt = 0.5 / (predicted.length + 1);
  const objective = async ([logSlope, priorSlope]: Float64Array) => {
    const slope = Math.exp(logSlope);
    const gradient = new Float64Array(2);
    let value = 0;
    for (const { targets, predictions, weight } of predicted) {
      const own = predictions.map((prediction, at) => slope * (prediction + shares[at]));
      const scores = own.map((score, at) => score + priorSlope * logShares[at]);
      const largest = Math.max(...scores);
      const logTotal = largest + Math.log(sum(scores.map((score) => Math.exp(score - largest))));
      const truth = targets.map((target, at) => (1 - doubt) * target + shares[at]);
      const errors = scores.map((score, at) => Math.exp(score - logTotal) - truth[at]);
      value += (weight / total) * (logTotal - dot(truth, scores));
      gradient[0] += (weight / total) * dot(errors, own);
      gradient[1] += (weight / total) * dot(errors, logShares);
    }
    return { value, gradient };
  };
  const { x } = await minimize(lbfgs(objective), Float64Array.of(1.5, 0.2), { maxIter: 12, tol: 1e-3 });
  const slope = Math.exp(x[0]);
  return { slope, biases: shares.map((share, at) => slope * share + x[1] * logShares[at]) };
}
