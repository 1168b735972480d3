import { KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { allocateZeros, copyToHeap, type Job } from "../job.ts";
import type { Matrix } from "../matrix.ts";
import { moments } from "../moments.ts";
import { eigenpairs, type Eigenpair } from "../reduce/eigen.ts";
import { Reduction } from "../reduction.ts";
import type { Unlabelled } from "../training.ts";
import { TILE_BYTES } from "./centres.ts";

export interface Gaussian {
  weight: number;
  mean: Float64Array;
  covariance: Float64Array[];
}

export interface Expectation {
  logLikelihood: number;
  /** How many rows have a density below Spark's floor in every component. */
  underflowRows: number;
}

/** One step of expectation-maximisation. The log likelihood is that of the mixture before the step. */
export function emStep(
  job: Job,
  rows: Unlabelled,
  gaussians: readonly Gaussian[],
): Expectation & { gaussians: Gaussian[] } {
  const { slots, slotCount } = rows.features;
  const recordLength = 1 + slotCount * (1 + slotCount);
  const totals = job.scoped((scope) => runPass(scope, rows, gaussians, gaussians.length * recordLength));
  const totalWeight = sum(gaussians.map((_, at) => totals[2 + at * recordLength]));
  const improved = gaussians.map((before, at): Gaussian => {
    const sums = totals.subarray(2 + at * recordLength);
    if (sums[0] === 0) return { ...before, weight: 0 };
    const shift = Float64Array.from(slots, (slot) => sums[1 + slot] / sums[0]);
    const product = (a: number, b: number) => sums[1 + slotCount * (1 + Math.min(a, b)) + Math.max(a, b)];
    return {
      weight: sums[0] / totalWeight,
      mean: before.mean.map((value, feature) => value + shift[feature]),
      covariance: Array.from(slots, (a, i) =>
        shift.map((other, j) => product(a, slots[j]) / sums[0] - shift[i] * other),
      ),
    };
  });
  return { logLikelihood: totals[0], underflowRows: totals[1], gaussians: improved };
}

/** Each component's probability, and then the likeliest component. */
export function mixtureScores(
  job: Job,
  [features]: Matrix[],
  gaussians: readonly Gaussian[],
): Float64Array[] {
  const { rows } = features;
  const address = job.allocate(gaussians.length * rows * 8);
  runPass(job, { features }, gaussians, 0, address);
  const columns = gaussians.map((_, at) => job.heap.doubles(address + at * rows * 8, rows).slice());
  const likeliest = new Float64Array(rows);
  for (const [at, column] of columns.entries()) {
    for (let row = 0; row < rows; row++) if (column[row] > columns[likeliest[row]][row]) likeliest[row] = at;
  }
  return [...columns, likeliest];
}

/** A covariance's eigenpairs, and log((2π)ᵈ det). As in Spark, a direction with no variance is left out of both. */
export function principalAxes(covariance: Float64Array[]): { axes: Eigenpair[]; logNormalizer: number } {
  const pairs = eigenpairs(covariance);
  const axes = pairs.filter(({ value }) => value > Number.EPSILON * pairs[0].value * covariance.length);
  const logDeterminant = sum(axes.map(({ value }) => Math.log(value)));
  return { axes, logNormalizer: covariance.length * Math.log(2 * Math.PI) + logDeterminant };
}

function runPass(
  job: Job,
  { features, weights }: Unlabelled,
  gaussians: readonly Gaussian[],
  momentsLength: number,
  probabilities = 0,
): Float64Array {
  const { slotCount, slots } = features;
  const [count, stride] = [gaussians.length, Math.ceil(slotCount / 4) * 4];
  const means = job.allocate(count * slotCount * 8);
  const whiteners = allocateZeros(job, count * slotCount * stride * 8);
  const logPeaks = Float64Array.from(gaussians, ({ weight, mean, covariance }, at) => {
    features.writeBySlot(mean, means + at * slotCount * 8);
    const table = job.heap.doubles(whiteners + at * slotCount * stride * 8, slotCount * stride);
    const { axes, logNormalizer } = principalAxes(covariance);
    for (const [axis, { value, vector }] of axes.entries())
      vector.forEach((part, feature) => (table[slots[feature] * stride + axis] = part / Math.sqrt(value)));
    return Math.log(weight) - logNormalizer / 2;
  });
  const zeros = allocateZeros(job, stride * 8);
  const header = Uint32Array.of(count, slotCount, stride, zeros, means, whiteners, copyToHeap(job, logPeaks));
  const bufferBytes = (2 * slotCount + stride + count) * TILE_BYTES;
  const reduction = new Reduction(job, features, 2 + momentsLength, bufferBytes);
  const inputs = [weights, copyToHeap(job, header), reduction.bufferOffset];
  const totals = reduction.run("responsibilities", ...inputs, probabilities, features.rows * 8);
  if (!Number.isNaN(totals[0])) return totals;
  moments(job, features);
  throw new KindlingError("The features are too large for a mixture. Scale them with StandardScaler.");
}
