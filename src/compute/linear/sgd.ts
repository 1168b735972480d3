import { KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import { moments } from "../moments.ts";
import { addScaled, dot, norm } from "../optimize/vectors.ts";
import { randomShare } from "../random.ts";
import { temporaryMatrix } from "../rows.ts";
import { classWeights, iterationProgress, type TrainingSet } from "../training.ts";
import type { LinearFit } from "./elastic-net.ts";
import { GradientPass } from "./gradient.ts";

export interface SgdSettings {
  loss: "squared" | "logistic" | "hinge";
  iterations: number;
  step: number;
  miniBatchFraction: number;
  regParam: number;
  regType: "none" | "l1" | "l2";
  intercept: boolean;
  convergenceTol: number;
  initialWeights?: readonly number[];
  /** Whether a fit that diverges gives its weights, as Spark's does, so that a search over `step` can go on. */
  mayDiverge?: boolean;
  /** For messages. */
  labelCol: string;
}

/** A last loss this many times the first means divergence, and not the noise of mini-batches. */
const DIVERGED = 100;

/** Gradient descent as in Spark's RDD-based MLlib. The intercept is one more weight: it starts at 1, and is penalised. */
export async function fitBySgd(job: Job, rows: TrainingSet, settings: SgdSettings): Promise<LinearFit> {
  const { features } = rows;
  const { iterations, miniBatchFraction, regParam, regType } = settings;
  const size = features.slots.length;
  if (settings.loss !== "squared") classWeights(job, rows, settings.labelCol);
  // Called only because it rejects features that are not finite.
  moments(job, features);

  const inBatch = new Float64Array(miniBatchFraction < 1 ? features.rows : 0);
  const weights = miniBatchFraction < 1 ? temporaryMatrix(job, [inBatch]) : undefined;
  const pass = new GradientPass(job, { ...rows, weights }, settings.loss);
  const modelOf = (x: Float64Array) => ({ coefficients: x.slice(0, size), intercept: x[size] ?? 0 });
  const penaltyOf = (x: Float64Array) =>
    regParam * { none: 0, l1: sum(x.map(Math.abs)), l2: dot(x, x) / 2 }[regType];

  let x = new Float64Array(size + Number(settings.intercept)).fill(1, size);
  x.set(settings.initialWeights ?? []);
  const history: number[] = [];
  for (let iteration = 1; iteration <= iterations; iteration++) {
    // The offset is arbitrary, but another would change every fit on mini-batches.
    for (let row = 0; row < inBatch.length; row++)
      inBatch[row] = Number(randomShare(iteration, row - 1) < miniBatchFraction);
    weights?.setColumn(inBatch);
    const count = weights ? sum(inBatch) : features.rows;
    const { loss, gradients } = await pass.at([modelOf(x)]);
    if (count === 0) continue;
    history.push(loss / count + penaltyOf(x));
    job.report(iterationProgress(features, history, iterations, pass.stripesByWorker));

    const rate = settings.step / Math.sqrt(iteration);
    const previous = x;
    x = previous.map((value, at) => {
      const move = (rate * (at < size ? gradients[0].coefficients[at] : gradients[0].intercept)) / count;
      if (regType === "l1")
        return Math.sign(value - move) * Math.max(Math.abs(value - move) - rate * regParam, 0);
      return value * (regType === "l2" ? 1 - rate * regParam : 1) - move;
    });
    const change = norm(addScaled(previous, -1, x));
    const hasConverged = history.length > 1 && change < settings.convergenceTol * Math.max(norm(x), 1);
    if (hasConverged || (!settings.mayDiverge && !Number.isFinite(change))) break;
  }
  job.report(iterationProgress(features, history, iterations, pass.stripesByWorker), true);
  const hasGrown = settings.loss === "squared" && history.at(-1)! > DIVERGED * history[0];
  if (!settings.mayDiverge && (hasGrown || !x.every(Number.isFinite))) {
    throw new KindlingError(
      `Gradient descent diverged: its loss grew from ${history[0].toPrecision(3)} to ${history.at(-1)!.toPrecision(3)}. ` +
        `Scale the features with StandardScaler, or lower step, which is ${settings.step}.`,
    );
  }
  return { models: [modelOf(x)], objectiveHistory: history };
}
