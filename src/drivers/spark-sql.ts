// The analysis writes its conditions in Spark SQL, so that a user can filter by the very text that gave a figure.
import { isFloating, isNumeric, type SqlType } from "../data/types.ts";
import { parseExpressionText } from "../frame/expression-text.ts";
import { select, type Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { sqlName, sqlText } from "../recipe/spark-text.ts";

export interface Column {
  name: string;
  type: SqlType;
}

export const parsed = (text: string) => parseExpressionText(text);

export const filtered = (input: Plan, condition: string): Plan => ({
  kind: "filter",
  input,
  condition: parsed(condition),
});

export const selected = (input: Plan, items: readonly string[]): Plan => select(input, items.map(parsed));

/** The engine's query of the keys and then the aggregates, as `a0`, `a1` and so on. */
export async function groupedSql(
  input: Plan,
  keys: string[],
  aggregates: string[],
  run: Run,
): Promise<string> {
  const items = [...keys, ...aggregates].map(parsed);
  return (await run.select({ kind: "aggregate", input, keys: items.slice(0, keys.length), items })).sql;
}

/** A bare literal is a decimal, which cannot hold every double. */
export function numberSql(value: number): string {
  if (!Number.isFinite(value)) return `double('${value}')`;
  return /e|\.\d{7}/.test(String(value)) ? `${value}D` : String(value);
}

/** A value of the column, from the engine's text for it. */
export function valueSql(text: string, type: SqlType): string {
  if (isFloating(type)) return `${type.kind}('${text}')`;
  return isNumeric(type) || type.kind === "boolean" ? text : sqlText(text);
}

/** The same value for reading. */
export function valueLabel(text: string, type: SqlType): string {
  return isFloating(type) ? text.replace(/\.0$/, "") : text.trim() === "" ? "blank" : text;
}

/** Days since 1970. */
export const daySql = (name: string) => `unix_date(to_date(${sqlName(name)}))`;
