import { allocateDoubles, type Job } from "./job.ts";
import type { Matrix } from "./matrix.ts";
import { moments, type Moments } from "./moments.ts";
import type { Unlabelled } from "./training.ts";

export interface Ranges {
  rows: number;
  /** NaN is ignored. A feature that is NaN in every row has the range NaN to NaN. */
  min: Float64Array;
  max: Float64Array;
  /** In how many rows each feature is above 0. */
  positives: Float64Array;
}

/** Visits every stored value, and returns how many zeros each feature leaves unstored. */
export async function visitValues(
  job: Job,
  matrix: Matrix,
  visit: Parameters<Matrix["visitBlock"]>[1],
): Promise<Uint32Array> {
  const zeros = new Uint32Array(matrix.slots.length).fill(matrix.rows);
  for (let block = 0; block < matrix.blockCount; block++) {
    await job.checkpoint();
    matrix.visitBlock(block, (feature, value, row) => {
      zeros[feature]--;
      visit(feature, value, row);
    });
  }
  return zeros;
}

export async function featureMoments(job: Job, { features }: Unlabelled): Promise<Moments> {
  return moments(job, features);
}

export async function featureRanges(job: Job, { features }: Unlabelled): Promise<Ranges> {
  const [min, max, positives] = [NaN, NaN, 0].map((start) =>
    new Float64Array(features.slots.length).fill(start),
  );
  const include = (feature: number, value: number): void => {
    if (Number.isNaN(value)) return;
    if (!(min[feature] <= value)) min[feature] = value;
    if (!(max[feature] >= value)) max[feature] = value;
    if (value > 0) positives[feature]++;
  };
  (await visitValues(job, features, include)).forEach((zeros, feature) => zeros > 0 && include(feature, 0));
  return { rows: features.rows, min, max, positives };
}

/** For each probability p, each feature's value of rank ⌈p · n⌉ among those that are not NaN. */
export async function featureQuantiles(
  job: Job,
  { features }: Unlabelled,
  probabilities: readonly number[],
): Promise<Float64Array[]> {
  const size = features.slots.length;
  const ends = new Uint32Array(size + 1);
  const zeros = await visitValues(job, features, (feature, value) => {
    if (!Number.isNaN(value)) ends[feature + 1]++;
  });
  for (let feature = 0; feature < size; feature++) ends[feature + 1] += ends[feature];
  const all = allocateDoubles(job, ends[size]);
  // Filling advances each feature's offset from its start to its end.
  await visitValues(job, features, (feature, value) => {
    if (!Number.isNaN(value)) all[ends[feature]++] = value;
  });

  const quantiles = probabilities.map(() => new Float64Array(size));
  for (let feature = 0; feature < size; feature++) {
    const sorted = all.subarray(ends[feature - 1] ?? 0, ends[feature]).sort();
    if (sorted.length > 0) await job.checkpoint();
    const negatives = sorted.findLastIndex((value) => value < 0) + 1;
    for (const [at, probability] of probabilities.entries()) {
      const rank = Math.max(1, Math.ceil(probability * (sorted.length + zeros[feature]))) - 1;
      const isZero = rank >= negatives && rank < negatives + zeros[feature];
      quantiles[at][feature] = isZero ? 0 : sorted[rank < negatives ? rank : rank - zeros[feature]];
    }
  }
  return quantiles;
}

/** The distinct values of each feature that has no more than `limit`. */
export async function fewValuedFeatures(
  job: Job,
  { features }: Unlabelled,
  limit: number,
): Promise<Map<number, number[]>> {
  const seen = Array.from(features.slots, () => new Set<number>());
  const include = (feature: number, value: number) => seen[feature].size <= limit && seen[feature].add(value);
  (await visitValues(job, features, include)).forEach((zeros, feature) => zeros > 0 && include(feature, 0));
  return new Map(seen.flatMap((values, feature) => (values.size <= limit ? [[feature, [...values]]] : [])));
}
