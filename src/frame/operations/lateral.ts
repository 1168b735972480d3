// A lateral join. The right side is a correlated subquery that gives each left row an array, which is then exploded.
import { analysis, KindlingError } from "../../core/errors.ts";
import { isNullable } from "../../data/nullability.ts";
import {
  alias,
  call,
  columnAt,
  literal,
  rewrite,
  type ColumnName,
  type Expr,
  type Variable,
} from "../expr/expression.ts";
import { computeExpr, tryCompute } from "../expr/resolve.ts";
import { UnknownColumnError, type Field } from "../expr/scope.ts";
import { NeedsEngine } from "../needs-engine.ts";
import { analyze } from "../plan/analyze.ts";
import { select, type JoinType, type Plan } from "../plan/plan.ts";
import { subquery } from "../plan/subquery.ts";
import { defineExpr, definePlan, defineResolver, FRAME_RULES } from "../rules.ts";

const gathered = definePlan("gatheredRows", (input, fields) => {
  const members = fields.map((_, at) => alias(columnAt(at), `c${at}`));
  return select(input, [call("collect_list", call("struct", ...members))]);
});

/** A plan's references to the outer row are resolved once, so every join with it must share one subquery. */
const subqueries = new WeakMap<Plan, Expr>();

/** Restores the columns' traits, which the way through a subquery and a lambda loses. */
const asRowsOf = defineExpr("lateralRows", ([rows], _scope, right: Plan) => {
  const fields = analyze(right).fields.map((field, at) => ({
    name: `c${at}`,
    type: field.type,
    nullable: isNullable(field),
    metadata: field.metadata,
  }));
  return { ...rows, type: { kind: "array", element: { kind: "struct", fields }, containsNull: false } };
});

const lateral = definePlan("lateral", (left, leftFields, right: Plan, isOuter: boolean, on?: Expr) => {
  if (!subqueries.has(right)) subqueries.set(right, subquery("scalar", gathered(right)));
  const rows = subqueries.get(right)!;
  // This resolves the right side, which cannot be done on its own.
  computeExpr(analyze(left), rows);
  const { fields } = analyze(right);
  const exploded = (name: string, items: Expr): Plan => ({
    kind: "generate",
    input: left,
    generator: call(name, asRowsOf([items], right)),
    names: fields.map((field) => field.name),
    qualifier: fields[0]?.qualifier,
  });
  if (!on) return exploded(isOuter ? "inline_outer" : "inline", rows);

  const inner = exploded("inline", rows);
  const row: Variable = { kind: "variable" };
  const member = (at: number) =>
    isOuter ? call("getfield", row, literal(`c${at}`)) : columnAt(leftFields.length + at);
  const test = rewrite(on, (part) => {
    const found = part.kind === "column" && rightColumn(part, inner, fields);
    if (!found) return undefined;
    return found.members.reduce((owner, name) => call("getfield", owner, literal(name)), member(found.place));
  });
  if (!isOuter) return { kind: "filter", input: inner, condition: test };
  return exploded("inline_outer", call("filter", rows, { kind: "lambda", variables: [row], body: test }));
});

/** Which of the right side's columns a name means, if any, and the fields in it that follow. */
function rightColumn(column: ColumnName, joined: Plan, fields: readonly Field[]) {
  const both = analyze(joined);
  for (let length = column.path.length; length > 0; length--) {
    const [start, members] = [{ ...column, path: column.path.slice(0, length) }, column.path.slice(length)];
    const own = column.frame && tryCompute(FRAME_RULES.apply(column.frame), start)?.field;
    const tied = fields.findIndex(({ id }) => id === own?.id);
    const isLeft = both.fields.some(({ id }) => id === own?.id);
    if (tied >= 0 && !isLeft) return { place: tied, members };
    const field = tryCompute(both, start)?.field;
    const place = field ? both.fields.indexOf(field) - (both.fields.length - fields.length) : -1;
    if (field) return place < 0 ? undefined : { place, members };
  }
  return undefined;
}

export function lateralPlan(left: Plan, right: Plan, type: JoinType, on?: Expr): Plan {
  if (type === "inner" || type === "cross" || type === "left")
    return lateral(left, right, type === "left", on);
  throw new KindlingError(
    `A lateral join is inner, cross or left, and cannot be ${type}.`,
    analysis("INVALID_LATERAL_JOIN_TYPE"),
  );
}

/** A frame that uses it stays unresolved until it is inside a subquery. An action on the frame alone fails. */
export const outerColumn = defineResolver("outerColumn", ([column], _scope, resolve) => {
  try {
    const found = resolve(column);
    if (!found.field || column.kind !== "column" || !column.frame) return found;
    throw new KindlingError(
      `The subquery has a column "${found.name}" of its own. Give the outer DataFrame an alias("a"), and write col("a.${found.name}").outer().`,
    );
  } catch (error) {
    if (error instanceof UnknownColumnError) throw new NeedsEngine(() => Promise.reject(error));
    throw error;
  }
});

/** IN with a DataFrame, for which a struct stands for several columns. */
export function isInFrame(value: Expr, rows: Plan): Expr {
  return subquery(
    "in",
    rows,
    value.kind === "call" && value.name === "struct" ? { ...value, name: "tuple" } : value,
  );
}
