// Dates, timestamps and intervals from their parts.
import { KindlingError } from "../../core/errors.ts";
import { DATE, decimal, INT, intervalOf, TIMESTAMP, type SqlType } from "../../data/types.ts";
import { call, literal } from "../expr/expression.ts";
import { UNIT_SIZES } from "../expr/intervals.ts";
import { callLabel, typed, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";
import { shifted } from "./time-zones.ts";

const SECONDS = decimal(18, 6);
const CLOCK_PARTS = [INT, INT, INT, INT, INT, SECONDS];

const makeDate = (...parts: string[]) => `TRY_CAST(printf('%04d-%d-%d', ${parts.join(", ")}) AS DATE)`;
const clockMicroseconds = (hours: string, minutes: string, seconds: string) =>
  `(${hours} * ${UNIT_SIZES.hour} + ${minutes}::BIGINT * ${UNIT_SIZES.minute} + (${seconds}::DECIMAL(30,6) * 1000000)::BIGINT)`;

const clockTime = typed(CLOCK_PARTS, TIMESTAMP, (year, month, day, hours, minutes, seconds) => {
  const isValid = `${hours} BETWEEN 0 AND 23 AND ${minutes} BETWEEN 0 AND 59 AND ${seconds} BETWEEN 0 AND 60`;
  return `CASE WHEN ${isValid} THEN ${makeDate(year, month, day)} + to_microseconds(${clockMicroseconds(hours, minutes, seconds)}) END`;
});

/** With `takesZone`, a zone may follow the six parts. PySpark's last two parameters need Spark's type `time`. */
const makeTimestamp = (takesZone: boolean): Implementation => {
  const most = CLOCK_PARTS.length + Number(takesZone);
  return {
    arity: [CLOCK_PARTS.length, most],
    toExpr(args, name) {
      if (args.length <= most && CLOCK_PARTS.every((_, at) => args[at])) return call(name, ...args);
      throw new KindlingError(
        `${name}() needs years, months, days, hours, mins and secs. It does not support a date and a time in their place: cast the date to a timestamp, and add an interval.`,
      );
    },
    build(args, site) {
      const time = clockTime.build(args.slice(0, CLOCK_PARTS.length), site);
      const zone = args[CLOCK_PARTS.length];
      return zone ? shifted("to", { ...time, name: "" }, zone, site) : time;
    },
  };
};

/** Parts that are left out are 0. */
const makeInterval = (
  params: SqlType[],
  type: SqlType,
  write: (...parts: string[]) => string,
): Implementation =>
  typed(params, type, (...parts) => write(...params.map((_, at) => parts[at] ?? "0")), {
    toExpr: (args, name) => call(name, ...params.map((_, at) => args[at] ?? literal(0))),
    label: (args, name) =>
      callLabel(name)(params.map((param, at) => args[at] ?? (param === SECONDS ? "0.000000" : "0"))),
  });

export const TIME_MAKERS = {
  /** A date from its parts, or null when there is no such day. */
  make_date: define("year: operand, month: operand, day: operand")(typed([INT, INT, INT], DATE, makeDate)),
  /** A time from its six parts, on the clocks of `timezone` or of UTC. Null when there is no such time. */
  make_timestamp: define(
    "years?: operand, months?: operand, days?: operand, hours?: operand, mins?: operand, secs?: operand, timezone?, date?, time?",
    "try_make_timestamp",
  )(makeTimestamp(true)),
  /** Another name for `make_timestamp`. */
  make_timestamp_ltz: define(
    "years: operand, months: operand, days: operand, hours: operand, mins: operand, secs: operand, timezone?",
    "try_make_timestamp_ltz",
  )(makeTimestamp(true)),
  /** As `make_timestamp`, with no zone. */
  make_timestamp_ntz: define(
    "years?: operand, months?: operand, days?: operand, hours?: operand, mins?: operand, secs?: operand, date?, time?",
    "try_make_timestamp_ntz",
  )(makeTimestamp(false)),
  /** An interval of years and months. */
  make_ym_interval: define("years?: operand, months?: operand")(
    makeInterval(
      [INT, INT],
      intervalOf("year", "month"),
      (years, months) => `${years}::BIGINT * 12 + ${months}`,
    ),
    "any",
  ),
  /** An interval of days and times. */
  make_dt_interval: define("days?: operand, hours?: operand, mins?: operand, secs?: operand")(
    makeInterval(
      [INT, INT, INT, SECONDS],
      intervalOf("day", "second"),
      (days, hours, minutes, seconds) =>
        `${days} * ${UNIT_SIZES.day} + ${clockMicroseconds(hours, minutes, seconds)}`,
    ),
    "any",
  ),
  /** An interval to add to a time, or null where it overflows. */
  make_interval: define(
    "years?: operand, months?: operand, weeks?: operand, days?: operand, hours?: operand, mins?: operand, secs?: operand",
    "try_make_interval",
  )(
    makeInterval(
      [INT, INT, INT, INT, INT, INT, SECONDS],
      intervalOf("year", "second"),
      (years, months, weeks, days, hours, minutes, seconds) =>
        `to_months(TRY_CAST(${years}::BIGINT * 12 + ${months} AS INTEGER)) + to_days(TRY_CAST(${weeks}::BIGINT * 7 + ${days} AS INTEGER)) + to_microseconds(${clockMicroseconds(hours, minutes, seconds)})`,
    ),
  ),
} satisfies FunctionTable;
