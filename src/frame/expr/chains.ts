// An expression that was built in a loop, such as a sum of a thousand columns, is deeper than the stack and the engine allow.
// It is resolved from the inside out, and written flat where that gives the same result.
import { KindlingError } from "../../core/errors.ts";
import { isFloating, isInteger, sameType } from "../../data/types.ts";
import { resolved } from "../rules.ts";
import { castTo } from "./casts.ts";
import { call, hasPart, type Call, type Expr } from "./expression.ts";
import { reducer } from "./lambdas.ts";
import type { Scope, Typed } from "./scope.ts";

/** Calls inside each other's first arguments are a chain when there are more than this. */
const MOST_NESTED = 80;
/** Calls that cannot be written flat are computed as a column after so many. */
const CALLS_IN_COLUMN = 30;
/** Up to this many floating-point terms are written with operators, which is quicker than a list. */
const MOST_OPERATORS = 300;
const MOST_DOUBLED_CHARACTERS = 2 ** 20;
const MOST_NULLIFS = 14;

export const tooDeeplyNested = (): KindlingError =>
  new KindlingError(
    "An expression or subquery is nested too deeply. Compute an inner part as a column of its own, and use that column.",
  );

/** The SQL of some functions repeats an argument, so it doubles with each such call around the last. */
export function requireNoDoubling({ sql }: Typed, args: readonly Typed[]): void {
  if (sql.length <= MOST_DOUBLED_CHARACTERS) return;
  const repeats = (arg: Typed) => sql.indexOf(arg.sql) !== sql.lastIndexOf(arg.sql);
  if (args.some((arg) => !arg.constant && arg.sql.length > MOST_DOUBLED_CHARACTERS / 8 && repeats(arg)))
    throw tooDeeplyNested();
}

/** The engine's nullif doubles its argument in the same way, though the SQL does not show it. Every division has one. */
export function requireFewNullifs(sql: string): void {
  if (sql.split("nullif(", MOST_NULLIFS + 2).length <= MOST_NULLIFS + 1) return;
  const depths = [0];
  for (const [piece] of sql.matchAll(/'[^']*'|(?:nullif)?\(|\)/g)) {
    if (piece === ")") depths.pop();
    else if (piece[0] !== "'") depths.push(depths.at(-1)! + Number(piece !== "("));
    if (depths.at(-1)! > MOST_NULLIFS) throw tooDeeplyNested();
  }
}

export function withinStack<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    // Firefox has an error of its own for a full stack.
    if (!(error instanceof Error) || !/^(Maximum call stack|too much recursion)/.test(error.message))
      throw error;
    throw tooDeeplyNested();
  }
}

/** What a chain needs of the resolver. */
export interface Resolver {
  /** Whether a call is of a plain function. */
  isPlain(expr: Expr): expr is Call;
  /** A grouping's key or aggregate. */
  claim?(expr: Expr): Typed | undefined;
  part(expr: Expr): Typed;
  call(expr: Call, part: (expr: Expr) => Typed): Typed;
}

/** Calls of one associative function in a row, all of which give the type of `first`. */
interface Run {
  name: string;
  first: Typed;
  terms: { value: Typed; isSubtracted: boolean }[];
}

export function isChain(expr: Call, isPlain: Resolver["isPlain"]): boolean {
  const links: Expr[] = [];
  for (let link: Expr = expr; link?.kind === "call" && links.length <= MOST_NESTED; link = link.args[0])
    links.push(link);
  return links.length > MOST_NESTED && links.every(isPlain);
}

