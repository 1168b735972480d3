// What `pyspark.sql.column` and `pyspark.sql.functions` ask of the engine: expressions whose literals keep Python's types.
import type { Metadata, SqlType } from "../../data/types.ts";
import { Column, columnExpr, expr as parsed, valueExpr, type ColumnOrValue } from "../../frame/column.ts";
import {
  call,
  cast,
  type Call,
  type Expr,
  type LiteralValue,
  type Variable,
} from "../../frame/expr/expression.ts";
import { expandedCall, MEMBERS } from "../../frame/functions/catalog.ts";
import { parameterAt, type Parameter } from "../../frame/functions/parameters.ts";
import { isRecord } from "../../frame/io/infer-type.ts";
import { negation } from "../../frame/plan/subquery.ts";
import { callExpr } from "../../frame/spark-functions.ts";
import { parseTypeText } from "../../frame/sql/parse-type.ts";
import { columnText, WRITTEN_TEXTS } from "./functions-text.ts";

/** A value as `python/pyspark/sql/column_literals.py` writes it. */
type Encoded = ColumnOrValue | Encoded[] | { type: string; value: LiteralValue | LiteralValue[] };

function literalOf(value: LiteralValue | LiteralValue[], type: SqlType): Expr {
  if (Array.isArray(value) && type.kind === "array") {
    const items = call("array", ...value.map((item) => literalOf(item, type.element)));
    return value.length > 0 ? items : cast(items, { ...type, containsNull: false });
  }
  const isMicroseconds = type.kind === "timestamp" || type.kind === "interval";
  return { kind: "literal", value: isMicroseconds ? BigInt(value as number) : (value as LiteralValue), type };
}

/** Its arguments come as an array, since `isin` may have more than a call can spread. */
const callOf = (name: string, args: Encoded[]): Call => ({ kind: "call", name, args: args.map(exprOf) });

function exprOf(given: Encoded): Expr {
  if (Array.isArray(given)) return callOf("array", given);
  if (!isRecord(given)) return valueExpr(given as ColumnOrValue);
  return literalOf(given.value, parseTypeText(given.type));
}

/** An argument from Python, as `F` takes it. */
function argumentOf(given: Encoded, { kind, optional }: Parameter): unknown {
  if (given === null) return optional ? undefined : null;
  if (typeof given === "string" && kind === "Column") return new Column(columnExpr(given));
  const isTyped = Array.isArray(given) || (isRecord(given) && kind !== "options");
  return isTyped ? new Column(exprOf(given)) : given;
}

export const FUNCTIONS_SERVICES = {
  literal: (value: Encoded) => new Column(exprOf(value)),
  /** A call of an operator or a function of SQL, in which text is text. */
  operate: (name: string, args: Encoded[]) =>
    new Column(name === "not" ? negation(exprOf(args[0])) : callOf(name, args)),
  /** A call by a name that the user may have registered. */
  callByName: (name: string, args: Column[]) => new Column(expandedCall(callOf(name, args))),
  /** A call of a member of `F`. */
  call(name: string, args: Encoded[]) {
    const { parameters } = MEMBERS.get(name)!;
    const values = args.map((arg, at) => argumentOf(arg, parameterAt(parameters, at)!));
    return new Column(callExpr(name, values));
  },
  expr(text: string) {
    const column = parsed(text);
    WRITTEN_TEXTS.set(column.expr, text);
    return column;
  },
  variables: (count: number) => Array.from({ length: count }, () => new Column({ kind: "variable" })),
  lambda: (variables: Column[], body: Column) =>
    new Column({ kind: "lambda", variables: variables.map(({ expr }) => expr as Variable), body: body.expr }),
  described: (column: Column, name: string, metadata: Metadata) =>
    new Column({ ...(column.alias(name).expr as Expr & { kind: "alias" }), metadata }),
  text: ({ expr }: Column) => columnText(expr),
};
