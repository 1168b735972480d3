import type { Job } from "./job.ts";
import { BLOCK_ROWS, type Matrix } from "./matrix.ts";
import { Reduction } from "./reduction.ts";
import type { Unlabelled } from "./training.ts";

/**
 * The population covariance matrix: [feature][feature]. With `labels`, the label is one more feature, whose mean is the
 * last of `means`. `weight` is the rows' total weight.
 */
export function covariances(
  job: Job,
  { features, labels, weights }: Unlabelled & { labels?: Matrix },
  means: Float64Array,
  weight: number,
): Float64Array[] {
  const width = features.slotCount + 1;
  const slots = labels ? [...features.slots, width - 1] : [...features.slots];
  const centres = job.allocate(width * 8);
  features.writeBySlot(means, centres);
  job.heap.doubles(centres, width)[width - 1] = means.at(-1)!;
  const bufferBytes = (features.numbers + 1) * BLOCK_ROWS * 8 + width * 16;
  const reduction = new Reduction(job, features, width * width, bufferBytes);
  const sums = reduction.run("crossProducts", labels, weights, centres, width);
  // The kernel centres only the dense numbers and the label.
  const uncentred = means.map((mean, at) =>
    slots[at] < features.numbers || slots[at] === width - 1 ? 0 : mean,
  );
  return slots.map((a, i) =>
    Float64Array.from(
      slots,
      (b, j) =>
        (sums[a * width + b] + (a === b ? 0 : sums[b * width + a])) / weight - uncentred[i] * uncentred[j],
    ),
  );
}
