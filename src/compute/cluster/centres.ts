import { KindlingError } from "../../core/errors.ts";
import { allocateZeros, copyToHeap, type Job } from "../job.ts";
import { moments } from "../moments.ts";
import { norm } from "../optimize/vectors.ts";
import { Reduction } from "../reduction.ts";
import type { Unlabelled } from "../training.ts";

/** Must agree with workers/kernels/tiles.ts. */
export const TILE_BYTES = 512;
/** A centre's record in the kernel's result starts with its weight, rows and cost. Its sums by slot follow. */
const HEADER_DOUBLES = 3;

/** Rows, and how their distances are measured. */
export interface Space extends Unlabelled {
  isCosine: boolean;
  /** The mean of all the rows, if it is known. */
  mean?: Float64Array;
}

/** The rows that are nearest to one centre. */
export interface Cluster {
  weight: number;
  rows: number;
  /** The weighted sum of their squared distances to it, or of their cosine distances. */
  cost: number;
  /** Their mean, with `wantsMeans` and a weight above 0. Under the cosine distance, that of their unit vectors. */
  mean?: Float64Array;
}

export interface AssignOptions {
  wantsMeans?: boolean;
  /** Limits each row to its group's centres. `groups` is the address of a u32 a row. Rows of other groups are skipped. */
  within?: { groups: number; centresPerGroup: number };
  /** Addresses that receive each row's centre (u32) and its squared distance (f64). */
  nearest?: number;
  distances?: number;
}

/** It throws if a feature is not finite, or if all weights are 0. */
export function spaceOf(job: Job, { features, weights }: Unlabelled, distanceMeasure: string): Space {
  const { mean } = moments(job, features, weights);
  return { features, weights, mean, isCosine: distanceMeasure === "cosine" };
}

/** Under the cosine distance a centre is a unit vector, so a zero vector gives none. */
export function asCentre({ isCosine }: Space, point: Float64Array | undefined): Float64Array | undefined {
  if (!isCosine || !point) return point;
  const length = norm(point);
  return length > 0 ? point.map((value) => value / length) : undefined;
}

/** One pass that gives each row to its nearest centre. */
export function assignRows(
  job: Job,
  space: Space,
  centres: readonly Float64Array[],
  { wantsMeans, within, nearest, distances }: AssignOptions = {},
): Cluster[] {
  const { features, weights, isCosine } = space;
  const recordLength = HEADER_DOUBLES + (wantsMeans ? features.slotCount : 0);
  const length = centres.length * recordLength;
  return job.scoped((scope) => {
    const { address, origins, bufferBytes } = writeCentres(scope, space, centres);
    const reduction = new Reduction(scope, features, length, bufferBytes);
    const inputs = [weights, address, recordLength, reduction.bufferOffset, within?.centresPerGroup];
    const totals = reduction.run("nearestCentres", ...inputs, within?.groups, nearest, distances);
    return centres.map((_, at): Cluster => {
      const [weight, rows, squares] = totals.subarray(at * recordLength);
      if (!Number.isFinite(squares)) throw noDistance(job, space);
      const cluster = { weight, rows, cost: isCosine ? squares / 2 : squares };
      if (!wantsMeans || weight === 0) return cluster;
      const mean = new Float64Array(features.slots.length);
      for (let feature = 0; feature < mean.length; feature++) {
        const slot = features.slots[feature];
        mean[feature] = origins[slot] + totals[at * recordLength + HEADER_DOUBLES + slot] / weight;
      }
      return { ...cluster, mean };
    });
  });
}

/** Writes the `Centres` of workers/kernels/distances.ts. `bufferBytes` is what a stripe needs for its `Tile`. */
export function writeCentres(job: Job, { features, isCosine }: Space, centres: readonly Float64Array[]) {
  const { slots, slotCount, numbers } = features;
  const stride = Math.ceil(centres.length / 4) * 4;
  const origins = new Float64Array(slotCount);
  const [squares, sparseSquares] = [new Float64Array(stride), new Float64Array(stride)];
  const isFeature = new Uint8Array(slotCount);
  const tableAddress = allocateZeros(job, slotCount * stride * 8);
  const table = job.heap.doubles(tableAddress, slotCount * stride);
  for (let feature = 0; feature < slots.length; feature++) {
    const slot = slots[feature];
    isFeature[slot] = 1;
    // Taking the centres' mean as the origin avoids cancellation when the features have large means.
    if (slot < numbers && !isCosine)
      for (const centre of centres) origins[slot] += centre[feature] / centres.length;
    for (let at = 0; at < centres.length; at++) {
      const value = centres[at][feature] - origins[slot];
      table[slot * stride + at] = -2 * value;
      squares[at] += value * value;
      if (slot >= numbers) sparseSquares[at] += value * value;
    }
  }
  const header = Uint32Array.of(
    centres.length,
    stride,
    Number(isCosine),
    copyToHeap(job, origins),
    tableAddress,
    ...[squares, sparseSquares, isFeature].map((values) => copyToHeap(job, values)),
  );
  const bufferBytes = (3 + stride + numbers) * TILE_BYTES + (slotCount - numbers) * 16;
  return { address: copyToHeap(job, header), origins, bufferBytes };
}

function noDistance(job: Job, { features, isCosine }: Space): KindlingError {
  moments(job, features);
  return new KindlingError(
    isCosine
      ? `Some rows' features are all 0, and such a row has no direction to measure a cosine by. Filter those rows out, or use the Euclidean distance.`
      : "The features are too large to measure distances with. Scale them with StandardScaler.",
  );
}
