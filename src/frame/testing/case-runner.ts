// Runs the cases of src/frame/fixtures on Kindling. scripts/spark/frame_cases.py does the same on Spark.
import { createHash } from "node:crypto";
import { col, DataFrame, expr, F, lit, spark, when, Window } from "../../api/index.ts";
import * as stages from "../../api/ml.ts";
import type { NamedType, SqlType } from "../../data/types.ts";
import { StructType } from "../schema.ts";
import { withClone } from "./cloned.ts";

type Cell = string | null;

export interface Answer {
  value?: unknown;
  error?: string;
  /** The class of Python's exception. */
  raises?: string;
  columns?: [name: string, type: string][];
  rows?: Cell[][];
  count?: number;
  digest?: string;
}

export class Cases {
  private readonly names: Record<string, unknown>;

  constructor(folders: { data: string; fixtures: string }) {
    this.names = { ...stages, spark, F, Window, col, lit, expr, when, ...folders };
  }

  async define(line: string): Promise<void> {
    const [, view, text] = /^view (\w+) (.*)/.exec(line)!;
    this.names[view] = await this.evaluate(text);
    await (this.names[view] as DataFrame).createOrReplaceTempView(view);
  }

  /** Replaces a view with one that has no rows and allows no nulls. */
  async forbidNulls(line: string): Promise<void> {
    const [, view] = line.split(" ");
    const { fields } = await (this.names[view] as DataFrame).schema();
    const columns = fields.map(({ name, dataType }) => withoutNulls({ name, type: dataType.type }));
    this.names[view] = spark.createDataFrame([], StructType.of(columns));
    await (this.names[view] as DataFrame).createOrReplaceTempView(view);
  }

  /** Each column's name, with its flags as scripts/spark/record_nullability.py writes them. */
  async nullability(line: string): Promise<[name: string, flags: string][]> {
    const { fields } = await ((await this.evaluate(line.replace(/^sorted /, ""))) as DataFrame).schema();
    return fields.map(({ name, nullable, dataType }) => [name, flagsOf(nullable, dataType.type)]);
  }

  /** A frame is read through a clone of its plan, which shows that the plan is data. */
  async answer(line: string): Promise<Answer> {
    const result = await this.evaluate(line.replace(/^(sorted|refused|fails) |  ! .*/g, ""));
    return result instanceof DataFrame ? withClone(result, answerOf) : { value: result };
  }

  async evaluate(text: string): Promise<unknown> {
    if (/^(sql|select|with) /.test(text)) return spark.sql(text.replace(/^sql /, ""));
    // A read is awaited before the steps that follow it.
    const code = text
      .split("  # ")[0]
      .replace(/^spark\.read.*\.(?:text|load|parquet)\([^)]*\)/, "(await $&)");
    const names = Object.keys(this.names);
    return new Function(...names, `return (async () => ${code})()`)(...Object.values(this.names));
  }
}

function flagsOf(nullable: boolean | undefined, type: SqlType): string {
  const own = nullable === false ? "!" : "?";
  if (type.kind === "array") return own + flagsOf(type.containsNull, type.element);
  if (type.kind === "map")
    return own + flagsOf(false, type.key).slice(1) + flagsOf(type.valueContainsNull, type.value);
  return type.kind === "struct"
    ? own + type.fields.map((field) => flagsOf(field.nullable, field.type)).join("")
    : own;
}

function withoutNulls({ name, type }: NamedType): NamedType {
  const inner = (part: SqlType) => withoutNulls({ name, type: part }).type;
  if (type.kind === "array") type = { ...type, element: inner(type.element), containsNull: false };
  else if (type.kind === "map")
    type = { ...type, key: inner(type.key), value: inner(type.value), valueContainsNull: false };
  else if (type.kind === "struct") type = { ...type, fields: type.fields.map(withoutNulls) };
  return { name, type, nullable: false };
}

/** Two maths libraries, or sums in two orders, differ in a double's last digits, so 11 are compared. */
export function rounded(text: Cell, type: string): Cell {
  if (text === null) return text;
  // Java 17 writes some floats with more digits than tell them apart.
  if (type === "float" && /\d/.test(text) && Number(text)) return Math.fround(Number(text)).toExponential(10);
  // `describe` gives its doubles as text.
  if (!/double|vector/.test(type) && !(type === "string" && /^-?\d+\.\d{10,}$/.test(text))) return text;
  return text.replace(/-?\d+\.\d+(?:E-?\d+)?/g, (found) =>
    Number(found) ? Number(found).toExponential(10) : found,
  );
}

/** An answer in the form in which it is compared with `recorded`, which may hold only a digest of its rows. */
export function comparable(answer: Answer, recorded: Answer, isSorted: boolean): unknown {
  const { columns, rows } = answer;
  if (!columns || !rows) return answer;
  const lines = rows.map((row) => JSON.stringify(row.map((cell, at) => rounded(cell, columns[at][1]))));
  if (!isSorted) lines.sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  if (!recorded.digest) return { columns, rows: lines };
  return { columns, count: lines.length, digest: createHash("md5").update(lines.join("\n")).digest("hex") };
}

/** A DataFrame's types, and its cells as text. */
export async function answerOf(result: DataFrame): Promise<Answer> {
  const columns = await result.dtypes();
  const places = columns.map((_, at) => `c${at}`);
  const texts = places.map((place, at) =>
    columns[at][1] === "vector" ? col(place) : col(place).cast("string"),
  );
  const rows = await result.toDF(places).select(texts).collect();
  return {
    columns,
    rows: rows.map((row) => Object.values(row).map((cell) => cell && String(cell)) as Cell[]),
  };
}
