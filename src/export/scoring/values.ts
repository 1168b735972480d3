// Spark's casts of one value, with ANSI off.
import { INTEGER_BITS, isFloating, isInteger, isTime, type SqlType } from "../../data/types.ts";
import { javaDouble } from "../../frame/expr/to-text.ts";
import { ISO_LAYOUTS, timeReader } from "./time-layouts.ts";

/** A whole number is a bigint, and so are a decimal's digits. A date or a time is its seconds since 1970. */
export type Value = null | boolean | string | number | bigint;

export const DAY = 86_400;
export const DECIMAL_TEXT = String.raw`[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?`;
export const TRUTHS = { true: "t|true|y|yes|1", false: "f|false|n|no|0" };

const DECIMAL = new RegExp(`^${DECIMAL_TEXT}$`);
const FLOATING = new RegExp(`^(${DECIMAL_TEXT}|[-+]?inf(?:inity)?|nan)[df]?$`, "i");
const ISO = { date: timeReader(ISO_LAYOUTS.date), timestamp: timeReader(ISO_LAYOUTS.timestamp) };

export const scaleOf = (type: SqlType) => (type.kind === "decimal" ? type.scale : 0);
export const ten = (power: number) => 10n ** BigInt(power);
const size = (value: bigint) => (value < 0n ? -value : value);

/** Rounds halves away from zero. */
export function roundedQuotient(a: bigint, b: bigint): bigint {
  const quotient = (2n * size(a) + size(b)) / (2n * size(b));
  return a < 0n === b < 0n ? quotient : -quotient;
}

export const rescaled = (digits: bigint, from: number, to: number): bigint =>
  to >= from ? digits * ten(to - from) : roundedQuotient(digits, ten(from - to));

/** Digits with `scale` places in an exact type. A whole number wraps around, and a decimal that is too long is null. */
export function fitted(digits: bigint, scale: number, type: SqlType): bigint | null {
  if (isInteger(type)) return BigInt.asIntN(INTEGER_BITS[type.kind], digits / ten(scale));
  const own = rescaled(digits, scale, scaleOf(type));
  return type.kind === "decimal" && size(own) < ten(type.precision) ? own : null;
}

/** A number's text as its digits and their places. */
export function digitsOf(text: string): [digits: bigint, scale: number] {
  const [, sign, units, places, exponent = "0"] = /^([-+]?)(\d*)\.?(\d*)(?:e(.*))?$/i.exec(text)!;
  // No type holds a larger exponent, and computing its power could exhaust the memory.
  const most = 400 + text.length;
  const scale = Math.max(-most, Math.min(most, places.length - Number(exponent)));
  return [BigInt(`${sign}0${units}${places}`), scale];
}

export const numberOf = (value: Value, type: SqlType): number =>
  type.kind === "decimal" ? Number(`${value}e-${type.scale}`) : Number(value);

function ifFits(value: bigint, type: SqlType): bigint | null {
  return fitted(value, 0, type) === value ? value : null;
}

function fromText(given: string, to: SqlType, strict?: boolean): Value {
  const text = given.replace(/^[ \t-\r]+|(?<![ \t-\r])[ \t-\r]+$/g, "");
  if (to.kind === "date" || to.kind === "timestamp") return ISO[to.kind](text);
  if (to.kind === "boolean") {
    const is = (words: string) => words.split("|").includes(text.toLowerCase());
    return is(TRUTHS.true) || (is(TRUTHS.false) ? false : null);
  }
  if (to.kind === "decimal") return DECIMAL.test(text) ? fitted(...digitsOf(text), to) : null;
  if (isInteger(to)) {
    const isWhole = (strict ? /^[-+]?\d+$/ : /^[-+]?(\d+(\.\d*)?|\.\d*)$/).test(text);
    return isWhole ? ifFits(digitsOf(text.split(".")[0])[0], to) : null;
  }
  const [, number] = FLOATING.exec(text) ?? [];
  if (number === undefined) return null;
  const value = Number(number.replace(/inf.*/i, "Infinity"));
  return to.kind === "float" ? Math.fround(value) : value;
}

function decimalText(digits: bigint, scale: number): string {
  const [sign, own] = [digits < 0n ? "-" : "", String(size(digits))];
  // Java gives an exponent to a value below a millionth.
  if (own.length - scale < -5)
    return `${sign}${own[0]}${own.slice(1) && "."}${own.slice(1)}E${own.length - scale - 1}`;
  const padded = own.padStart(scale + 1, "0");
  return sign + (scale > 0 ? `${padded.slice(0, -scale)}.${padded.slice(-scale)}` : own);
}

function toText(value: Value, from: SqlType): string {
  if (from.kind === "decimal") return decimalText(value as bigint, from.scale);
  if (typeof value !== "number") return String(value);
  if (from.kind === "double") return javaDouble(value);
  if (from.kind === "float") {
    const shorter = [2, 3, 4, 5, 6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits)));
    return javaDouble(shorter.find((own) => Math.fround(own) === value) ?? value);
  }
  const [day, clock] = new Date(Math.floor(value) * 1000).toISOString().split(/[T.]/);
  const fraction = (value - Math.floor(value)).toFixed(6).replace(/^\d|\.?0*$/g, "");
  return from.kind === "date" ? day : `${day} ${clock}${fraction}`;
}

function fromFloating(value: number, to: SqlType, strict?: boolean): Value {
  if (isFloating(to)) return to.kind === "float" ? Math.fround(value) : value;
  if (!isInteger(to)) return Number.isFinite(value) ? fitted(...digitsOf(String(value)), to) : null;
  if (strict) return Number.isFinite(value) ? ifFits(BigInt(Math.trunc(value)), to) : null;
  // Java clamps a double to the range of an int or long, and gives 0 for NaN.
  const limit = to.kind === "bigint" ? 2n ** 63n : 2n ** 31n;
  const held = value >= limit ? limit - 1n : value < -limit ? -limit : BigInt(Math.trunc(value || 0));
  return fitted(held, 0, to);
}

/** `strict` is `try_cast`. */
export function castValue(value: Value, from: SqlType, to: SqlType, strict?: boolean): Value {
  if (value === null || (from.kind === to.kind && to.kind !== "decimal")) return value;
  if (to.kind === "string") return toText(value, from);
  if (typeof value === "string") return fromText(value, to, strict);
  if (to.kind === "date") return Math.floor((value as number) / DAY) * DAY;
  if (isTime(from) && isTime(to)) return value;
  if (from.kind === "date") return null;
  if (to.kind === "boolean") return Number(value) !== 0;
  if (to.kind === "timestamp") {
    const seconds = from.kind === "boolean" ? Number(value) / 1e6 : numberOf(value, from);
    return Math.abs(seconds) < 8.6e12 ? Math.trunc(seconds * 1e6) / 1e6 : null;
  }
  if (from.kind === "timestamp" && isInteger(to)) return ifFits(BigInt(Math.floor(value as number)), to);
  if (typeof value === "number" || isFloating(to)) return fromFloating(numberOf(value, from), to, strict);
  const [digits, scale] = [BigInt(value), scaleOf(from)];
  return strict && isInteger(to) ? ifFits(digits / ten(scale), to) : fitted(digits, scale, to);
}
