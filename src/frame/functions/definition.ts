import { countOf, KindlingError } from "../../core/errors.ts";
import { engineType, quoteText } from "../../data/sql-text.ts";
import type { SqlType } from "../../data/types.ts";
import { coerce } from "../expr/coercion.ts";
import { literal, type Call, type Expr, type LiteralValue } from "../expr/expression.ts";
import { mayRaise } from "../expr/failures.ts";
import { withValues } from "../expr/lambdas.ts";
import { resolveLiteral } from "../expr/literals.ts";
import { isResultNullable, type Nullability } from "../expr/nullability.ts";
import type { Scope, Typed } from "../expr/scope.ts";
import { fixedValue } from "./fixed-values.ts";

export interface CallSite {
  /** As called, in lower case. */
  name: string;
  distinct: boolean;
  scope: Scope;
  /** For an aggregate: the SQL of its FILTER condition, and of its window. */
  filter?: string;
  window?: string;
  /** For an aggregate: the keys of its own ORDER BY. */
  order?: string;
  within?: readonly { value: Typed; descending: boolean; nullsFirst: boolean }[];
  call: Call;
  /** The arguments as they were written, with each `*` spelt out. */
  written: readonly Expr[];
}

/**
 * Every call of one of DuckDB's aggregates goes through this, so that DISTINCT, FILTER and OVER reach it.
 * The result may be a column's id, so `args` must not use the variable of a lambda or of `withValue`.
 */
export function writeAggregate(
  site: CallSite,
  engineName: string,
  args: string[],
  onlyWhere?: string,
): string {
  const filter = [site.filter, onlyWhere]
    .filter(Boolean)
    .map((condition) => `(${condition})`)
    .join(" AND ");
  // The engine computes an argument in every row, also where the filter is not true.
  const guarded = args.map((arg) =>
    site.filter && mayRaise(arg) ? `CASE WHEN ${site.filter} THEN ${arg} END` : arg,
  );
  return site.scope.aggregate(
    { engineName, args: guarded, distinct: site.distinct, filter, order: site.order },
    site.window,
  );
}

export interface Built extends Pick<Typed, "sql" | "type" | "items"> {
  /** The column's name, where it depends on the arguments' types. */
  label?: string;
  /** Whether the result may be null, where the definition's `nullable` cannot tell. */
  givesNull?: boolean;
}

/** How one of Spark's functions or operators is computed in DuckDB. */
export interface FunctionDefinition {
  /** The fewest and the most arguments. */
  arity: readonly [number, number];
  isAggregate?: boolean;
  /** When Spark says that the result may be null. Default: always. */
  nullable?: Nullability;
  takesLambdas?: boolean;
  /** Whether WITHIN GROUP may follow. */
  takesOrder?: boolean;
  /** Values for the last arguments when they are left out. Spark shows them in the column's name. */
  defaults?: readonly LiteralValue[];
  /** The SQL must be safe to put inside any other, and must have exactly the type. */
  build(args: Typed[], site: CallSite): Built;
  /** The column's name, where it is not `name(arguments)`. */
  label?(args: string[], name: string): string;
  /** For a registered function that stands for another expression. */
  expand?(call: Call): Expr;
}

/** A definition as an entry gives it. The entry's parameters supply the arity. */
export interface Implementation extends Omit<FunctionDefinition, "arity"> {
  /** For a function that takes other arguments in SQL than in `F`. */
  arity?: FunctionDefinition["arity"];
  /** What `F` makes of its arguments, where that is no plain call. One that was left out is undefined. */
  toExpr?(args: Expr[], name: string): Expr;
}

/** A function of fixed types. Its arguments are cast to `params`, and its result to `type`. */
export function typed(
  params: readonly SqlType[],
  type: SqlType,
  write: (...args: string[]) => string,
  extra?: Partial<Implementation>,
): Implementation {
  return {
    build(args, { name }) {
      const cast = args.map(
        (arg, at) => coerce(arg, params[Math.min(at, params.length - 1)], `${name}()`).sql,
      );
      return { sql: `CAST(${withValues(cast, write)} AS ${engineType(type)})`, type };
    },
    ...extra,
  };
}

/** SQL that stops the query with a message in a row where `condition` holds, and is `value` in the others. */
export function failing(condition: string, message: string, value: string): string {
  return `(CASE WHEN ${condition} THEN error(${quoteText(message)}) ELSE ${value} END)`;
}

export const fixed = (value: LiteralValue): Typed => resolveLiteral(literal(value));

/** For an argument that shapes the SQL, such as a date pattern. */
export function constantOf(arg: Typed, kind: "string", what: string): string;
export function constantOf(arg: Typed, kind: "number", what: string): number;
export function constantOf(arg: Typed, kind: "boolean", what: string): boolean;
export function constantOf(arg: Typed, kind: string, what: string): unknown {
  const found = fixedValue(arg);
  const value =
    kind === "number" && typeof found === "string" && /^-?[\d.]+$/.test(found) ? Number(found) : found;
  if (typeof value === kind) return value;
  throw new KindlingError(
    `${what} must be a fixed ${kind === "string" ? "text" : kind}, but it is "${arg.name}".`,
  );
}

export function requireArity(name: string, count: number, [fewest, most]: FunctionDefinition["arity"]): void {
  if (count >= fewest && count <= most) return;
  const range = fewest === most ? "" : most === Infinity ? "at least " : `${fewest} to `;
  const expected = range + countOf(most === Infinity ? fewest : most, "argument");
  throw new KindlingError(`${name}() takes ${expected}, but was given ${count}.`);
}

export function applyFunction(definition: FunctionDefinition, given: Typed[], site: CallSite): Typed {
  const { arity, defaults = [] } = definition;
  requireArity(site.name, given.length, arity);
  if (site.distinct && !definition.isAggregate) {
    throw new KindlingError(`DISTINCT belongs in an aggregate such as count(), and not in ${site.name}().`);
  }
  const filled = defaults.slice(given.length - arity[0]).map(fixed);
  const args = [...given, ...filled];
  const { sql, type, items, label, givesNull } = definition.build(args, site);
  const names = args.map((arg, at) => (at === 0 && site.distinct ? `DISTINCT ${arg.name}` : arg.name));
  const name = label ?? definition.label?.(names, site.name) ?? callLabel(site.name)(names);
  return { sql, type, items, name, nullable: givesNull ?? isResultNullable(definition.nullable, args) };
}

export function callLabel(name: string): (args: string[]) => string {
  return (args) => `${name}(${args.join(", ")})`;
}
