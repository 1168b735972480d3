// Spark's cast of text to a date or a timestamp. Plain ISO text goes straight to the engine's own cast.
import { parseIsoTimestamp } from "../../data/date-patterns.ts";
import { dialect } from "../../data/dialect.ts";
import { macroWord, NOW, rarely, zoneOffsetSql } from "../../data/late-values.ts";
import { engineType, quoteText } from "../../data/sql-text.ts";
import { ZONE_NAME, ZONE_OFFSET } from "../../data/time-zones.ts";
import { isNtz, type SqlType } from "../../data/types.ts";
import { clockSql } from "../../data/zone-sql.ts";
import { atClock, isShifted, zoneOf } from "./clocks.ts";
import { computedOnce, withValue } from "./lambdas.ts";

const BLANKS = String.raw`[\x00-\x20\x7F]*`;
const ISO_DAY = String.raw`[1-9]\d{3}-\d\d-\d\d`;
const ISO_TIME = String.raw`${ISO_DAY}(?:[ T](?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d{1,9})?(?:Z|[-+](?:0\d|1[0-7])(?::[0-5]\d)?)?)?)?`;
const DATE = String.raw`${BLANKS}([-+]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?${BLANKS}`;
/** Only seconds can be followed by a zone. */
const CLOCK = String.raw`(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?${BLANKS}(\D.*?)??)?)?`;
const TIMESTAMP = String.raw`(?:${BLANKS}([-+]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?))?)?[ T]?|T|${BLANKS})(?:${CLOCK})?${BLANKS}`;
/** TIMESTAMP is too lenient: a time of day needs a whole date before it, or none. */
const TIMESTAMP_SHAPE = String.raw`${BLANKS}(?:[-+]?\d{4,6}(?:-\d\d?(?:-\d\d?(?:[ T]${CLOCK})?)?)?|\d\d?:\d.*)${BLANKS}|T${CLOCK}${BLANKS}`;
const MAY_BE_TIME = String.raw`^${BLANKS}(?:[-+]?\d{4}|\d\d?:|T\d)`;

const matches = (text: string, pattern: string) => `regexp_full_match(${text}, '(?s)${pattern}')`;
const partsOf = (text: string, pattern: string, names: string) =>
  `regexp_extract(${text}, '(?s)^(?:${pattern})$', ['${names.replaceAll(" ", "', '")}'])`;
const part = (parts: string, name: string) => `struct_extract(${parts}, '${name}')`;
const numberIn = (parts: string, name: string, fallback = 0) =>
  `coalesce(TRY_CAST(${part(parts, name)} AS INTEGER), ${fallback})`;

const dayIn = (parts: string) =>
  `TRY_CAST(printf('%05d-%d-%d', ${numberIn(parts, "y")}, ${numberIn(parts, "mo", 1)}, ${numberIn(parts, "d", 1)}) AS DATE)`;

function writtenOffset(zone: string): string {
  return computedOnce(partsOf(zone, ZONE_OFFSET, "sign h1 m1 m2 s2 h3 m3 s3"), (parts) => {
    const [hours, minutes, seconds] = [
      ["h1", "h3"],
      ["m1", "m2", "m3"],
      ["s2", "s3"],
    ].map((names) => `(${names.map((name) => numberIn(parts, name)).join(" + ")})`);
    const size = `(${hours} * 3600 + ${minutes} * 60 + ${seconds})`;
    return `CASE WHEN ${minutes} < 60 AND ${seconds} < 60 AND ${size} <= 18 * 3600 THEN ${size} * CASE ${part(parts, "sign")} WHEN '+' THEN 1 WHEN '-' THEN -1 END END`;
  });
}

const offsetOf = (zone: string, clock: string) =>
  `CASE WHEN ${zone} IN ('', 'Z', 'UT', 'UTC', 'GMT') THEN 0 WHEN ${matches(zone, ZONE_NAME)} THEN ${zoneOffsetSql(zone, clock)} ELSE ${rarely("written_offset", zone, "INTEGER", writtenOffset)} END`;

/** A timestamp from any number of microseconds, or null past the years that the engine has. */
export function timestampFrom(microseconds: string): string {
  return withValue(
    `TRY_CAST(${microseconds} AS BIGINT)`,
    (value) =>
      `make_timestamp(CASE WHEN ${value} BETWEEN -9200000000000000000 AND 9200000000000000000 THEN ${value} END)`,
  );
}

