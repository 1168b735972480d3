import type { Job } from "../job.ts";
import { moments } from "../moments.ts";
import type { TrainingSet } from "../training.ts";
import { fitElasticNet, type PenaltySettings } from "./elastic-net.ts";
import type { LinearModel } from "./margins.ts";
import { MAX_NORMAL_FEATURES, solveNormalEquations } from "./normal-equations.ts";

export interface LeastSquaresFit extends LinearModel {
  objectiveHistory: number[];
  /** The diagonal of (XᵀWX)⁻¹, with the intercept last. Times the errors' variance, it is each coefficient's. */
  unitVariances?: Float64Array;
  /** The feature that kept the normal equations from being solved exactly. */
  redundantFeature?: string;
}

export async function fitLeastSquares(
  job: Job,
  rows: TrainingSet,
  settings: PenaltySettings & { solver: "auto" | "normal" | "l-bfgs" },
): Promise<LeastSquaresFit> {
  const { features, labels, weights } = rows;
  const size = features.slots.length;
  if (settings.solver === "normal" || (settings.solver === "auto" && size <= MAX_NORMAL_FEATURES)) {
    const fit = await solveNormalEquations(job, rows, { ...settings, standardizeLabel: true });
    return { ...fit, unitVariances: await fit.unitVariances?.() };
  }
  const label = moments(job, labels, weights);
  const [mean, deviation] = [label.mean[0], label.deviation[0]];
  if (deviation === 0 && (settings.fitIntercept || mean === 0)) {
    return { coefficients: new Float64Array(size), intercept: mean, objectiveHistory: [0] };
  }
  const problem = { loss: "squared", intercepts: [mean], labelScale: deviation || Math.abs(mean) } as const;
  const { models, objectiveHistory } = await fitElasticNet(job, rows, problem, settings);
  return { ...models[0], objectiveHistory };
}
