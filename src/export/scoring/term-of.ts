// From an expression as it was written to a term. The engine's resolver, which is plain code, tells each result's type.
import { KindlingError } from "../../core/errors.ts";
import {
  BIGINT,
  BOOLEAN,
  DOUBLE,
  INT,
  intervalMeasure,
  isFloating,
  isInteger,
  isTime,
  STRING,
  TIMESTAMP,
  type SqlType,
} from "../../data/types.ts";
import { comparable, unify } from "../../frame/expr/coercion.ts";
import { call, literal, type Expr, type Literal } from "../../frame/expr/expression.ts";
import { resolveLiteral } from "../../frame/expr/literals.ts";
import type { Typed } from "../../frame/expr/scope.ts";
import { analyze } from "../../frame/plan/analyze.ts";
import { ONE_ROW, select } from "../../frame/plan/plan.ts";
import { resolved } from "../../frame/rules.ts";
import { called, castTerm, constant, requireScalar, Unsupported, whole, type Term } from "./terms.ts";
import { plainPattern } from "./time-layouts.ts";
import { fixedText, timeTerm } from "./time-terms.ts";
import { digitsOf } from "./values.ts";

const OF_DOUBLES = /^(exp|expm1|sqrt|cbrt|sin|cos|tan|ln|log2|log10|log1p|pow|sign|isnan)$/;
const OF_TEXT =
  /^(upper|lower|length|concat|replace|translate|rlike|regexp_replace|contains|startswith|endswith)$/;
const SYNONYMS = new Map(
  "==:= mod:% try_divide:/ negative:negate power:pow signum:sign ceiling:ceil nvl:coalesce ifnull:coalesce equal_null:<=> ucase:upper lcase:lower len:length char_length:length substr:substring regexp:rlike regexp_like:rlike"
    .split(" ")
    .map((pair) => pair.split(":") as [string, string]),
);

function typed(term: Term): Typed {
  const { type } = term;
  if (term.kind !== "value" || isTime(type) || type.kind === "decimal")
    return { sql: "x", name: "a value", type };
  const value =
    isInteger(type) && type.kind !== "bigint" && term.value !== null ? Number(term.value) : term.value;
  return resolveLiteral({ kind: "literal", value, type });
}

function resultType(name: string, args: readonly Term[]): SqlType {
  const given = args.map((arg) => resolved(typed(arg)));
  return requireScalar(analyze(select(ONE_ROW, [call(name, ...given)])).fields[0].type);
}

export const comparedAs = (a: Term, b: Term, operator = "="): SqlType =>
  requireScalar(comparable(typed(a), typed(b), operator)[0].type);

function unified(args: readonly Term[]): Term[] {
  const [{ type }] = unify(args.map(typed), "A choice");
  return args.map((arg) => castTerm(arg, type));
}

function literalTerm({ value, type }: Literal): Term {
  if (value instanceof Date) return constant(value.getTime() / 1000, type);
  if (value !== null && type.kind === "decimal") return constant(digitsOf(String(value))[0], type);
  return constant(value !== null && isInteger(type) ? BigInt(value) : value, type);
}

/** A date or a time, moved by an interval or by days. */
function shifted(name: string, [a, b]: readonly Term[], type: SqlType): Term {
  const [time, step] = isTime(a.type) ? [a, b] : [b, a];
  if (step.type.kind !== "interval") return apply(name === "+" ? "date_add" : "date_sub", time, step);
  const measure = intervalMeasure(step.type);
  if (step.kind !== "value" || measure === "both" || !isTime(type)) throw new Unsupported("this interval");
  const amount = (name === "+" ? 1 : -1) * Number(step.value);
  return measure === "months"
    ? called("add_months", type, time, whole(amount))
    : called("add_seconds", type, time, constant(amount / 1e6, DOUBLE));
}

function likeRegex(pattern: string): string {
  const parts = pattern.replace(/\\?[^]/gu, (own) =>
    own === "%" ? ".*" : own === "_" ? "." : plainPattern(own.replace(/^\\(?=[^])/, "")),
  );
  return String.raw`\A${parts}\z`;
}

