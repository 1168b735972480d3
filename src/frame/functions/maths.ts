import { BIGINT, DOUBLE, INT, intervalMeasure } from "../../data/types.ts";
import { unlessNull } from "./array-arguments.ts";
import { call } from "../expr/expression.ts";
import { callLabel, typed, type Implementation } from "./definition.ts";
import { callOf, define, type FunctionTable } from "./entry.ts";

const NAN = "'nan'::DOUBLE";

/** Spark writes most of these in capitals in a column's name. */
const capitals: Partial<Implementation> = { label: (args, name) => callLabel(name.toUpperCase())(args) };
const unary = (write: (x: string) => string) => typed([DOUBLE], DOUBLE, write, capitals);
const direct = (name: string) => unary((x) => `${name}(${x})`);
/** DuckDB fails outside a function's domain, where Java gives NaN. */
const partial = (name: string, outside: (x: string) => string) =>
  unary((x) => `CASE WHEN ${outside(x)} THEN ${NAN} ELSE ${name}(${x}) END`);
const logarithm = (name: string, x: string) => `${name}(CASE WHEN ${x} > 0 THEN ${x} END)`;

const reciprocal = (name: string) =>
  unary((x) => `CASE WHEN isinf(${x}) THEN ${NAN} ELSE 1 / ${name}(${x}) END`);

/** Scaled by the longer side, so that the squares cannot overflow. */
function hypotenuse(x: string, y: string): string {
  const [long, short] = ["greatest", "least"].map((pick) => `${pick}(abs(${x}), abs(${y}))`);
  const length = `CASE WHEN isinf(${x}) OR isinf(${y}) THEN 'inf'::DOUBLE WHEN ${long} = 0 THEN 0 WHEN ${long} BETWEEN 1e-150 AND 1e150 THEN sqrt(${x} * ${x} + ${y} * ${y}) ELSE ${long} * sqrt(1 + pow(${short} / ${long}, 2)) END`;
  return unlessNull([x, y], length);
}

function widthBucket(x: string, low: string, high: string, count: string): string {
  const isUsable = `${count} > 0 AND ${low} <> ${high} AND isfinite(${low}) AND isfinite(${high}) AND NOT isnan(${x})`;
  return `CASE WHEN ${isUsable} THEN least(greatest(floor(${count} * (${x} - ${low}) / (${high} - ${low})) + 1, 0), ${count} + 1) END`;
}

// In C, 1 to any power is 1. In Java the power must be finite.
const power = typed(
  [DOUBLE, DOUBLE],
  DOUBLE,
  (x, y) => `CASE WHEN abs(${x}) = 1 AND NOT isfinite(${y}) THEN ${NAN} ELSE pow(${x}, ${y}) END`,
);
const sign = typed(
  [DOUBLE],
  DOUBLE,
  (x) => `CASE WHEN isnan(${x}) OR ${x} = 0 THEN ${x} ELSE sign(${x}) END`,
);

/** Intervals of one measure count as their months or microseconds. */
const withIntervals = (usual: Implementation, count = 1): Implementation => ({
  ...usual,
  build(args, site) {
    const measures = new Set(
      args.slice(0, count).map(({ type }) => type.kind === "interval" && intervalMeasure(type)),
    );
    const areCounts = measures.size === 1 && (measures.has("months") || measures.has("microseconds"));
    return usual.build(
      args.map((arg, at) => (areCounts && at < count ? { ...arg, type: BIGINT } : arg)),
      site,
    );
  },
});

