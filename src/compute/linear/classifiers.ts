import { KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import { classWeights, type TrainingSet } from "../training.ts";
import {
  constantModel,
  fitElasticNet,
  type LinearFit,
  type PenaltySettings,
  type Problem,
} from "./elastic-net.ts";

/** A row of coefficients and an intercept for each model. */
export interface Bounds {
  lowerBoundsOnCoefficients?: readonly (readonly number[])[];
  upperBoundsOnCoefficients?: readonly (readonly number[])[];
  lowerBoundsOnIntercepts?: readonly number[];
  upperBoundsOnIntercepts?: readonly number[];
}

export interface LogisticSettings extends PenaltySettings, Bounds {
  family: "auto" | "binomial" | "multinomial";
  /** For messages. */
  labelCol: string;
  /** How many classes the label's indexer knows, even if the rows lack some. */
  knownClasses: number;
}

/** The optimiser keeps 20 vectors of this many numbers. */
const MAX_COEFFICIENTS = 2 ** 24;

/** One model for a binomial fit, and one a class for a multinomial one. */
export async function fitLogistic(
  job: Job,
  rows: TrainingSet,
  settings: LogisticSettings,
): Promise<LinearFit> {
  const counts = classWeights(job, rows, settings.labelCol);
  while (counts.length < settings.knownClasses) counts.push(0);
  const size = rows.features.slots.length;
  const isBinomial = settings.family === "binomial" || (settings.family === "auto" && counts.length === 2);
  const bounds = boundsOf(settings, isBinomial ? 1 : counts.length, size);
  if (isBinomial) {
    const logOdds = Math.log(counts[1] / counts[0]);
    // With one class, an infinite intercept fits every row.
    if (!Number.isFinite(logOdds) && settings.fitIntercept && !bounds)
      return {
        models: [{ coefficients: new Float64Array(size), intercept: logOdds }],
        objectiveHistory: [0],
      };
    const intercepts = [Number.isFinite(logOdds) ? logOdds : 0];
    return fitElasticNet(job, rows, { loss: "logistic", intercepts, bounds }, settings);
  }
  if (counts.length * size > MAX_COEFFICIENTS) {
    throw new KindlingError(
      `${counts.length} classes of ${size} features each are more coefficients than fit in memory. Use fewer features or classes.`,
    );
  }
  const priors = counts.map(Math.log1p);
  const intercepts = priors.map((prior) => prior - sum(priors) / priors.length);
  const fit = await fitElasticNet(job, rows, { loss: "softmax", intercepts, bounds }, settings);
  if (bounds) return fit;
  const { models } = fit;
  // Adding a constant to every class's margin changes no probability. Spark reports the solution whose mean is 0.
  const meanIntercept = sum(models.map(({ intercept }) => intercept)) / models.length;
  for (const model of models) model.intercept -= meanIntercept;
  for (let at = 0; settings.regParam === 0 && at < models[0].coefficients.length; at++) {
    const mean = sum(models.map(({ coefficients }) => coefficients[at])) / models.length;
    for (const { coefficients } of models) coefficients[at] -= mean;
  }
  return fit;
}

/** Undefined where no bound is set. */
function boundsOf(given: Bounds, models: number, size: number): Problem["bounds"] {
  const sides = [
    ["lower", given.lowerBoundsOnCoefficients, given.lowerBoundsOnIntercepts, -Infinity],
    ["upper", given.upperBoundsOnCoefficients, given.upperBoundsOnIntercepts, Infinity],
  ] as const;
  if (sides.every(([, rows, intercepts]) => !rows && !intercepts)) return undefined;
  const each = models > 1 ? `for each of the ${models} classes` : "for a binomial model";
  const [lower, upper] = sides.map(([side, rows, intercepts, open]) => {
    if (rows && (rows.length !== models || rows[0].length !== size))
      throw new KindlingError(
        `${side}BoundsOnCoefficients must have one row ${each}, and a column for each of the ${size} features, but it is ${rows.length} by ${rows[0]?.length ?? 0}.`,
      );
    if (intercepts && intercepts.length !== models)
      throw new KindlingError(
        `${side}BoundsOnIntercepts must have one value ${each}, but it has ${intercepts.length}.`,
      );
    return Array.from({ length: models }, (_, at) => {
      const model = { ...constantModel(size, open), intercept: intercepts?.[at] ?? open };
      model.coefficients.set(rows?.[at] ?? []);
      return model;
    });
  });
  const leavesRoom = (least: number, most: number) => least <= most && least < Infinity && most > -Infinity;
  for (const [model, { coefficients, intercept }] of lower.entries()) {
    const feature = coefficients.findIndex((least, at) => !leavesRoom(least, upper[model].coefficients[at]));
    if (feature >= 0 || !leavesRoom(intercept, upper[model].intercept))
      throw new KindlingError(
        `No number lies between the bounds of ${feature >= 0 ? `the coefficient at ${feature}` : "the intercept"}${models > 1 ? ` of class ${model}` : ""}. Make the lower bound no greater than the upper one.`,
      );
  }
  return { lower, upper };
}

export function fitSupportVectors(
  job: Job,
  rows: TrainingSet,
  settings: Omit<PenaltySettings, "elasticNetParam"> & { labelCol: string },
): Promise<LinearFit> {
  classWeights(job, rows, settings.labelCol);
  return fitElasticNet(job, rows, { loss: "hinge", intercepts: [0] }, { ...settings, elasticNetParam: 0 });
}
