import { KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { copyToHeap, type Job } from "../job.ts";
import { BLOCK_ROWS, type Matrix } from "../matrix.ts";
import { Reduction } from "../reduction.ts";
import { TILE_BYTES, type Space } from "./centres.ts";

/** With fewer rows, a step takes too little time to matter. */
const MIN_ROWS = 16_384;
/** When f32 cannot tell the nearest centre for more than this fraction of the rows, it costs more than it saves. */
const MAX_AMBIGUOUS = 0.1;

/** A faster Lloyd step: it finds the nearest centres in f32, and updates each mean from only the rows that moved. */
export class IncrementalLloyd {
  isWorthwhile = true;
  private readonly tiles: number;
  private readonly nearest: number;
  private readonly sizes: Float64Array;

  private constructor(
    private readonly job: Job,
    private readonly matrix: Matrix,
    private readonly origins: Float64Array,
    k: number,
  ) {
    this.tiles = job.allocate(matrix.blockCount * BLOCK_ROWS * (matrix.numbers + 1) * 4);
    this.nearest = job.allocate(matrix.rows * 4);
    job.heap.words(this.nearest, matrix.rows).fill(k);
    this.sizes = new Float64Array(k);
  }

  /** It needs many dense, unweighted rows under the Euclidean distance, and memory for an f32 copy of them. */
  static of(job: Job, { features, weights, isCosine, mean }: Space, k: number): IncrementalLloyd | undefined {
    const isPlain = !weights && !isCosine && features.slotCount === features.numbers;
    if (!isPlain || !mean || k < 2 || features.rows < MIN_ROWS) return undefined;
    try {
      return new IncrementalLloyd(job, features, mean, k);
    } catch (error) {
      if (error instanceof KindlingError) return undefined;
      throw error;
    }
  }

  /** `centres` must be the last step's result. The cost is theirs, to f32 precision. */
  step(centres: Float64Array[]): { moved: Float64Array[]; cost: number } {
    const { matrix, sizes } = this;
    const recordLength = matrix.numbers + 1;
    const totals = this.job.scoped((job) => this.runPass(job, centres, 2 + centres.length * recordLength));
    this.isWorthwhile = totals[1] <= MAX_AMBIGUOUS * matrix.rows;
    const moved = centres.map((centre, at) => {
      const change = totals.subarray(2 + at * recordLength);
      sizes[at] += change[0];
      return sizes[at] === 0 ? centre : centre.map((value, column) => value + change[1 + column] / sizes[at]);
    });
    return { moved, cost: totals[0] };
  }

  private runPass(job: Job, centres: Float64Array[], length: number): Float64Array {
    const [k, columns] = [centres.length, this.matrix.numbers];
    const stride = Math.ceil(k / 4) * 4;
    const { origins } = this;
    const [values, table] = [new Float64Array(k * columns), new Float32Array((1 + columns) * stride)];
    for (const [at, centre] of centres.entries()) {
      values.set(centre, at * columns);
      table[at] = sum(centre.map((value, column) => (value - origins[column]) ** 2));
      centre.forEach((value, column) => (table[(1 + column) * stride + at] = -2 * (value - origins[column])));
    }
    const addresses = [origins, values, table].map((array) => copyToHeap(job, array));
    const state = copyToHeap(job, Uint32Array.of(k, stride, ...addresses, this.nearest, this.tiles));
    const reduction = new Reduction(job, this.matrix, length, (stride * TILE_BYTES) / 2);
    return reduction.run("reassignRows", state, reduction.bufferOffset);
  }
}
