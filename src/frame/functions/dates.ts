import { KindlingError } from "../../core/errors.ts";
import { formatPattern, parsePattern } from "../../data/date-patterns.ts";
import { NOW } from "../../data/late-values.ts";
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  INT,
  isFloating,
  isTime,
  STRING,
  TIMESTAMP,
  type SqlType,
} from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { asNumber, coerce, wrongType } from "../expr/coercion.ts";
import { call } from "../expr/expression.ts";
import { UNIT_SIZES } from "../expr/intervals.ts";
import { withValue } from "../expr/lambdas.ts";
import { memberSql } from "../expr/nested.ts";
import { mayBeNull } from "../expr/nullability.ts";
import type { Typed } from "../expr/scope.ts";
import { timestampFrom } from "../expr/text-to-time.ts";
import { startOf } from "./date-parts.ts";
import { callLabel, constantOf, fixed, typed } from "./definition.ts";
import type { FunctionDefinition, Implementation } from "./definition.ts";
import { callOf, define, member, type FunctionTable } from "./entry.ts";

const DEFAULT_PATTERN = "yyyy-MM-dd HH:mm:ss";
const EPOCH = "DATE '1970-01-01'";

const patternOf = (arg: Typed, name: string) => constantOf(arg, "string", `The pattern of ${name}()`);

/** Parses text by the pattern. A date or a timestamp ignores the pattern. */
function readTime(value: Typed, pattern: Typed, name: string): string {
  if (isTime(value.type)) return castTo(value, TIMESTAMP).sql;
  return withValue(coerce(value, STRING, `${name}()`).sql, (text) =>
    parsePattern(text, patternOf(pattern, name)),
  );
}

const formatted = ({ sql }: Typed, pattern: Typed, name: string) => ({
  sql: withValue(sql, (time) => formatPattern(time, patternOf(pattern, name))),
  type: STRING,
});

const conversion = (type: SqlType): Implementation => ({
  build([value, pattern], { name }) {
    if (pattern) return { sql: `CAST(${readTime(value, pattern, name)} AS ${type.kind})`, type };
    const cast = castTo(
      type === DATE && !isTime(value.type) ? coerce(value, STRING, `${name}()`) : value,
      type,
    );
    return { ...cast, givesNull: mayBeNull(cast) };
  },
});

const unixTimestamp: Implementation = {
  build: ([value = { sql: NOW, type: TIMESTAMP, name: "" }, pattern = fixed(DEFAULT_PATTERN)], { name }) => ({
    sql: `(epoch_us(${readTime(value, pattern, name)}) // 1000000)`,
    type: BIGINT,
  }),
  label: ([value = "current_timestamp()", pattern = DEFAULT_PATTERN], name) =>
    callLabel(name)([value, pattern]),
};

/** The time since the epoch, in units of so many microseconds. It is floored, also before 1970. */
const since1970 = (microseconds: number) =>
  typed(
    [TIMESTAMP],
    BIGINT,
    (time) => `epoch_us(${time}) // ${microseconds} - (epoch_us(${time}) % ${microseconds} < 0)::INTEGER`,
  );

const dayShift = (operator: string) =>
  typed([DATE, INT], DATE, (date, days) => `${date} ${operator} ${days}`, {
    // Spark reads a fixed text as its number at once.
    nullable: ([date, days]) =>
      mayBeNull(date) || (days.constant ? days.constant.value === null : mayBeNull(days)),
  });

const MONTH_UNITS = new Map(Object.entries({ year: 12n, quarter: 3n, month: 1n }));
const FIXED_UNITS = new Map(
  Object.entries({
    ...UNIT_SIZES,
    week: 7n * UNIT_SIZES.day,
    dayofyear: UNIT_SIZES.day,
    millisecond: 1000n,
    microsecond: 1n,
  }),
);

/** A function whose first argument names a unit. */
const inUnits = (
  params: SqlType[],
  type: SqlType,
  write: (size: bigint, isMonths: boolean, ...args: string[]) => string,
): FunctionDefinition => ({
  arity: [3, 3],
  nullable: "any",
  build([unitArg, ...rest], site) {
    const unit = constantOf(unitArg, "string", `The unit of ${site.name}()`).toLowerCase();
    const size = MONTH_UNITS.get(unit) ?? FIXED_UNITS.get(unit);
    if (!size)
      throw new KindlingError(
        `${site.name}() has no unit "${unit}". Use one from microsecond to year, in the singular.`,
      );
    return typed(params, type, (...args) => write(size, MONTH_UNITS.has(unit), ...args)).build(rest, site);
  },
});

