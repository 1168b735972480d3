// Spark skips what it need not evaluate, and a rand() that is skipped keeps its number for the next row.
import { isNullable } from "../../data/nullability.ts";
import type { Typed } from "./scope.ts";

/** These give null for a null on their left, without looking at their right. */
const STOPS_AT_NULL = new Set(["+", "-", "*", "<", "<=", ">", ">=", "=", "!=", "<>", "pow", "power"]);

export const isTrue = ({ sql }: Typed): string => `(${sql}) IS TRUE`;
export const isNotTrue = ({ sql }: Typed): string => `(${sql}) IS NOT TRUE`;

/** Conditions that all hold in the rows where Spark evaluates the argument after `earlier`. */
export function argumentReach(name: string, earlier: readonly Typed[], isFilter: boolean): string[] {
  const [first] = earlier;
  if (!first) return [];
  if (name === "and") return [isFilter ? isTrue(first) : `(${first.sql}) IS NOT FALSE`];
  if (name === "or") return [isNotTrue(first)];
  if (name === "if") return [earlier.length === 1 ? isTrue(first) : isNotTrue(first)];
  if (["coalesce", "nvl", "ifnull"].includes(name)) return earlier.map(({ sql }) => `(${sql}) IS NULL`);
  return STOPS_AT_NULL.has(name) && isNullable(first) ? [`(${first.sql}) IS NOT NULL`] : [];
}
