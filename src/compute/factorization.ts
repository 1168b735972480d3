// Factorization machines (Rendle, 2010): a linear model, plus a weight for each pair of features that is the dot
// product of their factors.
import { KindlingError } from "../core/errors.ts";
import { sum } from "../core/numbers.ts";
import { JavaRandom } from "./java-random.ts";
import { allocateDoubles, type Job } from "./job.ts";
import type { LinearModel } from "./linear/margins.ts";
import { BLOCK_ROWS, type Matrix } from "./matrix.ts";
import { moments } from "./moments.ts";
import type { Limits } from "./optimize/minimize.ts";
import { addScaled, dot, norm } from "./optimize/vectors.ts";
import { randomShare } from "./random.ts";
import { Reduction, stripesOf } from "./reduction.ts";
import { temporaryMatrix } from "./rows.ts";
import { iterationProgress, type TrainingSet } from "./training.ts";

export interface Factorization extends LinearModel {
  factorSize: number;
  /** [feature][factor] */
  factors: Float64Array;
}

export interface FactorizationSettings extends Limits {
  isLogistic: boolean;
  factorSize: number;
  fitIntercept: boolean;
  fitLinear: boolean;
  regParam: number;
  miniBatchFraction: number;
  initStd: number;
  stepSize: number;
  solver: "adamW" | "gd";
  seed: number;
}

/** A row's two sums for each factor must fit in a worker's scratch memory. */
export const MOST_FACTORS = 8192;
/** The fit keeps seven vectors of this many numbers. */
const MOST_WEIGHTS = 2 ** 25;
const [FIRST_DECAY, SECOND_DECAY, ADAM_EPSILON] = [0.9, 0.999, 1e-8];

/** A model in shared memory, as workers/kernels/factorization.ts reads it. */
class SharedModel {
  readonly width: number;
  readonly stride: number;
  readonly values: Float64Array;

  constructor(
    job: Job,
    private readonly features: Matrix,
    private readonly factorSize: number,
  ) {
    this.width = factorSize + (factorSize % 2);
    this.stride = this.width + 2;
    this.values = allocateDoubles(job, features.slotCount * this.stride).fill(0);
  }

  write({ factors, coefficients }: Factorization): void {
    const { values, width, stride, factorSize } = this;
    this.features.slots.forEach((slot, feature) => {
      for (let at = 0; at < factorSize; at++) values[slot * stride + at] = factors[feature * factorSize + at];
      values[slot * stride + width] = coefficients[feature];
    });
  }

  /** Fills in a model's factors and coefficients from values in this layout. */
  read(values: Float64Array, { factors, coefficients }: Factorization): void {
    const { width, stride, factorSize } = this;
    this.features.slots.forEach((slot, feature) => {
      for (let at = 0; at < factorSize; at++) factors[feature * factorSize + at] = values[slot * stride + at];
      coefficients[feature] = values[slot * stride + width];
    });
  }
}

/** Moves the weights in place. `iteration` counts from 1. */
type Descend = (weights: Float64Array, gradient: Float64Array, iteration: number) => void;

function plainDescent({ stepSize, regParam }: FactorizationSettings): Descend {
  return (weights, gradient, iteration) => {
    const rate = stepSize / Math.sqrt(iteration);
    for (let at = 0; at < weights.length; at++)
      weights[at] = weights[at] * (1 - rate * regParam) - rate * gradient[at];
  };
}

/** Adam with decoupled weight decay (Loshchilov and Hutter, 2019). As in Spark, the step does not scale the decay. */
function adamW({ stepSize, regParam }: FactorizationSettings, length: number): Descend {
  const [means, squares] = [new Float64Array(length), new Float64Array(length)];
  let [firstLeft, secondLeft] = [1, 1];
  return (weights, gradient) => {
    firstLeft *= FIRST_DECAY;
    secondLeft *= SECOND_DECAY;
    for (let at = 0; at < length; at++) {
      means[at] = means[at] * FIRST_DECAY + (1 - FIRST_DECAY) * gradient[at];
      squares[at] = squares[at] * SECOND_DECAY + (1 - SECOND_DECAY) * (gradient[at] * gradient[at]);
      const spread = Math.sqrt(squares[at] / (1 - secondLeft)) + ADAM_EPSILON;
      weights[at] -= (stepSize * (means[at] / (1 - firstLeft))) / spread + regParam * weights[at];
    }
  };
}

