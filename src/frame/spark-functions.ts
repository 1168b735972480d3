// `F`, derived from the entries in functions/.
import { requireKnownOptions, requireThat } from "../core/options.ts";
import { noted, notedLambda } from "./boundary.ts";
import { col, Column, columnExpr, expr, lit, valueExpr, when } from "./column.ts";
import type { ColumnOrName, ColumnOrValue, Columns } from "./column.ts";
import type { DataFrame } from "./data-frame.ts";
import { call, literal, type Expr, type Variable } from "./expr/expression.ts";
import { MEMBERS, type Entries } from "./functions/catalog.ts";
import type { Member } from "./functions/entry.ts";
import { parameterAt, takesColumnName, type Parameter, type ParameterKind } from "./functions/parameters.ts";
import { isRecord } from "./io/infer-type.ts";
import { sqlTypeFrom, type DataType } from "./schema.ts";
import { typeText } from "./sql/parse-type.ts";

/** A number, or a column of them. */
type Amount = Column | number;
/** A column, its name, or a number. */
type Operand = ColumnOrName | number;
/** A function of one column or two, such as `(x) => x.plus(1)`. It is called once, to make an expression. */
type Lambda = (first: Column, second: Column) => ColumnOrValue;

interface NullsOption {
  /** Whether nulls are skipped. Default: false. */
  ignorenulls?: boolean;
}

/** Spark's options for JSON or CSV text, such as `{ dateFormat: "dd/MM/yyyy" }`. */
type FormatOptions = Record<string, string | number | boolean>;

/** The TypeScript type of each kind of parameter. */
interface Accepted {
  name: ColumnOrName;
  operand: Operand;
  "name|int": Operand;
  "name|float": Operand;
  Column: Column;
  "Column|None": Column | null;
  "Column|str": Column | string;
  "Column|int": Amount;
  str: string;
  int: number;
  float: number;
  bool: boolean;
  Any: ColumnOrValue;
  lambda: Lambda;
  lambda1: (total: Column) => ColumnOrValue;
  lambda3: (key: Column, left: Column, right: Column) => ColumnOrValue;
  percentages: Amount | readonly number[];
  ignoreNulls: boolean | NullsOption;
  schema: Column | DataType | string;
  options: FormatOptions;
  bits: 0 | 256 | 384 | 512;
}

type TypeOf<Text> = Text extends `${string}: ${infer Kind extends ParameterKind}`
  ? Accepted[Kind]
  : ColumnOrName;

type ArgumentsOf<Text> = Text extends ""
  ? []
  : Text extends `${infer First}, ${infer Others}`
    ? [...ArgumentsOf<First>, ...ArgumentsOf<Others>]
    : Text extends `*${string}`
      ? Text extends `${string}: ${string}`
        ? TypeOf<Text>[]
        : Columns
      : Text extends `${infer Head} = ${string}`
        ? [TypeOf<Head>?]
        : Text extends `${string}?${string}`
          ? [TypeOf<Text>?]
          : [TypeOf<Text>];

/** `[name, signature]` for a member and for each of its aliases. */
type Spellings<Alias, Signature> = Alias extends `sql:${string}`
  ? never
  : Alias extends `${infer Name}(${infer Own})`
    ? [Name, Own]
    : [Alias, Signature];

/** @internal */
type Signatures = {
  [Name in keyof Entries]: Entries[Name] extends Member<infer Signature, infer Alias>
    ? Spellings<Name | Alias, Signature>
    : never;
}[keyof Entries];

// A type cannot take parameters' names from text, so scripts/api/function-types.ts spells this one out for users.
type Derived = { [Pair in Signatures as Pair[0]]: (...args: ArgumentsOf<Pair[1]>) => Column };

/** The members that make no call of a function. */
const BASICS = {
  /** The column of this name. */
  col: col,
  /** Another name for `col`. */
  column: (name: string): Column => noted(undefined, "F.column", [name], col(name)),
  /** A column that has this value in every row. */
  lit: lit,
  /** Starts a chain of choices, as in `F.when(col("hour").lt(12), "AM").otherwise("PM")`. */
  when: when,
  /** A column from Spark SQL text. */
  expr: expr,
  /** In Spark, a hint for a join. Here it changes nothing. */
  broadcast: <Frame>(frame: Frame): Frame =>
    noted(undefined, "F.broadcast", [frame], (frame as DataFrame).hint("broadcast")) as Frame,
};

