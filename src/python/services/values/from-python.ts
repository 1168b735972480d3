import * as arrow from "apache-arrow";
import { KindlingError } from "../../../core/errors.ts";
import type { SqlType } from "../../../data/types.ts";
import { listedType, vectorSize, type VectorType } from "../../../data/vector-type.ts";
import { vectorTypeOf } from "../../../frame/io/infer-type.ts";
import { STORED } from "../../../frame/io/stored-vectors.ts";
import { NO_NULLS, type WireColumn } from "./wire-column.ts";

const field = (name: string, { type }: arrow.Data) => new arrow.Field(name, type, true);

/** Arrow data that the engine then casts to the type. `place` names the column for a message. */
export function dataOf(column: WireColumn, type: SqlType, place: string): arrow.Data {
  const children = column.children ?? [];
  switch (type.kind) {
    case "boolean":
      return made(new arrow.Bool(), column, arrow.util.packBools(column.values!));
    case "void":
    case "tinyint":
    case "smallint":
    case "int":
      return made(new arrow.Int32(), column);
    case "bigint":
    case "interval":
      return made(new arrow.Int64(), column);
    case "float":
      return made(new arrow.Float32(), column);
    case "double":
      return made(new arrow.Float64(), column);
    case "date":
      return made(new arrow.DateDay(), column);
    case "timestamp":
      return made(new arrow.TimestampMicrosecond(), column);
    case "decimal":
    case "string":
      return made(new arrow.Utf8(), column);
    case "binary":
      return made(new arrow.Binary(), column);
    case "array":
      return listOf(column, dataOf(children[0], type.element, place));
    case "map": {
      const [keys, values] = [type.key, type.value].map((side, at) => dataOf(children[at], side, place));
      const entry = new arrow.Struct([new arrow.Field("key", keys.type), field("value", values)]);
      const entries = made(entry, { length: keys.length, nulls: NO_NULLS }, undefined, [keys, values]);
      return made(new arrow.Map_(new arrow.Field("entries", entry)), column, undefined, [entries]);
    }
    case "struct":
      return structOf(
        column,
        type.fields.map(({ name, type: member }, at) => [name, dataOf(children[at], member, place)]),
      );
    case "vector":
      return vectorData(column, type, place);
  }
}

function made(
  type: arrow.DataType,
  { length, nulls, offsets, values: own }: WireColumn,
  values = own,
  children: arrow.Data[] = [],
): arrow.Data {
  const validity = new Uint8Array(nulls.length > 0 ? Math.ceil(length / 64) * 8 : 0).fill(0xff);
  for (const row of nulls) validity[row >> 3] &= ~(1 << (row & 7));
  const buffers = [offsets, values, validity] as unknown as arrow.Data["buffers"];
  return new arrow.Data(type, 0, length, nulls.length, buffers, children);
}

const plain = (type: arrow.DataType, values: Int32Array | Float64Array) =>
  made(type, { length: values.length, nulls: NO_NULLS, values });

const listOf = (column: WireColumn, items: arrow.Data) =>
  made(new arrow.List(field("item", items)), column, undefined, [items]);

function structOf(column: WireColumn, members: [name: string, data: arrow.Data][]): arrow.Data {
  const type = new arrow.Struct(members.map(([name, data]) => field(name, data)));
  return made(
    type,
    column,
    undefined,
    Array.from(members, ([, data]) => data),
  );
}

/** The rows of a column of vectors. */
class StoredVectors {
  readonly isDense: Int32Array;
  readonly offsets: Int32Array;
  readonly values: Float64Array;
  /** The rows that are not null. */
  readonly rows: number[];
  private readonly sizes: Int32Array;
  private readonly indices: WireColumn;

