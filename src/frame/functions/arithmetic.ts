import { engineType } from "../../data/sql-text.ts";
import { BIGINT, decimal, DOUBLE, isFloating, isInteger, widerType, type SqlType } from "../../data/types.ts";
import { castTo, wrapInteger } from "../expr/casts.ts";
import { asNumber, besideDecimal, wrongType } from "../expr/coercion.ts";
import { withValues } from "../expr/lambdas.ts";
import type { Typed } from "../expr/scope.ts";
import { decimalArithmetic, divideDecimals } from "./decimals.ts";
import type { Built, FunctionDefinition, Implementation } from "./definition.ts";
import { callOf, define, type FunctionTable } from "./entry.ts";
import { timeArithmetic } from "./time-arithmetic.ts";

function operands(args: Typed[], operator: string): [Typed, Typed, SqlType] {
  // A null takes the other side's type.
  const [a, b] = args.map((arg, at) => (arg.type.kind === "void" ? castTo(arg, args[1 - at].type) : arg));
  const [left, right] = [asNumber(a, `"${operator}"`), asNumber(b, `"${operator}"`)];
  return [besideDecimal(left, right), besideDecimal(right, left), widerType(left.type, right.type)!];
}

/**
 * A long sum is wrapped once, and not at each term, which would pass the engine's limit on nesting at about 200 columns.
 * Each sum has a type object of its own, by which the next term finds it.
 */
const unwrappedSums = new WeakMap<SqlType, { sql: string; wide: string }>();

/** An integer that overflows wraps around, or with `wraps` off becomes null. */
function arithmetic(operator: string, args: Typed[], wraps = true): Built {
  const ofTimes = timeArithmetic(operator, args);
  if (ofTimes) return ofTimes;
  const [left, right, common] = operands(args, operator);
  if (common.kind === "decimal") return decimalArithmetic(operator, left, right);
  const type = operator === "/" ? DOUBLE : common;
  const [a, b] = [castTo(left, type).sql, castTo(right, type).sql];
  const second = operator === "/" || operator === "%" ? `nullif(${b}, 0)` : b;
  if (!isInteger(type)) return { sql: `(${a} ${operator} ${second})`, type };
  const isSum = wraps && (operator === "+" || operator === "-");
  const earlier = isSum ? unwrappedSums.get(left.type) : undefined;
  const first = earlier?.sql === a ? earlier.wide : `${a}::${type.kind === "bigint" ? "HUGEINT" : "BIGINT"}`;
  const wide = `${first} ${operator} ${second}`;
  if (isSum) {
    const sum = { sql: wrapInteger(wide, type.kind), type: { kind: type.kind } };
    unwrappedSums.set(sum.type, { sql: sum.sql, wide });
    return sum;
  }
  return { sql: wraps ? wrapInteger(wide, type.kind) : `TRY_CAST(${wide} AS ${engineType(type)})`, type };
}

/** A zero divisor gives null, and so does a decimal that overflows. */
function operation(operator: string, args: Typed[]): Built {
  const built = arithmetic(operator, args);
  const mayFail =
    built.type.kind === "decimal" || ("/%".includes(operator) && built.type.kind !== "interval");
  return mayFail ? { ...built, givesNull: true } : built;
}

export const infix = (operator: string, build: FunctionDefinition["build"]): FunctionDefinition => ({
  arity: [2, 2],
  nullable: "any",
  build,
  label: ([left, right]) => `(${left} ${operator} ${right})`,
});

const attempt = (operator: string): Implementation => ({
  build: (args) => ({ ...arithmetic(operator, args, false), label: undefined }),
});

const signed = (write: (value: string) => string, label?: FunctionDefinition["label"]): Implementation => ({
  build([arg], { name }) {
    const { sql, type } = arg.type.kind === "interval" ? arg : asNumber(arg, `${name}()`);
    return { sql: isInteger(type) ? wrapInteger(write(`${sql}::HUGEINT`), type.kind) : write(sql), type };
  },
  label,
});

function positiveRemainder(args: Typed[]): Built {
  const [, divisor] = operands(args, "pmod");
  const { sql: remainder, type } = arithmetic("%", args);
  const sql = withValues([remainder, divisor.sql], (rest, by) => {
    const step = { sql: by, type: divisor.type, name: "" };
    const shifted = arithmetic("%", [
      { ...arithmetic("+", [{ sql: rest, type, name: "" }, step]), name: "" },
      step,
    ]);
    // Adding a negative divisor changes no remainder, but could overflow a decimal.
    const shifts = type.kind === "decimal" ? `${rest} < 0 AND ${by} > 0` : `${rest} < 0`;
    return `CASE WHEN ${shifts} THEN TRY_CAST(${shifted.sql} AS ${engineType(type)}) ELSE ${rest} END`;
  });
  return { sql, type };
}

function wholeQuotient(args: Typed[]): Built {
  const [left, right, common] = operands(args, "div");
  if (isFloating(common))
    throw wrongType(
      args.find(({ type }) => !isInteger(type))!,
      "whole numbers or decimals",
      `"div"`,
    );
  const quotient =
    common.kind === "decimal"
      ? `${divideDecimals(left, right, decimal(38, 0), true).sql}::HUGEINT`
      : `${left.sql}::HUGEINT // nullif(${right.sql}, 0)`;
  return { sql: wrapInteger(quotient, "bigint"), type: BIGINT, givesNull: true };
}

export const ARITHMETIC = {
  ...Object.fromEntries(
    [..."+-*/%"].map((operator) => [operator, infix(operator, (args) => operation(operator, args))]),
  ),
  mod: { arity: [2, 2], build: (args) => arithmetic("%", args) },
  /** The remainder that is not negative. */
  pmod: define("dividend: name|float, divisor: name|float")(positiveRemainder),
  div: infix("div", wholeQuotient),
  /** The sum, or null where it overflows. */
  try_add: define("left: operand, right: operand")(attempt("+")),
  /** The difference, or null where it overflows. */
  try_subtract: define("left: operand, right: operand")(attempt("-")),
  /** The product, or null where it overflows. */
  try_multiply: define("left: operand, right: operand")(attempt("*")),
  /** The quotient, or null for a divisor of 0. */
  try_divide: define("left: operand, right: operand")(attempt("/")),
  /** The remainder, or null for a divisor of 0. */
  try_mod: define("left: operand, right: operand")(attempt("%")),
  /** The value with the opposite sign. */
  negative: define("col")(
    signed((value) => `(-${value})`),
    "any",
  ),
  /** Another name for `negative`. */
  negate: define("col")(
    {
      ...signed(
        (value) => `(-${value})`,
        ([value]) => `(- ${value})`,
      ),
      toExpr: callOf("negative"),
    },
    "any",
  ),
  /** The value as it is. */
  positive: define("col")(
    signed(
      (value) => value,
      ([value]) => `(+ ${value})`,
    ),
    "any",
  ),
  /**
   * The value without its sign.
   * @example
   * const frame = spark.createDataFrame([{ x: -1.25 }, { x: 2.5 }]);
   * await frame.select(F.abs("x")).show();
   */
  abs: define("col")(
    signed((value) => `abs(${value})`),
    "any",
  ),
} satisfies FunctionTable;
