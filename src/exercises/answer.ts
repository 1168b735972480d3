import { describeValue } from "../core/options.ts";
import { DataFrame } from "../frame/data-frame.ts";
import { isRecord } from "../frame/io/infer-type.ts";
import { collectRows, firstRows } from "../frame/results/collect.ts";
import type { Run } from "../frame/run.ts";
import { DenseVector, SparseVector } from "../frame/vector.ts";
import { type Answer, MOST_DEPTH, MOST_ROWS, type Value } from "./answer-schema.ts";

/** What a cell gave as its answer, as plain data. */
export async function answerOf(value: unknown, run: Run): Promise<Answer> {
  if (!(value instanceof DataFrame)) return { value: plain(value, 0) };
  const columns = (await run.analyze(value.plan)).fields.map(({ name }) => name);
  // A join may give two columns of one name, which a row cannot hold.
  const numbered = value.toDF(...columns.map((_, at) => `c${at}`));
  const found = await collectRows(firstRows(numbered.plan, MOST_ROWS + 1), run);
  const rows = found.slice(0, MOST_ROWS).map((row) => Object.values(row).map((cell) => plain(cell, 0)));
  return { columns, rows, ...(found.length > MOST_ROWS && { isCut: true }) };
}

function plain(value: unknown, depth: number): Value {
  if (value === null || value === undefined) return null;
  if (typeof value === "boolean" || typeof value === "string") return value;
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof Date)
    return String(value.toJSON())
      .replace("T", " ")
      .replace(/( 00:00:00)?\.000Z$|Z$/, "");
  if (depth >= MOST_DEPTH) return "…";
  if (value instanceof DenseVector || value instanceof SparseVector) return plain(value.toArray(), depth);
  const isNamed = value instanceof Map && [...value.keys()].every((key) => typeof key === "string");
  if (isNamed || isRecord(value)) {
    const entries = value instanceof Map ? [...value] : Object.entries(value);
    return Object.fromEntries(entries.map(([name, member]) => [name, plain(member, depth + 1)]));
  }
  if (Array.isArray(value) || value instanceof Set || value instanceof Map || ArrayBuffer.isView(value))
    return Array.from(value as Iterable<unknown>, (member) => plain(member, depth + 1));
  return describeValue(value);
}