/** Calls `fn` once, with a column for each parameter that it declares. */
function lambdaOf(fn: ((...columns: Column[]) => ColumnOrValue) | Column): Expr {
  if (fn instanceof Column && fn.expr.kind === "lambda") return fn.expr;
  const wanted = "a function of columns, such as (x) => x.plus(1)";
  requireThat(typeof fn === "function", "The last argument", wanted, fn);
  const body = fn as (...columns: Column[]) => ColumnOrValue;
  const variables = Array.from({ length: Math.max(body.length, 1) }, (): Variable => ({ kind: "variable" }));
  const columns = variables.map((variable) => new Column(variable));
  return { kind: "lambda", variables, body: valueExpr(notedLambda(body, columns)) };
}

/** An argument that has no parameter is kept as a value, so that the check of the arity reports it. */
function argumentExpr(name: string, parameter: Parameter | undefined, value: unknown): Expr {
  const kind = parameter?.kind;
  if (kind?.startsWith("lambda")) return lambdaOf(value as Lambda);
  if (parameter && takesColumnName(parameter) && (typeof value === "string" || value === undefined))
    return columnExpr(value as string);
  if (kind === "percentages" && Array.isArray(value)) return call("array", ...value.map(valueExpr));
  if (kind === "schema" && typeof value !== "string" && !(value instanceof Column))
    return literal(typeText(sqlTypeFrom(value as DataType)));
  if (kind === "options") {
    requireThat(isRecord(value), `The options of ${name}()`, 'an object such as { sep: ";" }', value);
    const texts = Object.entries(value as FormatOptions).flatMap(([key, own]) => [key, String(own)]);
    return call("map", ...texts.map(literal));
  }
  if (kind === "ignoreNulls" && typeof value !== "boolean" && !(value instanceof Column)) {
    requireKnownOptions(value as NullsOption, ["ignorenulls"], name);
    return literal((value as NullsOption).ignorenulls ?? false);
  }
  return valueExpr((value ?? null) as ColumnOrValue);
}

/** @internal What a member of `F` makes of its arguments. */
export function callExpr(name: string, values: unknown[]): Expr {
  const { parameters, toExpr } = MEMBERS.get(name)!;
  const flatFrom = parameters.at(-1)?.rest ? 0 : parameters.length;
  // A function of no columns ignores extra arguments, so that `[2, 4].map(F.ntile)` works.
  const others = parameters.some(takesColumnName) ? values.slice(flatFrom).flat() : [];
  const given = [...values.slice(0, flatFrom), ...others];
  given.length = given.findLastIndex((value) => value !== undefined) + 1;
  // A constant may stand for one of several columns, as in coalesce("a", 0), but not for the only one.
  const [first, ...later] = parameters;
  if (first?.kind === "name" && !first.optional && !first.rest && !later.some(takesColumnName))
    columnExpr(given[0] as ColumnOrName);
  const args = given.map((value, at) => {
    const parameter = parameterAt(parameters, at);
    const mayBeNone = parameter?.optional || parameter?.kind === "Column|None";
    return toExpr && mayBeNone && (value ?? null) === null ? undefined : argumentExpr(name, parameter, value);
  }) as Expr[];
  return toExpr ? toExpr(args, name) : call(name, ...args);
}

const derived = Array.from(MEMBERS.keys(), (name) => [
  name,
  (...values: unknown[]) => noted(undefined, `F.${name}`, values, new Column(callExpr(name, values))),
]);

/**
 * Spark's functions, under Spark's names. Text in place of a column is the column's name.
 * @example
 * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
 * await trips.select(F.lower("zone"), F.round(F.sqrt("fare"), 2)).show();
 */
export const F: typeof BASICS & Derived = { ...BASICS, ...Object.fromEntries(derived) };
