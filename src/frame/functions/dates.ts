import { KindlingError } from "../../core/errors.ts";
import { formatPattern, parsePattern } from "../../data/date-patterns.ts";
import { NOW } from "../../data/late-values.ts";
import {
  BIGINT,
  BOOLEAN,
  DATE,
  decimal,
  DOUBLE,
  INT,
  intervalOf,
  isTime,
  STRING,
  TIMESTAMP,
  type SqlType,
} from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { asNumber, coerce } from "../expr/coercion.ts";
import { UNIT_SIZES } from "../expr/intervals.ts";
import { withValue } from "../expr/lambdas.ts";
import type { Typed } from "../expr/scope.ts";
import { timestampFrom } from "../expr/text-to-time.ts";
import { startOf } from "./date-parts.ts";
import {
  callLabel,
  constantOf,
  fixed,
  named,
  typed,
  type FunctionDefinition,
  type FunctionTable,
} from "./definition.ts";

const DEFAULT_PATTERN = "yyyy-MM-dd HH:mm:ss";
const EPOCH = "DATE '1970-01-01'";
const SECONDS = decimal(18, 6);

const patternOf = (arg: Typed, name: string) => constantOf(arg, "string", `The pattern of ${name}()`);

/** Text is read by the pattern. Any other value ignores it. */
function readTime(value: Typed, pattern: Typed, name: string): string {
  if (isTime(value.type)) return castTo(value, TIMESTAMP).sql;
  return withValue(coerce(value, STRING, `${name}()`).sql, (text) =>
    parsePattern(text, patternOf(pattern, name)),
  );
}

const conversion = (type: SqlType): FunctionDefinition => ({
  arity: [1, 2],
  build: ([value, pattern], { name }) =>
    pattern
      ? { sql: `CAST(${readTime(value, pattern, name)} AS ${type.kind})`, type }
      : castTo(type === DATE && !isTime(value.type) ? coerce(value, STRING, `${name}()`) : value, type),
});

const unixTimestamp: FunctionDefinition = {
  arity: [0, 2],
  build: ([value = { sql: NOW, type: TIMESTAMP, name: "" }, pattern = fixed(DEFAULT_PATTERN)], { name }) => ({
    sql: `(epoch_us(${readTime(value, pattern, name)}) // 1000000)`,
    type: BIGINT,
  }),
  label: ([value = "current_timestamp()", pattern = DEFAULT_PATTERN], name) =>
    callLabel(name)([value, pattern]),
};

/** Rounded down, also before 1970. */
const since1970 = (microseconds: number) =>
  typed(
    [TIMESTAMP],
    BIGINT,
    (time) => `epoch_us(${time}) // ${microseconds} - (epoch_us(${time}) % ${microseconds} < 0)::INTEGER`,
  );

const dayShift = (operator: string) =>
  typed([DATE, INT], DATE, (date, days) => `${date} ${operator} ${days}`);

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

/** As Java counts: a last day that is not complete is left out, and then the days of the month are compared. */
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

/** A month counts as 31 days, unless both are the same or the last day of theirs. */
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

const makeDate = (...parts: string[]) => `TRY_CAST(printf('%04d-%d-%d', ${parts.join(", ")}) AS DATE)`;
const clockMicroseconds = (hours: string, minutes: string, seconds: string) =>
  `(${hours} * ${UNIT_SIZES.hour} + ${minutes}::BIGINT * ${UNIT_SIZES.minute} + (${seconds}::DECIMAL(30,6) * 1000000)::BIGINT)`;

/** Parts that are left out are 0. */
const makeInterval = (
  params: SqlType[],
  type: SqlType,
  write: (...parts: string[]) => string,
): FunctionDefinition =>
  typed(params, type, (...parts) => write(...params.map((_, at) => parts[at] ?? "0")), {
    arity: [0, params.length],
    label: (args, name) =>
      callLabel(name)(params.map((param, at) => args[at] ?? (param === SECONDS ? "0.000000" : "0"))),
  });

