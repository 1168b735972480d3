import { tableFromIPC, tableToIPC, vectorFromArray, type Table } from "apache-arrow";
import { requireThat } from "../../core/options.ts";
import { sqlTypeOf } from "../../data/arrow-types.ts";
import { forEngine } from "../../data/arrow/for-engine.ts";
import { MemorySource } from "../../data/memory-source.ts";
import { typeOrFailure, UnreadableColumnError } from "../../data/segments/unreadable-column.ts";
import type { Source } from "../../data/source.ts";
import { VOID, type NamedType } from "../../data/types.ts";
import type { Value } from "../row.ts";
import { columnsFrom, type Schema } from "../schema.ts";
import { isRecord, widenedFor } from "./infer-type.ts";
import { toArrow } from "./to-arrow.ts";

/** A row for `createDataFrame`: an object with a property for each column, or an array. */
export type LocalRow = Readonly<Record<string, Value | undefined>> | readonly (Value | undefined)[];

/** A table of Apache Arrow's JavaScript library. */
export interface ArrowTable {
  /** How many rows it has. */
  readonly numRows: number;
  /** Its record batches. */
  readonly batches: readonly unknown[];
}

/** Rows given in code. Without a schema, the types come from all of them. */
export function localSource(rows: readonly LocalRow[], schema?: Schema | readonly string[]): Source {
  const isRow = (row: unknown) => Array.isArray(row) || isRecord(row);
  const declared = schema === undefined || Array.isArray(schema) ? undefined : columnsFrom(schema as Schema);
  const usable = Array.isArray(rows) && rows.every(isRow) && (rows.length > 0 || declared !== undefined);
  requireThat(
    usable,
    "The rows",
    "an array of objects or arrays, which needs a schema when it is empty",
    rows,
  );

  const byPlace = Array.isArray(rows[0]);
  const present = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const given = declared?.map(({ name }) => name) ?? (schema as string[] | undefined);
  const names = given ?? (byPlace ? present.map((_, at) => `_${at + 1}`) : present);
  const keys = byPlace
    ? names.map((_, at) => String(at))
    : declared || present.every((key) => names.includes(key))
      ? names
      : present;
  const fits =
    keys.length === names.length &&
    present.every((key) => keys.includes(key)) &&
    names.every((name) => typeof name === "string");
  requireThat(
    fits && (!byPlace || present.length === names.length),
    "The schema",
    `one for the ${present.length} columns of the rows`,
    names,
  );

  const values = keys.map((key) =>
    rows.map((row) => (Object.hasOwn(row, key) ? (row as Record<string, unknown>)[key] : null)),
  );
  const inferred = (name: string, at: number) =>
    values[at].reduce<NamedType["type"]>(
      (type, value, row) => widenedFor(type, value, () => `Row ${row + 1} of column "${name}"`),
      VOID,
    );
  const columns = declared ?? names.map((name, at) => ({ name, type: inferred(name, at) }));
  const vectors = columns.map(({ name, type }, at) => toArrow(values[at], type, `Column "${name}"`));
  return new MemorySource(columns, () => vectors, rows.length);
}

export function arrowSource(data: ArrowTable | Uint8Array): Source {
  // Through bytes, so that a table of another copy of the library works too.
  const table = tableFromIPC(data instanceof Uint8Array ? data : tableToIPC(data as Table));
  const columns = table.schema.fields.map((field) => {
    const type = typeOrFailure(() => sqlTypeOf(field));
    if (type instanceof Error) throw new UnreadableColumnError(field.name, type.message);
    return { name: field.name, type };
  });
  return new MemorySource(columns, () => {
    const names = columns.map((_, at) => `a${at}`);
    const ready = tableFromIPC(forEngine(table, names));
    // The placeholder batch of an empty table lacks the children of nested columns.
    return ready.schema.fields.map(({ type }, at) =>
      ready.numRows > 0 ? ready.getChildAt(at)! : vectorFromArray([], type),
    );
  });
}
