import type { Job } from "../job.ts";
import { Cholesky } from "../linear/cholesky.ts";
import { dot } from "../optimize/vectors.ts";

/** Solves (gram + penalty · I) x = moments. Only the lower half of `gram` is read. Zeros if there is no solution. */
export async function solveRidge(
  job: Job,
  gram: readonly Float64Array[],
  moments: Float64Array,
  penalty: number,
): Promise<Float64Array> {
  const factor = await Cholesky.of(
    job,
    gram.map((row, at) => row.with(at, row[at] * (1 + 1e-9) + penalty)),
  );
  return typeof factor === "number" ? new Float64Array(moments.length) : factor.solve(moments);
}

/** The coefficients of `columns` that best give `target`. */
export function regress(
  job: Job,
  columns: readonly Float64Array[],
  target: Float64Array,
  penalty: number,
): Promise<Float64Array> {
  const gram = columns.map((column, at) =>
    Float64Array.from(columns.slice(0, at + 1), (other) => dot(column, other)),
  );
  return solveRidge(
    job,
    gram,
    Float64Array.from(columns, (column) => dot(column, target)),
    penalty,
  );
}
