// The f32 linear algebra of a Gaussian process. Sizes are multiples of 8, and a workspace's matrices share one stride.
import type { Job } from "../job.ts";

/** Must agree with workers/kernels/float-matrices.ts. */
const PANEL = 64;
/** Less than this on a diagonal is lost in the rounding of an f32. */
export const LEAST_NOISE = 1e-4;
/** A point this noisy has no effect. Such ones pad a matrix. */
export const LARGEST_NOISE = 1e8;

export const padded = (count: number) => 8 * Math.ceil(count / 8);

/** What is learned besides the coefficients. */
export interface Covariance {
  /** What each axis is multiplied by. */
  scales: Float64Array;
  /** The variance of a label's noise, as a multiple of the process's own. */
  noise: number;
  smoothness: number;
}

export class Workspace {
  /** The values in a row. It is no multiple of 16, so that a column's values do not compete for a line of the cache. */
  readonly stride: number;
  private readonly packed: number;

  constructor(
    private readonly job: Job,
    columns: number,
  ) {
    this.stride = padded(columns) | 8;
    this.packed = job.allocate(4 * PANEL * (this.stride + 4));
  }

  /** A matrix of zeros. */
  allocate(rows: number, stride = this.stride): Float32Array {
    const { buffer, byteOffset } = this.job.heap.bytes(
      this.job.allocate(4 * rows * stride),
      4 * rows * stride,
    );
    return new Float32Array(buffer, byteOffset, rows * stride).fill(0);
  }

  /** The covariances of the first `rows` points with all of them. Without `distances`, those below the diagonal are left out. */
  covariances(
    points: readonly (Float64Array | undefined)[],
    rows: number,
    { scales, smoothness }: Covariance,
    out: Float32Array,
    distances?: Float32Array,
  ): void {
    const [count, axes] = [padded(points.length), scales.length];
    this.job.scoped((scope) => {
      const address = scope.allocate(4 * count * axes + 4);
      const places = new Float32Array(scope.heap.bytes(address, 0).buffer, address, count * axes).fill(0);
      for (const [row, point] of points.entries())
        for (let axis = 0; point && axis < axes; axis++)
          places[(row & ~7) * axes + 8 * axis + (row & 7)] = point[axis] * scales[axis];
      const outs = [out.byteOffset, distances?.byteOffset ?? 0, 4 * this.stride];
      scope.parallelFor("pointCovariances", 1, [address, count, axes, smoothness, rows, ...outs]);
    });
  }

  /** Replaces the first `size` columns with their Cholesky factor U, and `others` columns B after them with U⁻ᵀB. */
  async factor(matrix: Float32Array, size: number, others: number): Promise<void> {
    const { job, stride, packed } = this;
    for (let first = 0; first < size; first += PANEL) {
      const [corner, rows] = [matrix.byteOffset + 4 * first * (stride + 1), size - first];
      job.parallelFor("factorPanel", 1, [corner, 4 * stride, rows, rows + others, LEAST_NOISE, packed]);
      await job.checkpoint();
    }
  }

  /** After `factor`: replaces `others` columns B with U⁻¹B. */
  backSubstitute(matrix: Float32Array, size: number, others: number): void {
    this.job.parallelFor("backSubstitute", 1, [
      matrix.byteOffset,
      4 * this.stride,
      size,
      others,
      this.packed,
    ]);
  }

  /** out = leftᵀ · right, of factors with `depth` rows. With `addsToUpper` it is added, on and above the diagonal only. */
  multiply(
    [out, left, right]: readonly Float32Array[],
    [rows, columns, depth]: readonly number[],
    addsToUpper = false,
  ): void {
    const args = [out.byteOffset, left.byteOffset, right.byteOffset, 4 * this.stride, rows, columns, depth];
    this.job.parallelFor("transposedProduct", 1, [...args, Number(addsToUpper), this.packed]);
  }
}
