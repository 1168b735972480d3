import { KindlingError } from "../core/errors.ts";
import { featureNames } from "../data/vector-type.ts";
import { allocateZeros, type Job } from "./job.ts";
import type { Matrix } from "./matrix.ts";
import { Reduction } from "./reduction.ts";

export interface WeightTotals {
  sum: number;
  sumOfSquares: number;
}

export interface Moments {
  mean: Float64Array;
  /** The sample standard deviation, with Spark's correction for weights. It is exactly 0 for a constant. */
  deviation: Float64Array;
  /** The population variance. It too is exactly 0 for a constant. */
  variance: Float64Array;
}

export function weightTotals(job: Job, rows: number, weights?: Matrix): WeightTotals {
  if (!weights) return { sum: rows, sumOfSquares: rows };
  const totals = job.scoped((scope) => {
    const zero = allocateZeros(scope, 8);
    const reduction = new Reduction(scope, weights, 1);
    return {
      sum: reduction.run("columnSums", 0, zero)[0],
      sumOfSquares: reduction.run("columnSquares", 0, zero)[0],
    };
  });
  if (totals.sum > 0) return totals;
  throw allWeightsZero();
}

/** Each feature's weighted mean and variance. It throws if a feature is not finite. */
export function moments(
  job: Job,
  matrix: Matrix,
  weights?: Matrix,
  totals = weightTotals(job, matrix.rows, weights),
): Moments {
  const { numbers, firstSparseSlot, slots } = matrix;
  const { centres, squares } = job.scoped((scope) => squaresAboutMeans(scope, matrix, weights, totals.sum));
  const [mean, deviation, variance] = [0, 1, 2].map(() => new Float64Array(slots.length));
  const freedom = totals.sum - totals.sumOfSquares / totals.sum;
  for (let feature = 0; feature < slots.length; feature++) {
    const slot = slots[feature];
    if (!Number.isFinite(centres[slot] + squares[slot])) throw notFinite(matrix, feature);
    mean[feature] = centres[slot];
    // Rounding can give a constant feature a tiny variance.
    const roundingNoise =
      slot < numbers
        ? (1e-14 * centres[slot]) ** 2
        : slot < firstSparseSlot
          ? 1e-13
          : (1e-12 * centres[slot]) ** 2;
    if (squares[slot] <= totals.sum * roundingNoise || !(freedom > 0)) continue;
    deviation[feature] = Math.sqrt(squares[slot] / freedom);
    variance[feature] = squares[slot] / totals.sum;
  }
  return { mean, deviation, variance };
}

/** Means and sums of squares by slot. Both passes subtract a centre first, which avoids cancellation. */
function squaresAboutMeans(job: Job, matrix: Matrix, weights: Matrix | undefined, weight: number) {
  const { numbers, firstSparseSlot, slotCount } = matrix;
  const reduction = new Reduction(job, matrix, 2 * slotCount);
  const address = job.allocate(slotCount * 8);
  const centres = job.heap.doubles(address, slotCount).fill(0);
  for (let slot = 0; slot < numbers; slot++) centres[slot] = matrix.firstValue(slot);

  const sums = reduction.run("columnSums", weights, address);
  for (let slot = 0; slot < slotCount; slot++) centres[slot] += sums[slot] / weight;
  const squares = reduction.run("columnSquares", weights, address, slotCount);
  for (let slot = numbers; slot < firstSparseSlot; slot++) squares[slot] = sums[slot] * (1 - centres[slot]);
  for (let slot = firstSparseSlot; slot < slotCount; slot++) {
    const zeros = weight - squares[slotCount + slot];
    if (zeros > 1e-12 * weight) squares[slot] += zeros * centres[slot] ** 2;
  }
  return { centres: centres.slice(), squares };
}

export function allWeightsZero(): KindlingError {
  return new KindlingError("Every row has the weight 0. Give some rows a weight above 0.");
}

function notFinite(matrix: Matrix, feature: number): KindlingError {
  return new KindlingError(
    `The feature "${featureNames(matrix.parts)[feature]}" has values that are NaN, infinite or too large to square. ` +
      `Filter those rows out, or replace the values, before the fit.`,
  );
}
