import type { Job } from "../job.ts";
import { moments } from "../moments.ts";
import type { TrainingSet } from "../training.ts";
import { constantModel, fitElasticNet, type PenaltySettings, type Problem } from "./elastic-net.ts";
import type { LinearModel } from "./margins.ts";
import { MAX_NORMAL_FEATURES, solveNormalEquations } from "./normal-equations.ts";

export interface LeastSquaresFit extends LinearModel {
  objectiveHistory: number[];
  /** The diagonal of (XᵀWX)⁻¹, with the intercept last. Times the errors' variance, it is each coefficient's. */
  unitVariances?: Float64Array;
  /** The feature that kept the normal equations from being solved exactly. */
  redundantFeature?: string;
  /** What Huber's loss divides the errors by. */
  scale?: number;
}

interface LeastSquaresSettings extends PenaltySettings {
  solver: "auto" | "normal" | "l-bfgs";
  loss: "squaredError" | "huber";
  epsilon: number;
}

export async function fitLeastSquares(
  job: Job,
  rows: TrainingSet,
  settings: LeastSquaresSettings,
): Promise<LeastSquaresFit> {
  const { features, labels, weights } = rows;
  const size = features.slots.length;
  const isHuber = settings.loss === "huber";
  if (
    settings.solver === "normal" ||
    (settings.solver === "auto" && !isHuber && size <= MAX_NORMAL_FEATURES)
  ) {
    const fit = await solveNormalEquations(job, rows, { ...settings, standardizeLabel: true });
    return { ...fit, unitVariances: await fit.unitVariances?.() };
  }
  const label = moments(job, labels, weights);
  const [mean, deviation] = [label.mean[0], label.deviation[0]];
  if (deviation === 0 && (settings.fitIntercept || mean === 0)) {
    return { coefficients: new Float64Array(size), intercept: mean, objectiveHistory: [0] };
  }
  // Only Huber's scale has a bound.
  const open = () => ({ lower: [constantModel(size, -Infinity)], upper: [constantModel(size, Infinity)] });
  const problem: Problem = isHuber
    ? { loss: "huber", intercepts: [1], epsilon: settings.epsilon, bounds: open() }
    : { loss: "squared", intercepts: [mean], labelScale: deviation || Math.abs(mean) };
  const { models, ...rest } = await fitElasticNet(job, rows, problem, settings);
  return { ...models[0], ...rest };
}
