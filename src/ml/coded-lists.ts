// Arrays of items, with a number for each different item. An item of any type leaves the engine as its text, which the
// engine can cast back to the very value.
import { tableFromIPC, type Data } from "apache-arrow";
import { withRoom, type Lists } from "../compute/recommend/arrays.ts";
import { KindlingError } from "../core/errors.ts";
import { engineType } from "../data/sql-text.ts";
import { arrayOf, STRING, type SqlType } from "../data/types.ts";
import { call, columnNamed, type Expr } from "../frame/expr/expression.ts";
import { select, type Plan } from "../frame/plan/plan.ts";
import { defineExpr } from "../frame/rules.ts";
import type { Run } from "../frame/run.ts";

const BATCH_ROWS = 32_768;
const MOST_ITEMS = 2 ** 28;
const DECODER = new TextDecoder("utf-8", { ignoreBOM: true });

/** The engine's own cast, which unlike Spark's loses nothing. */
export const recast = defineExpr("recast", ([value], _scope, type: SqlType) => ({
  sql: `CAST(${value.sql} AS ${engineType(type)})`,
  name: value.name,
  type,
}));

export const textsOf = (column: string): Expr => recast([columnNamed(column)], arrayOf(STRING));

export const withoutNullRows = (input: Plan, column: string): Plan => ({
  kind: "filter",
  input,
  condition: call("isnotnull", columnNamed(column)),
});

/** Numbers texts in the order in which they come. It hashes their bytes, and makes a string only of a new one. */
class Lexicon {
  readonly names: (string | null)[] = [];
  /** The bytes of every name, with where each ends, and each one's hash. */
  private bytes = new Uint8Array(1024);
  private ends: Int32Array = new Int32Array(64);
  private hashes: Int32Array = new Int32Array(64);
  private cells = new Int32Array(64).fill(-1);
  private nullCode = -1;

  /** Writes the codes of the column's rows from `first` up to `end`. */
  encode(column: Data, first: number, end: number, out: Int32Array): void {
    const [text, offsets, hasNulls] = [
      column.values as Uint8Array,
      column.valueOffsets,
      column.nullCount > 0,
    ];
    for (let row = first; row < end; row++) {
      const isNull = hasNulls && !column.getValid(row);
      if (isNull && this.nullCode < 0) this.nullCode = this.add(null, 0, text.subarray(0, 0));
      out[row - first] = isNull ? this.nullCode : this.codeOf(text, offsets[row], offsets[row + 1]);
    }
  }

  private codeOf(text: Uint8Array, first: number, end: number): number {
    let hash = end - first;
    for (let at = first; at < end; at++) hash = Math.imul(hash ^ text[at], 0x01000193);
    hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
    hash ^= hash >>> 16;
    const { cells, hashes, ends, bytes } = this;
    for (let cell = hash & (cells.length - 1); cells[cell] >= 0; cell = (cell + 1) & (cells.length - 1)) {
      const code = cells[cell];
      if (hashes[code] !== hash || ends[code + 1] - ends[code] !== end - first) continue;
      let at = first;
      for (let own = ends[code]; at < end && text[at] === bytes[own]; own++) at++;
      if (at === end) return code;
    }
    const own = text.subarray(first, end);
    return this.add(DECODER.decode(own), hash, own);
  }

  private add(name: string | null, hash: number, own: Uint8Array): number {
    const code = this.names.push(name) - 1;
    [this.ends, this.hashes] = [withRoom(this.ends, code + 2), withRoom(this.hashes, code + 1)];
    [this.ends[code + 1], this.hashes[code]] = [this.ends[code] + own.length, hash];
    if (this.ends[code + 1] > this.bytes.length) {
      const before = this.bytes;
      (this.bytes = new Uint8Array(2 * this.ends[code + 1])).set(before);
    }
    this.bytes.set(own, this.ends[code]);
    const isCrowded = 3 * code > this.cells.length;
    if (isCrowded) this.cells = new Int32Array(2 * this.cells.length).fill(-1);
    for (let placed = isCrowded ? 0 : code, mask = this.cells.length - 1; placed <= code; placed++) {
      let cell = this.hashes[placed] & mask;
      while (this.cells[cell] >= 0) cell = (cell + 1) & mask;
      if (this.names[placed] !== null) this.cells[cell] = placed;
    }
    return code;
  }
}

export interface CodedLists extends Lists {
  /** The text of each code. */
  names: (string | null)[];
  /** For arrays of arrays: where each row starts among the inner ones. */
  sequences: Int32Array;
}

/** Reads an expression's arrays of texts, or arrays of those. An inner array that is null counts as empty. */
export async function readLists(input: Plan, value: Expr, stage: string, run: Run): Promise<CodedLists> {
  const lexicon = new Lexicon();
  // From the outside in: the starts of each level of arrays, and then the items.
  const [arrays, lengths]: [Int32Array[], number[]] = [[], [0, 0, 0]];
  const append = (column: Data, first: number, end: number, depth: number): void => {
    const before = lengths[depth];
    if ((lengths[depth] += end - first) > MOST_ITEMS)
      throw new KindlingError(
        `${stage} was given too many items to hold in memory. Give it a sample of the rows.`,
      );
    const out = (arrays[depth] = withRoom(arrays[depth] ?? new Int32Array(1), lengths[depth] + 1));
    if (column.children.length === 0) return lexicon.encode(column, first, end, out.subarray(before));
    const offsets = column.valueOffsets as Int32Array;
    for (let row = first; row < end; row++)
      out[before + row - first + 1] = lengths[depth + 1] + offsets[row + 1] - offsets[first];
    append(column.children[0], offsets[first] ?? 0, offsets[end] ?? 0, depth + 1);
  };
  for await (const ipc of run.batches(select(input, [value]), BATCH_ROWS)) {
    for (const { data, numRows } of tableFromIPC(ipc).batches)
      if (numRows > 0) append(data.children[0], 0, numRows, 0);
    run.report({ detail: `Reading: ${lengths[0].toLocaleString("en-US")} rows` });
  }
  const [items = new Int32Array(0), starts = new Int32Array(1), sequences = new Int32Array(1)] = arrays
    .map((values, depth) => values.subarray(0, lengths[depth] + Number(depth + 1 < arrays.length)))
    .reverse();
  return { names: lexicon.names, items, starts, sequences };
}
