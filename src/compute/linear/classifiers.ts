import { KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import { classWeights, type TrainingSet } from "../training.ts";
import { fitElasticNet, type LinearFit, type PenaltySettings } from "./elastic-net.ts";

export interface LogisticSettings extends PenaltySettings {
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
  const counts = classWeights(rows, settings.labelCol);
  while (counts.length < settings.knownClasses) counts.push(0);
  if (settings.family === "binomial" || (settings.family === "auto" && counts.length === 2)) {
    const intercepts = [Math.log(counts[1] / counts[0])];
    return fitElasticNet(job, rows, { loss: "logistic", intercepts }, settings);
  }
  if (counts.length * rows.features.slots.length > MAX_COEFFICIENTS) {
    throw new KindlingError(
      `${counts.length} classes of ${rows.features.slots.length} features each are more coefficients than fit in memory. Use fewer features or classes.`,
    );
  }
  const priors = counts.map(Math.log1p);
  const intercepts = priors.map((prior) => prior - sum(priors) / priors.length);
  const fit = await fitElasticNet(job, rows, { loss: "softmax", intercepts }, settings);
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

export function fitSupportVectors(
  job: Job,
  rows: TrainingSet,
  settings: Omit<PenaltySettings, "elasticNetParam"> & { labelCol: string },
): Promise<LinearFit> {
  classWeights(rows, settings.labelCol);
  return fitElasticNet(job, rows, { loss: "hinge", intercepts: [0] }, { ...settings, elasticNetParam: 0 });
}
