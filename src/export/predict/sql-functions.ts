// Spark SQL's functions of values that are not null.
import { isFloating, type SqlType } from "../../data/types.ts";
import { replaceMatches, scriptRegex } from "../../frame/functions/script-regex.ts";
import { Unsupported, type Term } from "../scoring/terms.ts";
import { layoutOf, timeReader } from "../scoring/time-layouts.ts";
import { fixedText } from "../scoring/time-terms.ts";
import {
  DAY,
  digitsOf,
  fitted,
  rescaled,
  roundedQuotient,
  scaleOf,
  ten,
  type Value,
} from "../scoring/values.ts";

type Call = Term & { kind: "call" };
type Functions = Record<string, (...values: never[]) => Value>;

/** In Spark's order: NaN is the largest number, and text goes by code points. */
export function compare(a: Value, b: Value): number {
  if (a === b) return 0;
  if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  if (typeof a !== "string" || typeof b !== "string") return a! < b! ? -1 : 1;
  let at = 0;
  while (a[at] === b[at]) at++;
  return Math.sign((a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1));
}

const logarithm =
  (of: (x: number) => number, least = 0) =>
  (x: number) =>
    x <= least ? null : of(x);

const FLOATING: Functions = {
  "+": (a: number, b: number) => a + b,
  "-": (a: number, b: number) => a - b,
  "*": (a: number, b: number) => a * b,
  "/": (a: number, b: number) => (b === 0 ? null : a / b),
  "%": (a: number, b: number) => (b === 0 ? null : a % b),
  negate: (x: number) => -x,
  ln: logarithm(Math.log),
  log2: logarithm(Math.log2),
  log10: logarithm(Math.log10),
  log1p: logarithm(Math.log1p, -1),
  // Spark rounds the shortest digits, so 2.675 goes up although its binary value is below that.
  round: (x: number, places: bigint) =>
    Number.isFinite(x) ? Number(`${rescaled(...digitsOf(String(x)), Number(places))}e${-places}`) : x,
  ...Object.fromEntries(
    (
      ["abs", "floor", "ceil", "exp", "expm1", "sqrt", "cbrt", "sin", "cos", "tan", "pow", "sign"] as const
    ).map((name) => [name, Math[name]]),
  ),
};

/** Of whole numbers and decimals, whose places are `first` and `second`. */
function exact(type: SqlType, first: number, second: number): Functions {
  const [scale, own] = [Math.max(first, second), scaleOf(type)];
  const aligned = (apply: (a: bigint, b: bigint) => Value) => (a: bigint, b: bigint) =>
    apply(a * ten(scale - first), b * ten(scale - second));
  const floor = (x: bigint) => x / ten(first) - BigInt(x % ten(first) < 0n);
  return {
    "+": aligned((a, b) => fitted(a + b, scale, type)),
    "-": aligned((a, b) => fitted(a - b, scale, type)),
    "*": (a: bigint, b: bigint) => fitted(a * b, first + second, type),
    "/": aligned((a, b) => (b === 0n ? null : fitted(roundedQuotient(a * ten(own), b), own, type))),
    "%": aligned((a, b) => (b === 0n ? null : fitted(a % b, scale, type))),
    div: aligned((a, b) => (b === 0n ? null : fitted(a / b, 0, type))),
    negate: (x: bigint) => fitted(-x, first, type),
    abs: (x: bigint) => fitted(x < 0n ? -x : x, first, type),
    floor,
    ceil: (x: bigint) => -floor(-x),
    round: (x: bigint, places: bigint) =>
      fitted(rescaled(rescaled(x, first, Number(places)), Number(places), own), own, type),
  };
}

const dateOf = (seconds: number) => new Date(Math.floor(seconds) * 1000);
const part = (of: (date: Date) => number) => (seconds: number) => BigInt(of(dateOf(seconds)));
const weekday = (date: Date) => (date.getUTCDay() + 6) % 7;
const daysIntoYear = (date: Date) =>
  Math.round((date.getTime() - new Date(date).setUTCMonth(0, 1)) / 1000 / DAY);

