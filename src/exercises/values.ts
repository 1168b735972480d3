// When two values count as the same answer.
import type { Value } from "./answer-schema.ts";

export interface Rules {
  /** The order of the rows counts. */
  ordered?: boolean;
  /** The columns must have the expected names, in any letter case. */
  names?: boolean;
  /** A table may have more columns than the expected ones. */
  extraColumns?: boolean;
  /** How far a number may be off. Without it, a number may only be rounded. */
  tolerance?: number;
}

/** Sums in another order, and 32-bit floats, differ by about this share. */
const NOISE = 1e-7;
/** Rounding to fewer than two places may change a number by this share. */
const COARSE = 0.005;

/** The farthest that an accepted number can lie from `expected`. */
export function slackOf(expected: number, { tolerance = 0 }: Rules = {}): number {
  const rounding = Math.max(0.005, Math.min(0.5, COARSE * Math.abs(expected)));
  return Math.max(tolerance, rounding) + NOISE * Math.abs(expected) + 1e-12;
}

function placesOf(number: number): number {
  const [digits, exponent] = number.toExponential().split("e");
  return Math.max(0, (digits.split(".")[1]?.length ?? 0) - Number(exponent));
}

function isSameNumber(given: number, expected: number, { tolerance = 0 }: Rules): boolean {
  const gap = Math.abs(given - expected);
  if (gap <= tolerance * (1 + NOISE)) return true;
  if (Number.isInteger(given) && Number.isInteger(expected)) return false;
  const noise = NOISE * Math.abs(expected) + 1e-12;
  const places = placesOf(given);
  const isRoundedTo = (kept: number) => gap <= 0.5 * 10 ** -kept + noise;
  return isRoundedTo(Math.max(2, places)) || (isRoundedTo(places) && gap <= COARSE * Math.abs(expected));
}

export const isNamed = (value: Value): value is { [name: string]: Value } =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const isSingle = (value: Value): boolean => typeof value !== "object" || value === null;

const isTextList = (list: Value[]) => list.every((member) => typeof member === "string");

export function isSame(given: Value, expected: Value, rules: Rules): boolean {
  if (given === expected) return true;
  if (given === null || expected === null) return false;
  if (typeof expected === "string") return typeof given === "number" && String(given) === expected;
  if (typeof expected !== "object")
    return (
      isSingle(given) && typeof given !== "string" && isSameNumber(Number(given), Number(expected), rules)
    );
  if (Array.isArray(expected)) {
    if (!Array.isArray(given) || given.length !== expected.length) return false;
    // A list of names, such as collect_set gives, has no order of its own.
    const isBag = !rules.ordered && isTextList(expected) && isTextList(given);
    const [own, theirs] = isBag ? [given.toSorted(), expected.toSorted()] : [given, expected];
    return own.every((member, at) => isSame(member, theirs[at], rules));
  }
  const names = Object.keys(expected);
  return (
    isNamed(given) &&
    Object.keys(given).length === names.length &&
    names.every((name) => Object.hasOwn(given, name) && isSame(given[name], expected[name], rules))
  );
}

/** What a value is sorted by, so that values that are the same come to lie near each other. */
export function sortKeyOf(value: Value): number | string {
  if (typeof value === "string")
    return value.trim() !== "" && String(Number(value)) === value && value !== "NaN" ? Number(value) : value;
  if (value === null) return "";
  if (typeof value !== "object") return Number(value);
  if (Array.isArray(value) && isTextList(value)) return JSON.stringify(value.toSorted());
  const members = Array.isArray(value)
    ? value
    : Object.keys(value)
        .toSorted()
        .map((name) => value[name]);
  return members.length > 0 ? sortKeyOf(members[0]) : "";
}

export function compareKeys(a: number | string, b: number | string): number {
  if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
  return a < b ? -1 : a > b ? 1 : 0;
}

/** A value in a message. */
export function shown(value: Value): string {
  if (typeof value === "number")
    return String(Number.isInteger(value) ? value : Number(value.toPrecision(7)));
  const text = Array.isArray(value) ? `[${value.slice(0, 8).map(shown).join(", ")}]` : JSON.stringify(value);
  return text.length > 80 ? `${text.slice(0, 79)}…` : text;
}
