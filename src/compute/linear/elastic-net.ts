import type { Job } from "../job.ts";
import { moments, weightTotals } from "../moments.ts";
import { projected, type Box } from "../optimize/bounded-hessian.ts";
import { lbfgs, lbfgsb, owlqn, type Objective } from "../optimize/methods.ts";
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
  /** Each model's least and greatest values, in the features' own units. */
  bounds?: Record<keyof Box, readonly LinearModel[]>;
  /** Where Huber's loss turns from squared to linear. */
  epsilon?: number;
}

export interface LinearFit {
  models: LinearModel[];
  objectiveHistory: number[];
  /** The scale of a loss that has one, as `GradientPass` takes it. */
  scale?: number;
}

/**
 * Minimises Spark's objective: the mean loss plus the elastic-net penalty. The optimiser works on the standardised
 * features that are not constant. Scale and mean are folded into the coefficients, so no row is rewritten.
 */
export async function fitElasticNet(
  job: Job,
  rows: TrainingSet,
  { loss, intercepts, coefficients: initial, labelScale = 1, bounds, epsilon }: Problem,
  settings: PenaltySettings,
): Promise<LinearFit> {
  const { features, weights } = rows;
  const { elasticNetParam, fitIntercept, standardization } = settings;
  const regParam = settings.regParam / labelScale;
  const totals = weightTotals(job, features.rows, weights);
  const { mean, deviation } = moments(job, features, weights, totals);
  // Spark starts Huber's variables at 1, so even those of constant features are part of its penalty.
  const keepsConstants = loss === "huber" && standardization && regParam > 0;
  const varying = Uint32Array.from(deviation.keys()).filter(
    (feature) => keepsConstants || deviation[feature] > 0,
  );
  const size = varying.length;
  const stride = size + Number(fitIntercept);
  const scale = Float64Array.from(varying, (feature) => deviation[feature] && 1 / deviation[feature]);
  // Centring the features would move the intercept, and so its bounds.
  const isInterceptBound =
    bounds && [...bounds.lower, ...bounds.upper].some(({ intercept }) => Number.isFinite(intercept));
  const centre = fitIntercept && !isInterceptBound ? mean : mean.map(() => 0);
  // A loss's scale is one more variable, after those of the models.
  const hasScale = loss === "huber" || loss === "weibull";
  const scaleAt = intercepts.length * stride;
  // Without standardisation, the penalty falls on the coefficients in the features' own units.
  const penaltyScale = standardization ? scale.map(() => 1) : scale;
  const l2 = penaltyScale.map((factor) => regParam * (1 - elasticNetParam) * factor * factor);

  const unstandardize = (x: Float64Array): LinearModel[] =>
    intercepts.map((_, model) => {
      const coefficients = new Float64Array(mean.length);
      for (let at = 0; at < size; at++)
        coefficients[varying[at]] = x[model * stride + at] * scale[at] * labelScale;
      const intercept = fitIntercept ? x[model * stride + size] * labelScale - dot(coefficients, centre) : 0;
      return { coefficients, intercept };
    });

  const pass = new GradientPass(job, rows, loss, intercepts.length);
  const divisor = totals.sum * labelScale;
  const objective: Objective = async (x) => {
    const sums = await pass.at(unstandardize(x), x[scaleAt], epsilon);
    const gradient = new Float64Array(x.length);
    let value = sums.loss / (divisor * labelScale);
    for (const [model, { coefficients, intercept }] of sums.gradients.entries()) {
      for (let at = 0, index = model * stride; at < size; at++, index++) {
        const centred = coefficients[varying[at]] - intercept * centre[varying[at]];
        gradient[index] = (centred * scale[at]) / divisor + l2[at] * x[index];
        value += 0.5 * l2[at] * x[index] * x[index];
      }
      if (fitIntercept) gradient[model * stride + size] = intercept / divisor;
    }
    if (hasScale) gradient[scaleAt] = sums.byScale / divisor;
    return { value, gradient };
  };

  const start = new Float64Array(scaleAt + Number(hasScale)).map((_, index) =>
    index < scaleAt && index % stride === size
      ? intercepts[Math.floor(index / stride)] / labelScale
      : Number(loss === "huber"),
  );
  /** The variables for the models' values, and then the loss's scale. */
  const variables = (models: readonly LinearModel[], lossScale: number) =>
    start.map((_, index) => {
      if (index === scaleAt) return lossScale;
      const [{ coefficients, intercept }, at] = [models[Math.floor(index / stride)], index % stride];
      return at === size ? intercept : coefficients[varying[at]] / scale[at];
    });
  const box = bounds && {
    lower: variables(bounds.lower, Number.MIN_VALUE),
    upper: variables(bounds.upper, Infinity),
  };
  if (box) {
    projected(start, box);
    // Centring must leave each margin as it is.
    for (const [model, { coefficients }] of unstandardize(start).entries())
      if (fitIntercept) start[model * stride + size] += dot(coefficients, centre);
  }
  if (initial) {
    start.set(scale.map((factor, at) => initial[varying[at]] / factor / labelScale));
    if (fitIntercept) start[size] += dot(initial, mean) / labelScale;
  }
  const l1 = start.map((_, index) => regParam * elasticNetParam * (penaltyScale[index % stride] ?? 0));
  const isNonSmooth = loss === "hinge" || regParam * elasticNetParam > 0;
  const progressOf = (history: number[]) =>
    iterationProgress(features, history, settings.maxIter, pass.stripesByWorker);
  const method = box ? lbfgsb(objective, box) : isNonSmooth ? owlqn(objective, l1) : lbfgs(objective);
  const { x, history } = await minimize(method, start, settings, (soFar) => job.report(progressOf(soFar)));
  job.report(progressOf(history), true);
  return { models: unstandardize(x), objectiveHistory: history, scale: x[scaleAt] };
}

/** A model whose every value is this one, as for a bound. */
export function constantModel(size: number, value: number): LinearModel {
  return { coefficients: new Float64Array(size).fill(value), intercept: value };
}