export const DATES: FunctionTable = {
  ...named("to_date try_to_date", conversion(DATE)),
  ...named("to_timestamp try_to_timestamp to_timestamp_ltz to_timestamp_ntz", conversion(TIMESTAMP)),
  ...named(
    "current_timestamp now localtimestamp",
    typed([], TIMESTAMP, () => NOW),
  ),
  ...named(
    "current_date curdate",
    typed([], DATE, () => NOW, { label: () => "current_date()" }),
  ),
  ...named(
    "datediff date_diff",
    typed([DATE, DATE], INT, (end, start) => `${end} - ${start}`),
  ),
  date_add: dayShift("+"),
  dateadd: { ...dayShift("+"), label: callLabel("date_add") },
  date_sub: dayShift("-"),
  add_months: typed([DATE, INT], DATE, (date, months) => `${date} + to_months(${months})`),
  last_day: typed([DATE], DATE, (date) => `last_day(${date})`),
  next_day: typed([DATE, STRING], DATE, nextDay),
  months_between: typed([TIMESTAMP, TIMESTAMP, BOOLEAN], DOUBLE, monthsBetween, { defaults: [true] }),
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
  date_format: {
    arity: [2, 2],
    build: ([value, pattern], { name }) => ({
      sql: withValue(coerce(value, TIMESTAMP, `${name}()`).sql, (time) =>
        formatPattern(time, patternOf(pattern, name)),
      ),
      type: STRING,
    }),
  },
  unix_timestamp: unixTimestamp,
  to_unix_timestamp: { ...unixTimestamp, arity: [1, 2] },
  from_unixtime: {
    arity: [1, 2],
    defaults: [DEFAULT_PATTERN],
    build([seconds, pattern], { name }) {
      const { sql } = castTo(coerce(seconds, BIGINT, `${name}()`), TIMESTAMP);
      return { sql: withValue(sql, (time) => formatPattern(time, patternOf(pattern, name))), type: STRING };
    },
  },
  unix_date: typed([DATE], INT, (date) => `${date} - ${EPOCH}`),
  date_from_unix_date: typed([INT], DATE, (days) => `${EPOCH} + ${days}`),
  unix_seconds: since1970(1_000_000),
  unix_millis: since1970(1000),
  unix_micros: since1970(1),
  timestamp_seconds: {
    arity: [1, 1],
    build: ([value]) => castTo(asNumber(value, "timestamp_seconds()"), TIMESTAMP),
  },
  timestamp_millis: typed([BIGINT], TIMESTAMP, (count) => timestampFrom(`${count}::HUGEINT * 1000`)),
  timestamp_micros: typed([BIGINT], TIMESTAMP, timestampFrom),
  make_date: typed([INT, INT, INT], DATE, makeDate),
  ...named(
    "make_timestamp try_make_timestamp",
    typed([INT, INT, INT, INT, INT, SECONDS], TIMESTAMP, (year, month, day, hours, minutes, seconds) => {
      const isValid = `${hours} BETWEEN 0 AND 23 AND ${minutes} BETWEEN 0 AND 59 AND ${seconds} BETWEEN 0 AND 60`;
      return `CASE WHEN ${isValid} THEN ${makeDate(year, month, day)} + to_microseconds(${clockMicroseconds(hours, minutes, seconds)}) END`;
    }),
  ),
  make_ym_interval: makeInterval(
    [INT, INT],
    intervalOf("year", "month"),
    (years, months) => `${years}::BIGINT * 12 + ${months}`,
  ),
  make_dt_interval: makeInterval(
    [INT, INT, INT, SECONDS],
    intervalOf("day", "second"),
    (days, hours, minutes, seconds) =>
      `${days} * ${UNIT_SIZES.day} + ${clockMicroseconds(hours, minutes, seconds)}`,
  ),
  make_interval: makeInterval(
    [INT, INT, INT, INT, INT, INT, SECONDS],
    intervalOf("year", "second"),
    (years, months, weeks, days, hours, minutes, seconds) =>
      `to_months(${years} * 12 + ${months}) + to_days(${weeks} * 7 + ${days}) + to_microseconds(${clockMicroseconds(hours, minutes, seconds)})`,
  ),
};
