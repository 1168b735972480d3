import { aligned } from "./heap.ts";
import type { Job } from "./job.ts";
import type { KernelName } from "./kernels.ts";
import type { Matrix } from "./matrix.ts";

/** Enough to balance 16 workers. The number of stripes must depend on the data alone, as it sets the order of sums. */
const MAX_STRIPES = 256;
const MAX_PARTIAL_BYTES = 2 ** 25;

/** A stripe is a range of a matrix's blocks that one worker takes at a time. */
export function stripesOf(matrix: Matrix): number {
  return Math.min(matrix.blockCount, MAX_STRIPES);
}

/** A sum over all rows. The stripes' partial results are added in order, so any number of workers gives the same bits. */
export class Reduction {
  /** Stripes done by each worker, over all runs. */
  readonly stripesByWorker: number[];
  /** Where the working memory starts in a partial result. */
  readonly bufferOffset: number;
  private readonly stripes: number;
  private readonly partialBytes: number;
  private readonly partials: number;

  constructor(
    private readonly job: Job,
    private readonly matrix: Matrix,
    private readonly length: number,
    /** Working memory for the kernel, which follows each partial result. */
    bufferBytes = 0,
  ) {
    this.bufferOffset = aligned(length * 8);
    this.partialBytes = this.bufferOffset + aligned(bufferBytes);
    this.stripes = Math.min(stripesOf(matrix), Math.ceil(MAX_PARTIAL_BYTES / this.partialBytes));
    this.partials = job.allocate(this.stripes * this.partialBytes);
    this.stripesByWorker = Array.from({ length: job.workers }, () => 0);
  }

  /** A matrix among the arguments is passed as its address, and a missing one as 0. */
  run(kernel: KernelName, ...args: (number | Matrix | undefined)[]): Float64Array {
    const numbers = [this.matrix, ...args].map((arg) =>
      typeof arg === "object" ? arg.address() : (arg ?? 0),
    );
    const { job, stripes, length, partials, partialBytes } = this;
    const done = job.parallelFor(kernel, stripes, [partials, partialBytes, ...numbers]);
    for (let worker = 0; worker < job.workers; worker++) this.stripesByWorker[worker] += done[worker] ?? 0;
    const all = job.heap.doubles(partials, (stripes * partialBytes) / 8);
    const total = new Float64Array(length);
    for (let start = 0; start < all.length; start += partialBytes / 8) {
      for (let at = 0; at < length; at++) total[at] += all[start + at];
    }
    return total;
  }
}
