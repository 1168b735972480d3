// Text as a declared type, by the rules of Spark's readers, which are stricter than its casts.
import { conventionOf } from "../cells/ambiguity.ts";
import { parseNumber, type DecimalMark } from "../cells/numbers.ts";
import { timeParserFor } from "../cells/time-pattern.ts";
import { DAY_MICROSECONDS, inZone, parseTime, scanIsoTime } from "../cells/times.ts";
import { sessionDialect } from "../dialect.ts";
import type { FileOptions } from "../read-options.ts";
import { shiftingZone } from "../time-zones.ts";
import {
  INTEGER_BITS,
  isInteger,
  isNtz,
  type DecimalType,
  type IntegerKind,
  type SqlType,
} from "../types.ts";
import { sparkClock, sparkDays } from "./spark-time.ts";

/** Gives a spelling that the engine casts to the type exactly, or nothing if the text is not of the type. */
export type TextParser = (text: string) => string | undefined;

export interface Spelling extends Pick<
  FileOptions,
  "decimal" | "locale" | "dayFirst" | "dateFormat" | "timestampFormat"
> {
  timestampNTZFormat?: string;
  /** That of the times that name none. Default: the session's. */
  zone?: string;
}

const NUMBER = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([-+]?\d+))?$/;
const GROUPED = /^[-+]?\d{1,3}(,\d{2,3})*,\d{3}(\.\d*)?$/;
/** The last day that a JavaScript date can print. */
const LAST_DAY = 100_000_000;
const FIRST_DAY = -719_162;

/** The mark that the options choose. As in Spark, a locale counts for decimals alone. */
export function decimalMarkOf(type: SqlType, { decimal, locale }: Spelling): DecimalMark | undefined {
  return decimal ?? (type.kind === "decimal" ? conventionOf(locale).decimal : undefined);
}

export function textParser(type: SqlType, spelling: Spelling = {}): TextParser {
  const decimal = decimalMarkOf(type, spelling);
  const marked = (parse: TextParser): TextParser =>
    decimal ? (text) => parse(withPoint(text.trim(), decimal)) : parse;
  if (isInteger(type)) return marked(integerParser(type.kind));
  switch (type.kind) {
    case "boolean":
      return (text) => (/^(true|false)$/i.test(text) ? text : undefined);
    case "float":
    case "double":
      return marked((text) => floatingText(text, type.kind === "float"));
    case "decimal":
      // Spark drops every comma, and so reads 1,5 as 15.
      return marked((text) => decimalText(GROUPED.test(text) ? text.replaceAll(",", "") : text, type));
    case "date":
    case "timestamp":
      return timeParser(type, spelling);
    case "binary":
      return (text) => bytesText(new TextEncoder().encode(text));
    case "string":
      return (text) => text;
    default:
      return () => undefined;
  }
}

/** Leading zeros mark a code when types are detected, but not in a column that is declared a number. */
function withPoint(text: string, mark: DecimalMark): string {
  const digits = parseNumber(text.replace(/^\+?(-?)0*(?=\d)/, "$1"), mark)?.digits;
  return digits ?? (/[.,]/.test(text) ? "" : text);
}

function integerParser(kind: IntegerKind): TextParser {
  const bits = INTEGER_BITS[kind];
  const safeLength = String(2 ** (bits - 1)).length - 1;
  return (text) => {
    if (!/^[-+]?\d+$/.test(text)) return undefined;
    if (text.length <= safeLength) return text;
    const value = BigInt(text);
    return BigInt.asIntN(bits, value) === value ? String(value) : undefined;
  };
}

function floatingText(written: string, isFloat: boolean): string | undefined {
  if (/^-?\d{1,20}(\.\d{1,20})?$/.test(written)) return written;
  const text = written.trim().replace(/(?<=[\d.])[dDfF]$/, "");
  if (/^([-+]?Infinity|-?Inf|NaN)$/.test(text)) return text.replace("+", "");
  if (!NUMBER.test(text)) return undefined;
  const value = isFloat ? Math.fround(Number(text)) : Number(text);
  return Object.is(value, -0) ? "-0" : String(value);
}

/** Rounds half up. A number with too many digits before the point does not fit. */
function decimalText(text: string, { precision, scale }: DecimalType): string | undefined {
  const [, sign, whole, fraction = "", exponent = "0"] = NUMBER.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = (whole + fraction).replace(/^0+/, "");
  const kept = digits.length - fraction.length + Number(exponent) + scale;
  if (digits === "" || kept < 0) return "0";
  if (kept > precision) return undefined;
  let units = digits.slice(0, kept).padEnd(kept, "0");
  if (digits[kept] >= "5") units = String(BigInt(units) + 1n);
  if (units.length > precision) return undefined;
  units = units.padStart(scale + 1, "0");
  const point = units.length - scale;
  return `${sign === "-" ? "-" : ""}${units.slice(0, point)}${scale > 0 ? "." : ""}${units.slice(point)}`;
}

function timeParser(type: SqlType, spelling: Spelling): TextParser {
  const { dayFirst, dateFormat, timestampFormat, timestampNTZFormat } = spelling;
  const hasClock = type.kind === "timestamp";
  const zone = hasClock && !isNtz(type) ? shiftingZone(spelling.zone ?? sessionDialect().zone) : undefined;
  const print = (days: number, time: Parameters<typeof inZone>[1]) =>
    hasClock ? timestampText(days, inZone(days, time, zone)) : timestampText(days, 0)?.split(" ")[0];
  const pattern = hasClock ? (isNtz(type) && timestampNTZFormat) || timestampFormat : dateFormat;
  if (pattern) {
    const parse = timeParserFor(pattern, hasClock);
    return (text) => {
      const time = parse(text);
      return time && print(time.dayFirst, time);
    };
  }
  return (text) => {
    const iso = scanIsoTime(text, 0, text.length);
    if (iso && !zone) return hasClock ? text : text.slice(0, 10);
    const time = iso ?? (dayFirst === undefined ? undefined : parseTime(text.trim()));
    if (time) return print(dayFirst ? time.dayFirst : time.monthFirst, time);
    const days = sparkDays(text);
    return print(days, hasClock ? sparkClock(text, days) : { microseconds: 0 });
  };
}

/** `microseconds` may lie outside the day. */
export function timestampText(days: number, microseconds: number): string | undefined {
  const carried = Math.floor(microseconds / DAY_MICROSECONDS);
  const [day, rest] = [days + carried, microseconds - carried * DAY_MICROSECONDS];
  if (!(day >= FIRST_DAY && day < LAST_DAY)) return undefined;
  const iso = new Date(day * 86_400_000 + Math.floor(rest / 1000)).toISOString();
  return iso.slice(0, -1).replace(/^\+0*/, "").replace("T", " ") + String(rest % 1000).padStart(3, "0");
}

export function bytesText(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => `\\x${byte.toString(16).padStart(2, "0")}`).join("");
}
