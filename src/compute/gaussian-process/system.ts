// The linear system of a Gaussian process, solved in f32 by a Cholesky factorisation.
import type { Job } from "../job.ts";
import type { Example } from "./examples.ts";

/** Must agree with workers/kernels/float-matrices.ts. */
const PANEL = 64;
/** An example this noisy has no effect. Such ones pad the matrix. */
const LARGEST_NOISE = 1e8;
/** Less than this is lost in the rounding of an f32. */
const LEAST_NOISE = 1e-4;

export const padded = (count: number) => 8 * Math.ceil(count / 8);

/** What is learned besides the coefficients. */
export interface Covariance {
  /** What each axis is multiplied by. */
  scales: Float64Array;
  /** The variance of a label's noise, as a multiple of the process's own. */
  noise: number;
  smoothness: number;
}

/** Holds [covariances | targets | unit vectors] for up to `capacity` examples, with unit vectors for the last `checked`. */
export class System {
  readonly size: number;
  readonly outputs: number;
  readonly checked: number;
  /** The values in a row of this matrix, and of any that `allocate` gives. */
  readonly stride: number;
  readonly values: Float32Array;
  private readonly points: Float32Array;
  private readonly packed: number;

  constructor(
    private readonly job: Job,
    capacity: number,
    outputs: number,
    private readonly axes: number,
    checked: number,
  ) {
    this.size = padded(capacity);
    this.outputs = padded(outputs);
    this.checked = Math.min(this.size, padded(checked));
    this.stride = Math.max(this.size + this.outputs + this.checked, padded(axes)) | 8;
    this.values = this.allocate(this.size);
    this.points = this.floats(this.size * Math.max(1, axes));
    this.packed = job.allocate(4 * PANEL * (this.stride + 4));
  }

  /** A matrix of zeros. */
  allocate(rows: number): Float32Array {
    return this.floats(rows * this.stride);
  }

  /** Leaves the factor U, and U⁻ᵀ times the other columns. `distances` receives those between the examples. */
  async factor(
    examples: readonly Example[],
    covariance: Covariance,
    distances?: Float32Array,
  ): Promise<void> {
    const { job, size, outputs, checked, stride, values, points, axes } = this;
    const { scales, smoothness } = covariance;
    for (const [row, { point }] of examples.entries())
      for (let axis = 0; axis < axes; axis++)
        points[(row & ~7) * axes + 8 * axis + (row & 7)] = point[axis] * scales[axis];
    for (let first = 0; first < size; first += PANEL) {
      const rows = [first, Math.min(size, first + PANEL)];
      const outs = [values.byteOffset, distances?.byteOffset ?? 0, 4 * stride];
      job.parallelFor("pointCovariances", 1, [points.byteOffset, size, axes, smoothness, ...rows, ...outs]);
      await job.checkpoint();
    }
    for (let row = 0; row < size; row++) {
      const [start, example] = [row * stride, examples.at(row)];
      values[start + row] += Math.min(LARGEST_NOISE, LEAST_NOISE + covariance.noise / (example?.weight ?? 0));
      values.fill(0, start + size, start + stride).set(example?.targets ?? [], start + size);
      if (row >= size - checked) values[start + outputs + checked + row] = 1;
    }
    for (let first = 0; first < size; first += PANEL) {
      // A unit vector stays 0 until its own row is reached.
      const units = Math.max(0, Math.min(size, first + PANEL) - (size - checked));
      const [corner, rows] = [values.byteOffset + 4 * first * (stride + 1), size - first];
      job.parallelFor("factorPanel", 1, [
        corner,
        4 * stride,
        rows,
        rows + outputs + units,
        LEAST_NOISE,
        this.packed,
      ]);
      await job.checkpoint();
    }
  }

  /** After `factor`: replaces the targets' columns with the coefficients. */
  solve(): void {
    const { values, stride, size, outputs, packed } = this;
    this.job.parallelFor("backSubstitute", 1, [values.byteOffset, 4 * stride, size, outputs, packed]);
  }

  /** out = leftᵀ · right, where `out` has these rows and columns, and the others have `depth` rows. */
  multiply(
    out: Float32Array,
    left: Float32Array,
    right: Float32Array,
    rows: number,
    columns: number,
    depth: number,
  ): void {
    const addresses = [out, left, right].map(({ byteOffset }) => byteOffset);
    this.job.parallelFor("transposedProduct", 1, [
      ...addresses,
      4 * this.stride,
      rows,
      columns,
      depth,
      this.packed,
    ]);
  }

  private floats(length: number): Float32Array {
    const { buffer, byteOffset } = this.job.heap.bytes(this.job.allocate(4 * length), 4 * length);
    return new Float32Array(buffer, byteOffset, length).fill(0);
  }
}