  constructor({ length, nulls, children }: WireColumn) {
    const [kinds, sizes, indices, values] = children!;
    [this.isDense, this.sizes] = [kinds.values, sizes.values] as Int32Array[];
    this.indices = indices;
    this.offsets = values.offsets!;
    this.values = values.children![0].values as Float64Array;
    const absent = new Set(nulls);
    this.rows = [...Array(length).keys()].filter((row) => !absent.has(row));
  }

  sizeAt(row: number): number {
    return this.isDense[row] ? this.offsets[row + 1] - this.offsets[row] : this.sizes[row];
  }

  /** The index of each of `values`. */
  allIndices(): Int32Array {
    const [all, listed] = [
      new Int32Array(this.values.length),
      this.indices.children![0].values as Int32Array,
    ];
    for (const row of this.rows) {
      const [first, firstListed] = [this.offsets[row], this.indices.offsets![row]];
      for (let at = 0; first + at < this.offsets[row + 1]; at++)
        all[first + at] = this.isDense[row] ? at : listed[firstListed + at];
    }
    return all;
  }
}

function vectorData(column: WireColumn, { parts }: VectorType, place: string): arrow.Data {
  const [stored, size] = [new StoredVectors(column), vectorSize(parts)];
  const { values, offsets, rows } = stored;
  const misfit = rows.find((row) => stored.sizeAt(row) !== size);
  if (misfit !== undefined)
    throw new KindlingError(
      `${place} has vectors of size ${size} and of size ${stored.sizeAt(misfit)}, but Kindling needs one size in a column. Pad the vectors, or use arrays of doubles.`,
    );
  const whole = { length: column.length, nulls: NO_NULLS, offsets };
  const members = parts.map((part, at): arrow.Data => {
    if (part.kind === "oneHot") return plain(new arrow.Int32(), stored.isDense);
    if (part.kind === "sparse")
      return structOf({ ...whole, offsets: undefined }, [
        ["indices", listOf(whole, plain(new arrow.Int32(), stored.allIndices()))],
        ["values", listOf(whole, plain(new arrow.Float64(), values))],
      ]);
    const numbers = new Float64Array(column.length);
    for (const row of rows) numbers[row] = values[offsets[row] + at];
    return plain(new arrow.Float64(), numbers);
  });
  return structOf(
    column,
    members.map((data, at) => [`p${at}`, data]),
  );
}

/**
 * The type with the size and layout of each vector in it taken from the values, since Python's types have neither.
 * Unless `areAll`, later rows may be of either kind. A vector that is always null keeps its empty list of parts.
 */
export function fittedTo(type: SqlType, columns: readonly WireColumn[], areAll: boolean): SqlType {
  const inner = (part: SqlType, at: number) =>
    fittedTo(
      part,
      columns.map(({ children }) => children![at]),
      areAll,
    );
  if (type.kind === "array") return { ...type, element: inner(type.element, 0) };
  if (type.kind === "map") return { ...type, key: inner(type.key, 0), value: inner(type.value, 1) };
  if (type.kind === "struct")
    return { ...type, fields: type.fields.map((own, at) => ({ ...own, type: inner(own.type, at) })) };
  if (type.kind !== "vector" || type.parts.length > 0) return type;

  const batches = columns.map((column) => new StoredVectors(column)).filter(({ rows }) => rows.length > 0);
  if (batches.length === 0) return type;
  const size = batches[0].sizeAt(batches[0].rows[0]);
  // A vector's size is part of its type, so vectors of several sizes stay as they are stored.
  if (areAll && batches.some((batch) => batch.rows.some((row) => batch.sizeAt(row) !== size)))
    return { ...type, ...STORED };
  const are = (dense: number) =>
    batches.every(({ rows, isDense }) => rows.every((row) => isDense[row] === dense));
  if (areAll && are(1)) return { ...type, ...vectorTypeOf(size, "dense") };
  if (areAll && are(0) && !batches.some(({ values }) => values.includes(0)))
    return { ...type, ...vectorTypeOf(size, "sparse") };
  return { ...type, ...listedType(size) };
}
