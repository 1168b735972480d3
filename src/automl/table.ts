// Raw columns in this thread's memory, where every fold can featurise them without a query.
import { tableFromIPC, type Data } from "apache-arrow";
import { countOf, KindlingError, listNames } from "../core/errors.ts";
import { DOUBLE, isNumeric, STRING, typeName, type SqlType } from "../data/types.ts";
import { castTo } from "../frame/expr/casts.ts";
import type { Expr } from "../frame/expr/expression.ts";
import type { Field } from "../frame/expr/scope.ts";
import { requireRowsFit } from "../frame/plan/known-rows.ts";
import { select, type Plan } from "../frame/plan/plan.ts";
import { inSmallParts, type Parts } from "../frame/plan/streaming.ts";
import type { Run } from "../frame/run.ts";
import { findField, ofColumn } from "../ml/columns.ts";

const BATCH_ROWS = 65_536;
const MOST_VALUES = 100_000_000;

export type Role = "number" | "category" | "date" | "text";

/** A column that a model reads. */
export interface Input {
  /** The column's name. */
  name: string;
  /** How it is read. */
  role: Role;
}

/** Each row's place among `values`, or -1 for a null. */
export interface Texts {
  codes: Int32Array;
  values: string[];
}

/** Among numbers, NaN is a missing value. A date is its seconds since 1970. */
export type Column = Float64Array | Texts;
export type Table = ReadonlyMap<string, Column>;

export const isTexts = (column: Column): column is Texts => "codes" in column;
export const lengthOf = (column: Column): number => (isTexts(column) ? column.codes : column).length;

/** How a column of this type is first read. Undefined where it cannot be. */
export function plainRole(type: SqlType): Role | undefined {
  if (isNumeric(type) || type.kind === "boolean") return "number";
  if (type.kind === "date" || type.kind === "timestamp") return "date";
  return type.kind === "string" || type.kind === "void" ? "category" : undefined;
}

/** Fails with every column that is missing or cannot play its role. */
export function requireInputs(fields: readonly Field[], inputs: readonly Input[]): void {
  const missing = inputs.filter(({ name }) => !findField(fields, name)).map(({ name }) => name);
  const mistyped = inputs.flatMap(({ name, role }) => {
    const type = findField(fields, name)?.type;
    const plain = type && plainRole(type);
    const suits =
      !type || plain === role || plain === "category" || (plain && (role === "category" || role === "text"));
    return suits
      ? []
      : `"${name}" must be ${role === "text" ? "text" : `a ${role}`}, but it is ${typeName(type)}.`;
  });
  if (missing.length > 0)
    mistyped.unshift(
      `The model reads ${listNames(missing)}, which these rows lack. Add or rename ${missing.length > 1 ? "them" : "it"}; an unknown value may be null.`,
    );
  if (mistyped.length > 0) throw new KindlingError(mistyped.join(" "));
}

/** The column as text or as doubles. Text passes for a number or a date only where every value reads as one. */
export function inputExpr({ name, role }: Input): Expr {
  return ofColumn(name, (column, scope) => {
    if (role === "category" || role === "text") return castTo(column, STRING);
    const { sql } =
      role === "date" ? castTo(castTo(column, { kind: "timestamp" }), DOUBLE) : castTo(column, DOUBLE);
    const checked =
      column.type.kind !== "string"
        ? sql
        : scope.guarded(sql, {
            failsWhen: `trim(${column.sql}) <> '' AND ${sql} IS NULL`,
            example: column.sql,
            explain: (rows, example) =>
              `"${name}" must be a ${role}, but it is other text, such as "${example}", in ${countOf(rows, "row")}. Mend those values, or make them null.`,
          });
    return { sql: checked, type: DOUBLE, name };
  });
}

/** Gathers one column from Arrow batches of text or doubles. */
class Gatherer {
  private readonly pieces: (Float64Array | Int32Array)[] = [];
  private readonly codes = new Map<string, number>();
  private static readonly decoder = new TextDecoder("utf-8", { ignoreBOM: true });

  constructor(private readonly isText: boolean) {}

  add(data: Data): void {
    const { length, values, valueOffsets, nullCount } = data;
    const piece = this.isText ? new Int32Array(length).fill(-1) : new Float64Array(length).fill(NaN);
    // Where every character is one byte, a single decoding serves all rows.
    const bytes: Uint8Array = this.isText ? values.subarray(0, valueOffsets[length]) : new Uint8Array();
    const whole = Gatherer.decoder.decode(bytes);
    for (let row = 0; row < length; row++) {
      if (nullCount > 0 && !data.getValid(row)) continue;
      if (!this.isText) {
        if (Number.isFinite(values[row])) piece[row] = values[row];
        continue;
      }
      const [start, end] = [valueOffsets[row], valueOffsets[row + 1]];
      const text =
        whole.length === bytes.length
          ? whole.slice(start, end)
          : Gatherer.decoder.decode(bytes.subarray(start, end));
      let code = this.codes.get(text);
      if (code === undefined) this.codes.set(text, (code = this.codes.size));
      piece[row] = code;
    }
    this.pieces.push(piece);
  }

  finish(): Column {
    const rows = this.pieces.reduce((sum, { length }) => sum + length, 0);
    const all = this.isText ? new Int32Array(rows) : new Float64Array(rows);
    this.pieces.splice(0).reduce((at, piece) => (all.set(piece, at), at + piece.length), 0);
    return all instanceof Int32Array ? { codes: all, values: [...this.codes.keys()] } : all;
  }
}

/** One batch of `inputExpr`s. */
export function tableOf(inputs: readonly Input[], batch: readonly Data[]): Table {
  return new Map(
    inputs.map(({ name, role }, at) => {
      const gatherer = new Gatherer(role === "category" || role === "text");
      gatherer.add(batch[at]);
      return [name, gatherer.finish()];
    }),
  );
}

/** A column for each item, which must give text or doubles. The rows of `plans` follow one another. */
export async function readColumns(
  plans: readonly Plan[],
  items: readonly Expr[],
  run: Run,
): Promise<{ columns: Column[]; rows: number[] }> {
  const mostRows = Math.floor(MOST_VALUES / items.length);
  let gatherers: Gatherer[] | undefined;
  const rows = plans.map(() => 0);
  for (const [at, plan] of plans.entries()) {
    requireRowsFit(select(plan, items), mostRows, "search");
    const relation = await run.analyze(select(plan, items));
    const ids = relation.fields.map(({ id }) => id);
    gatherers ??= relation.fields.map(({ type }) => new Gatherer(type.kind === "string"));
    const query = (parts: Parts) => run.compile(relation, { columns: new Set(ids), parts });
    for await (const part of inSmallParts(run, query)) {
      const sql = `SELECT ${ids.map((id, own) => `${id} AS a${own}`).join(", ")} FROM (${part})`;
      for await (const ipc of run.queries.batches(sql, BATCH_ROWS)) {
        for (const { data, numRows } of tableFromIPC(ipc).batches) {
          if (numRows > 0) gatherers.forEach((gatherer, own) => gatherer.add(data.children[own]));
          rows[at] += numRows;
        }
        if (rows[at] > mostRows)
          throw new KindlingError(
            `There is not enough memory to search more than ${countOf(mostRows, "row")} of these columns. Select fewer columns, or filter or sample the rows first.`,
          );
        run.report({ detail: `Reading: ${countOf(rows[at], "row")}` });
      }
    }
  }
  return { columns: gatherers!.map((gatherer) => gatherer.finish()), rows };
}
