import type { Job } from "../job.ts";
import { BLOCK_ROWS, type Matrix } from "../matrix.ts";
import { stripesOf } from "../reduction.ts";

export interface LinearModel {
  coefficients: Float64Array;
  intercept: number;
}

/** intercept + x · coefficients for every row. */
export function linearMargins(
  job: Job,
  matrix: Matrix,
  { coefficients, intercept }: LinearModel,
): Float64Array {
  return job.scoped(({ allocate }) => {
    const bySlot = allocate(matrix.slotCount * 8);
    const out = allocate(matrix.blockCount * BLOCK_ROWS * 8);
    matrix.writeBySlot(coefficients, bySlot);
    job.parallelFor("linearMargins", stripesOf(matrix), [matrix.address(), bySlot, intercept, out]);
    return job.heap.doubles(out, matrix.rows).slice();
  });
}

/** A column of margins for each model. */
export function linearScores(job: Job, [features]: Matrix[], models: readonly LinearModel[]): Float64Array[] {
  return models.map((model) => linearMargins(job, features, model));
}
