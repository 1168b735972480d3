import { Column, type ColumnOrName } from "../column.ts";
import { calling, ledByValue, of, ofAll, ofPair, plain, type Operand } from "./arguments.ts";

/** Parts that are left out are 0. */
function padded<Parts extends (Operand | undefined)[]>(
  name: string,
  count: number,
): (...parts: Parts) => Column {
  return (...parts) => ofAll<Operand[]>(name)(...Array.from({ length: count }, (_, at) => parts[at] ?? 0));
}

/** The members of `F` for dates and times, which are all in UTC. */
export const DATES = {
  /**
   * Today.
   * @example
   * await spark.range(1).select(F.current_date()).show();
   */
  current_date: plain("current_date"),
  /** Another name for `current_date`. */
  curdate: plain("curdate"),
  /** The moment at which the query runs. */
  current_timestamp: plain("current_timestamp"),
  /** Another name for `current_timestamp`. */
  now: plain("now"),
  /** Always `"UTC"`. */
  current_timezone: plain("current_timezone"),
  /**
   * The year of a date.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.year("at")).show();
   */
  year: of("year"),
  /** The quarter, from 1 to 4. */
  quarter: of("quarter"),
  /**
   * The month, from 1 to 12.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.month("at")).show();
   */
  month: of("month"),
  /** The month in three letters, such as Jan. */
  monthname: of("monthname"),
  /**
   * The day of the month, from 1.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.dayofmonth("at")).show();
   */
  dayofmonth: of("dayofmonth"),
  /** Another name for `dayofmonth`. */
  day: of("day"),
  /**
   * From 1 for Sunday to 7 for Saturday.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.dayofweek("at")).show();
   */
  dayofweek: of("dayofweek"),
  /** From 0 for Monday to 6 for Sunday. */
  weekday: of("weekday"),
  /** The weekday in three letters, such as Mon. */
  dayname: of("dayname"),
  /** The day of the year, from 1. */
  dayofyear: of("dayofyear"),
  /** The ISO week, from 1. */
  weekofyear: of("weekofyear"),
  /**
   * The hour, from 0 to 23.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.hour("at")).show();
   */
  hour: of("hour"),
  /** The minute, from 0 to 59. */
  minute: of("minute"),
  /** The second, from 0 to 59. */
  second: of("second"),
  /** A part of a time or an interval, such as `lit("year")`. */
  extract: ofAll<[part: Column, column: ColumnOrName]>("extract"),
  /** Another name for `extract`. */
  date_part: ofAll<[part: Column, column: ColumnOrName]>("date_part"),

  /**
   * Writes a time by a Java pattern, such as `"EEEE"` for the weekday or `"HH"` for the hour.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.date_format("at", "EEEE HH:mm")).show();
   */
  date_format: of<[pattern: string]>("date_format"),
  /**
   * Reads a date, by a Java pattern if one is given. Null where the text does not fit.
   * @example
   * const frame = spark.createDataFrame([{ text: "15/03/2024" }]);
   * await frame.select(F.to_date("text", "dd/MM/yyyy")).show();
   */
  to_date: of<[pattern?: string]>("to_date"),
  /** Another name for `to_date`. */
  try_to_date: of<[pattern?: string]>("try_to_date"),
  /**
   * Reads a timestamp, by a Java pattern if one is given. Null where the text does not fit.
   * @example
   * const frame = spark.createDataFrame([{ text: "3/15/24 17:45" }]);
   * await frame.select(F.to_timestamp("text", "M/d/yy H:mm")).show();
   */
  to_timestamp: of<[pattern?: string]>("to_timestamp"),
  /** As `to_timestamp`, with the pattern from `lit`. */
  try_to_timestamp: of<[pattern?: Column]>("try_to_timestamp"),
  /**
   * Seconds since the start of 1970, of a time or of now.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.unix_timestamp("at")).show();
   */
  unix_timestamp: (column?: ColumnOrName, pattern?: string): Column =>
    column === undefined ? calling("unix_timestamp", []) : of<[string?]>("unix_timestamp")(column, pattern),
  /** As `unix_timestamp`, with the pattern from `lit`. */
  to_unix_timestamp: of<[pattern?: Column]>("to_unix_timestamp"),
  /**
   * Seconds since the start of 1970, written as a time.
   * @example
   * const frame = spark.createDataFrame([{ seconds: 1700000000 }]);
   * await frame.select(F.from_unixtime("seconds")).show();
   */
  from_unixtime: of<[pattern?: string]>("from_unixtime"),
  /** Days since the start of 1970. */
  unix_date: of("unix_date"),
  /** Seconds since the start of 1970. */
  unix_seconds: of("unix_seconds"),
  /** Milliseconds since the start of 1970. */
  unix_millis: of("unix_millis"),
  /** Microseconds since the start of 1970. */
  unix_micros: of("unix_micros"),
  /** The date so many days after the start of 1970. */
  date_from_unix_date: of("date_from_unix_date"),
  /** The time so many seconds after the start of 1970. */
  timestamp_seconds: of("timestamp_seconds"),
  /** The time so many milliseconds after the start of 1970. */
  timestamp_millis: of("timestamp_millis"),
  /** The time so many microseconds after the start of 1970. */
  timestamp_micros: of("timestamp_micros"),
  /** A date from its parts, or null when there is no such day. */
  make_date: ofAll<[year: Operand, month: Operand, day: Operand]>("make_date"),
  /** A time from its parts, or null when there is no such time. */
  make_timestamp:
    ofAll<[year: Operand, month: Operand, day: Operand, hour: Operand, minute: Operand, second: Operand]>(
      "make_timestamp",
    ),
  /** An interval to add to a time. */
  make_interval: padded<
    [
      years?: Operand,
      months?: Operand,
      weeks?: Operand,
      days?: Operand,
      hours?: Operand,
      minutes?: Operand,
      seconds?: Operand,
    ]
  >("make_interval", 7),
  /** An interval of days and times. */
  make_dt_interval: padded<[days?: Operand, hours?: Operand, minutes?: Operand, seconds?: Operand]>(
    "make_dt_interval",
    4,
  ),
  /** An interval of years and months. */
  make_ym_interval: ofAll<[years?: Operand, months?: Operand]>("make_ym_interval"),

  /**
   * Days from `start` to `end`.
   * @example
   * const frame = spark.createDataFrame([{ start: "2024-02-01", end: "2024-03-15" }]);
   * await frame.select(F.datediff("end", "start")).show();
   */
  datediff: ofAll<[end: ColumnOrName, start: ColumnOrName]>("datediff"),
  /** Another name for `datediff`. */
  date_diff: ofAll<[end: ColumnOrName, start: ColumnOrName]>("date_diff"),
  /** Months from `start` to `end`, with 31 days to a month for the fraction. */
  months_between: ofAll<[end: ColumnOrName, start: ColumnOrName, roundOff?: boolean]>("months_between"),
  /** Whole units, such as `"minute"`, from `start` to `end`. */
  timestamp_diff: ledByValue<[start: ColumnOrName, end: ColumnOrName]>("timestampdiff"),
  /** The time so many units, such as `"hour"`, later. */
  timestamp_add: ledByValue<[quantity: Operand, column: ColumnOrName]>("timestampadd"),
  /**
   * The date so many days later.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.date_add("at", 30)).show();
   */
  date_add: ofPair("date_add"),
  /** Another name for `date_add`. */
  dateadd: ofPair("dateadd"),
  /** The date so many days earlier. */
  date_sub: ofPair("date_sub"),
  /**
   * The date so many months later.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.add_months("at", 2)).show();
   */
  add_months: ofPair("add_months"),
  /** The last day of the date's month. */
  last_day: of("last_day"),
  /** The first later date that is this weekday, such as `"Mon"`. */
  next_day: of<[weekday: string]>("next_day"),
  /** Cuts a date down to the start of its `"year"`, `"quarter"`, `"month"` or `"week"`. */
  trunc: of<[unit: string]>("trunc"),
  /**
   * Cuts a time down to the start of its `"year"`, `"month"`, `"week"`, `"day"` or `"hour"`.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.date_trunc("month", "at")).show();
   */
  date_trunc: ledByValue<[column: ColumnOrName]>("date_trunc"),
  /**
   * For `groupBy`: the span of time, such as `"15 minutes"`, that a time falls in, with its `start` and
   * `end`.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.groupBy(F.window("at", "1 hour")).count().show({ truncate: false });
   */
  window: of<[duration: string, slide?: string, start?: string]>("window"),

  /** The time that clocks show in a zone, such as `"America/New_York"`. */
  from_utc_timestamp: of<[zone: Column | string]>("from_utc_timestamp"),
  /** The time in UTC, of one that clocks show in a zone. */
  to_utc_timestamp: of<[zone: Column | string]>("to_utc_timestamp"),
  /** A clock time of one zone, or of UTC, in another zone. */
  convert_timezone: (from: Column | null, to: Column, column: ColumnOrName): Column =>
    ofAll("convert_timezone")(from ?? [], to, column),
};
