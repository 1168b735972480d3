import { joinBytes } from "../../../data/input.ts";
import { requireWriteFits } from "../../../data/limits.ts";
import { engineType } from "../../../data/sql-text.ts";
import { mapLeafTypes, sameType, STRING, type SqlType } from "../../../data/types.ts";
import { timesAsText } from "../../expr/stored-times.ts";
import { javaDouble, toTextSql } from "../../expr/to-text.ts";
import { jsonSql, type JsonStyle } from "../../functions/json-writing.ts";
import { readRows } from "../../results/collect.ts";
import type { Row, Value } from "../../row.ts";
import type { Run } from "../../run.ts";
import { selectAll, type OutputColumn, type OutputTable } from "../output-table.ts";

/** A float's shortest digits, where its double would print as 0.10000000149011612. */
function shortestFloat(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    if (Math.fround(Number(value.toPrecision(digits))) === value) return Number(value.toPrecision(digits));
  }
  return Number(value.toPrecision(9));
}

/** As Spark writes it: an object leaves out its nulls, and NaN is text. */
function json(value: Value, type: SqlType, keepsNulls: boolean): string {
  const object = (members: [string, string][]) =>
    `{${members.map(([name, text]) => `${JSON.stringify(name)}:${text}`).join(",")}}`;
  if (value === null) return "null";
  switch (type.kind) {
    case "float":
    case "double":
      return Number.isFinite(value)
        ? javaDouble(type.kind === "float" ? shortestFloat(value as number) : (value as number))
        : `"${String(value)}"`;
    case "date":
      return `"${(value as Date).toISOString().split("T")[0]}"`;
    case "binary":
      return `"${btoa(Array.from(value as Uint8Array, (byte) => String.fromCharCode(byte)).join(""))}"`;
    case "array":
      return `[${(value as Value[]).map((item) => json(item, type.element, keepsNulls)).join(",")}]`;
    case "map":
      return object(
        [...(value as Map<Value, Value>)].map(([key, item]) => [
          String(key),
          json(item, type.value, keepsNulls),
        ]),
      );
    case "struct":
      return object(
        type.fields
          .filter(({ name }) => keepsNulls || (value as Row)[name] !== null)
          .map(({ name, type: inner }) => [name, json((value as Row)[name], inner, keepsNulls)]),
      );
    default:
      return type.kind === "decimal" || typeof value === "bigint" ? String(value) : JSON.stringify(value);
  }
}

/** Whether it holds a map whose keys are not text. */
function hasTypedKeys(type: SqlType): boolean {
  if (type.kind === "map") return type.key.kind !== "string" || hasTypedKeys(type.value);
  if (type.kind === "array") return hasTypedKeys(type.element);
  return type.kind === "struct" && type.fields.some((field) => hasTypedKeys(field.type));
}

/**
 * How to read a column, and write a value of it. The engine spells typed keys, as it does for `to_json`. It is not
 * given the other columns, since its time to plan doubles with each level of nesting.
 */
function columnWriter(column: OutputColumn, style: JsonStyle) {
  if (hasTypedKeys(column.type))
    return { sql: jsonSql(column.id, column.type, style), type: STRING, write: String };
  const { sql, type } = timesAsText({ sql: column.id, type: column.type }, style);
  const write = (value: Value) => json(value, type, style.keepsNulls ?? false);
  // Decimals are read as text, so that they keep every digit.
  const read = mapLeafTypes(type, (leaf) => (leaf.kind === "decimal" ? STRING : leaf));
  if (type.kind === "decimal") return { sql: toTextSql(sql, type, "plain"), type: read, write };
  return { sql: sameType(type, read) ? sql : `${sql}::${engineType(read)}`, type: read, write };
}

/** A line for each row, in batches. */
export async function* jsonLines(table: OutputTable, run: Run, style: JsonStyle): AsyncGenerator<string[]> {
  const writers = table.columns.map((column) => columnWriter(column, style));
  const query = selectAll(table, (column) => columnWriter(column, style).sql);
  const keys = table.columns.map(({ name }) => `${JSON.stringify(name)}:`);
  const types = writers.map(({ type }) => type);
  for await (const batch of readRows(query, types, run))
    yield batch.map((values) => {
      const members = values.map(
        (value, at) => (value !== null || style.keepsNulls) && keys[at] + writers[at].write(value),
      );
      return `{${members.filter(Boolean).join(",")}}`;
    });
}

export async function writeJson(table: OutputTable, run: Run): Promise<Uint8Array<ArrayBuffer>[]> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const lines of jsonLines(table, run, { zone: "UTC", keepsMicroseconds: true })) {
    chunks.push(new TextEncoder().encode([...lines, ""].join("\n")));
    requireWriteFits((bytes += chunks.at(-1)!.length));
  }
  return [joinBytes(chunks)];
}

/** One array. JSON escapes the line breaks in its text, so each one in the lines ends a row. */
export async function downloadJson(table: OutputTable, run: Run): Promise<Blob> {
  const [LINE_BREAK, COMMA] = [10, 44];
  const [bytes] = await writeJson(table, run);
  for (let at = bytes.indexOf(LINE_BREAK); at >= 0; at = bytes.indexOf(LINE_BREAK, at)) bytes[at] = COMMA;
  return new Blob(["[", bytes.subarray(0, -1), "]\n"]);
}
