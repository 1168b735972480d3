// The coefficients of the inducing points, fitted to every example: the "subset of regressors" of Rasmussen and Williams,
// section 8.3.1. With UᵀU the points' covariances, it is a ridge regression on U⁻ᵀ times their covariances with the examples.
import type { Job } from "../job.ts";
import type { Example } from "./examples.ts";
import { LARGEST_NOISE, LEAST_NOISE, padded, Workspace, type Covariance } from "./workspace.ts";

const CHUNK_ROWS = 128;
/** Rounding errors add up, so the diagonal gets `LEAST_NOISE` once more for this many points. */
const POINTS_PER_NOISE = 500;

export interface Solution {
  /** [point][output]. */
  coefficients: Float64Array;
  /** For each of the first examples: what the others alone predict for it. */
  leftOut: Float64Array[];
}

export async function solve(
  job: Job,
  examples: readonly Example[],
  points: readonly Float64Array[],
  covariance: Covariance,
  leftOutCount: number,
): Promise<Solution> {
  const outputs = examples[0].targets.length;
  const checked = examples.slice(0, leftOutCount);
  const [size, targetColumns] = [padded(points.length), padded(outputs)];
  const wide = new Workspace(job, size + Math.max(examples.length, outputs));
  const basis = wide.allocate(size);
  const columns = [
    ...Array.from({ length: size }, (_, at) => points.at(at)),
    ...examples.map(({ point }) => point),
  ];
  wide.covariances(columns, size, covariance, basis);
  for (let row = 0; row < size; row++)
    basis[row * (wide.stride + 1)] +=
      row < points.length ? LEAST_NOISE * (1 + size / POINTS_PER_NOISE) : LARGEST_NOISE;
  await wide.factor(basis, size, padded(examples.length));
  const basisRow = (row: number) => basis.subarray(row * wide.stride + size);

  // [the normal equations | their right sides | the checked examples]
  const narrow = new Workspace(job, size + targetColumns + checked.length);
  const { stride } = narrow;
  const [ridge, chunk] = [narrow.allocate(size), narrow.allocate(CHUNK_ROWS)];
  for (let first = 0; first < examples.length; first += CHUNK_ROWS) {
    const some = examples.slice(first, first + CHUNK_ROWS);
    const roots = Float32Array.from(some, ({ weight }) => Math.sqrt(weight));
    for (let row = 0, from = size + first; row < points.length; row++, from += wide.stride)
      for (let at = 0; at < roots.length; at++) chunk[at * stride + row] = roots[at] * basis[from + at];
    for (const [at, { targets }] of some.entries())
      chunk.set(
        targets.map((target) => roots[at] * target),
        at * stride + size,
      );
    narrow.multiply([ridge, chunk, chunk], [size, size + targetColumns, some.length], true);
    job.report(() => ({ fraction: 0.6 + (0.4 * first) / examples.length, detail: "Fitting the rows" }));
    await job.checkpoint();
  }
  for (let row = 0; row < size; row++) {
    ridge[row * (stride + 1)] += covariance.noise + LEAST_NOISE;
    ridge.set(basisRow(row).subarray(0, checked.length), row * stride + size + targetColumns);
  }
  await narrow.factor(ridge, size, targetColumns + padded(checked.length));

  const products = narrow.allocate(padded(checked.length) + 1);
  const whitened = ridge.subarray(size + targetColumns);
  narrow.multiply(
    [products, whitened, ridge.subarray(size)],
    [padded(checked.length), targetColumns, points.length],
  );
  const squares = new Float64Array(checked.length);
  for (let row = 0; row < points.length; row++)
    for (let at = 0; at < squares.length; at++) squares[at] += whitened[row * stride + at] ** 2;
  const leftOut = checked.map(({ targets, weight }, at) => {
    const leverage = Math.min(0.999, weight * squares[at]);
    return targets.map(
      (target, output) => (products[at * stride + output] - leverage * target) / (1 - leverage),
    );
  });

  narrow.backSubstitute(ridge, size, targetColumns);
  for (let row = 0; row < size; row++)
    basisRow(row).set(ridge.subarray(row * stride + size).subarray(0, targetColumns));
  wide.backSubstitute(basis, size, targetColumns);
  const coefficients = new Float64Array(points.length * outputs);
  for (const row of points.keys()) coefficients.set(basisRow(row).subarray(0, outputs), row * outputs);
  return { coefficients, leftOut };
}
