import { isTime, typeName, type SqlType } from "../data/types.ts";
import { columnAt } from "../frame/expr/expression.ts";
import { select, type Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { kindOfName } from "./kinds.ts";
import type { ColumnKind } from "./types.ts";

export function kindOf(type: SqlType): ColumnKind {
  return kindOfName(typeName(type));
}

/** A number, or a time in milliseconds, as a double that is null wherever it has no place on an axis. */
export function onAxis(column: string, type: SqlType): string {
  if (isTime(type)) return `(epoch(${column}) * 1000)`;
  const mayBeInfinite = type.kind === "double" || type.kind === "float";
  if (!mayBeInfinite) return `${column}::DOUBLE`;
  return `(CASE WHEN isfinite(${column}) THEN ${column}::DOUBLE END)`;
}

/** A query of the columns at these places, named `a0`, `a1` and so on. No other column is read. */
export async function columnsQuery(plan: Plan, places: readonly number[], run: Run): Promise<string> {
  return (await run.select(select(plan, places.map(columnAt)))).sql;
}
