import { countOf, KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { covariances } from "../covariances.ts";
import { allocateDoubles, type Job } from "../job.ts";
import type { Matrix } from "../matrix.ts";
import { moments } from "../moments.ts";
import { addScaled, dot } from "../optimize/vectors.ts";
import { Reduction } from "../reduction.ts";
import type { Unlabelled } from "../training.ts";
import { eigenpairs, type Eigenpair } from "./eigen.ts";
import { largestEigenpairs } from "./lanczos.ts";

/** Up to this many features, one pass for the covariance matrix costs less than a pass for each Lanczos step. */
const MAX_COVARIANCE_FEATURES = 300;

export interface Components {
  /** Unit vectors, [component][feature], signed so that the entry of largest magnitude is positive. */
  vectors: Float64Array[];
  /** The rows' mean square along each component, and in total. */
  squares: number[];
  totalSquare: number;
  rows: number;
}

/** The directions of largest variance: about the mean for PCA, or about 0 for an SVD. */
export async function fitComponents(
  job: Job,
  { features }: Unlabelled,
  { k, isCentred }: { k: number; isCentred: boolean },
): Promise<Components> {
  const { rows, slots } = features;
  const { mean, variance } = moments(job, features);
  const squares = variance.map((value, at) => value + (isCentred ? 0 : mean[at] ** 2));
  const active = [...slots.keys()].filter((feature) => squares[feature] > 0);
  if (active.length === 0) {
    throw new KindlingError(
      `Every feature is ${isCentred ? "constant" : "0"} in the ${countOf(rows, "row")}, so there are no components to find. Choose other features, or check the filters before the fit.`,
    );
  }
  await job.checkpoint();
  let pairs: Eigenpair[];
  if (slots.length <= MAX_COVARIANCE_FEATURES) {
    const covariance = covariances(job, { features }, mean, rows);
    const product = (a: number, b: number) => covariance[a][b] + (isCentred ? 0 : mean[a] * mean[b]);
    pairs = eigenpairs(active.map((a) => Float64Array.from(active, (b) => product(a, b)))).slice(0, k);
  } else {
    const multiply = gramProduct(job, features, active, isCentred ? mean : undefined);
    pairs = await largestEigenpairs(multiply, active.length, k);
  }

  const vectors = pairs.map(({ vector }) => scattered(withLargestPositive(vector), active, slots.length));
  for (let feature = 0; vectors.length < k; feature++) {
    if (squares[feature] === 0) vectors.push(scattered(Float64Array.of(1), [feature], slots.length));
  }
  const along = vectors.map((_, at) => Math.max(pairs[at]?.value ?? 0, 0));
  return { vectors, squares: along, totalSquare: sum(squares), rows };
}

/** v ↦ XᵀX · v / n over the active features. The mean is taken off in the sums, so sparse rows stay sparse. */
function gramProduct(job: Job, matrix: Matrix, active: number[], mean: Float64Array | undefined) {
  const slots = active.map((feature) => matrix.slots[feature]);
  const centre = Float64Array.from(active, (feature) => mean?.[feature] ?? 0);
  const reduction = new Reduction(job, matrix, 2 + matrix.slotCount);
  const bySlot = allocateDoubles(job, matrix.slotCount).fill(0);
  let passes = 0;
  return async (vector: Float64Array): Promise<Float64Array> => {
    await job.checkpoint();
    passes++;
    job.report(() => ({ detail: `${countOf(matrix.rows, "row")}, pass ${passes}` }));
    for (let at = 0; at < slots.length; at++) bySlot[slots[at]] = vector[at];
    const sums = reduction.run("gramProduct", bySlot.byteOffset, -dot(centre, vector));
    const product = vector.map((_, at) => sums[2 + slots[at]] / matrix.rows);
    return addScaled(product, -sums[0] / matrix.rows, centre);
  };
}

function withLargestPositive(vector: Float64Array): Float64Array {
  const largest = vector.reduce(
    (best, value) => (Math.abs(value) > Math.abs(best) + 1e-12 ? value : best),
    0,
  );
  return largest < 0 ? vector.map((value) => 0 - value) : vector;
}

function scattered(values: Float64Array, indices: readonly number[], size: number): Float64Array {
  const all = new Float64Array(size);
  indices.forEach((feature, at) => (all[feature] = values[at]));
  return all;
}