function addMonths(seconds: number, months: bigint): number {
  const [start, moved] = [dateOf(seconds), dateOf(seconds)];
  moved.setUTCMonth(start.getUTCMonth() + Number(months) + 1, 0);
  moved.setUTCDate(Math.min(start.getUTCDate(), moved.getUTCDate()));
  return seconds + (moved.getTime() - start.getTime()) / 1000;
}

function substring(text: string, from: bigint, count = 2n ** 31n): string {
  const letters = [...text];
  const start = from > 0n ? Number(from) - 1 : from < 0n ? letters.length + Number(from) : 0;
  return letters.slice(Math.max(start, 0), Math.max(start + Number(count), 0)).join("");
}

function translate(text: string, from: string, to: string): string {
  const [sources, targets] = [[...from], [...to]];
  return Array.from(text, (letter) =>
    sources.includes(letter) ? (targets[sources.indexOf(letter)] ?? "") : letter,
  ).join("");
}

const OTHERS: Functions = {
  "=": (a: Value, b: Value) => compare(a, b) === 0,
  "<": (a: Value, b: Value) => compare(a, b) < 0,
  "<=": (a: Value, b: Value) => compare(a, b) <= 0,
  ">": (a: Value, b: Value) => compare(a, b) > 0,
  ">=": (a: Value, b: Value) => compare(a, b) >= 0,
  not: (holds: boolean) => !holds,

  year: part((date) => date.getUTCFullYear()),
  quarter: part((date) => Math.floor(date.getUTCMonth() / 3) + 1),
  month: part((date) => date.getUTCMonth() + 1),
  day: part((date) => date.getUTCDate()),
  dayofyear: part((date) => daysIntoYear(date) + 1),
  // A week belongs to the year of its Thursday.
  weekofyear: part(
    (date) => Math.floor(daysIntoYear(new Date(date.getTime() + (3 - weekday(date)) * DAY * 1000)) / 7) + 1,
  ),
  dayofweek: part((date) => date.getUTCDay() + 1),
  weekday: part(weekday),
  hour: part((date) => date.getUTCHours()),
  minute: part((date) => date.getUTCMinutes()),
  second: part((date) => date.getUTCSeconds()),
  datediff: (end: number, start: number) => BigInt((end - start) / DAY),
  add_seconds: (time: number, seconds: number) => time + seconds,
  add_months: addMonths,

  concat: (...texts: string[]) => texts.join(""),
  upper: (text: string) => text.toUpperCase(),
  lower: (text: string) => text.toLowerCase(),
  length: (text: string) => BigInt([...text].length),
  trim: (text: string) => text.replace(/^ +|(?<! ) +$/g, ""),
  ltrim: (text: string) => text.replace(/^ +/, ""),
  rtrim: (text: string) => text.replace(/(?<! ) +$/, ""),
  substring,
  translate,
  replace: (text: string, from: string, to = "") => (from === "" ? text : text.split(from).join(to)),
  contains: (text: string, other: string) => text.includes(other),
  startswith: (text: string, other: string) => text.startsWith(other),
  endswith: (text: string, other: string) => text.endsWith(other),
  rlike: (text: string, pattern: string) => text.search(scriptRegex(pattern)) >= 0,
  regexp_replace: (text: string, pattern: string, to: string) =>
    replaceMatches(text, scriptRegex(pattern), to),
  regexp_extract: (text: string, pattern: string, group: bigint) =>
    text.matchAll(scriptRegex(pattern)).next().value?.[Number(group)] ?? "",
};

function requireRegex(pattern: string): void {
  try {
    scriptRegex(pattern);
  } catch {
    throw new Unsupported(`the regular expression "${pattern}"`);
  }
}

export function functionFor({ name, args, type }: Call): Functions[string] {
  if (name === "read_time") return timeReader(layoutOf(fixedText(args[1], "a date pattern"))!);
  if (/^(rlike|regexp_)/.test(name)) requireRegex(fixedText(args[1], "a regular expression"));
  if (Object.hasOwn(OTHERS, name)) return OTHERS[name];
  if (!isFloating(type)) return exact(type, scaleOf(args[0].type), scaleOf((args[1] ?? args[0]).type))[name];
  if (type.kind === "double") return FLOATING[name];
  return (...values) => {
    const result = FLOATING[name](...values);
    return result === null ? null : Math.fround(result as number);
  };
}
