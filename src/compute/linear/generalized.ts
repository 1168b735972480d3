import { KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import type { Matrix } from "../matrix.ts";
import type { Limits } from "../optimize/minimize.ts";
import { dot } from "../optimize/vectors.ts";
import { temporaryMatrix } from "../rows.ts";
import { iterationProgress, type TrainingSet } from "../training.ts";
import { familyAndLink, type Distribution, type Family, type Link } from "./families.ts";
import type { LeastSquaresFit } from "./least-squares.ts";
import { linearMargins, type LinearModel } from "./margins.ts";
import { solveNormalEquations } from "./normal-equations.ts";

export interface GeneralizedSettings extends Distribution, Limits {
  regParam: number;
  fitIntercept: boolean;
}

/** How well a model fits some rows. */
export interface Goodness {
  rows: number;
  deviance: number;
  nullDeviance: number;
  /** The sum of the squared Pearson residuals. */
  pearson: number;
  logLikelihood?: number;
}

export interface GeneralizedFit extends LeastSquaresFit, Goodness {
  iterations: number;
  hasConverged: boolean;
}

/** Spark's limits for equations that have no exact solution. */
const FALLBACK: Limits = { maxIter: 100, tol: 1e-6 };

/** The rows' labels, weights and offsets under one family and link. */
class Observations {
  readonly family: Family;
  readonly link: Link;
  readonly label: Float64Array;
  readonly weight: Float64Array;
  readonly offset: Float64Array;

  constructor({ labels, weights, offsets }: TrainingSet, distribution: Distribution) {
    [this.family, this.link] = familyAndLink(distribution);
    this.label = labels.column();
    this.weight = weights?.column() ?? new Float64Array(labels.rows).fill(1);
    this.offset = offsets?.column() ?? new Float64Array(labels.rows);
  }

  /** The margins of the family's initial means. */
  initialMargins(): Float64Array {
    const { family, link, weight, offset } = this;
    return this.label.map((label, row) => link.apply(family.initialMean(label, weight[row])) - offset[row]);
  }

  means(margins: Float64Array): Float64Array {
    return margins.map((margin, row) => this.family.clamp(this.link.invert(margin + this.offset[row])));
  }

  /** The least-squares problem whose solution is the next Newton step. */
  linearised(margins: Float64Array): { labels: Float64Array; weights: Float64Array } {
    const means = this.means(margins);
    const derivatives = means.map((mean) => this.link.derivative(mean));
    const labels = means.map((mean, row) => margins[row] + (this.label[row] - mean) * derivatives[row]);
    const weights = means.map(
      (mean, row) => this.weight[row] / (derivatives[row] ** 2 * this.family.variance(mean)),
    );
    if (Number.isFinite(dot(labels, weights))) return { labels, weights };
    throw new KindlingError(
      'The fit diverged: some predictions left the range of the family. Use the link "log" (for tweedie, linkPower 0), or raise regParam.',
    );
  }

  total(means: Float64Array, term: (label: number, mean: number, weight: number) => number): number {
    return sum(means.map((mean, row) => term(this.label[row], mean, this.weight[row])));
  }

  deviance(means: Float64Array): number {
    return this.total(means, (label, mean, weight) => weight * this.family.deviance(label, mean));
  }
}

/** Iteratively reweighted least squares, with Spark's start and stopping rule. */
export async function fitGeneralized(
  job: Job,
  rows: TrainingSet,
  settings: GeneralizedSettings,
): Promise<GeneralizedFit> {
  const { features } = rows;
  const { regParam, fitIntercept, maxIter, tol } = settings;
  const observed = new Observations(rows, settings);
  const working = {
    features,
    labels: temporaryMatrix(job, [observed.initialMargins()]),
    weights: temporaryMatrix(job, [observed.weight]),
  };
  const solve = (standardization: boolean) =>
    solveNormalEquations(job, working, {
      ...FALLBACK,
      regParam,
      elasticNetParam: 0,
      fitIntercept,
      standardization,
      standardizeLabel: standardization,
    });

  let fit = await solve(true);
  let margins = linearMargins(job, features, fit);
  const history = [observed.deviance(observed.means(margins))];
  const isOneStep = isLeastSquares(settings);
  let hasConverged = isOneStep;
  while (!hasConverged && history.length <= maxIter) {
    const { labels, weights } = observed.linearised(margins);
    working.labels.setColumn(labels);
    working.weights.setColumn(weights);
    const previous = fit;
    fit = await solve(false);
    hasConverged =
      Math.abs(fit.intercept - previous.intercept) < tol &&
      fit.coefficients.every((value, at) => Math.abs(value - previous.coefficients[at]) < tol);
    margins = linearMargins(job, features, fit);
    history.push(observed.deviance(observed.means(margins)));
    job.report(iterationProgress(features, history, maxIter), hasConverged || history.length > maxIter);
  }

  return {
    ...fit,
    ...(await goodness(job, observed, margins, settings)),
    unitVariances: await fit.unitVariances?.(),
    objectiveHistory: history,
    iterations: isOneStep ? 1 : history.length - 1,
    hasConverged,
  };
}

export function measureGeneralized(
  job: Job,
  rows: TrainingSet,
  model: GeneralizedSettings & LinearModel,
): Promise<Goodness> {
  return goodness(job, new Observations(rows, model), linearMargins(job, rows.features, model), model);
}

async function goodness(
  job: Job,
  observed: Observations,
  margins: Float64Array,
  settings: GeneralizedSettings,
): Promise<Goodness> {
  const [{ family }, rows, means] = [observed, margins.length, observed.means(margins)];
  const deviance = observed.deviance(means);
  const meanDeviance = { perRow: deviance / rows, perWeight: deviance / sum(observed.weight) };
  const nullMargins = new Float64Array(rows).fill(
    settings.fitIntercept ? await nullModelIntercept(job, observed, settings) : 0,
  );
  return {
    rows,
    deviance,
    nullDeviance: observed.deviance(
      nullMargins.map((margin, row) => observed.link.invert(margin + observed.offset[row])),
    ),
    pearson: observed.total(
      means,
      (label, mean, weight) => (weight * (label - mean) ** 2) / family.variance(mean),
    ),
    logLikelihood:
      family.logLikelihood && observed.total(means, (...row) => family.logLikelihood!(...row, meanDeviance)),
  };
}

function isLeastSquares({ family, link = "identity", variancePower, linkPower = 1 }: Distribution): boolean {
  return family === "tweedie"
    ? variancePower === 0 && linkPower === 1
    : family === "gaussian" && link === "identity";
}

/** The intercept of the best model without features. */
async function nullModelIntercept(
  job: Job,
  observed: Observations,
  { maxIter, tol }: Limits,
): Promise<number> {
  const meanOf = (values: Float64Array, weights: Float64Array) => dot(values, weights) / sum(weights);
  if (observed.offset.every((offset) => offset === 0))
    return observed.link.apply(meanOf(observed.label, observed.weight));
  let intercept = meanOf(observed.initialMargins(), observed.weight);
  for (
    let iteration = 0, previous = Infinity;
    iteration < maxIter && Math.abs(intercept - previous) >= tol;
    iteration++
  ) {
    await job.checkpoint();
    const { labels, weights } = observed.linearised(new Float64Array(observed.label.length).fill(intercept));
    [previous, intercept] = [intercept, meanOf(labels, weights)];
  }
  return intercept;
}

/** Two columns: the mean, and the linear predictor with its offset. */
export function generalizedScores(
  job: Job,
  [features, offsets]: Matrix[],
  model: LinearModel & Distribution,
): Float64Array[] {
  const [family, link] = familyAndLink(model);
  const offset = offsets?.column();
  const predictors = linearMargins(job, features, model).map((margin, row) => margin + (offset?.[row] ?? 0));
  return [predictors.map((predictor) => family.clamp(link.invert(predictor))), predictors];
}
