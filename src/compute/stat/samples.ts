import { copyToHeap, type Job } from "../job.ts";
import { Reduction } from "../reduction.ts";
import type { Unlabelled } from "../training.ts";

/** How many points one pass evaluates. */
const MAX_POINTS = 16;

/** Sorts a one-column matrix's values. */
export async function sortedValues(_job: Job, { features }: Unlabelled): Promise<Float64Array> {
  return features.column().sort();
}

/** The Gaussian kernel density estimate of a one-column matrix, at each point. */
export async function kernelDensity(
  job: Job,
  { features }: Unlabelled,
  { points, bandwidth }: { points: Float64Array; bandwidth: number },
): Promise<Float64Array> {
  const [reduction, address] = [new Reduction(job, features, MAX_POINTS), copyToHeap(job, points)];
  const sums = new Float64Array(points.length);
  for (let first = 0; first < points.length; first += MAX_POINTS) {
    await job.checkpoint();
    const count = Math.min(MAX_POINTS, points.length - first);
    sums.set(
      reduction.run("gaussianKernelSums", address + first * 8, count, bandwidth).subarray(0, count),
      first,
    );
  }
  return sums.map((total) => total / (features.rows * bandwidth * Math.sqrt(2 * Math.PI)));
}
