// The values of CSV cells, and the types that Spark infers from them.
import { sparkDays } from "../declared/spark-time.ts";
import { textParser, type TextParser } from "../declared/text-values.ts";
import { timePolicy } from "../legacy-times.ts";
import { zoneNamed } from "../time-zones.ts";
import {
  BIGINT,
  BOOLEAN,
  DATE,
  decimal,
  DOUBLE,
  INT,
  isFloating,
  isNumeric,
  isTime,
  STRING,
  TIMESTAMP,
  asDecimal,
  widerType,
  type SqlType,
} from "../types.ts";
import type { SparkOptions } from "./options.ts";

const WRITTEN_TIMESTAMP = /^\d+-\d+-\d+T\d+:\d+:\d+\.\d+(Z|[-+]\d\d:\d\d)$/;
const CLOCK_ALONE = /^\s*(T\d\d?|T?\d\d?:.*)\s*$/;

export function cellParser(type: SqlType, options: SparkOptions): TextParser {
  const parse = textParser(type, options.times);
  if (type.kind === "decimal") return (text) => parse(text.replaceAll(",", ""));
  if (type.kind === "timestamp" && !options.text("timestampFormat")) {
    // Spark puts a time of day on today's date.
    const now = Date.now() + 1000 * zoneNamed(options.zone).offsetAt(Date.now() / 1000);
    const today = new Date(now).toISOString().slice(0, 10);
    return (text) =>
      parse(text) ??
      (CLOCK_ALONE.test(text) ? parse(`${today} ${text.trim().replace(/^T/, "")}`) : undefined);
  }
  if (!isFloating(type)) return parse;
  const [nan, positive, negative] = [
    options.text("nanValue") ?? "NaN",
    options.text("positiveInf") ?? "Inf",
    options.text("negativeInf") ?? "-Inf",
  ];
  return (text) => {
    if (text === nan || text === positive || text === negative)
      return text === nan ? "NaN" : text === positive ? "Infinity" : "-Infinity";
    const value = parse(text);
    return value?.endsWith("Inf") ? undefined : value;
  };
}

/** The decimal type of a number that has no places after its point. */
function wholeDecimal(text: string): SqlType | undefined {
  const [, whole, fraction = "", exponent = "0"] =
    /^[-+]?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([-+]?\d+))?$/i.exec(text) ?? [];
  if (whole === undefined || fraction.length !== Number(exponent)) return undefined;
  const digits = (whole + fraction).replace(/^0+/, "").length || 1;
  return digits <= 38 ? decimal(digits, 0) : undefined;
}

/** The type that holds two numbers' types. A double does, where a decimal would pass 38 digits. */
export function widerNumber(a: SqlType, b: SqlType): SqlType {
  const wider = widerType(a, b)!;
  if (wider.kind !== "decimal") return wider;
  return wider.scale < Math.max(asDecimal(a).scale, asDecimal(b).scale) ? DOUBLE : wider;
}

/** Gives a column's type after one more cell. Spark tries the types in a fixed order, from the column's type so far. */
export function typeInferrer(options: SparkOptions): (soFar: SqlType | undefined, text: string) => SqlType {
  const test = (type: SqlType) => {
    const parse = cellParser(type, options);
    return (text: string) => (parse(text) === undefined ? undefined : type);
  };
  const dateFormat = options.text("dateFormat");
  const isoDate = (text: string) =>
    /^\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(sparkDays(text)) ? DATE : undefined;
  const date =
    !options.flag("preferDate", true) || timePolicy.isLegacy
      ? () => undefined
      : dateFormat
        ? test(DATE)
        : isoDate;
  const anyTimestamp = test(TIMESTAMP);
  // Spark 2 infers a timestamp only from the form that it writes.
  const timestamp = timePolicy.isLegacy
    ? (text: string) => (WRITTEN_TIMESTAMP.test(text) ? anyTimestamp(text) : undefined)
    : anyTimestamp;
  const tests = [test(INT), test(BIGINT), wholeDecimal, test(DOUBLE), date, timestamp, test(BOOLEAN)];
  const kinds = ["int", "bigint", "decimal", "double", "date", "timestamp", "boolean"];
  const datesAreTimestamps =
    !options.text("timestampFormat") && /^y{4}-M{1,2}(-d{1,2})?$/.test(dateFormat ?? "yyyy-MM-dd");

  return (soFar, text) => {
    if (soFar === STRING) return STRING;
    let own: SqlType | undefined;
    for (let at = soFar ? kinds.indexOf(soFar.kind) : 0; !own && at < tests.length; at++)
      own = tests[at](text);
    if (!own || !soFar || own === soFar) return own ?? STRING;
    if (isNumeric(own) && isNumeric(soFar)) return widerNumber(soFar, own);
    return isTime(own) && isTime(soFar) && datesAreTimestamps ? TIMESTAMP : STRING;
  };
}
