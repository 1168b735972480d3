import type { Job } from "../job.ts";
import { dot } from "../optimize/vectors.ts";

/** A pivot below this fraction of its diagonal entry is rounding error: the column depends on those before it. */
const SINGULAR_PIVOT = 1e-11;

/** A = L · Lᵀ. Unlike ml-matrix's, it can be cancelled between rows, and tells which column makes A singular. */
export class Cholesky {
  private constructor(private readonly lower: readonly Float64Array[]) {}

  /** The factor, or the first column that depends on those before it. */
  static async of(job: Job, matrix: readonly Float64Array[]): Promise<Cholesky | number> {
    const lower: Float64Array[] = [];
    for (const [at, source] of matrix.entries()) {
      await job.checkpoint();
      const row = new Float64Array(at + 1);
      for (let column = 0; column < at; column++) {
        row[column] = (source[column] - dot(lower[column], row)) / lower[column][column];
      }
      const pivot = source[at] - dot(row, row);
      if (!(pivot > SINGULAR_PIVOT * source[at])) return at;
      row[at] = Math.sqrt(pivot);
      lower.push(row);
    }
    return new Cholesky(lower);
  }

  /** A⁻¹ · b */
  solve(b: Float64Array): Float64Array {
    const x = this.forward(b);
    for (let at = x.length - 1; at >= 0; at--) {
      const row = this.lower[at];
      x[at] /= row[at];
      for (let column = 0; column < at; column++) x[column] -= row[column] * x[at];
    }
    return x;
  }

  /** bᵀ · A⁻¹ · b */
  inverseForm(b: Float64Array): number {
    const half = this.forward(b);
    return dot(half, half);
  }

  private forward(b: Float64Array): Float64Array {
    const x = new Float64Array(b.length);
    for (const [at, row] of this.lower.entries()) x[at] = (b[at] - dot(row, x)) / row[at];
    return x;
  }
}
