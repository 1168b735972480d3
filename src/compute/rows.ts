import { Float64, makeData } from "apache-arrow";
import type { Job } from "./job.ts";
import { Matrix } from "./matrix.ts";
import { randomShare } from "./random.ts";

/** Copies some rows to a matrix that lasts until the job ends. */
export function selectRows(job: Job, source: Matrix, rows: ArrayLike<number>): Matrix {
  const matrix = new Matrix(job.heap, source.parts);
  job.defer(() => matrix.free());
  matrix.copyRows(job, source, Uint32Array.from(rows));
  return matrix;
}

/** Copies some rows to dense arrays: [row][feature]. */
export function readRows(job: Job, source: Matrix, rows: ArrayLike<number>): Float64Array[] {
  const read = Array.from(rows, () => new Float64Array(source.slots.length));
  job.scoped((scope) => {
    const matrix = selectRows(scope, source, rows);
    for (let block = 0; block < matrix.blockCount; block++)
      matrix.visitBlock(block, (feature, value, row) => (read[row][feature] = value));
  });
  return read;
}

/** A matrix of dense columns, which lasts until the job ends. */
export function temporaryMatrix(job: Job, columns: readonly Float64Array[]): Matrix {
  const parts = columns.map(() => ({ kind: "number", name: "" }) as const);
  const matrix = new Matrix(job.heap, parts);
  job.defer(() => matrix.free());
  const arrays = columns.map((data) => makeData({ type: new Float64(), data }));
  matrix.append(arrays, columns[0].length);
  return matrix;
}

/** Samples `wanted` indices below `count` without replacement, by Floyd's algorithm. They are sorted. */
export function sampleIndices(count: number, wanted: number, seed: number): Uint32Array {
  if (wanted >= count) return new Uint32Array(count).map((_, row) => row);
  const drawn = new Set<number>();
  for (let last = count - wanted; last < count; last++) {
    const row = Math.floor(randomShare(seed, last) * (last + 1));
    drawn.add(drawn.has(row) ? last : row);
  }
  return Uint32Array.from(drawn).sort();
}

/** A column's sorted distinct `values`, and in `groups` each row's index among them. */
export function numberedGroups(column: Matrix): { values: Float64Array; groups: Uint32Array } {
  const all = column.column();
  const values = Float64Array.from(new Set(all)).sort();
  const indices = new Map(Array.from(values, (value, at) => [value, at]));
  const groups = new Uint32Array(all.length);
  for (let row = 0; row < all.length; row++) groups[row] = indices.get(all[row])!;
  return { values, groups };
}
