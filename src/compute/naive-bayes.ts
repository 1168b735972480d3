import { KindlingError } from "../core/errors.ts";
import { sum } from "../core/numbers.ts";
import { featureNames } from "../data/vector-type.ts";
import { visitValues } from "./feature-statistics.ts";
import type { Job } from "./job.ts";
import { linearScores, type LinearModel } from "./linear/margins.ts";
import type { Matrix } from "./matrix.ts";
import { moments } from "./moments.ts";
import { temporaryMatrix } from "./rows.ts";
import { classWeights, type TrainingSet } from "./training.ts";

export type BayesType = "multinomial" | "complement" | "bernoulli" | "gaussian";

/** Spark's parameters. `pi` is [class], `theta` and `sigma` are [class][feature]. Only a Gaussian model has `sigma`. */
export interface BayesModel {
  modelType: BayesType;
  pi: Float64Array;
  theta: Float64Array[];
  sigma: Float64Array[];
}

/** The fraction of the largest variance that is added to every variance, so that none is 0. */
const VARIANCE_FLOOR = 1e-9;

export async function fitNaiveBayes(
  job: Job,
  rows: TrainingSet,
  { modelType, smoothing, labelCol }: { modelType: BayesType; smoothing: number; labelCol: string },
): Promise<BayesModel> {
  const { features, weights } = rows;
  const counts = Float64Array.from(classWeights(job, rows, labelCol));
  if (counts.includes(0)) {
    throw new KindlingError(
      `NaiveBayes needs rows of every class from 0 to ${counts.length - 1}, but "${labelCol}" is never ${counts.indexOf(0)}. Number the classes with StringIndexer.`,
    );
  }
  await validateFeatures(job, features, modelType);
  const [label, weight] = [rows.labels.column(), weights?.column()];
  const mask = temporaryMatrix(job, [label]);
  const byClass = [];
  for (const classIndex of counts.keys()) {
    await job.checkpoint();
    mask.setColumn(label.map((value, row) => (value === classIndex ? (weight?.[row] ?? 1) : 0)));
    byClass.push(moments(job, features, mask));
  }

  if (modelType === "gaussian") {
    const overall = moments(job, features, weights);
    const floor = VARIANCE_FLOOR * overall.variance.reduce((a, b) => Math.max(a, b), 0);
    if (floor === 0)
      throw new KindlingError(
        "Every feature is constant, so there is nothing to learn. Choose other features.",
      );
    const sigma = byClass.map(({ variance }) => variance.map((value) => value + floor));
    return { modelType, pi: logProportions(counts, 0), theta: byClass.map(({ mean }) => mean), sigma };
  }
  // Rounding can make the mean of zeros slightly negative.
  const totals = byClass.map(({ mean }, classIndex) =>
    mean.map((value) => Math.max(value * counts[classIndex], 0)),
  );
  const overall = totals.reduce((all, sums) => all.map((value, at) => value + sums[at]));
  const theta = totals.map((sums, at) => {
    if (modelType === "multinomial") return logProportions(sums, smoothing);
    if (modelType === "bernoulli")
      return sums.map((value) => Math.log((value + smoothing) / (counts[at] + 2 * smoothing)));
    const others = overall.map((value, feature) => value - sums[feature]);
    return logProportions(others, smoothing).map((value) => -value);
  });
  return { modelType, pi: logProportions(counts, smoothing), theta, sigma: [] };
}

/** Each class's raw prediction. */
export async function bayesScores(
  job: Job,
  [features]: Matrix[],
  model: BayesModel,
): Promise<Float64Array[]> {
  const { modelType } = model;
  await validateFeatures(job, features, modelType);
  if (modelType === "gaussian") return gaussianScores(job, features, model);
  const scores = linearScores(job, [features], linearModelsOf(model));
  for (let row = 0; modelType === "complement" && row < features.rows; row++) {
    const largest = Math.max(...scores.map((score) => score[row]));
    const total = largest + Math.log(sum(scores.map((score) => Math.exp(score[row] - largest))));
    for (const score of scores) score[row] -= total;
  }
  return scores;
}

/** Except in a Gaussian model, each class's score is linear in the features. */
export function linearModelsOf({ modelType, pi, theta }: BayesModel): LinearModel[] {
  return theta.map((coefficients, at) => {
    if (modelType !== "bernoulli")
      return { coefficients, intercept: modelType === "complement" ? 0 : pi[at] };
    const absent = coefficients.map((value) => Math.log1p(-Math.exp(value)));
    const present = coefficients.map((value, feature) => value - absent[feature]);
    return { coefficients: present, intercept: pi[at] + sum(absent) };
  });
}

async function gaussianScores(
  job: Job,
  features: Matrix,
  { pi, theta, sigma }: BayesModel,
): Promise<Float64Array[]> {
  const scores = [];
  for (const [classIndex, mean] of theta.entries()) {
    const distance = (feature: number, value: number) =>
      (value - mean[feature]) ** 2 / sigma[classIndex][feature];
    // Every row starts as if its categories and sparse parts were all zeros.
    const atZero = mean.map((_, feature) =>
      features.slots[feature] < features.numbers ? 0 : distance(feature, 0),
    );
    const score = new Float64Array(features.rows).fill(
      pi[classIndex] - (sum(sigma[classIndex].map(Math.log)) + sum(atZero)) / 2,
    );
    await visitValues(job, features, (feature, value, row) => {
      score[row] -= (distance(feature, value) - atZero[feature]) / 2;
    });
    scores.push(score);
  }
  return scores;
}

function logProportions(counts: Float64Array, smoothing: number): Float64Array {
  const logTotal = Math.log(sum(counts) + counts.length * smoothing);
  return counts.map((count) => Math.log(count + smoothing) - logTotal);
}

async function validateFeatures(job: Job, features: Matrix, modelType: BayesType): Promise<void> {
  if (modelType === "gaussian") return;
  const isBinary = modelType === "bernoulli";
  await visitValues(job, features, (feature, value) => {
    if (isBinary ? value === 0 || value === 1 : value >= 0) return;
    throw new KindlingError(
      `A ${modelType} NaiveBayes needs features that are ${isBinary ? "0 or 1" : "0 or more"}, but "${featureNames(features.parts)[feature]}" is ${value} in some row. ` +
        `Put a ${isBinary ? "Binarizer" : "MinMaxScaler"} before it, or set modelType to "gaussian".`,
    );
  });
}
