import { KindlingError } from "../../core/errors.ts";
import { NOW } from "../../data/late-values.ts";
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  INT,
  intervalOf,
  isFloating,
  isTime,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  type SqlType,
} from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { atClock, formatTime, parseTime, withClock } from "../expr/clocks.ts";
import { asNumber, coerce, wrongType } from "../expr/coercion.ts";
import { call } from "../expr/expression.ts";
import { isStrict, nullOrFailing, OR_WITHOUT_ANSI, type Failure } from "../expr/failures.ts";
import { UNIT_SIZES } from "../expr/intervals.ts";
import { withValue } from "../expr/lambdas.ts";
import { memberSql } from "../expr/nested.ts";
import { mayBeNull } from "../expr/nullability.ts";
import type { Typed } from "../expr/scope.ts";
import { dialectCast } from "../expr/strict-cast.ts";
import { clockNow, timestampFrom } from "../expr/text-to-time.ts";
import { asTimestamp } from "./date-parts.ts";
import { callLabel, constantOf, fixed, typed } from "./definition.ts";
import type { Built, FunctionDefinition, Implementation } from "./definition.ts";
import { callOf, define, member, type FunctionTable } from "./entry.ts";
import { movedBy, plusInterval } from "./time-arithmetic.ts";

const DEFAULT_PATTERN = "yyyy-MM-dd HH:mm:ss";
const EPOCH = "DATE '1970-01-01'";

const patternOf = (arg: Typed, name: string) => constantOf(arg, "string", `The pattern of ${name}()`);

const unparsed = (name: string, pattern: string): Failure => ({
  kind: "dateTime",
  condition: "CANNOT_PARSE_TIMESTAMP",
  message: `${name}() cannot read '{}' by the pattern "${pattern}". Use try_to_timestamp to get null, ${OR_WITHOUT_ANSI}`,
});

/** Parses text by the pattern, as a timestamp of this type. A date or a timestamp ignores the pattern. */
function readTime(value: Typed, patternArg: Typed, name: string, type = TIMESTAMP): string {
  if (isTime(value.type)) return value.type.kind === "date" ? castTo(value, type).sql : value.sql;
  const [{ sql }, pattern] = [coerce(value, STRING, `${name}()`), patternOf(patternArg, name)];
  return nullOrFailing(name, unparsed(name, pattern), [sql], (text) => parseTime(text, pattern, type));
}

const formatted = (time: Typed, pattern: Typed, name: string) => ({
  sql: formatTime(time, patternOf(pattern, name)),
  type: STRING,
});

