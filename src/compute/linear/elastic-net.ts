import type { Job } from "../job.ts";
import { moments, weightTotals } from "../moments.ts";
import { lbfgs, owlqn, type Objective } from "../optimize/methods.ts";
import { minimize, type Limits } from "../optimize/minimize.ts";
import { dot } from "../optimize/vectors.ts";
import { iterationProgress, type TrainingSet } from "../training.ts";
import { GradientPass, type Loss } from "./gradient.ts";
import type { LinearModel } from "./margins.ts";

export interface PenaltySettings extends Limits {
  regParam: number;
  elasticNetParam: number;
  fitIntercept: boolean;
  standardization: boolean;
}

export interface Problem {
  loss: Loss;
  /** Where each model's intercept starts. */
  intercepts: readonly number[];
  /** Where a single model's coefficients start, in the features' own units. Default: zeros. */
  coefficients?: Float64Array;
  /** The label's standard deviation, when the optimiser works on the standardised label. */
  labelScale?: number;
}

export interface LinearFit {
  models: LinearModel[];
  objectiveHistory: number[];
}

/**
 * Minimises Spark's objective: the mean loss plus the elastic-net penalty. The optimiser works on the standardised
 * features that are not constant. Scale and mean are folded into the coefficients, so no row is rewritten.
 */
export async function fitElasticNet(
  job: Job,
  rows: TrainingSet,
  { loss, intercepts, coefficients: initial, labelScale = 1 }: Problem,
  settings: PenaltySettings,
): Promise<LinearFit> {
  const { features, weights } = rows;
  const { elasticNetParam, fitIntercept, standardization } = settings;
  const regParam = settings.regParam / labelScale;
  const totals = weightTotals(job, features.rows, weights);
  const { mean, deviation } = moments(job, features, weights, totals);
  const varying = Uint32Array.from(deviation.keys()).filter((feature) => deviation[feature] > 0);
  const size = varying.length;
  const stride = size + Number(fitIntercept);
  const scale = Float64Array.from(varying, (feature) => 1 / deviation[feature]);
  // Without standardisation, the penalty falls on the coefficients in the features' own units.
  const penaltyScale = standardization ? scale.map(() => 1) : scale;
  const l2 = penaltyScale.map((factor) => regParam * (1 - elasticNetParam) * factor * factor);

  const unstandardize = (x: Float64Array): LinearModel[] =>
    intercepts.map((_, model) => {
      const coefficients = new Float64Array(mean.length);
      for (let at = 0; at < size; at++)
        coefficients[varying[at]] = x[model * stride + at] * scale[at] * labelScale;
      const intercept = fitIntercept ? x[model * stride + size] * labelScale - dot(coefficients, mean) : 0;
      return { coefficients, intercept };
    });

  const pass = new GradientPass(job, rows, loss, intercepts.length);
  const divisor = totals.sum * labelScale;
  const objective: Objective = async (x) => {
    const sums = await pass.at(unstandardize(x));
    const gradient = new Float64Array(x.length);
    let value = sums.loss / (divisor * labelScale);
    for (const [model, { coefficients, intercept }] of sums.gradients.entries()) {
      for (let at = 0, index = model * stride; at < size; at++, index++) {
        const centred = coefficients[varying[at]] - (fitIntercept ? intercept * mean[varying[at]] : 0);
        gradient[index] = (centred * scale[at]) / divisor + l2[at] * x[index];
        value += 0.5 * l2[at] * x[index] * x[index];
      }
      if (fitIntercept) gradient[model * stride + size] = intercept / divisor;
    }
    return { value, gradient };
  };

  const start = new Float64Array(intercepts.length * stride).map((_, index) =>
    index % stride === size ? intercepts[Math.floor(index / stride)] / labelScale : 0,
  );
  if (initial) {
    start.set(scale.map((factor, at) => initial[varying[at]] / factor / labelScale));
    if (fitIntercept) start[size] += dot(initial, mean) / labelScale;
  }
  const l1 = start.map((_, index) => regParam * elasticNetParam * (penaltyScale[index % stride] ?? 0));
  const isNonSmooth = loss === "hinge" || regParam * elasticNetParam > 0;
  const progressOf = (history: number[]) =>
    iterationProgress(features, history, settings.maxIter, pass.stripesByWorker);
  const method = isNonSmooth ? owlqn(objective, l1) : lbfgs(objective);
  const { x, history } = await minimize(method, start, settings, (soFar) => job.report(progressOf(soFar)));
  job.report(progressOf(history), true);
  return { models: unstandardize(x), objectiveHistory: history };
}