const intoMonth = (time: string) => `(epoch_us(${time}) - epoch_us(${startOf("month", time)}::TIMESTAMP))`;
const monthsApart = (end: string, start: string) => `date_diff('month', ${start}, ${end})`;

/** Complete months, as java.time counts them: drop an incomplete last day, then compare the days of the month. */
function wholeMonths(start: string, end: string): string {
  const [forwards, clock] = [
    `sign(${end}::DATE - ${start}::DATE)`,
    `sign(epoch_us(${end}::TIME) - epoch_us(${start}::TIME))`,
  ];
  return withValue(
    `${end}::DATE + CASE WHEN ${forwards} * ${clock} < 0 THEN ${clock} ELSE 0 END`,
    (last) => `(${monthsApart(last, start)} * 32 + day(${last}) - day(${start})) // 32`,
  );
}

/** The fraction assumes 31-day months. It is 0 if both are the same day of the month, or both a last day. */
function monthsBetween(end: string, start: string, rounds: string): string {
  const isWhole = `day(${end}) = day(${start}) OR (${end}::DATE = last_day(${end}) AND ${start}::DATE = last_day(${start}))`;
  const seconds = `(${intoMonth(end)} // 1000000 - ${intoMonth(start)} // 1000000)`;
  const months = `${monthsApart(end, start)} + CASE WHEN ${isWhole} THEN 0 ELSE ${seconds} / ${31 * 86_400} END`;
  return withValue(
    months,
    (exact) => `CASE ${rounds} WHEN true THEN floor(${exact} * 1e8 + 0.5) / 1e8 WHEN false THEN ${exact} END`,
  );
}

const WEEKDAYS = ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"];

function nextDay(date: string, name: string): string {
  const spellings = WEEKDAYS.flatMap((day) => [day, day.slice(0, 3), day.slice(0, 2)]);
  const wanted = `(list_position(['${spellings.join("', '")}'], upper(${name})) + 2) // 3`;
  return `${date} + ((${wanted} - isodow(${date}) + 6) % 7 + 1)::INTEGER`;
}

