// Logistic regression as `LogisticRegressionWithLBFGS` of Spark's RDD-based MLlib fits it.
import type { Job } from "../job.ts";
import { moments } from "../moments.ts";
import { lbfgs, type Objective } from "../optimize/methods.ts";
import { minimize, type Limits } from "../optimize/minimize.ts";
import { classWeights, iterationProgress, type TrainingSet } from "../training.ts";
import { fitElasticNet } from "./elastic-net.ts";
import { GradientPass } from "./gradient.ts";
import type { LinearModel } from "./margins.ts";

export interface LbfgsSettings extends Limits {
  classes: number;
  regParam: number;
  regType: "none" | "l1" | "l2";
  intercept: boolean;
  /** For each class but the first: its coefficients, and then its intercept if there is one. */
  start: Float64Array;
  /** For messages. */
  labelCol: string;
}

/** A model for each class but the first, whose margin is 0. */
export async function fitByLbfgs(
  job: Job,
  rows: TrainingSet,
  settings: LbfgsSettings,
): Promise<LinearModel[]> {
  const { classes, regType, intercept: fitIntercept, start } = settings;
  const size = rows.features.slots.length;
  classWeights(job, rows, settings.labelCol);
  if (classes > 2 || regType === "none") return fitScaled(job, rows, settings);
  // Spark hands this case to its DataFrame-based estimator.
  const problem = {
    loss: "logistic",
    intercepts: [start[size] ?? 0],
    coefficients: start.slice(0, size),
  } as const;
  const penalty = {
    ...settings,
    elasticNetParam: Number(regType === "l1"),
    fitIntercept,
    standardization: true,
  };
  return (await fitElasticNet(job, rows, problem, penalty)).models;
}

/** The features are scaled but not centred, and the intercept is penalised like any other weight. */
async function fitScaled(job: Job, rows: TrainingSet, settings: LbfgsSettings): Promise<LinearModel[]> {
  const { classes, regParam, regType, start } = settings;
  const { features } = rows;
  const scale = moments(job, features).deviation.map((deviation) => deviation && 1 / deviation);
  const [size, stride] = [scale.length, start.length / (classes - 1)];
  const modelsOf = (x: Float64Array) =>
    Array.from({ length: classes - 1 }, (_, model) => ({
      coefficients: scale.map((factor, at) => x[model * stride + at] * factor),
      intercept: settings.intercept ? x[model * stride + size] : 0,
    }));
  const first = classes > 2 ? [{ coefficients: new Float64Array(size), intercept: 0 }] : [];
  const pass =
    classes > 2 ? new GradientPass(job, rows, "softmax", classes) : new GradientPass(job, rows, "logistic");

  const objective: Objective = async (x) => {
    const sums = await pass.at([...first, ...modelsOf(x)]);
    let value = sums.loss / features.rows;
    const gradient = x.map((weight, index) => {
      const { coefficients, intercept } = sums.gradients[first.length + Math.floor(index / stride)];
      const at = index % stride;
      const slope = (at < size ? coefficients[at] * scale[at] : intercept) / features.rows;
      if (regType === "none") return slope;
      value += regParam * (regType === "l2" ? (weight * weight) / 2 : Math.abs(weight));
      // For L1, Spark's slope is how far soft thresholding would move the weight.
      return slope + (regType === "l2" ? regParam * weight : Math.max(-regParam, Math.min(regParam, weight)));
    });
    return { value, gradient };
  };
  const report = (history: number[]) => job.report(iterationProgress(features, history, settings.maxIter));
  return modelsOf((await minimize(lbfgs(objective), start, settings, report)).x);
}
