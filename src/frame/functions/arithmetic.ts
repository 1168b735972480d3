import { dialect } from "../../data/dialect.ts";
import { engineType } from "../../data/sql-text.ts";
import {
  BIGINT,
  decimal,
  DOUBLE,
  intervalMeasure,
  isFloating,
  isInteger,
  isNumeric,
  typeName,
  widerType,
  type SqlType,
} from "../../data/types.ts";
import { castTo, wrapInteger } from "../expr/casts.ts";
import { asNumber, besideDecimal, besideText, coerce, widerInDialect, wrongType } from "../expr/coercion.ts";
import {
  DIVIDE_BY_ZERO,
  failingOnNull,
  MAY_OVERFLOW,
  OR_WITHOUT_ANSI,
  orFailing,
  overflowIn,
  raising,
  type Failure,
} from "../expr/failures.ts";
import { withValues } from "../expr/lambdas.ts";
import type { Typed } from "../expr/scope.ts";
import { strictCast } from "../expr/strict-cast.ts";
import { decimalArithmetic, divideDecimals } from "./decimals.ts";
import type { Built, FunctionDefinition, Implementation } from "./definition.ts";
import { callOf, define, type FunctionTable } from "./entry.ts";
import { timeArithmetic } from "./time-arithmetic.ts";

function operands(args: Typed[], operator: string): [Typed, Typed, SqlType] {
  const place = `"${operator}"`;
  // A null takes the other side's type.
  const sides = args.map((arg, at) => (arg.type.kind === "void" ? castTo(arg, args[1 - at].type) : arg));
  const [left, right] = sides.map((side, at) => {
    if (!dialect().isAnsi || side.type.kind !== "string") return asNumber(side, place);
    const other = sides[1 - at].type;
    if (isNumeric(other)) return coerce(side, besideText(other)!, place);
    throw wrongType(side, "a number on one side in ANSI mode", place, "BINARY_OP_WRONG_TYPE");
  });
  return [besideDecimal(left, right), besideDecimal(right, left), widerInDialect(left.type, right.type)!];
}

const REMAINDER_BY_ZERO: Failure = {
  kind: "arithmetic",
  condition: "REMAINDER_BY_ZERO",
  message: `The remainder of {} by zero is not defined. Use try_mod to get null, ${OR_WITHOUT_ANSI}`,
};

const decimalOverflow = (operator: string, type: SqlType): Failure => ({
  kind: "arithmetic",
  condition: "NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION",
  message: `{} ${operator} {} does not fit ${typeName(type)}. Cast to double first, ${OR_WITHOUT_ANSI}`,
});

/** What `lenient` gives. It fails on a divisor of zero, and on a decimal that overflows. */
function checked(operator: string, sides: Typed[], lenient: (sides: Typed[]) => Built): Built {
  const divisor = sides[1].constant?.value;
  const mayBeZero = /^(\/|%|div|pmod)$/.test(operator) && !Number(divisor);
  let built!: Built;
  const sql = withValues([sides[0].sql, sides[1].sql], (a, b) => {
    built = lenient([
      { ...sides[0], sql: a },
      { ...sides[1], sql: b },
    ]);
    const tooLarge = raising(decimalOverflow(operator, built.type), a, b);
    const result = built.type.kind === "decimal" ? orFailing(a, built.sql, tooLarge) : built.sql;
    const byZero = raising(/%|pmod/.test(operator) ? REMAINDER_BY_ZERO : DIVIDE_BY_ZERO, a);
    return mayBeZero ? `CASE WHEN ${b} = 0 THEN ${byZero} ELSE ${result} END` : result;
  });
  return { sql, type: built.type };
}

/** An operator in ANSI mode. The engine's own fail where an integer overflows. */
function strictArithmetic(operator: string, args: Typed[]): Built {
  const ofTimes = timeArithmetic(operator, args);
  if (ofTimes) return ofTimes;
  const [left, right, type] = operands(args, operator);
  if (type.kind === "decimal" || "/%".includes(operator))
    return checked(operator, [left, right], (sides) => arithmetic(operator, sides));
  const [a, b] = [castTo(left, type).sql, castTo(right, type).sql];
  return { sql: `(${a} ${operator} ${isInteger(type) ? MAY_OVERFLOW : ""} ${b})`, type };
}

