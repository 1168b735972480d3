// Errors that a row raises inside the engine, under Spark's names for them.
import { KindlingError, type FailureKind } from "../../core/errors.ts";
import { dialect } from "../../data/dialect.ts";
import { quoteText } from "../../data/sql-text.ts";
import { withValues } from "./lambdas.ts";

const MARK = "kindling fails";
const RAISED = new RegExp(`^Conversion Error: [^']*'${MARK}\\|(\\w+)\\|([\\w.]+)\\|(.*?)\\|${MARK}'`, "s");
const LONGEST_VALUE = 100;

/** Marks one of the engine's own operations that fails where it overflows. */
export const MAY_OVERFLOW = `/* ${MARK} */`;
export const OR_WITHOUT_ANSI = "or set spark.sql.ansi.enabled to false.";

export interface Failure {
  kind: FailureKind;
  condition: string;
  /** Each `{}` stands for a value. */
  message: string;
}

/**
 * SQL that fails the query in a row that reaches it, unless one of the values is null. It fits beside a branch of any type.
 * Unlike error(), a cast lets the engine fold constants and move filters.
 */
export function raising({ kind, condition, message }: Failure, ...values: string[]): string {
  const parts: string[] = [];
  let rest = `${MARK}|${kind}|${condition}|${message}|${MARK}`;
  for (const value of values) {
    const at = rest.indexOf("{}");
    if (at >= 0) parts.push(quoteText(rest.slice(0, at)));
    parts.push(`left(${value}::VARCHAR, ${at < 0 ? 0 : LONGEST_VALUE})`);
    if (at >= 0) rest = rest.slice(at + 2);
  }
  return `[NULL][CAST(${[...parts, quoteText(rest)].join(" || ")} AS INTEGER)]`;
}

/** What `lenient` gives. Where that is null though no value is, the query fails. */
export function failingOnNull(
  failure: Failure,
  values: readonly string[],
  lenient: (...values: string[]) => string,
): string {
  return withValues(values, (...own) => orFailing(own[0], lenient(...own), raising(failure, ...own)));
}

/**
 * `lenient`, or `failure` where that is null. Both are null where `given` is. The engine would move a failure that occurs
 * twice out of a bare coalesce, and compute it in every row.
 */
export function orFailing(given: string, lenient: string, failure: string): string {
  return `(CASE WHEN ${given} IS NOT NULL THEN coalesce(${lenient}, ${failure}) END)`;
}

/** In ANSI mode it is `failingOnNull`, unless the function is one whose name starts with `try_`. */
export function nullOrFailing(
  name: string,
  failure: Failure,
  values: readonly string[],
  lenient: (...values: string[]) => string,
): string {
  return isStrict(name) ? failingOnNull(failure, values, lenient) : withValues(values, lenient);
}

/** Whether the function of this name fails on a bad value. */
export const isStrict = (name: string): boolean => dialect().isAnsi && !name.startsWith("try_");

export const overflowIn = (what: string, instead: string): Failure => ({
  kind: "arithmetic",
  condition: "ARITHMETIC_OVERFLOW",
  message: `${what} overflows its type. ${instead}, ${OR_WITHOUT_ANSI}`,
});

export const DIVIDE_BY_ZERO: Failure = {
  kind: "arithmetic",
  condition: "DIVIDE_BY_ZERO",
  message: `{} is divided by zero. Use try_divide to get null, ${OR_WITHOUT_ANSI}`,
};

export const mayRaise = (sql: string): boolean => sql.includes(MARK);

const OVERFLOW = /^Out of Range Error: Overflow (?:in (\w+) of (?:INT(\d+)|integer)|on abs)\s*(\([^\n]*\))?/;

/** The error that an engine's message stands for, if a row raised it. */
export function raisedIn(message: string): KindlingError | undefined {
  const [, kind, condition, text] = RAISED.exec(message) ?? [];
  if (kind) return new KindlingError(text, { kind: kind as FailureKind, condition });
  const [found, operation = "absolute value", bits, values = ""] = OVERFLOW.exec(message) ?? [];
  if (!found) return undefined;
  return new KindlingError(
    `The ${operation} ${values && `${values} `}overflows its type. Cast to a wider type first, or get null with try_add, try_subtract or try_multiply.`,
    {
      kind: "arithmetic",
      condition: Number(bits) < 32 ? "BINARY_ARITHMETIC_OVERFLOW" : "ARITHMETIC_OVERFLOW",
    },
  );
}