/** The instant in UTC, or with `ignoresZone` the clock time as it is written. Text that names no zone gives its clock time. */
function anyTimestamp(parts: string, ignoresZone: boolean): string {
  const [hour, minute, second] = ["h", "mi", "s"].map((name) => numberIn(parts, name));
  const zone = part(parts, "zone");
  // A time without a date is on today's date in its zone.
  const isAlone = `${part(parts, "y")} = ''`;
  const today = rarely(
    "today_in_zone",
    `coalesce(nullif(${zone}, ''), ${quoteText(dialect().zone)})`,
    "DATE",
    (own) => `(${NOW} + to_seconds(${offsetOf(own, NOW)}))::DATE`,
  );
  const day = `CASE WHEN ${isAlone} THEN ${ignoresZone ? "NULL" : today} ELSE ${dayIn(parts)} END`;
  const seconds = `CASE WHEN ${hour} < 24 AND ${minute} < 60 AND ${second} < 60 THEN (${day} - DATE '1970-01-01')::HUGEINT * 86400 + ${hour} * 3600 + ${minute} * 60 + ${second} END`;
  const clock = timestampFrom(`${seconds} * 1000000 + rpad(${part(parts, "f")}, 6, '0')::INTEGER`);
  return computedOnce(
    clock,
    (time) => `${time} - to_seconds(${offsetOf(zone, time)}${ignoresZone ? " * 0" : ""})`,
  );
}

export function textToTimestamp(sql: string, type: SqlType): string {
  const ignoresZone = isNtz(type);
  return withValue(sql, (text) => {
    const name = ignoresZone ? "any_clock" : `any_timestamp_${macroWord(zoneOf(type))}`;
    const any = rarely(name, text, "TIMESTAMP", (own) => {
      const time = computedOnce(partsOf(own, TIMESTAMP, "y mo d h mi s f zone"), (parts) =>
        anyTimestamp(parts, ignoresZone),
      );
      return `CASE WHEN ${matches(own, TIMESTAMP_SHAPE)} AND ${matches(own, TIMESTAMP)} THEN ${time} END`;
    });
    const iso = ignoresZone
      ? `TRY_CAST(regexp_extract(${text}, '^.{10}[ T\\d:.]*') AS TIMESTAMP)`
      : parseIsoTimestamp(text);
    const read = `CASE WHEN ${matches(text, ISO_TIME)} THEN ${iso} WHEN regexp_matches(${text}, '${MAY_BE_TIME}') THEN ${any} END`;
    if (!isShifted(type)) return read;
    const namesZone = String.raw`regexp_matches(${text}, ':\d\d?:\d\d?(?:\.\d*)?${BLANKS}[-+A-Za-z]')`;
    return computedOnce(
      read,
      (time) => `CASE WHEN ${namesZone} THEN ${time} ELSE ${atClock(time, type)} END`,
    );
  });
}

export function textToDate(sql: string): string {
  return withValue(
    sql,
    (text) =>
      `CASE WHEN ${matches(text, `${ISO_DAY}(?:[ T].*)?`)} THEN TRY_CAST(left(${text}, 10) AS DATE) ` +
      `WHEN ${matches(text, DATE)} THEN ${computedOnce(partsOf(text, DATE, "y mo d"), dayIn)} END`,
  );
}

const DAYS_FROM_TODAY = new Map(Object.entries({ today: 0, tomorrow: 1, yesterday: -1 }));

/** The time that the zone's clocks show as the query runs. */
export const clockNow = (): string => clockSql(NOW, dialect().zone);

/** Spark reads these words in a literal, and not in a column. */
export function namedTime(text: unknown, type: SqlType = { kind: "timestamp" }): string | undefined {
  const word = typeof text === "string" ? text.trim().toLowerCase() : "";
  const cast = (time: string) => `CAST(${time} AS ${engineType(type)})`;
  if (word === "epoch") return cast("'1970-01-01'");
  if (word === "now") return cast(isShifted(type) ? NOW : clockNow());
  const days = DAYS_FROM_TODAY.get(word);
  return days === undefined ? undefined : atClock(cast(`${clockNow()}::DATE + ${days}`), type);
}
