import type { Job } from "../job.ts";
import type { Limits } from "../optimize/minimize.ts";
import { temporaryMatrix } from "../rows.ts";
import type { TrainingSet } from "../training.ts";
import { fitElasticNet } from "./elastic-net.ts";
import type { LinearModel } from "./margins.ts";

/** A lifetime's logarithm is the margin, plus `scale` times an error with the extreme value distribution. */
export interface SurvivalModel extends LinearModel {
  scale: number;
}

/** The Weibull accelerated failure time model, by maximum likelihood. */
export async function fitSurvival(
  job: Job,
  rows: TrainingSet,
  settings: Limits & { fitIntercept: boolean },
): Promise<SurvivalModel> {
  const labels = temporaryMatrix(job, [rows.labels.column().map(Math.log)]);
  const unpenalised = { ...settings, regParam: 0, elasticNetParam: 0, standardization: true };
  const fit = await fitElasticNet(
    job,
    { ...rows, labels },
    { loss: "weibull", intercepts: [0] },
    unpenalised,
  );
  return { ...fit.models[0], scale: Math.exp(fit.scale!) };
}
