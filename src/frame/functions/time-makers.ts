// Dates, timestamps and intervals from their parts.
import { KindlingError } from "../../core/errors.ts";
import { DATE, decimal, INT, intervalOf, TIMESTAMP, TIMESTAMP_NTZ, type SqlType } from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { atClock } from "../expr/clocks.ts";
import { coerce } from "../expr/coercion.ts";
import { call, literal } from "../expr/expression.ts";
import {
  isStrict,
  nullOrFailing,
  OR_WITHOUT_ANSI,
  overflowIn,
  raising,
  type Failure,
} from "../expr/failures.ts";
import { UNIT_SIZES } from "../expr/intervals.ts";
import { callLabel, typed, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";
import { fittedInterval } from "./time-arithmetic.ts";
import { shifted } from "./time-zones.ts";

const SECONDS = decimal(18, 6);
const CLOCK_PARTS = [INT, INT, INT, INT, INT, SECONDS];

const makeDate = (...parts: string[]) => `TRY_CAST(printf('%04d-%d-%d', ${parts.join(", ")}) AS DATE)`;
const clockMicroseconds = (hours: string, minutes: string, seconds: string) =>
  `(${hours} * ${UNIT_SIZES.hour} + ${minutes}::BIGINT * ${UNIT_SIZES.minute} + (${seconds}::DECIMAL(30,6) * 1000000)::BIGINT)`;

const noSuch = (what: string, instead: string): Failure => ({
  kind: "dateTime",
  condition: "DATETIME_FIELD_OUT_OF_BOUNDS.WITH_SUGGESTION",
  message: `There is no ${what}. Use ${instead} to get null, ${OR_WITHOUT_ANSI}`,
});

const clockTime = (name: string) =>
  typed(CLOCK_PARTS, TIMESTAMP_NTZ, (...parts) =>
    nullOrFailing(
      name,
      noSuch("time {}-{}-{} {}:{}:{}", `try_${name}`),
      parts,
      (year, month, day, hours, minutes, seconds) => {
        const isValid = `${hours} BETWEEN 0 AND 23 AND ${minutes} BETWEEN 0 AND 59 AND ${seconds} BETWEEN 0 AND 60`;
        const failure = { ...noSuch("second {}", `try_${name}`), condition: "INVALID_FRACTION_OF_SECOND" };
        const pastLeap = isStrict(name)
          ? `WHEN ${seconds} > 60 AND ${seconds} < 61 THEN ${raising(failure, seconds)}`
          : "";
        return `CASE WHEN ${isValid} THEN ${makeDate(year, month, day)} + to_microseconds(${clockMicroseconds(hours, minutes, seconds)}) ${pastLeap} END`;
      },
    ),
  );

/** A zone may follow the six parts of an instant. PySpark's last parameter needs Spark's type `time`. */
const makeTimestamp = (type: SqlType, takesDate = false): Implementation => {
  const most = CLOCK_PARTS.length + Number(type === TIMESTAMP);
  const needsParts = (name: string) =>
    new KindlingError(
      `${name}() needs years, months, days, hours, mins and secs. It does not support a date and a time in their place: cast the date to a timestamp, and add an interval.`,
    );
  return {
    arity: [takesDate ? 1 : CLOCK_PARTS.length, most],
    toExpr(args, name) {
      if (args.length <= most && CLOCK_PARTS.every((_, at) => args[at])) return call(name, ...args);
      const given = args.filter(Boolean);
      if (takesDate && given.length === 1 && args[most]) return call(name, ...given);
      throw needsParts(name);
    },
    build(args, site) {
      if (args.length === 1) {
        const { sql, nullable } = castTo(coerce(args[0], DATE, `${site.name}()`), type);
        return { sql, type, givesNull: nullable };
      }
      if (args.length < CLOCK_PARTS.length) throw needsParts(site.name);
      const { sql } = clockTime(site.name).build(args.slice(0, CLOCK_PARTS.length), site);
      const zone = args[CLOCK_PARTS.length];
      return { sql: zone ? shifted("to", sql, zone, site) : atClock(sql, type), type };
    },
    label: (args, name) =>
      callLabel(name)(name === "try_make_timestamp" ? args.slice(0, CLOCK_PARTS.length) : args),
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

const mixedInterval = (name: string) =>
  makeInterval([INT, INT, INT, INT, INT, INT, SECONDS], intervalOf("year", "second"), (...parts) =>
    nullOrFailing(
      name,
      overflowIn("An interval", "Use try_make_interval to get null"),
      parts,
      (years, months, weeks, days, hours, minutes, seconds) =>
        `to_months(TRY_CAST(${years}::BIGINT * 12 + ${months} AS INTEGER)) + to_days(TRY_CAST(${weeks}::BIGINT * 7 + ${days} AS INTEGER)) + to_microseconds(${clockMicroseconds(hours, minutes, seconds)})`,
    ),
  );

export const TIME_MAKERS = {
  /** A date from its parts, or null when there is no such day. */
  make_date: define("year: operand, month: operand, day: operand")(
    typed([INT, INT, INT], DATE, (...parts) =>
      nullOrFailing("make_date", noSuch("date {}-{}-{}", "try_to_date"), parts, makeDate),
    ),
  ),
  /** A time from its six parts, on the clocks of `timezone` or of the session's zone. Null when there is no such time. */
  make_timestamp: define(
    "years?: operand, months?: operand, days?: operand, hours?: operand, mins?: operand, secs?: operand, timezone?, date?, time?",
    "try_make_timestamp",
  )(makeTimestamp(TIMESTAMP, true)),
  /** Another name for `make_timestamp`. */
  make_timestamp_ltz: define(
    "years: operand, months: operand, days: operand, hours: operand, mins: operand, secs: operand, timezone?",
    "try_make_timestamp_ltz",
  )(makeTimestamp(TIMESTAMP)),
  /** As `make_timestamp`, with no zone. */
  make_timestamp_ntz: define(
    "years?: operand, months?: operand, days?: operand, hours?: operand, mins?: operand, secs?: operand, date?, time?",
    "try_make_timestamp_ntz",
  )(makeTimestamp(TIMESTAMP_NTZ)),
  /** An interval of years and months. */
  make_ym_interval: define("years?: operand, months?: operand")(
    makeInterval([INT, INT], intervalOf("year", "month"), (years, months) =>
      fittedInterval(`${years}::BIGINT * 12 + ${months}`, intervalOf("month"), false),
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
  )({
    ...mixedInterval(""),
    build: (args, site) => mixedInterval(site.name).build(args, site),
  }),
} satisfies FunctionTable;
