// A label of any type, as classes.
import { sum } from "../../core/numbers.ts";
import { quoteText } from "../../data/sql-text.ts";
import { DOUBLE, STRING, isFloating, isNumeric, type SqlType } from "../../data/types.ts";
import { castTo } from "../../frame/expr/casts.ts";
import { columnNamed, type Expr } from "../../frame/expr/expression.ts";
import type { Typed } from "../../frame/expr/scope.ts";
import { defineExpr } from "../../frame/rules.ts";

const NUMBER = /^[-+]?\d+(\.\d*)?$/;
const YES = /^(yes|y|true|t|positive|pos)$/i;
const NO = /^(no|n|false|f|negative|neg)$/i;

const asLabelText = defineExpr("labelText", ([column]) => {
  const { sql } = castTo(column, STRING);
  const known = isFloating(column.type) ? `CASE WHEN NOT isnan(${column.sql}) THEN ${sql} END` : sql;
  return { sql: known, type: STRING, name: column.name };
});

/** The label as text, with null for NaN. */
export const labelText = (labelCol: string): Expr => asLabelText([columnNamed(labelCol)]);

/** A text's index among the classes, or null. */
export const classIndex = defineExpr("classIndex", ([{ sql }], _, classes: readonly string[]) => ({
  sql: `(list_position([${classes.map(quoteText).join(", ")}]::VARCHAR[], ${sql}) - 1)::DOUBLE`,
  type: DOUBLE,
  name: "",
  levels: classes,
}));

/** The text of the class whose index is the SQL `index`. */
export function classAt(index: string, classes: readonly string[]): Typed {
  return { sql: `[${classes.map(quoteText).join(", ")}][${index}::INTEGER + 1]`, type: STRING, name: "" };
}

/** Sorted. Of two texts, the positive one comes second: a "yes", or else the rarer. */
export function orderClasses(counts: ReadonlyMap<string, number>, type: SqlType): string[] {
  const classes = [...counts.keys()].toSorted();
  if (isNumeric(type) || classes.every((name) => NUMBER.test(name)))
    return classes.toSorted((a, b) => Number(a) - Number(b));
  if (classes.length !== 2 || type.kind !== "string") return classes;
  const positivity = (name: string) => Number(YES.test(name)) - Number(NO.test(name));
  return classes.toSorted((a, b) => positivity(a) - positivity(b) || counts.get(b)! - counts.get(a)!);
}

/** For each class, the weight that makes them all count alike. */
export function balancingWeights(counts: readonly number[]): number[] {
  const rows = sum(counts);
  return counts.map((count) => (count > 0 ? rows / counts.length / count : 0));
}