const conversion = (type: SqlType): Implementation => ({
  build([value, pattern], { name }) {
    if (pattern) {
      const read = type === DATE ? TIMESTAMP : type;
      return { sql: castTo({ sql: readTime(value, pattern, name, read), type: read, name }, type).sql, type };
    }
    const given = type === DATE && !isTime(value.type) ? coerce(value, STRING, `${name}()`) : value;
    const cast = (isStrict(name) ? dialectCast : castTo)(given, type);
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
  build: (size: bigint, isMonths: boolean, args: Typed[], place: string) => Built,
): FunctionDefinition => ({
  arity: [3, 3],
  nullable: "any",
  build([unitArg, ...rest], { name }) {
    const unit = constantOf(unitArg, "string", `The unit of ${name}()`).toLowerCase();
    const size = MONTH_UNITS.get(unit) ?? FIXED_UNITS.get(unit);
    if (!size)
      throw new KindlingError(
        `${name}() has no unit "${unit}". Use one from microsecond to year, in the singular.`,
      );
    return build(size, MONTH_UNITS.has(unit), rest, `${name}()`);
  },
});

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
function monthsBetween(last: string, first: string, rounds: string): string {
  const clock = (sql: string) => ({ sql, type: TIMESTAMP });
  return withClock(clock(last), (end) =>
    withClock(clock(first), (start) => monthsOnClocks(end, start, last, first, rounds)),
  );
}

/** The time of day counts as the time that has passed since midnight, whatever the clocks did meanwhile. */
function monthsOnClocks(end: string, start: string, last: string, first: string, rounds: string): string {
  const isWhole = `day(${end}) = day(${start}) OR (${end}::DATE = last_day(${end}) AND ${start}::DATE = last_day(${start}))`;
  const intoMonth = (clock: string, time: string) =>
    `(day(${clock}) * 86400 + (epoch_us(${time}) - epoch_us(${atClock(`${clock}::DATE::TIMESTAMP`, TIMESTAMP)})) // 1000000)`;
  const seconds = `(${intoMonth(end, last)} - ${intoMonth(start, first)})`;
  const months = `${monthsApart(end, start)} + CASE WHEN ${isWhole} THEN 0 ELSE ${seconds} / ${31 * 86_400} END`;
  return withValue(
    months,
    (exact) => `CASE ${rounds} WHEN true THEN floor(${exact} * 1e8 + 0.5) / 1e8 WHEN false THEN ${exact} END`,
  );
}

const WEEKDAYS = ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"];

const NO_WEEKDAY: Failure = {
  kind: "argument",
  condition: "ILLEGAL_DAY_OF_WEEK",
  message: "next_day() has no weekday '{}'. Write one such as Mon or Monday.",
};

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
  )(conversion(TIMESTAMP)),
  /** As `to_timestamp`, for a time on a clock that belongs to no zone. */
  to_timestamp_ntz: define("timestamp, format?: Column")(conversion(TIMESTAMP_NTZ)),
  /** As `to_timestamp`, with the pattern from `lit`. */
  try_to_timestamp: define("col, format?: Column")(conversion(TIMESTAMP)),
  /** The moment at which the query runs. */
  current_timestamp: define("", "now")(
    typed([], TIMESTAMP, () => NOW),
    "never",
  ),
  /** The time that the clocks of the session's zone show as the query runs. */
  localtimestamp: define("")(typed([], TIMESTAMP_NTZ, clockNow), "never"),
  /**
   * Today.
   * @example
   * await spark.range(1).select(F.current_date()).show();
   */
  current_date: define("", "curdate")(typed([], DATE, clockNow, { label: () => "current_date()" }), "never"),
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
  next_day: define("date, dayOfWeek: str")(
    typed([DATE, STRING], DATE, (...args) =>
      nullOrFailing("next_day", NO_WEEKDAY, args.toReversed(), (name, date) => nextDay(date, name)),
    ),
  ),
  /** Months from `date2` to `date1`, with 31 days to a month for the fraction. */
  months_between: define("date1, date2, roundOff: bool = true")(
    typed([TIMESTAMP, TIMESTAMP, BOOLEAN], DOUBLE, monthsBetween),
    "any",
  ),
  timestampadd: inUnits((size, isMonths, [count, value], place) => {
    const time = asTimestamp(value, place);
    const step = {
      sql: `(${coerce(count, BIGINT, place).sql} * ${size})`,
      type: intervalOf(isMonths ? "month" : "second"),
    };
    // Unlike an interval of 24 hours, so many of the unit are no day on the clocks.
    const sql =
      isMonths || size >= UNIT_SIZES.day
        ? plusInterval(time, "+", step)
        : movedBy(time, undefined, undefined, step.sql);
    return { sql, type: time.type };
  }),
  timestampdiff: inUnits((size, isMonths, args, place) => {
    const [first, last] = args.map((arg) => coerce(arg, TIMESTAMP, place));
    const apart = withClock(first, (start) =>
      withClock(last, (end) =>
        isMonths ? wholeMonths(start, end) : `epoch_us(${end}) - epoch_us(${start})`,
      ),
    );
    return { sql: `(${apart} // ${size})::BIGINT`, type: BIGINT };
  }),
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
  /**
   * For `groupBy`: the span of a run of times that each come within a gap, such as `"30 minutes"`, of the one before.
   * @example
   * const visits = spark.createDataFrame([{ at: "2024-03-15 17:45" }, { at: "2024-03-15 17:50" }, { at: "2024-03-15 19:00" }]);
   * await visits.groupBy(F.session_window("at", "30 minutes")).count().show({ truncate: false });
   */
  session_window: define("timeColumn, gapDuration: Column|str")(() => {
    throw new KindlingError("session_window() can only be selected, or be a key of a grouping.");
  }),
  /** The last microsecond of a span of time that `window` made. */
  window_time: define("windowColumn")(([span]) => {
    const end = span.type.kind === "struct" && span.type.fields.find(({ name }) => name === "end");
    if (!end || end.type.kind !== "timestamp") throw wrongType(span, "a result of window()", "window_time()");
    return { sql: `(${memberSql(span.sql, "end")} - to_microseconds(1))`, type: end.type };
  }),
} satisfies FunctionTable;
