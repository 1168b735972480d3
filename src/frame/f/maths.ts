import { Column, valueExpr, type ColumnOrName } from "../column.ts";
import { newSeed } from "../expr/random.ts";
import { calling, of, ofAll, ofPair, operand, plain, type Amount, type Operand } from "./arguments.ts";

const random =
  (name: string) =>
  (seed?: number): Column =>
    calling(name, [valueExpr(seed ?? newSeed())]);

/** The members of `F` for numbers. */
export const MATHS = {
  /**
   * The value without its sign.
   * @example
   * const frame = spark.createDataFrame([{ x: -1.25 }, { x: 2.5 }]);
   * await frame.select(F.abs("x")).show();
   */
  abs: of("abs"),
  /** The value with the opposite sign. */
  negative: of("negative"),
  /** Another name for `negative`. */
  negate: of("negative"),
  /** The value as it is. */
  positive: of("positive"),
  /** -1, 0 or 1, by the value's sign. */
  signum: of("signum"),
  /** Another name for `signum`. */
  sign: of("sign"),
  /**
   * The square root.
   * @example
   * await spark.range(1, 4).select("id", F.sqrt("id")).show();
   */
  sqrt: of("sqrt"),
  /** The cube root. */
  cbrt: of("cbrt"),
  /** The square root of the sum of two squares. */
  hypot: ofPair("hypot"),
  /**
   * e to the power of the value.
   * @example
   * await spark.range(1, 4).select("id", F.exp("id")).show();
   */
  exp: of("exp"),
  /** `exp` less 1, which is exact near 0. */
  expm1: of("expm1"),
  /**
   * The natural logarithm or, with two arguments, the logarithm of the second to the base of the first.
   * @example
   * await spark.range(1, 4).select("id", F.log("id"), F.log(2, "id")).show();
   */
  log: (first: Operand, column?: ColumnOrName): Column =>
    column === undefined ? calling("ln", [operand(first)]) : ofPair("log")(first, column),
  /** The natural logarithm. Null from 0 down. */
  ln: of("ln"),
  /** The logarithm to base 10. Null from 0 down. */
  log10: of("log10"),
  /** The logarithm to base 2. Null from 0 down. */
  log2: of("log2"),
  /**
   * The natural logarithm of 1 plus the value.
   * @example
   * await spark.range(1, 4).select("id", F.log1p("id")).show();
   */
  log1p: of("log1p"),
  /**
   * The first to the power of the second.
   * @example
   * await spark.range(1, 4).select("id", F.pow("id", 2)).show();
   */
  pow: ofPair("power"),
  /** Another name for `pow`. */
  power: ofPair("power"),
  /** The remainder that is not negative. */
  pmod: ofPair("pmod"),
  /** The factorial of 0 to 20, else null. */
  factorial: of("factorial"),
  /** Euler's number. */
  e: plain("e"),
  /** The number π. */
  pi: plain("pi"),
  /** The sum, or null where it overflows. */
  try_add: ofPair("try_add"),
  /** The difference, or null where it overflows. */
  try_subtract: ofPair("try_subtract"),
  /** The product, or null where it overflows. */
  try_multiply: ofPair("try_multiply"),
  /** The quotient, or null for a divisor of 0. */
  try_divide: ofPair("try_divide"),
  /** The remainder, or null for a divisor of 0. */
  try_mod: ofPair("try_mod"),

  /**
   * Rounds half away from zero, to `scale` places (default 0).
   * @example
   * const frame = spark.createDataFrame([{ x: -1.25 }, { x: 2.5 }]);
   * await frame.select(F.round("x"), F.round("x", 1)).show();
   */
  round: of<[scale?: Amount]>("round"),
  /** Rounds half to even, to `scale` places (default 0). */
  bround: of<[scale?: Amount]>("bround"),
  /** The nearest whole number as a double, with halves going to the even one. */
  rint: of("rint"),
  /**
   * The nearest whole number at or below the value, or with `scale`, the nearest of so many places.
   * @example
   * const frame = spark.createDataFrame([{ x: -1.25 }, { x: 2.5 }]);
   * await frame.select(F.floor("x")).show();
   */
  floor: of<[scale?: Amount]>("floor"),
  /**
   * The nearest whole number at or above the value, or with `scale`, the nearest of so many places.
   * @example
   * const frame = spark.createDataFrame([{ x: -1.25 }, { x: 2.5 }]);
   * await frame.select(F.ceil("x")).show();
   */
  ceil: of<[scale?: Amount]>("ceil"),
  /** Another name for `ceil`. */
  ceiling: of<[scale?: Amount]>("ceiling"),
  /** Which of equal buckets the value is in, from 1. Below them is 0. */
  width_bucket: ofAll<[value: ColumnOrName, min: Operand, max: Operand, buckets: Operand]>("width_bucket"),

  /** The sine of an angle in radians. */
  sin: of("sin"),
  /** The cosine of an angle in radians. */
  cos: of("cos"),
  /** The tangent of an angle in radians. */
  tan: of("tan"),
  /** 1 over the tangent. */
  cot: of("cot"),
  /** 1 over the cosine. */
  sec: of("sec"),
  /** 1 over the sine. */
  csc: of("csc"),
  /** The angle that has this sine. */
  asin: of("asin"),
  /** The angle that has this cosine. */
  acos: of("acos"),
  /** The angle that has this tangent. */
  atan: of("atan"),
  /** The hyperbolic sine. */
  sinh: of("sinh"),
  /** The hyperbolic cosine. */
  cosh: of("cosh"),
  /** The hyperbolic tangent. */
  tanh: of("tanh"),
  /** The inverse of `sinh`. */
  asinh: of("asinh"),
  /** The inverse of `cosh`. */
  acosh: of("acosh"),
  /** The inverse of `tanh`. */
  atanh: of("atanh"),
  /** Degrees as radians. */
  radians: of("radians"),
  /** Radians as degrees. */
  degrees: of("degrees"),
  /** The angle of the point (x, y), in radians. */
  atan2: ofAll<[y: Operand, x: Operand]>("atan2"),

  /**
   * A number from 0 up to 1. A row keeps its number on every action.
   * @example
   * await spark.range(1, 4).select("id", F.rand(42)).show();
   */
  rand: random("rand"),
  /**
   * A number from the standard normal distribution. A row keeps its number on every action.
   * @example
   * await spark.range(1, 4).select("id", F.randn(42)).show();
   */
  randn: random("randn"),

  /** A whole number in binary digits. */
  bin: of("bin"),
  /** A whole number, text or bytes in hexadecimal digits. */
  hex: of("hex"),
  /** The bytes that hexadecimal digits stand for. */
  unhex: of("unhex"),
  /** Rewrites digits from one base to another. */
  conv: of<[fromBase: number, toBase: number]>("conv"),
  /** Flips every bit. */
  bitwise_not: of("~"),
  /** The number of bits that are set. */
  bit_count: of("bit_count"),
  /** The bit at a place, counted from 0 at the lowest. */
  bit_get: ofPair("bit_get"),
  /** Another name for `bit_get`. */
  getbit: ofPair("getbit"),
  /** Moves the bits up. */
  shiftleft: of<[bits: number]>("shiftleft"),
  /** Moves the bits down, keeping the sign. */
  shiftright: of<[bits: number]>("shiftright"),
  /** Moves the bits down, filling with zeros. */
  shiftrightunsigned: of<[bits: number]>("shiftrightunsigned"),
};