export const DATES = {
  /**
   * Reads a date, by a Java pattern if one is given. Null where the text does not fit.
   * @example
   * const frame = spark.createDataFrame([{ text: "15/03/2024" }]);
   * await frame.select(F.to_date("text", "dd/MM/yyyy")).show();
   */
  to_date: define("col, format?: str", "try_to_date")(conversion(DATE)),
  /**
   * Reads a timestamp, by a Java pattern if one is given. Null where the text does not fit.
   * @example
   * const frame = spark.createDataFrame([{ text: "3/15/24 17:45" }]);
   * await frame.select(F.to_timestamp("text", "M/d/yy H:mm")).show();
   */
  to_timestamp: define(
    "col, format?: str",
    "to_timestamp_ltz(timestamp, format?: Column)",
    "to_timestamp_ntz(timestamp, format?: Column)",
  )(conversion(TIMESTAMP)),
  /** As `to_timestamp`, with the pattern from `lit`. */
  try_to_timestamp: define("col, format?: Column")(conversion(TIMESTAMP)),
  /** The moment at which the query runs. */
  current_timestamp: define(
    "",
    "now",
    "localtimestamp",
  )(
    typed([], TIMESTAMP, () => NOW),
    "never",
  ),
  /**
   * Today.
   * @example
   * await spark.range(1).select(F.current_date()).show();
   */
  current_date: define("", "curdate")(
    typed([], DATE, () => NOW, { label: () => "current_date()" }),
    "never",
  ),
  /**
   * Days from `start` to `end`.
   * @example
   * const frame = spark.createDataFrame([{ start: "2024-02-01", end: "2024-03-15" }]);
   * await frame.select(F.datediff("end", "start")).show();
   */
  datediff: define("end, start", "date_diff")(
    typed([DATE, DATE], INT, (end, start) => `${end} - ${start}`),
    "any",
  ),
  /**
   * The date so many days later.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.date_add("at", 30)).show();
   */
  date_add: define(
    "start: operand, days: name|int",
    "dateadd",
  )({ ...dayShift("+"), label: callLabel("date_add") }),
  /** The date so many days earlier. */
  date_sub: define("start: operand, days: name|int")(dayShift("-")),
  /**
   * The date so many months later.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.add_months("at", 2)).show();
   */
  add_months: define("start: operand, months: name|int")(
    typed([DATE, INT], DATE, (date, months) => `${date} + to_months(${months})`),
    "any",
  ),
  /** The last day of the date's month. */
  last_day: define("date")(
    typed([DATE], DATE, (date) => `last_day(${date})`),
    "any",
  ),
  /** The first later date that is this weekday, such as `"Mon"`. */
  next_day: define("date, dayOfWeek: str")(typed([DATE, STRING], DATE, nextDay)),
  /** Months from `date2` to `date1`, with 31 days to a month for the fraction. */
  months_between: define("date1, date2, roundOff: bool = true")(
    typed([TIMESTAMP, TIMESTAMP, BOOLEAN], DOUBLE, monthsBetween),
    "any",
  ),
  timestampadd: inUnits([BIGINT, TIMESTAMP], TIMESTAMP, (size, isMonths, count, time) =>
    isMonths
      ? `${time} + to_months((${count} * ${size})::INTEGER)`
      : `${time} + to_microseconds(${count} * ${size})`,
  ),
  timestampdiff: inUnits(
    [TIMESTAMP, TIMESTAMP],
    BIGINT,
    (size, isMonths, start, end) =>
      `${isMonths ? wholeMonths(start, end) : `(epoch_us(${end}) - epoch_us(${start}))`} // ${size}`,
  ),
  /** The time so many units, such as `"hour"`, later. */
  timestamp_add: member("unit: str, quantity: operand, ts", callOf("timestampadd")),
  /** Whole units, such as `"minute"`, from `start` to `end`. */
  timestamp_diff: member("unit: str, start, end", callOf("timestampdiff")),
  /**
   * Writes a time by a Java pattern, such as `"EEEE"` for the weekday or `"HH"` for the hour.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.date_format("at", "EEEE HH:mm")).show();
   */
  date_format: define("date, format: str")(
    ([value, pattern], { name }) => formatted(coerce(value, TIMESTAMP, `${name}()`), pattern, name),
    "any",
  ),
  /**
   * Seconds since the start of 1970, of a time or of now.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.unix_timestamp("at")).show();
   */
  unix_timestamp: define('timestamp?, format: str = "yyyy-MM-dd HH:mm:ss"')({
    ...unixTimestamp,
    toExpr: (args, name) => call(name, ...(args[0] ? args.filter(Boolean) : [])),
  }),
  /** As `unix_timestamp`, with the pattern from `lit`. */
  to_unix_timestamp: define("timestamp, format?: Column")(unixTimestamp),
  /**
   * Seconds since the start of 1970, written as a time.
   * @example
   * const frame = spark.createDataFrame([{ seconds: 1700000000 }]);
   * await frame.select(F.from_unixtime("seconds")).show();
   */
  from_unixtime: define('timestamp, format: str = "yyyy-MM-dd HH:mm:ss"')(([seconds, pattern], { name }) =>
    formatted(castTo(coerce(seconds, BIGINT, `${name}()`), TIMESTAMP), pattern, name),
  ),
  /** Days since the start of 1970. */
  unix_date: define("col")(
    typed([DATE], INT, (date) => `${date} - ${EPOCH}`),
    "any",
  ),
  /** The date so many days after the start of 1970. */
  date_from_unix_date: define("days")(
    typed([INT], DATE, (days) => `${EPOCH} + ${days}`),
    "any",
  ),
  /** Seconds since the start of 1970. */
  unix_seconds: define("col")(since1970(1_000_000), "any"),
  /** Milliseconds since the start of 1970. */
  unix_millis: define("col")(since1970(1000), "any"),
  /** Microseconds since the start of 1970. */
  unix_micros: define("col")(since1970(1), "any"),
  /** The time so many seconds after the start of 1970. */
  timestamp_seconds: define("col")(
    ([value]) => castTo(asNumber(value, "timestamp_seconds()"), TIMESTAMP),
    ([value]) => isFloating(value.type) || mayBeNull(value),
  ),
  /** The time so many milliseconds after the start of 1970. */
  timestamp_millis: define("col")(
    typed([BIGINT], TIMESTAMP, (count) => timestampFrom(`${count}::HUGEINT * 1000`)),
    "any",
  ),
  /** The time so many microseconds after the start of 1970. */
  timestamp_micros: define("col")(typed([BIGINT], TIMESTAMP, timestampFrom), "any"),
  /** The last microsecond of a span of time that `window` made. */
  window_time: define("windowColumn")(([span]) => {
    const end = span.type.kind === "struct" && span.type.fields.find(({ name }) => name === "end");
    if (!end || end.type.kind !== "timestamp") throw wrongType(span, "a result of window()", "window_time()");
    return { sql: `(${memberSql(span.sql, "end")} - to_microseconds(1))`, type: TIMESTAMP };
  }),
} satisfies FunctionTable;
