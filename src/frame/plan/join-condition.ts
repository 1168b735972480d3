// A subquery, a udf or a function that runs in JavaScript cannot be computed inside a join, so it goes before or after.
import { KindlingError } from "../../core/errors.ts";
import { ROW_ID } from "../../data/source.ts";
import { asCondition } from "../expr/coercion.ts";
import { rewrite, type Expr } from "../expr/expression.ts";
import { computeExpr, hasAggregate, type Computed } from "../expr/resolve.ts";
import { newFieldId, type Field, type Visible } from "../expr/scope.ts";
import { resolved } from "../rules.ts";
import { selectFrom, type CachedPlans, type Query } from "./fragment.ts";
import { define, withLayers, type Named } from "./relation.ts";

/** A part of the condition that becomes a column of one side first. */
export type Prepared = Named & { side: "left" | "right" };

export interface JoinCondition {
  test: Computed;
  prepared: Prepared[];
}

/** A part that needs both sides cannot be prepared, and leaves layers in `test`. */
export function splitCondition(condition: Expr, both: Visible, rightFields: readonly Field[]): JoinCondition {
  const overBoth = (expr: Expr) => computeExpr(both, expr);
  const whole = hasAggregate(condition) ? undefined : overBoth(condition);
  if (!whole || whole.hasWindow)
    throw new KindlingError(
      "A join's condition cannot hold an aggregate or a window. Add the value as a column first.",
    );
  const prepared: Prepared[] = [];
  const rest = rewrite(condition, (part) => {
    if (part.kind === "lambda" || part.kind === "star") return part;
    const value = part === condition ? whole : overBoth(part);
    if (value.layers.length === 0) return part;
    const isRight = [...value.uses]
      .filter((id) => id !== ROW_ID)
      .map((id) => rightFields.some((field) => field.id === id));
    if (new Set(isRight).size > 1) return undefined;
    const id = newFieldId();
    prepared.push({ ...value, id, side: isRight[0] ? "right" : "left" });
    return resolved({ sql: id, type: value.type, name: value.name });
  });
  const test = rest === condition ? whole : overBoth(rest);
  return { test: { ...test, sql: asCondition(test, "A join").sql }, prepared };
}

export function withPrepared(
  query: Query,
  side: Prepared["side"],
  { prepared }: JoinCondition,
  caches: CachedPlans,
): Query {
  const own = prepared.filter((value) => value.side === side);
  return own.length === 0 ? query : selectFrom(["*", ...own.map(define)], withLayers(query, own, caches));
}