export async function fitFactorization(
  job: Job,
  { features, labels }: TrainingSet,
  settings: FactorizationSettings,
): Promise<{ model: Factorization; objectiveHistory: number[] }> {
  const { factorSize, maxIter, miniBatchFraction, seed } = settings;
  const size = features.slots.length;
  if (size * (factorSize + 1) > MOST_WEIGHTS)
    throw new KindlingError(
      `${size} features with ${factorSize} factors each are more weights than fit in memory. Use fewer features, or a smaller factorSize.`,
    );
  // Called only because it rejects features that are not finite.
  moments(job, features);

  // The factors, then the coefficients, then the intercept.
  const [weights, gradient, previous] = [0, 1, 2].map(() => new Float64Array(size * (factorSize + 1) + 1));
  const viewOf = (all: Float64Array): Factorization => ({
    factorSize,
    factors: all.subarray(0, size * factorSize),
    coefficients: all.subarray(size * factorSize, -1),
    intercept: all.at(-1)!,
  });
  const random = new JavaRandom(seed);
  for (let at = 0; at < size * factorSize; at++) weights[at] = random.normal() * settings.initStd;

  const shared = new SharedModel(job, features, factorSize);
  const reduction = new Reduction(job, features, 2 + shared.values.length);
  const inBatch = new Float64Array(miniBatchFraction < 1 ? features.rows : 0);
  const batch = miniBatchFraction < 1 ? temporaryMatrix(job, [inBatch]) : undefined;
  const descend = settings.solver === "gd" ? plainDescent(settings) : adamW(settings, weights.length);
  const history: number[] = [];
  const progress = iterationProgress(features, history, maxIter, reduction.stripesByWorker);

  // The last pass only measures the loss.
  for (let iteration = 1; iteration <= maxIter + 1; iteration++) {
    await job.checkpoint();
    const draws = seed + iteration * 2 ** 32;
    for (let row = 0; row < inBatch.length; row++)
      inBatch[row] = Number(randomShare(draws, row) < miniBatchFraction);
    batch?.setColumn(inBatch);
    const count = batch ? sum(inBatch) : features.rows;
    if (count === 0) continue;
    shared.write(viewOf(weights));
    const model = [shared.values.byteOffset, shared.width, weights.at(-1)];
    const sums = reduction.run("factorizationGradient", labels, batch, ...model, Number(settings.isLogistic));
    history.push(sums[1] / count + 0.5 * settings.regParam * dot(weights, weights));
    job.report(progress);
    if (iteration > maxIter) break;

    for (let at = 0; at < sums.length; at++) sums[at] /= count;
    shared.read(sums.subarray(2), viewOf(gradient));
    if (!settings.fitLinear) viewOf(gradient).coefficients.fill(0);
    if (settings.fitIntercept) gradient[gradient.length - 1] = sums[0];
    previous.set(weights);
    descend(weights, gradient, iteration);
    if (!weights.every(Number.isFinite))
      throw new KindlingError(
        `The fit diverged: its weights grew without limit. Scale the features with MinMaxScaler, or lower stepSize, which is ${settings.stepSize}.`,
      );
    const change = norm(addScaled(previous, -1, weights));
    if (history.length > 1 && change < settings.tol * Math.max(norm(weights), 1)) break;
  }
  job.report(progress, true);
  return { model: viewOf(weights), objectiveHistory: history };
}

/** One column, of margins. */
export function factorizationScores(job: Job, [features]: Matrix[], model: Factorization): Float64Array[] {
  const shared = new SharedModel(job, features, model.factorSize);
  shared.write(model);
  const out = allocateDoubles(job, features.blockCount * BLOCK_ROWS);
  const args = [features.address(), shared.values.byteOffset, shared.width, model.intercept, out.byteOffset];
  job.parallelFor("factorizationMargins", stripesOf(features), args);
  return [out.slice(0, features.rows)];
}
