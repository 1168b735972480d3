// Learns the covariance by Adam, from the leave-one-out error of small batches. That error has a closed form:
// see Rasmussen and Williams, "Gaussian Processes for Machine Learning" (2006), section 5.4.2.
import { sum } from "../../core/numbers.ts";
import { everyRow } from "../../data/row-lists.ts";
import type { Job } from "../job.ts";
import { randomBits, shuffle } from "../random.ts";
import type { Example } from "./examples.ts";
import { padded, System, type Covariance } from "./system.ts";

const BATCH_ROWS = 192;
/** Most of a batch is one example's neighbours, which lie as densely as in the whole table. */
const NEIGHBOURS = 144;
const STEP_SIZE = 0.3;
const [MEAN_DECAY, SQUARE_DECAY] = [0.7, 0.95];
const [FIRST_DISTANCE, FIRST_NOISE] = [0.7, 0.05];

export interface TuningSettings {
  maxIter: number;
  regParam: number;
  seed: number;
}

export async function tuneCovariance(
  job: Job,
  examples: readonly Example[],
  { maxIter, regParam, seed }: TuningSettings,
): Promise<Covariance> {
  const [axes, outputs] = [examples[0].point.length, examples[0].targets.length];
  // The logarithms of each axis's own scale, of a scale for all, and of the noise, and the smoothness's log odds.
  const logs = new Float64Array(axes + 3);
  logs.set([Math.log(FIRST_DISTANCE / Math.sqrt(2 * axes + 1)), Math.log(FIRST_NOISE)], axes);
  const covariance = (): Covariance => ({
    scales: logs.subarray(0, axes).map((log) => Math.exp(log + logs[axes])),
    noise: Math.exp(logs[axes + 1]),
    smoothness: 1 / (1 + Math.exp(-logs[axes + 2])),
  });
  const batch = new Batch(job, Math.min(BATCH_ROWS, examples.length), outputs, axes);
  const penalty = regParam / examples.length / Math.sqrt(Math.max(1, outputs - 1));
  const [means, squares] = [0, 1].map(() => new Float64Array(logs.length));
  for (let step = 0; step < maxIter; step++) {
    const now = covariance();
    const gradient = await batch.gradient(drawBatch(examples, now.scales, randomBits(seed, step)), now);
    const rate = (STEP_SIZE * (1 - step / maxIter)) / (1 - MEAN_DECAY ** (step + 1));
    for (const [at, own] of gradient.entries()) {
      const slope = own + (at < axes ? penalty * logs[at] : 0);
      means[at] += (1 - MEAN_DECAY) * (slope - means[at]);
      squares[at] += (1 - SQUARE_DECAY) * (slope * slope - squares[at]);
      const move = (rate * means[at]) / (Math.sqrt(squares[at] / (1 - SQUARE_DECAY ** (step + 1))) + 1e-9);
      logs[at] = Math.min(12, Math.max(-12, logs[at] - move));
    }
    job.report(() => ({ fraction: step / maxIter / 2, detail: "Learning the distances" }));
  }
  return covariance();
}

function drawBatch(examples: readonly Example[], scales: Float64Array, seed: number): readonly Example[] {
  if (examples.length <= BATCH_ROWS) return examples;
  const order = shuffle(everyRow(examples.length), seed);
  const centre = examples[order[0]].point;
  const squares = new Float64Array(order.length);
  for (let at = 0; at < order.length; at++) {
    const { point } = examples[order[at]];
    let square = 0;
    for (let axis = 0; axis < point.length; axis++)
      square += ((point[axis] - centre[axis]) * scales[axis]) ** 2;
    squares[at] = square;
  }
  const reach = squares.toSorted()[NEIGHBOURS];
  const [near, far] = [
    order.filter((_, at) => squares[at] < reach),
    order.filter((_, at) => squares[at] >= reach),
  ];
  return [...near, ...far.subarray(0, BATCH_ROWS - near.length)].map((row) => examples[row]);
}

class Batch {
  private readonly system: System;
  private readonly matrices: Float32Array[];

