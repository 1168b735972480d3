import { tableFromIPC, util, type Data } from "apache-arrow";
import { offsetsOf } from "../../../data/arrow/plain-layouts.ts";
import { engineType } from "../../../data/sql-text.ts";
import { intervalMeasure, type SqlType } from "../../../data/types.ts";
import { valueReader } from "../../../frame/results/read-values.ts";
import { SparseVector, type DenseMatrix, type Vector } from "../../../frame/vector.ts";
import { NO_NULLS, type WireBatch, type WireColumn } from "./wire-column.ts";

/** SQL whose Arrow layout is the one that `batchOf` expects for the type. */
export function exactly({ sql, type }: { sql: string; type: SqlType }): string {
  return type.kind === "vector" ? sql : `CAST(${sql} AS ${engineType(type)})`;
}

export function batchOf(ipc: Uint8Array, types: readonly SqlType[]): WireBatch {
  const table = tableFromIPC(ipc);
  const batches = table.batches.filter(({ numRows }) => numRows > 0);
  const chunksAt = (at: number) => batches.map(({ data }) => data.children[at]);
  return { length: table.numRows, columns: types.map((type, at) => columnOf(chunksAt(at), type)) };
}

function columnOf(chunks: readonly Data[], type: SqlType): WireColumn {
  const length = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  const column = { length, nulls: nullsOf(chunks) };
  const numbers = <Values extends NonNullable<WireColumn["values"]>>(values: Values) => {
    let at = 0;
    for (const chunk of chunks) {
      values.set(chunk.values.subarray(0, chunk.length), at);
      at += chunk.length;
    }
    // The engine leaves anything under a null, which may be no valid date.
    const zero = values instanceof BigInt64Array ? 0n : 0;
    for (const row of column.nulls) values[row] = zero;
    return { ...column, values };
  };
  const items = () =>
    chunks.map(({ children, valueOffsets: offsets, length: rows }) =>
      children[0].slice(offsets[0], offsets[rows] - offsets[0]),
    );
  const members = (structs: readonly Data[], types: readonly SqlType[]) =>
    types.map((member, at) =>
      columnOf(
        structs.map(({ children }) => children[at]),
        member,
      ),
    );
  switch (type.kind) {
    case "void":
      return column;
    case "boolean":
      return { ...column, values: Uint8Array.from(rowsOf(chunks, type), Number) };
    case "tinyint":
    case "smallint":
    case "int":
    case "date":
      return numbers(new Int32Array(length));
    case "interval":
      return intervalMeasure(type) === "both" ? column : numbers(new BigInt64Array(length));
    case "bigint":
    case "timestamp":
      return numbers(new BigInt64Array(length));
    case "float":
      return numbers(new Float32Array(length));
    case "double":
      return numbers(new Float64Array(length));
    case "decimal":
      return { ...column, ...decimalsOf(chunks, type.scale) };
    case "string":
    case "binary":
      return { ...column, ...bytesOf(chunks, length) };
    case "array":
      if (type.isMatrix) return { ...column, children: storedMatrices(rowsOf(chunks, type)) };
      return { ...column, offsets: joinOffsets(chunks, length), children: [columnOf(items(), type.element)] };
    case "map":
      return {
        ...column,
        offsets: joinOffsets(chunks, length),
        children: members(items(), [type.key, type.value]),
      };
    case "struct":
      return {
        ...column,
        children: members(
          chunks,
          type.fields.map((field) => field.type),
        ),
      };
    case "vector":
      return { ...column, children: storedVectors(rowsOf(chunks, type)) };
  }
}

function nullsOf(chunks: readonly Data[]): Int32Array {
  const nulls: number[] = [];
  let first = 0;
  for (const chunk of chunks) {
    if (chunk.nullCount > 0)
      for (let row = 0; row < chunk.length; row++) if (!chunk.getValid(row)) nulls.push(first + row);
    first += chunk.length;
  }
  return Int32Array.from(nulls);
}

function rowsOf<Value>(chunks: readonly Data[], type: SqlType): (Value | null)[] {
  return chunks.flatMap((chunk) => {
    const read = valueReader(chunk, type);
    return Array.from({ length: chunk.length }, (_, row) => read(row) as Value | null);
  });
}

function joinOffsets(chunks: readonly Data[], length: number): Int32Array {
  const offsets = new Int32Array(length + 1);
  let at = 0;
  for (const { valueOffsets: own, length: rows } of chunks) {
    const shift = offsets[at] - own[0];
    for (let row = 1; row <= rows; row++) offsets[++at] = own[row] + shift;
  }
  return offsets;
}

function bytesOf(chunks: readonly Data[], length: number): Partial<WireColumn> {
  const offsets = joinOffsets(chunks, length);
  const values = new Uint8Array(offsets[length]);
  let at = 0;
  for (const { values: bytes, valueOffsets: own, length: rows } of chunks) {
    if (rows > 0) values.set(bytes.subarray(own[0], own[rows]), offsets[at]);
    at += rows;
  }
  return { offsets, values };
}

function decimalsOf(chunks: readonly Data[], scale: number): Partial<WireColumn> {
  const texts = chunks.flatMap(({ values, length }) =>
    Array.from({ length }, (_, row) => `${util.BN.decimal(values.subarray(4 * row, 4 * row + 4))}E-${scale}`),
  );
  const offsets = offsetsOf(texts.length, (row) => texts[row].length);
  return { offsets, values: new TextEncoder().encode(texts.join("")) };
}

const nullsIn = (rows: readonly unknown[]) =>
  Int32Array.from(rows.flatMap((row, at) => (row === null ? at : [])));

function integers(rows: readonly (number | null)[]): WireColumn {
  return { length: rows.length, nulls: nullsIn(rows), values: Int32Array.from(rows, Number) };
}

function lists(
  rows: readonly (readonly number[] | null)[],
  Items: typeof Int32Array | typeof Float64Array,
): WireColumn {
  const offsets = offsetsOf(rows.length, (row) => rows[row]?.length ?? 0);
  const values = new Items(offsets[rows.length]);
  rows.forEach((row, at) => row && values.set(row, offsets[at]));
  const children = [{ length: values.length, nulls: NO_NULLS, values }];
  return { length: rows.length, nulls: nullsIn(rows), offsets, children };
}

function storedVectors(rows: readonly (Vector | null)[]): WireColumn[] {
  const sparse = rows.map((row) => (row instanceof SparseVector ? row : null));
  const [indices, values] = [
    sparse.map((row) => row?.indices ?? null),
    rows.map((row) => row?.values ?? null),
  ];
  return [
    integers(sparse.map((row) => Number(!row))),
    integers(sparse.map((row) => row?.size ?? null)),
    lists(indices, Int32Array),
    lists(values, Float64Array),
  ];
}

/** As dense ones, listed by column. */
function storedMatrices(rows: readonly (DenseMatrix | null)[]): WireColumn[] {
  const byColumn = (cells: number[][]) => (cells[0] ?? []).flatMap((_, at) => cells.map((row) => row[at]));
  const [none, values] = [rows.map(() => null), rows.map((row) => row && byColumn(row.toArray()))];
  return [
    integers(rows.map(() => 1)),
    integers(rows.map((row) => row?.numRows ?? 0)),
    integers(rows.map((row) => row?.numCols ?? 0)),
    lists(none, Int32Array),
    lists(none, Int32Array),
    lists(values, Float64Array),
    { length: rows.length, nulls: NO_NULLS, values: new Uint8Array(rows.length) },
  ];
}
