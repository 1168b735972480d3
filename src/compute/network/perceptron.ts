import { KindlingError } from "../../core/errors.ts";
import { uniforms } from "../../frame/execute/spark-random.ts";
import type { Job } from "../job.ts";
import { lbfgs, type Objective } from "../optimize/methods.ts";
import { minimize, type Limits, type Minimum } from "../optimize/minimize.ts";
import { addScaled, norm } from "../optimize/vectors.ts";
import { Reduction } from "../reduction.ts";
import { classWeights, iterationProgress, type TrainingSet } from "../training.ts";
import { Layout, weightsBy } from "./layout.ts";

export interface PerceptronSettings extends Limits {
  layers: readonly number[];
  solver: "l-bfgs" | "gd";
  stepSize: number;
  seed: number;
  initialWeights?: readonly number[];
  labelCol: string;
}

/** Spark's network: sigmoid units under a softmax, fitted on all rows at once. */
export async function fitPerceptron(
  job: Job,
  rows: TrainingSet,
  settings: PerceptronSettings,
): Promise<Minimum> {
  const { layers, seed, initialWeights, labelCol, maxIter } = settings;
  const { features, labels } = rows;
  const classes = classWeights(job, rows, labelCol).length;
  if (classes > layers.at(-1)!) {
    throw new KindlingError(
      `The label "${labelCol}" goes up to ${classes - 1}, so the last of layers must be at least ${classes}, but it is ${layers.at(-1)}.`,
    );
  }
  // Spark's own draws, so that a seed starts both from the same weights.
  const draw = uniforms(BigInt(seed));
  const start = weightsBy(
    layers,
    (at, layer) => initialWeights?.[at] ?? (4.8 * draw() - 2.4) / Math.sqrt(layers[layer]),
  );
  const layout = new Layout(job, { layers, activation: "sigmoid" }, features, 8, "softmax");
  const reduction = new Reduction(job, features, 2 + layout.weightBytes / 8, layout.bufferBytes);
  const weights = job.allocate(layout.weightBytes);
  const objective: Objective = async (x) => {
    await job.checkpoint();
    layout.pack(x, job.heap.doubles(weights, layout.weightBytes / 8));
    const sums = reduction.run("networkGradient", labels, layout.address, weights, layout.bufferBytes);
    const gradient = layout.unpack(sums.subarray(2)).map((sum) => sum / features.rows);
    if (!gradient.every(Number.isFinite)) throw notFinite();
    return { value: sums[0] / features.rows, gradient };
  };
  const progress = (history: number[]) => iterationProgress(features, history, maxIter);
  const onIteration = (history: number[]) => job.report(progress(history));
  const minimum = await (settings.solver === "gd"
    ? gradientDescent(objective, start, settings, onIteration)
    : minimize(lbfgs(objective), start, settings, onIteration));
  job.report(progress(minimum.history), true);
  return minimum;
}

async function gradientDescent(
  objective: Objective,
  x: Float64Array,
  { maxIter, tol, stepSize }: PerceptronSettings,
  onIteration: (history: number[]) => void,
): Promise<Minimum> {
  const history: number[] = [];
  while (history.length < maxIter) {
    const { value, gradient } = await objective(x);
    addScaled(x, -stepSize, gradient);
    onIteration((history.push(value), history));
    if (history.length > 1 && stepSize * norm(gradient) < tol * Math.max(norm(x), 1)) break;
  }
  return { x, history };
}

export function notFinite(): KindlingError {
  return new KindlingError(
    "The network's weights stopped being finite numbers. Fill in features that are NaN with Imputer, scale large ones with StandardScaler, or lower stepSize.",
  );
}