  constructor(job: Job, rows: number, outputs: number, axes: number) {
    const system = (this.system = new System(job, rows, outputs, axes, rows));
    this.matrices = Array.from({ length: 6 }, () => system.allocate(system.size + system.outputs));
  }

  /** Of half the logarithm of the squared leave-one-out errors, by each of the tuned logarithms. */
  async gradient(examples: readonly Example[], covariance: Covariance): Promise<Float64Array> {
    const { system } = this;
    const { size, stride } = system;
    const [distances, pulls, points, moves] = this.matrices;
    const { scales, noise, smoothness } = covariance;
    await system.factor(examples, covariance, distances);
    this.slopesByCovariance(examples, pulls);
    const gradient = new Float64Array(scales.length + 3);
    const [rowPulls, pulled] = [new Float64Array(size), examples.length];
    let [byNoise, bySmoothness] = [0, 0];
    for (let row = 0; row < pulled; row++) {
      byNoise += (pulls[row * (stride + 1)] * noise) / examples[row].weight;
      for (let other = 0; other < row; other++) {
        const [at, mirrored] = [row * stride + other, other * stride + row];
        const distance = distances[at];
        const slope = (pulls[at] + pulls[mirrored]) * Math.exp(-distance);
        const pull = slope * (smoothness + (1 - smoothness) / distance);
        bySmoothness += slope * distance;
        pulls[at] = pulls[mirrored] = pull;
        rowPulls[row] += pull;
        rowPulls[other] += pull;
      }
      for (let axis = 0; axis < scales.length; axis++)
        points[row * stride + axis] = (examples[row].point[axis] - examples[0].point[axis]) * scales[axis];
    }
    // The sum over pairs of pull × gap² on an axis is a quadratic form of the pulls' Laplacian.
    for (let row = 0; row < pulled; row++) pulls[row * (stride + 1)] = -rowPulls[row];
    system.multiply(moves, pulls, points, size, padded(scales.length), pulled);
    for (let row = 0; row < pulled; row++)
      for (let axis = 0; axis < scales.length; axis++)
        gradient[axis] += points[row * stride + axis] * moves[row * stride + axis];
    gradient.set([sum(gradient), byNoise, bySmoothness * smoothness * (1 - smoothness)], scales.length);
    return gradient;
  }

  /**
   * The loss's slope by each entry of the matrix K. With A = K⁻¹Y, a row's error is its A over its entry on the
   * diagonal of K⁻¹. The slope is then K⁻¹ D K⁻¹ - K⁻¹ G Aᵀ, where G is the slope by A, and -D that by the diagonal.
   */
  private slopesByCovariance(examples: readonly Example[], out: Float32Array): void {
    const { system } = this;
    const { size, outputs, stride, values } = system;
    const [, , , byCoefficients, solved, scaled] = this.matrices;
    system.multiply(
      solved,
      values.subarray(size + outputs),
      values.subarray(size),
      size,
      outputs + size,
      size,
    );
    const inverse = solved.subarray(outputs);
    const errors = examples.map(({ weight }, row) => {
      const own = solved.subarray(row * stride, row * stride + outputs);
      return (
        (weight * own.reduce((total, value) => total + value * value, 0)) / inverse[row * (stride + 1)] ** 2
      );
    });
    const total = sum(errors) + 1e-12;
    byCoefficients.fill(0);
    for (const [row, { weight }] of examples.entries()) {
      const [start, diagonal] = [row * stride, inverse[row * (stride + 1)]];
      for (let output = 0; output < outputs; output++) {
        byCoefficients[start + output] = (weight * solved[start + output]) / diagonal ** 2 / total;
        scaled[(size + output) * stride + row] = -solved[start + output];
      }
      const factor = errors[row] / diagonal / total;
      for (let at = start; at < start + size; at++) scaled[at] = factor * inverse[at];
    }
    system.multiply(inverse.subarray(size * stride), byCoefficients, inverse, outputs, size, size);
    system.multiply(out, inverse, scaled, size, size, size + outputs);
  }
}
