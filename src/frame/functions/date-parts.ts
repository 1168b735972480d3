// Extracting a field from a date, a timestamp or an interval, and truncating to a unit.
import { didYouMean, KindlingError } from "../../core/errors.ts";
import { engineType } from "../../data/sql-text.ts";
import {
  DATE,
  decimal,
  INT,
  INTERVAL_UNITS,
  intervalMeasure,
  isNtz,
  STRING,
  TIMESTAMP,
} from "../../data/types.ts";
import type { IntervalUnit, SqlType } from "../../data/types.ts";
import { atClock, clockOf, isShifted, movedOnClock, withClock } from "../expr/clocks.ts";
import { coerce } from "../expr/coercion.ts";
import { UNIT_SIZES, unitsOf } from "../expr/intervals.ts";
import { withValue } from "../expr/lambdas.ts";
import type { Typed } from "../expr/scope.ts";
import { scaled } from "./decimals.ts";
import { constantOf, typed, type Built, type CallSite, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

const ofDate = (write: (date: string) => string) => typed([DATE], INT, write);

/** A timestamp_ntz stays one, and anything else becomes a timestamp. */
export function asTimestamp(value: Typed, place: string): Typed {
  return isNtz(value.type) ? value : coerce(value, TIMESTAMP, place);
}

const ofClock = (type: SqlType, write: (clock: string) => string): Implementation => ({
  build: ([value], { name }) => ({
    sql: `CAST(${write(clockOf(asTimestamp(value, `${name}()`)))} AS ${engineType(type)})`,
    type,
  }),
});
const ofTime = (part: string) => ofClock(INT, (time) => `${part}(${time})`);
const SECONDS = decimal(8, 6);

const PARTS = {
  /**
   * The year of a date.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.year("at")).show();
   */
  year: define("col")(
    ofDate((date) => `year(${date})`),
    "any",
  ),
  /** The quarter, from 1 to 4. */
  quarter: define("col")(
    ofDate((date) => `quarter(${date})`),
    "any",
  ),
  /**
   * The month, from 1 to 12.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.month("at")).show();
   */
  month: define("col")(
    ofDate((date) => `month(${date})`),
    "any",
  ),
  /**
   * The day of the month, from 1.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.dayofmonth("at")).show();
   */
  dayofmonth: define("col", "day")(
    ofDate((date) => `day(${date})`),
    "any",
  ),
  /** The day of the year, from 1. */
  dayofyear: define("col")(
    ofDate((date) => `dayofyear(${date})`),
    "any",
  ),
  /** The ISO week, from 1. */
  weekofyear: define("col")(
    ofDate((date) => `weekofyear(${date})`),
    "any",
  ),
  /**
   * From 1 for Sunday to 7 for Saturday.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.dayofweek("at")).show();
   */
  dayofweek: define("col")(
    ofDate((date) => `dayofweek(${date}) + 1`),
    "any",
  ),
  /** From 0 for Monday to 6 for Sunday. */
  weekday: define("col")(
    ofDate((date) => `isodow(${date}) - 1`),
    "any",
  ),
  /**
   * The hour, from 0 to 23.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.hour("at")).show();
   */
  hour: define("col")(ofTime("hour"), "any"),
  /** The minute, from 0 to 59. */
  minute: define("col")(ofTime("minute"), "any"),
  /** The second, from 0 to 59. */
  second: define("col")(ofTime("second"), "any"),
  /** The weekday in three letters, such as Mon. */
  dayname: define("col")(
    typed([DATE], STRING, (date) => `strftime(${date}, '%a')`),
    "any",
  ),
  /** The month in three letters, such as Jan. */
  monthname: define("col")(
    typed([DATE], STRING, (date) => `strftime(${date}, '%b')`),
    "any",
  ),
} satisfies FunctionTable;

/** What `extract` takes. The first spelling of each is its unit's name. */
const FIELDS: [spellings: string, definition: Implementation][] = [
  ["year y years yr yrs", PARTS.year],
  ["yearofweek", ofDate((date) => `isoyear(${date})`)],
  ["quarter qtr", PARTS.quarter],
  ["month mon mons months", PARTS.month],
  ["week w weeks", PARTS.weekofyear],
  ["day d days", PARTS.dayofmonth],
  ["dayofweek dow", PARTS.dayofweek],
  ["dayofweek_iso dow_iso", ofDate((date) => `isodow(${date})`)],
  ["doy", PARTS.dayofyear],
  ["hour h hours hr hrs", PARTS.hour],
  ["minute m min mins minutes", PARTS.minute],
  ["second s sec seconds secs", ofClock(SECONDS, (time) => scaled(`microsecond(${time})`, SECONDS).sql)],
];

function extract([fieldArg, value]: Typed[], site: CallSite): Built {
  const field = constantOf(fieldArg, "string", `The part in ${site.name}()`).toLowerCase();
  const [spellings, definition] = FIELDS.find(([words]) => words.split(" ").includes(field)) ?? [];
  if (!spellings || !definition) {
    const known = FIELDS.map(([words]) => words.split(" ")[0]);
    throw new KindlingError(
      `${site.name}() has no part "${field}".${didYouMean(field, known)} It takes ${known.join(", ")}. For seconds since 1970, use unix_timestamp.`,
    );
  }
  if (value.type.kind !== "interval") return definition.build([value], site);
  const unit = spellings.split(" ")[0] as IntervalUnit;
  if (!unitsOf(value.type).includes(unit))
    throw new KindlingError(`The interval "${value.name}" has no part "${field}".`);
  const isLargest = unit === "year" || unit === "day";
  const type: SqlType = isLargest ? INT : { kind: "tinyint" };
  const rest = isLargest
    ? value.sql
    : `${value.sql} % ${UNIT_SIZES[INTERVAL_UNITS[INTERVAL_UNITS.indexOf(unit) - 1]]}`;
  const isMixed = intervalMeasure(value.type) === "both";
  if (unit === "second") return scaled(isMixed ? `microsecond(${value.sql})` : rest, SECONDS);
  const sql = `(${isMixed ? `${unit}(${value.sql})` : `${rest} // ${UNIT_SIZES[unit]}`})::${engineType(type)}`;
  return { sql, type };
}

const DATE_UNITS = ["year yyyy yy", "quarter", "month mon mm", "week"];
const TIME_UNITS = [...DATE_UNITS, "day dd", "hour", "minute", "second", "millisecond", "microsecond"];

/** date_trunc. For a day or more, DuckDB's has wrong min/max statistics, which make a later GROUP BY fail. */
export function startOf(unit: string, time: string): string {
  const month = { year: "1", quarter: `quarter(${time}) * 3 - 2`, month: `month(${time})` }[unit];
  if (month) return `make_date(year(${time}), ${month}, 1)`;
  if (unit === "week") return `(${time}::DATE - (isodow(${time}) - 1)::INTEGER)`;
  return unit === "day" ? `${time}::DATE` : `date_trunc('${unit}', ${time})`;
}

/** A unit that is not known gives null, as in Spark. */
function truncated(value: Typed, unit: Typed, type: SqlType, place: string): Built {
  const units = (type === DATE ? DATE_UNITS : TIME_UNITS).map((words) => words.split(" "));
  const time = coerce(value, type, place).sql;
  const cut = (name: string) => {
    const start = (clock: string) => startOf(name, clock);
    if (!isShifted(type) || name.endsWith("second")) return `${withValue(time, start)}::${engineType(type)}`;
    if (/^(day|hour|minute)$/.test(name)) return movedOnClock({ sql: time, type }, start);
    return atClock(`${withClock({ sql: time, type }, start)}::TIMESTAMP`, type);
  };
  if (unit.constant) {
    const found = units.find((words) => words.includes(String(unit.constant!.value).toLowerCase()));
    return { sql: found ? cut(found[0]) : `NULL::${engineType(type)}`, type };
  }
  const given = `lower(${coerce(unit, STRING, place).sql})`;
  const sql = `(CASE ${units.map((words) => `WHEN ${given} IN ('${words.join("', '")}') THEN ${cut(words[0])}`).join(" ")} END)`;
  return { sql, type };
}

export const DATE_PARTS = {
  ...PARTS,
  /** A part of a time or an interval, such as `lit("year")`. */
  extract: define("field: Column, source")(
    {
      build: extract,
      label: ([part, value]) => `extract(${part} FROM ${value})`,
    },
    "any",
  ),
  /** Another name for `extract`. */
  date_part: define("field: Column, source")(extract, "any"),
  /** Another name for `extract`. */
  datepart: define("field: Column, source")(
    {
      build: extract,
      label: ([part, value]) => `datepart(${part} FROM ${value})`,
    },
    "any",
  ),
  /** Cuts a date down to the start of its `"year"`, `"quarter"`, `"month"` or `"week"`. */
  trunc: define("date, format: str")(([value, unit]) => truncated(value, unit, DATE, "trunc()")),
  /**
   * Cuts a time down to the start of its `"year"`, `"month"`, `"week"`, `"day"` or `"hour"`.
   * @example
   * const frame = spark.createDataFrame([{ at: new Date("2024-03-15T17:45:00Z") }]);
   * await frame.select(F.date_trunc("month", "at")).show();
   */
  date_trunc: define("format: str, timestamp")(([unit, value]) =>
    truncated(value, unit, TIMESTAMP, "date_trunc()"),
  ),
} satisfies FunctionTable;