export function resolveChain(expr: Call, scope: Scope, resolver: Resolver): Typed {
  const [calls, { rowReads }] = [[expr], scope];
  let claimed: Typed | undefined;
  for (
    let link = expr.args[0];
    isLink(link, resolver) && !(claimed = resolver.claim?.(link));
    link = link.args[0]
  )
    calls.push(link);
  // Which rows take a random number depends on the SQL of all that comes before it.
  const hasDraws = hasPart(expr, (part) => part.kind === "call" && /^rand(n|om)?$/.test(part.name));
  const canLift = !scope.readsVariable([expr]);

  let value = claimed ?? resolver.part(calls.at(-1)!.args[0]);
  let [run, nested]: [Run | undefined, number] = [undefined, 0];
  for (const own of calls.toReversed()) {
    const others = new Map<Expr, Typed>();
    const applied = (first: Typed) =>
      resolver.call(own, (part) => {
        if (part === own.args[0]) return first;
        return others.get(part) ?? others.set(part, resolver.part(part)).get(part)!;
      });
    const [name, isSubtracted] = own.name === "-" ? ["+", true] : [own.name, false];
    const next = applied(value);
    const terms = own.args.slice(1).map((arg) => others.get(arg));
    const joins = isAssociative(name, value, next) && terms.length > 0 && !terms.includes(undefined);
    const ends: boolean = run !== undefined && (!joins || run.name !== name);
    if (ends) [value, run] = [{ ...value, sql: flat(run!, resolver) }, undefined];
    if (!run && ++nested % CALLS_IN_COLUMN === 0 && canLift)
      value = { ...value, sql: scope.liftWhereReached(value.sql), constant: undefined };
    if (joins) {
      run ??= { name, first: value, terms: [] };
      for (const term of terms) run.terms.push({ value: term!, isSubtracted });
      // Until the run ends its SQL is not needed, and a short stand-in saves copying it.
      value = hasDraws ? next : { ...next, sql: "NULL" };
    } else value = ends || nested % CALLS_IN_COLUMN === 0 ? applied(value) : next;
    value.isFixed = scope.rowReads === rowReads;
  }
  return run ? { ...value, sql: flat(run, resolver) } : value;
}

const isLink = (expr: Expr, { isPlain }: Resolver): expr is Call =>
  isPlain(expr) && expr.args.length > 0 && expr.args[0].kind !== "star" && expr.args[0].kind !== "alias";

function isAssociative(name: string, { type: before }: Typed, { type }: Typed): boolean {
  if (!sameType(before, type)) return false;
  if (name === "+" || name === "*") return isInteger(type) || isFloating(type);
  return name === "concat"
    ? type.kind === "string"
    : ["and", "or", "coalesce", "greatest", "least"].includes(name);
}

function flat({ name, first, terms }: Run, resolver: Resolver): string {
  const cast = terms.map((term) => ({ ...term, value: castTo(term.value, first.type) }));
  if (isFloating(first.type) && (name === "+" || name === "*")) {
    // Floating-point terms must be taken in their order.
    const signed = cast.map(({ value, isSubtracted }) => (isSubtracted ? `(- ${value.sql})` : value.sql));
    if (terms.length <= MOST_OPERATORS) return `(${[first.sql, ...signed].join(` ${name} `)})`;
    return `list_reduce([${[first.sql, ...signed].join(", ")}], ${reducer((total, term) => `${total} ${name} ${term}`)})`;
  }
  const applied = (operator: string, values: readonly Typed[]): Typed => {
    const parts = new Map(values.map((value) => [resolved(value), value]));
    return resolver.call(call(operator, ...parts.keys()), (part) => parts.get(part)!);
  };
  const combined = (values: readonly Typed[]): Typed => {
    if (values.length <= CALLS_IN_COLUMN) return values.reduce((all, one) => applied(name, [all, one]));
    const size = Math.max(CALLS_IN_COLUMN, Math.ceil(values.length / CALLS_IN_COLUMN));
    const groups = Array.from({ length: Math.ceil(values.length / size) }, (_, at) => at * size);
    const parts = groups.map((start) => combined(values.slice(start, start + size)));
    // The engine would join the groups into one OR again, which it plans in quadratic time.
    return combined(
      name === "or" ? parts.map((part) => ({ ...part, sql: `coalesce(${part.sql}, NULL)` })) : parts,
    );
  };
  const valuesOf = (sign: boolean) =>
    cast.flatMap(({ value, isSubtracted }) => (isSubtracted === sign ? value : []));
  const [added, subtracted] = [combined([{ ...first, name: "" }, ...valuesOf(false)]), valuesOf(true)];
  return (subtracted.length > 0 ? applied("-", [added, combined(subtracted)]) : added).sql;
}

/** `when(a, 1).otherwise(when(b, 2).otherwise(…))`, where that goes on for long, as one CASE. */
export function withCasesJoined(expr: Expr & { kind: "case" }): Expr & { kind: "case" } {
  const cases = [expr];
  for (let { otherwise } = expr; otherwise?.kind === "case"; { otherwise } = otherwise) cases.push(otherwise);
  if (cases.length <= MOST_NESTED) return expr;
  return {
    kind: "case",
    branches: cases.flatMap(({ branches }) => branches),
    otherwise: cases.at(-1)!.otherwise,
  };
}
