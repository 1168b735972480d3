import { KindlingError } from "../../core/errors.ts";
import { featureNames } from "../../data/vector-type.ts";
import { covariances } from "../covariances.ts";
import type { Job } from "../job.ts";
import { moments, weightTotals } from "../moments.ts";
import { lbfgs, owlqn, type Objective } from "../optimize/methods.ts";
import { minimize } from "../optimize/minimize.ts";
import { dot } from "../optimize/vectors.ts";
import type { TrainingSet } from "../training.ts";
import { Cholesky } from "./cholesky.ts";
import type { PenaltySettings } from "./elastic-net.ts";
import type { LinearModel } from "./margins.ts";

/** Spark's limit. Memory grows with the square of the number of features. */
export const MAX_NORMAL_FEATURES = 4096;

/** `standardizeLabel` says whether the L2 penalty is divided by the label's standard deviation. */
type NormalSettings = PenaltySettings & { standardizeLabel: boolean };

export interface NormalFit extends LinearModel {
  objectiveHistory: number[];
  /** The diagonal of (XᵀWX)⁻¹, with the intercept last. Only an exact solution has it. */
  unitVariances?: () => Promise<Float64Array>;
  /** The feature that kept the equations from being solved exactly. */
  redundantFeature?: string;
}

/** Weighted least squares from one pass of cross products, standardised and penalised as Spark does. */
export async function solveNormalEquations(
  job: Job,
  rows: TrainingSet,
  settings: NormalSettings,
): Promise<NormalFit> {
  const { features, labels, weights } = rows;
  const { regParam, elasticNetParam, fitIntercept, standardization, standardizeLabel } = settings;
  const size = features.slots.length;
  if (size > MAX_NORMAL_FEATURES) {
    throw new KindlingError(
      `The normal equations take up to ${MAX_NORMAL_FEATURES} features, but there are ${size}. Use fewer, or LinearRegression with the solver "l-bfgs".`,
    );
  }
  const totals = weightTotals(job, features.rows, weights);
  const { mean, variance } = moments(job, features, weights, totals);
  const label = moments(job, labels, weights, totals);
  const [labelMean, labelScale] = [label.mean[0], Math.sqrt(label.variance[0]) || Math.abs(label.mean[0])];
  if (label.variance[0] === 0 && (fitIntercept || labelMean === 0)) {
    return { coefficients: new Float64Array(size), intercept: labelMean, objectiveHistory: [0] };
  }

  const means = Float64Array.of(...mean, labelMean);
  const scale = Float64Array.of(
    ...variance.map((value) => (value === 0 ? 0 : 1 / Math.sqrt(value))),
    1 / labelScale,
  );
  const products = job
    .scoped((scope) => covariances(scope, rows, means, totals.sum))
    .map((row, i) =>
      row.map((value, j) => (value + (fitIntercept ? 0 : means[i] * means[j])) * scale[i] * scale[j]),
    );
  const last = products.pop()!;
  const [target, labelSquare] = [last.subarray(0, size), last[size]];
  const penaltyScale = variance.map((_, at) => (standardization ? 1 : scale[at]));
  const l2 = (regParam * (1 - elasticNetParam)) / (standardizeLabel ? labelScale : 1);
  products.forEach((row, at) => (row[at] += l2 * penaltyScale[at] ** 2));
  const unstandardize = (x: Float64Array): LinearModel => {
    const coefficients = x.map((value, at) => value * scale[at] * labelScale);
    return { coefficients, intercept: fitIntercept ? labelMean - dot(coefficients, mean) : 0 };
  };

  const factor = regParam * elasticNetParam > 0 ? undefined : await Cholesky.of(job, products);
  if (factor instanceof Cholesky) {
    const unitVariances = async () => {
      const diagonal = [];
      for (let at = 0; at < size; at++) {
        await job.checkpoint();
        const unit = new Float64Array(size).fill(1, at, at + 1);
        diagonal.push(factor.inverseForm(unit) / variance[at]);
      }
      if (fitIntercept) diagonal.push(1 + factor.inverseForm(mean.map((value, at) => value * scale[at])));
      return Float64Array.from(diagonal, (value) => value / totals.sum);
    };
    return { ...unstandardize(factor.solve(target)), objectiveHistory: [0], unitVariances };
  }
  const objective: Objective = async (x) => {
    await job.checkpoint();
    const gradient = x.map((_, at) => dot(x, products[at]) - target[at]);
    return { value: 0.5 * (labelSquare + dot(x, gradient) - dot(x, target)), gradient };
  };
  const l1 = penaltyScale.map((value) => (value * regParam * elasticNetParam) / labelScale);
  const method = factor === undefined ? owlqn(objective, l1) : lbfgs(objective);
  const { x, history } = await minimize(method, new Float64Array(size), settings);
  const redundantFeature = factor === undefined ? undefined : featureNames(features.parts)[factor];
  return { ...unstandardize(x), objectiveHistory: history, redundantFeature };
}