export const MATHS = {
  /**
   * e to the power of the value.
   * @example
   * await spark.range(1, 4).select("id", F.exp("id")).show();
   */
  exp: define("col")(direct("exp")),
  /** The cube root. */
  cbrt: define("col")(direct("cbrt")),
  /** Radians as degrees. */
  degrees: define("col")(direct("degrees")),
  /** Degrees as radians. */
  radians: define("col")(direct("radians")),
  /** The angle that has this tangent. */
  atan: define("col")(direct("atan")),
  /** The sine of an angle in radians. */
  sin: define("col")(partial("sin", (x) => `isinf(${x})`)),
  /** The cosine of an angle in radians. */
  cos: define("col")(partial("cos", (x) => `isinf(${x})`)),
  /** The tangent of an angle in radians. */
  tan: define("col")(partial("tan", (x) => `isinf(${x})`)),
  /** The angle that has this sine. */
  asin: define("col")(partial("asin", (x) => `abs(${x}) > 1`)),
  /** The angle that has this cosine. */
  acos: define("col")(partial("acos", (x) => `abs(${x}) > 1`)),
  /**
   * The square root.
   * @example
   * await spark.range(1, 4).select("id", F.sqrt("id")).show();
   */
  sqrt: define("col")(partial("sqrt", (x) => `${x} < 0`)),
  /** The natural logarithm. Null from 0 down. */
  ln: define("col")(typed([DOUBLE], DOUBLE, (x) => logarithm("ln", x))),
  /** The logarithm to base 10. Null from 0 down. */
  log10: define("col")(unary((x) => logarithm("log10", x))),
  /** The logarithm to base 2. Null from 0 down. */
  log2: define("col")(unary((x) => logarithm("log2", x))),
  /**
   * The natural logarithm or, with two arguments, the logarithm of the second to the base of the first.
   * @example
   * await spark.range(1, 4).select("id", F.log("id"), F.log(2, "id")).show();
   */
  log: define("arg1: name|float, arg2?")(
    typed(
      [DOUBLE, DOUBLE],
      DOUBLE,
      (first, x) => (x ? `${logarithm("ln", x)} / ${logarithm("ln", first)}` : logarithm("ln", first)),
      {
        toExpr: ([first, second]) => (second ? call("log", first, second) : call("ln", first)),
        label: (args) => callLabel("LOG")(args.length === 1 ? ["E()", ...args] : args),
      },
    ),
  ),
  /** The angle in radians of the point whose y is `col1` and whose x is `col2`. */
  atan2: define("col1: name|float, col2: name|float")(
    typed([DOUBLE, DOUBLE], DOUBLE, (y, x) => `atan2(${y} + 0, ${x} + 0)`, capitals),
    "any",
  ),
  /**
   * The first to the power of the second.
   * @example
   * await spark.range(1, 4).select("id", F.pow("id", 2)).show();
   */
  pow: define("col1: name|float, col2: name|float")({ ...power, toExpr: callOf("power") }, "any"),
  /** Another name for `pow`. */
  power: define("col1: name|float, col2: name|float")({ ...power, ...capitals }, "any"),
  /** The number π. */
  pi: define("")(
    typed([], DOUBLE, () => "pi()", capitals),
    "never",
  ),
  /** -1, 0 or 1, by the value's sign. */
  signum: define("col")(withIntervals({ ...sign, ...capitals })),
  /** Another name for `signum`. */
  sign: define("col")(withIntervals(sign)),
  /** Euler's number. */
  e: define("")(
    typed([], DOUBLE, () => "exp(1)", capitals),
    "never",
  ),
  /** The hyperbolic sine. */
  sinh: define("col")(direct("sinh")),
  /** The hyperbolic cosine. */
  cosh: define("col")(direct("cosh")),
  /** The hyperbolic tangent. */
  tanh: define("col")(direct("tanh")),
  /** The inverse of `sinh`. */
  asinh: define("col")(direct("asinh")),
  /** The inverse of `cosh`. */
  acosh: define("col")(partial("acosh", (x) => `${x} < 1`)),
  /** The inverse of `tanh`. */
  atanh: define("col")(partial("atanh", (x) => `abs(${x}) > 1`)),
  /** 1 over the tangent. */
  cot: define("col")(reciprocal("tan")),
  /** 1 over the cosine. */
  sec: define("col")(reciprocal("cos")),
  /** 1 over the sine. */
  csc: define("col")(reciprocal("sin")),
  /**
   * The natural logarithm of 1 plus the value.
   * @example
   * await spark.range(1, 4).select("id", F.log1p("id")).show();
   */
  log1p: define("col")(
    unary(
      // Kahan's formula, here and in expm1, keeps the precision of a value near zero.
      (x) =>
        `CASE WHEN 1 + ${x} = 1 OR ${x} = 'inf'::DOUBLE THEN ${x} ELSE ${logarithm("ln", `1 + ${x}`)} * (${x} / ((1 + ${x}) - 1)) END`,
    ),
  ),
  /** `exp` less 1, which is exact near 0. */
  expm1: define("col")(
    unary(
      (x) =>
        `CASE WHEN exp(${x}) = 1 THEN ${x} WHEN abs(${x}) < 1 THEN (exp(${x}) - 1) * ${x} / ln(exp(${x})) ELSE exp(${x}) - 1 END`,
    ),
  ),
  /** The square root of the sum of two squares. */
  hypot: define("col1: name|float, col2: name|float")(
    typed([DOUBLE, DOUBLE], DOUBLE, hypotenuse, capitals),
    "any",
  ),
  /** The factorial of 0 to 20, else null. */
  factorial: define("col")(
    typed([INT], BIGINT, (n) => `factorial(CASE WHEN ${n} BETWEEN 0 AND 20 THEN ${n} END)`),
  ),
  /** Which of equal buckets the value is in, from 1. Below them is 0. */
  width_bucket: define("v, min: operand, max: operand, numBucket: name|int")(
    withIntervals(typed([DOUBLE, DOUBLE, DOUBLE, BIGINT], BIGINT, widthBucket), 3),
  ),
} satisfies FunctionTable;
