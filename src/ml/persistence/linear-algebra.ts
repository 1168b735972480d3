import * as v from "valibot";
import { doublesToJson } from "./doubles.ts";

export const savedDouble = v.union([v.number(), v.nan()]);
const numbers = v.array(savedDouble);
const indices = v.nullable(v.array(v.pipe(v.number(), v.integer(), v.minValue(0))));
const size = v.pipe(v.number(), v.minValue(0), v.maxValue(2 ** 26));

export function denseVectorData(values: Iterable<number>): object {
  return { type: 1, size: null, indices: null, values: [...values] };
}

export function denseMatrixData(rows: readonly Float64Array[]): object {
  return {
    type: 1,
    numRows: rows.length,
    numCols: rows[0]?.length ?? 0,
    colPtrs: null,
    rowIndices: null,
    values: rows.flatMap((row) => [...row]),
    isTransposed: true,
  };
}

/** A matrix from its columns, which is how Spark's own code lays one out. */
export function columnMatrixData(columns: readonly Float64Array[]): object {
  return {
    ...denseMatrixData(columns),
    numRows: columns[0].length,
    numCols: columns.length,
    isTransposed: false,
  };
}

export function transposed(rows: readonly Float64Array[]): Float64Array[] {
  return Array.from(rows[0] ?? [], (_, column) =>
    new Float64Array(rows.length).map((_zero, row) => rows[row][column]),
  );
}

function scatter(length: number, places: readonly number[], values: readonly number[]): number[] {
  const all = Array.from({ length }, () => 0);
  for (const [at, place] of places.entries()) all[place] = values[at];
  return all;
}

/** Reads a saved vector, dense or sparse, as all its values. */
export const savedVector = v.pipe(
  v.object({ type: v.number(), size: v.nullable(size), indices, values: numbers }),
  v.transform((vector) =>
    vector.type === 1 ? vector.values : scatter(vector.size ?? 0, vector.indices ?? [], vector.values),
  ),
);

/** Reads a saved matrix as its rows. It may be dense or sparse, and stored by row or by column. */
export const savedMatrix = v.pipe(
  v.object({
    type: v.number(),
    numRows: size,
    numCols: size,
    colPtrs: indices,
    rowIndices: indices,
    values: numbers,
    isTransposed: v.boolean(),
  }),
  v.check(({ type, numRows, numCols, values }) =>
    type === 1 ? values.length === numRows * numCols : numRows * numCols <= 2 ** 26,
  ),
  v.transform(({ type, numRows, numCols, colPtrs, rowIndices, values, isTransposed }) => {
    const [lines, length] = isTransposed ? [numRows, numCols] : [numCols, numRows];
    const all = type === 1 ? values : new Float64Array(lines * length);
    for (let line = 0; colPtrs && rowIndices && line < lines; line++) {
      const end = Math.min(colPtrs[line + 1], values.length);
      for (let at = colPtrs[line]; at < end; at++) all[line * length + rowIndices[at]] = values[at];
    }
    return Array.from({ length: numRows }, (_, row) =>
      new Float64Array(numCols).map(
        (_zero, column) => all[isTransposed ? row * length + column : column * length + row],
      ),
    );
  }),
);

/** Spark cannot read the infinities that it writes in a vector or a matrix, so the largest doubles stand for them. */
const valuesJson = (values: readonly number[]) =>
  doublesToJson(values.map((value) => Math.min(Math.max(value, -Number.MAX_VALUE), Number.MAX_VALUE)));

const unbounded = (value: number) => (Math.abs(value) === Number.MAX_VALUE ? value * Infinity : value);

/** A parameter that is a vector, as Spark saves it. */
export const vectorJson = (values: readonly number[]) => `{"type":1,"values":${valuesJson(values)}}`;

export function matrixJson(rows: readonly number[][]): string {
  const shape = `"numRows":${rows.length},"numCols":${rows[0]?.length ?? 0}`;
  return `{"class":"matrix","type":1,${shape},"values":${valuesJson(rows.flat())},"isTransposed":true}`;
}

/** A saved parameter's vector as its values, or its matrix as its rows. Anything else stays, for the stage to refuse. */
export function fromParamJson(saved: unknown): unknown {
  if (!v.is(v.looseObject({ values: v.array(v.unknown()) }), saved)) return saved;
  const values = saved.values.map((value) => unbounded(Number(value)));
  const whole = { size: null, indices: null, colPtrs: null, rowIndices: null, ...saved, values };
  const matrix = v.safeParse(savedMatrix, whole);
  if (matrix.success) return matrix.output.map((row) => [...row]);
  const vector = v.safeParse(savedVector, whole);
  return vector.success ? vector.output : saved;
}
