// How the members of F read their arguments. As in PySpark, text is a column's name in some places and text in others.
import { requireThat } from "../../core/options.ts";
import {
  Column,
  columnExpr,
  valueExpr,
  type ColumnOrName,
  type ColumnOrValue,
  type Columns,
} from "../column.ts";
import { call, type Call, type Expr, type Variable } from "../expr/expression.ts";

/** A number, or a column of them. */
export type Amount = Column | number;
/** A column, its name, or a number. */
export type Operand = ColumnOrName | number;

type Given = ColumnOrValue | undefined;

/** @internal */
export const operand = (value: Given): Expr =>
  typeof value === "string" || value === undefined ? columnExpr(value!) : valueExpr(value);
const given = <T>(values: readonly T[]) =>
  values.slice(0, values.findLastIndex((value) => value !== undefined) + 1);

/** @internal */
export function calling(name: string, args: readonly Expr[], extra?: Partial<Call>): Column {
  return new Column({ kind: "call", name, args, ...extra });
}

/** @internal A function of no arguments. */
export function plain(name: string): () => Column {
  return () => new Column(call(name));
}

/** @internal A function of a column and, after it, values. */
export function of<Values extends Given[] = []>(
  name: string,
): (column: ColumnOrName, ...values: Values) => Column {
  return (column, ...values) =>
    calling(name, [columnExpr(column), ...given(values).map((value) => valueExpr(value ?? null))]);
}

/** @internal A function of several columns. */
export function ofAll<Args extends (Given | readonly ColumnOrName[])[] = Columns>(
  name: string,
): (...columns: Args) => Column {
  return (...columns) => calling(name, given(columns.flat() as Given[]).map(operand));
}

/** @internal A function of two columns. */
export function ofPair(name: string): (first: Operand, second: Operand) => Column {
  return ofAll(name);
}

/** @internal A function of a value and, after it, columns. */
export function ledByValue<Rest extends (Given | readonly ColumnOrName[])[]>(
  name: string,
): (value: string, ...columns: Rest) => Column {
  return (value, ...columns) =>
    ofAll<(Given | readonly ColumnOrName[])[]>(name)(new Column(valueExpr(value)), ...columns);
}

/** @internal Calls `fn` once, with a column for each parameter that it declares. */
export function lambdaOf(fn: (...columns: Column[]) => ColumnOrValue): Expr {
  requireThat(
    typeof fn === "function",
    "The last argument",
    "a function of columns, such as (x) => x.plus(1)",
    fn,
  );
  const variables = Array.from({ length: Math.max(fn.length, 1) }, (): Variable => ({ kind: "variable" }));
  return {
    kind: "lambda",
    variables,
    body: valueExpr(fn(...variables.map((variable) => new Column(variable)))),
  };
}
