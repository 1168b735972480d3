// The roles in which a model reads raw columns.
import { countOf, KindlingError, listNames } from "../core/errors.ts";
import type { Column } from "../data/memory-columns.ts";
import { DOUBLE, isNumeric, STRING, typeName, type SqlType } from "../data/types.ts";
import { castTo } from "../frame/expr/casts.ts";
import { columnNamed, type Expr } from "../frame/expr/expression.ts";
import type { Field } from "../frame/expr/scope.ts";
import type { Plan } from "../frame/plan/plan.ts";
import { readColumns } from "../frame/results/read-columns.ts";
import { defineExpr } from "../frame/rules.ts";
import type { Run } from "../frame/run.ts";
import { findField } from "../ml/columns.ts";

export type Role = "number" | "category" | "date" | "text";
/** In the order of the features. */
export const ROLES = ["number", "date", "category", "text"] as const;

/** A column that a model reads. */
export interface Input {
  /** The column's name. */
  name: string;
  /** How it is read. */
  role: Role;
}

/** The role that a column has by its type alone. Undefined for a type that no model reads. */
export function plainRole(type: SqlType): Role | undefined {
  if (isNumeric(type) || type.kind === "boolean") return "number";
  if (type.kind === "date" || type.kind === "timestamp") return "date";
  return type.kind === "string" || type.kind === "void" ? "category" : undefined;
}

export function canHaveRole(type: SqlType, role: Role): boolean {
  const plain = plainRole(type);
  return (
    plain !== undefined && (plain === role || plain === "category" || role === "category" || role === "text")
  );
}

/** Fails with every column that is missing or cannot play its role. */
export function requireInputs(fields: readonly Field[], inputs: readonly Input[]): void {
  const missing = inputs.filter(({ name }) => !findField(fields, name)).map(({ name }) => name);
  const mistyped = inputs.flatMap(({ name, role }) => {
    const type = findField(fields, name)?.type;
    return !type || canHaveRole(type, role)
      ? []
      : `"${name}" must be ${role === "text" ? "text" : `a ${role}`}, but it is ${typeName(type)}.`;
  });
  if (missing.length > 0)
    mistyped.unshift(
      `The model reads ${listNames(missing)}, which these rows lack. Add or rename ${missing.length > 1 ? "them" : "it"}; an unknown value may be null.`,
    );
  if (mistyped.length > 0) throw new KindlingError(mistyped.join(" "));
}

const asRole = defineExpr("inputAsRole", ([column], scope, name: string, role: Role) => {
  if (role === "category" || role === "text") return castTo(column, STRING);
  const { sql } = castTo(role === "date" ? castTo(column, { kind: "timestamp" }) : column, DOUBLE);
  if (column.type.kind !== "string") return { sql, type: DOUBLE, name };
  const checked = scope.guarded(sql, {
    failsWhen: `trim(${column.sql}) <> '' AND ${sql} IS NULL`,
    example: column.sql,
    explain: (rows, example) =>
      `"${name}" must be a ${role}, but it is other text, such as "${example}", in ${countOf(rows, "row")}. Mend those values, or make them null.`,
  });
  return { sql: checked, type: DOUBLE, name };
});

/** The column, or `value` in its place, as text or as doubles. Text that does not read as its number or date fails the query. */
export function inputExpr({ name, role, value = columnNamed(name) }: Input & { value?: Expr }): Expr {
  return asRole([value], name, role);
}

/** The columns that a model could read, each in the role of its type. */
export function readableInputs(fields: readonly Field[]): Input[] {
  return fields.flatMap(({ name, type }) => {
    const role = plainRole(type);
    return role ? { name, role } : [];
  });
}

/** Reads the inputs of the plans' rows, and in the same pass the `extras` that are given. `rows` counts each plan's. */
export async function readTable<Extras extends Record<string, Column | undefined>>(
  plans: readonly Plan[],
  inputs: readonly Input[],
  run: Run,
  extras?: Record<keyof Extras, Expr | undefined>,
): Promise<Extras & { table: Map<string, Column>; rows: number[] }> {
  const given = Object.entries(extras ?? {}).filter(([, item]) => item) as [string, Expr][];
  const items = [...given.map(([, item]) => item), ...inputs.map(inputExpr)];
  const { columns, rows } = await readColumns(plans, items, run);
  const table = new Map(inputs.map(({ name }, at) => [name, columns[given.length + at]]));
  return { ...(Object.fromEntries(given.map(([key], at) => [key, columns[at]])) as Extras), table, rows };
}
