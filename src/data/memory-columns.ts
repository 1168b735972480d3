// Columns in this thread's memory, for code that reads the same rows many times.
import { take } from "./row-lists.ts";

/** Dictionary-encoded text: each row's index in `values`, or -1 for a null. */
export interface Texts {
  codes: Int32Array;
  values: string[];
}

/** Among numbers, NaN is a missing value. A date is its seconds since 1970. */
export type Column = Float64Array | Texts;
export type Table = ReadonlyMap<string, Column>;

export const isTexts = (column: Column): column is Texts => "codes" in column;

/** A number for each row, which is equal where the values are. */
export const codesOf = (column: Column): Float64Array | Int32Array =>
  isTexts(column) ? column.codes : column;

export function takeRows(column: Column, rows: Uint32Array): Column {
  if (!isTexts(column)) return take(column, rows);
  return { codes: Int32Array.from(rows, (row) => column.codes[row]), values: column.values };
}

/** Each text that occurs in the rows, with how often. Nulls are left out. */
export function countTexts({ codes, values }: Texts, rows: Uint32Array): [text: string, count: number][] {
  const counts = new Uint32Array(values.length + 1);
  for (const row of rows) counts[codes[row] + 1]++;
  const found: [string, number][] = [];
  for (const [code, text] of values.entries()) if (counts[code + 1] > 0) found.push([text, counts[code + 1]]);
  return found;
}