function apply(written: string, ...args: Term[]): Term {
  const name = SYNONYMS.get(written) ?? written;
  const [a, b, c] = args;
  const all = (type: SqlType) => args.map((arg) => castTerm(arg, type));
  const nothing = (type: SqlType) => constant(null, type);
  // Where a whole number is needed, a column of guessed type must have been one, or the fit would have failed.
  if (name === "div") {
    const exact = args.map((arg) => (isFloating(arg.type) ? castTerm(arg, BIGINT) : arg));
    return called(name, resultType(name, exact), ...exact);
  }
  if (name === "pi" || name === "e") return constant(name === "pi" ? Math.PI : Math.E, DOUBLE);
  const type = resultType(name, args);
  if (isTime(type) && (name === "+" || name === "-")) return shifted(name, args, type);
  for (const arg of args) requireScalar(arg.type);
  if (OF_DOUBLES.test(name)) return called(name, type, ...all(DOUBLE));
  if (OF_TEXT.test(name) && (name !== "regexp_replace" || args.length === 3))
    return called(name, type, ...all(STRING));
  switch (name) {
    case "+":
    case "-":
    case "*":
    case "/":
    case "%":
    case "negate":
    case "abs":
      return called(name, type, ...(type.kind === "decimal" ? args : all(type)));
    case "positive":
      return castTerm(a, type);
    case "pmod": {
      const rest = apply("%", a, b);
      return apply(
        "if",
        apply("<", rest, whole(0)),
        castTerm(apply("%", apply("+", rest, b), b), type),
        rest,
      );
    }
    case "log":
      return b ? apply("/", apply("ln", b), apply("ln", a)) : apply("ln", a);
    case "degrees":
    case "radians":
      return apply("*", a, constant(name === "degrees" ? 180 / Math.PI : Math.PI / 180, DOUBLE));
    case "round":
      return called(name, type, a.type.kind === "decimal" ? a : castTerm(a, type), b ?? whole(0));
    case "floor":
    case "ceil":
      if (b) throw new Unsupported(`the second argument of ${name}()`);
      if (a.type.kind === "decimal") return called(name, type, a);
      return castTerm(isInteger(a.type) ? a : called(name, DOUBLE, castTerm(a, DOUBLE)), type);
    case "=":
    case "<":
    case "<=":
    case ">":
    case ">=":
      return called(name, type, ...all(comparedAs(a, b, name)));
    case "<=>":
      return apply("coalesce", apply("=", a, b), apply("and", apply("isnull", a), apply("isnull", b)));
    case "between":
      return apply("and", apply(">=", a, b), apply("<=", a, c));
    case "in": {
      const [item, ...list] = unified(args);
      return called("or", type, ...list.map((own) => called("=", type, item, own)));
    }
    case "and":
    case "or":
    case "not":
      return called(name, type, ...all(BOOLEAN));
    case "isnull":
      return called(name, type, a);
    case "isnotnull":
      return apply("not", apply("isnull", a));
    case "if":
      return called(name, type, a, castTerm(b, type), castTerm(c, type));
    case "coalesce":
    case "greatest":
    case "least":
    case "nanvl":
      return called(name, type, ...all(type));
    case "nullif":
      return apply("if", apply("=", a, b), nothing(type), a);
    case "nvl2":
      return apply("if", apply("isnull", a), c, b);
    case "zeroifnull":
      return apply("coalesce", a, whole(0));
    case "trim":
    case "ltrim":
    case "rtrim":
      if (b) throw new Unsupported(`the second argument of ${name}()`);
      return called(name, type, ...all(STRING));
    case "like":
    case "ilike": {
      if (c) throw new Unsupported("its ESCAPE");
      const regex = `(?s${name === "like" ? "" : "i"})${likeRegex(fixedText(b, "a LIKE pattern"))}`;
      return apply("rlike", a, constant(regex, STRING));
    }
    case "regexp_extract":
      return called(name, type, ...all(STRING).slice(0, 2), castTerm(c ?? whole(1), INT));
    case "substring":
      return called(name, type, castTerm(a, STRING), ...args.slice(1).map((arg) => castTerm(arg, INT)));
  }
  const ofTime = timeTerm(name, args);
  if (ofTime) return ofTime;
  throw new Unsupported(`its function ${written}()`);
}

function build(expr: Expr, column: (name: string) => Term | undefined): Term {
  const inner = (part: Expr) => build(part, column);
  switch (expr.kind) {
    case "alias":
      return inner(expr.value);
    case "literal":
      return literalTerm(expr);
    case "column": {
      const found = column(expr.path.at(-1)!);
      if (found) return found;
      throw new Unsupported(`its use of "${expr.path.join(".")}"`);
    }
    case "cast": {
      const value = inner(expr.value);
      requireScalar(value.type);
      return castTerm(value, expr.type, expr.strict);
    }
    case "case": {
      const results = [...expr.branches.map(({ value }) => value), expr.otherwise ?? literal(null)];
      const values = unified(results.map(inner));
      return expr.branches.reduceRight(
        (rest, { condition }, at) => called("if", rest.type, inner(condition), values[at], rest),
        values.at(-1)!,
      );
    }
    case "call":
      return apply(expr.name, ...expr.args.map(inner));
    case "custom":
      // A timestamp with microseconds is written as a cast.
      if (
        expr.args[0]?.kind === "cast" &&
        expr.args[0].type === TIMESTAMP &&
        expr.args[0].value.kind === "literal"
      )
        return inner(expr.args[0]);
      throw new Unsupported("a subquery");
    default:
      throw new Unsupported(expr.kind === "window" ? "a window" : `a ${expr.kind}`);
  }
}

/** `column` finds a column by its name. An expression that is not supported gives an "unsupported" one of the type `otherwise`. */
export function termOf(expr: Expr, column: (name: string) => Term | undefined, otherwise: SqlType): Term {
  try {
    const term = build(expr, column);
    requireScalar(term.type);
    return term;
  } catch (error) {
    if (!(error instanceof KindlingError)) throw error;
    const what = error instanceof Unsupported ? error.what : `this: ${error.message.replace(/\.$/, "")}`;
    return { kind: "unsupported", what, type: otherwise };
  }
}
