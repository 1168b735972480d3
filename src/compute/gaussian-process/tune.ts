// Learns the covariance by Adam, from the leave-one-out error of small batches. That error has a closed form:
// see Rasmussen and Williams, "Gaussian Processes for Machine Learning" (2006), section 5.4.2.
import { sum } from "../../core/numbers.ts";
import { everyRow } from "../../data/row-lists.ts";
import type { Job } from "../job.ts";
import { randomBits, shuffle } from "../random.ts";
import type { Example } from "./examples.ts";
import { LARGEST_NOISE, LEAST_NOISE, padded, Workspace, type Covariance } from "./workspace.ts";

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
  private readonly workspace: Workspace;
  private readonly size: number;
  private readonly outputs: number;
  private readonly matrices: Float32Array[];

  constructor(job: Job, rows: number, outputs: number, axes: number) {
    [this.size, this.outputs] = [padded(rows), padded(outputs)];
    this.workspace = new Workspace(job, Math.max(2 * this.size + this.outputs, axes));
    this.matrices = Array.from({ length: 7 }, () => this.workspace.allocate(this.size + this.outputs));
  }

  /** Of half the logarithm of the squared leave-one-out errors, by each of the tuned logarithms. */
  async gradient(examples: readonly Example[], covariance: Covariance): Promise<Float64Array> {
    const { workspace, size } = this;
    const { stride } = workspace;
    const [distances, pulls, points, moves] = this.matrices;
    const { scales, noise, smoothness } = covariance;
    await this.invert(examples, covariance, distances);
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
    workspace.multiply([moves, pulls, points], [size, padded(scales.length), pulled]);
    for (let row = 0; row < pulled; row++)
      for (let axis = 0; axis < scales.length; axis++)
        gradient[axis] += points[row * stride + axis] * moves[row * stride + axis];
    gradient.set([sum(gradient), byNoise, bySmoothness * smoothness * (1 - smoothness)], scales.length);
    return gradient;
  }

  /** Leaves [K⁻¹Y | K⁻¹] in `solved`, where K is the covariances and the noise, and Y the targets. */
  private async invert(
    examples: readonly Example[],
    covariance: Covariance,
    distances: Float32Array,
  ): Promise<void> {
    const { workspace, size, outputs } = this;
    const [solved, , system] = this.matrices.slice(4);
    workspace.covariances(
      examples.map(({ point }) => point),
      size,
      covariance,
      system,
      distances,
    );
    for (let row = 0; row < size; row++) {
      const [start, example] = [row * workspace.stride, examples.at(row)];
      system[start + row] += Math.min(LARGEST_NOISE, LEAST_NOISE + covariance.noise / (example?.weight ?? 0));
      system.fill(0, start + size, start + workspace.stride).set(example?.targets ?? [], start + size);
      system[start + size + outputs + row] = 1;
    }
    await workspace.factor(system, size, outputs + size);
    workspace.multiply(
      [solved, system.subarray(size + outputs), system.subarray(size)],
      [size, outputs + size, size],
    );
  }

  /**
   * The loss's slope by each entry of the matrix K. With A = K⁻¹Y, a row's error is its A over its entry on the
   * diagonal of K⁻¹. The slope is then K⁻¹ D K⁻¹ - K⁻¹ G Aᵀ, where G is the slope by A, and -D that by the diagonal.
   */
  private slopesByCovariance(examples: readonly Example[], out: Float32Array): void {
    const { workspace, size, outputs } = this;
    const { stride } = workspace;
    const [byCoefficients, solved, scaled] = this.matrices.slice(3);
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
    workspace.multiply([inverse.subarray(size * stride), byCoefficients, inverse], [outputs, size, size]);
    workspace.multiply([out, inverse, scaled], [size, size, size + outputs]);
  }
}