/**
 * A long sum is wrapped once, and not at each term, which would pass the engine's limit on nesting at about 200 columns.
 * Each sum has a type object of its own, by which the next term finds it.
 */
const unwrappedSums = new WeakMap<SqlType, { sql: string; wide: string }>();

/** An integer that overflows wraps around, or with `wraps` off becomes null. */
function arithmetic(operator: string, args: Typed[], wraps = true): Built {
  const ofTimes = timeArithmetic(operator, args, !wraps);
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
  const { isAnsi } = dialect();
  const built = (isAnsi ? strictArithmetic : arithmetic)(operator, args);
  const mayFail =
    (built.type.kind === "decimal" && !isAnsi) || ("/%".includes(operator) && built.type.kind !== "interval");
  return mayFail ? { ...built, givesNull: true } : built;
}

export const infix = (operator: string, build: FunctionDefinition["build"]): FunctionDefinition => ({
  arity: [2, 2],
  nullable: "any",
  build,
  label: ([left, right]) => `(${left} ${operator} ${right})`,
});

const attempt = (operator: string): Implementation => ({
  build(args) {
    // Text that is no number gives null too.
    const sides = args.map((side, at) => {
      const other = args[1 - at].type;
      const isRead = dialect().isAnsi && side.type.kind === "string" && isNumeric(other);
      return isRead ? strictCast(side, besideText(other)!) : side;
    });
    return { ...arithmetic(operator, sides, false), label: undefined };
  },
});

const signed = (write: (value: string) => string, label?: FunctionDefinition["label"]): Implementation => ({
  build([arg], { name }) {
    const { sql, type } = arg.type.kind === "interval" ? arg : asNumber(arg, `${name}()`);
    if (!isInteger(type)) return { sql: write(sql), type };
    if (!dialect().isAnsi) return { sql: wrapInteger(write(`${sql}::HUGEINT`), type.kind), type };
    const failure = overflowIn(`${name}({})`, "Cast to a wider type first");
    const fitted = (value: string) => `TRY_CAST(${write(`${value}::HUGEINT`)} AS ${engineType(type)})`;
    return { sql: failingOnNull(failure, [sql], fitted), type };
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

/** `lenient`, which in ANSI mode fails on a divisor of zero. */
const dividing = (operator: string, lenient: (args: Typed[]) => Built) => (args: Typed[]) => {
  if (!dialect().isAnsi) return lenient(args);
  const [left, right] = operands(args, operator);
  return { ...checked(operator, [left, right], lenient), givesNull: true };
};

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
  const failure = overflowIn("The quotient {}", "Use / instead");
  const sql =
    dialect().isAnsi && common.kind !== "decimal"
      ? failingOnNull(failure, [quotient], (whole) => `TRY_CAST(${whole} AS BIGINT)`)
      : wrapInteger(quotient, "bigint");
  return { sql, type: BIGINT, givesNull: true };
}

/** Intervals of one measure are divided as their counts. */
function asCounts(args: Typed[]): Typed[] {
  const common = widerType(args[0].type, args[1].type);
  const areCounts = common?.kind === "interval" && intervalMeasure(common) !== "both";
  return areCounts ? args.map((arg) => ({ ...arg, type: BIGINT })) : args;
}

export const ARITHMETIC = {
  ...Object.fromEntries(
    [..."+-*/%"].map((operator) => [operator, infix(operator, (args) => operation(operator, args))]),
  ),
  mod: { arity: [2, 2], build: dividing("%", (args) => arithmetic("%", args)) },
  /** The remainder that is not negative. */
  pmod: define("dividend: name|float, divisor: name|float")(dividing("pmod", positiveRemainder)),
  div: infix("div", (args) => dividing("div", wholeQuotient)(asCounts(args))),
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
