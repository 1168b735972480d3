import { dialect } from "../../data/dialect.ts";
import {
  DATE,
  DOUBLE,
  INT,
  intervalMeasure,
  intervalOf,
  isInteger,
  isNtz,
  isNumeric,
  isTime,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  typeName,
  widerType,
  type IntervalType,
} from "../../data/types.ts";
import { KindlingError } from "../../core/errors.ts";
import { castTo } from "../expr/casts.ts";
import { clockOf, isShifted, movedOnClock } from "../expr/clocks.ts";
import { failingOnNull, OR_WITHOUT_ANSI, raising, type Failure } from "../expr/failures.ts";
import { engineInterval, UNIT_SIZES } from "../expr/intervals.ts";
import { withValue, withValues } from "../expr/lambdas.ts";
import type { Typed } from "../expr/scope.ts";
import { dialectCast } from "../expr/strict-cast.ts";
import type { Built } from "./definition.ts";

/** The type of an interval that was computed, such as a mean or a multiple, and so may need every smaller unit. */
export const fullInterval = (type: IntervalType): IntervalType =>
  intervalMeasure(type) === "months" ? intervalOf("year", "month") : intervalOf("day", "second");

const isText = ({ type }: Typed) => type.kind === "string";
const isInterval = (value: Typed): value is Typed & { type: IntervalType } => value.type.kind === "interval";

const TOO_LONG: Failure = {
  kind: "arithmetic",
  condition: "INTERVAL_ARITHMETIC_OVERFLOW.WITH_SUGGESTION",
  message:
    "An interval is too long for its type. The functions whose names start with try_ give null instead.",
};

const INTERVAL_BY_ZERO: Failure = {
  kind: "arithmetic",
  condition: "INTERVAL_DIVIDED_BY_ZERO",
  message: "An interval is divided by zero. Use try_divide to get null.",
};

/** A count of any width as an interval. Spark keeps months in 32 bits, and fails past that under any settings. */
export function fittedInterval(count: string, type: IntervalType, givesNull: boolean): string {
  const fitted = (own: string) =>
    `TRY_CAST(${own} AS ${intervalMeasure(type) === "months" ? "INTEGER" : "BIGINT"})::BIGINT`;
  return givesNull ? fitted(count) : failingOnNull(TOO_LONG, [count], fitted);
}

/** A timestamp moved by months and days on its clocks, and then by a length of time. Each is SQL for a count. */
export function movedBy(
  time: Pick<Typed, "sql" | "type">,
  months?: string,
  days?: string,
  microseconds?: string,
): string {
  const onClock = (sql: string, step?: string) =>
    step ? movedOnClock({ sql, type: time.type }, (clock) => `${clock} + ${step}`) : sql;
  const moved = onClock(
    onClock(time.sql, months && `to_months((${months})::INTEGER)`),
    days && `to_days((${days})::INTEGER)`,
  );
  return microseconds ? `(${moved} + to_microseconds((${microseconds})::BIGINT))` : moved;
}

/** An interval's months, days and microseconds. Spark takes each 24 hours of a plain length of time as a day. */
export function partsOf({
  sql,
  type,
  constant,
}: Pick<Typed, "sql" | "constant"> & { type: IntervalType }): (string | undefined)[] {
  const measure = intervalMeasure(type);
  if (measure === "months") return [sql];
  if (measure === "both")
    return [
      `year(${sql}) * 12 + month(${sql})`,
      `day(${sql})`,
      `hour(${sql}) * ${UNIT_SIZES.hour} + minute(${sql}) * ${UNIT_SIZES.minute} + microsecond(${sql})`,
    ];
  if (typeof constant?.value === "bigint" && constant.value / UNIT_SIZES.day === 0n)
    return [undefined, undefined, sql];
  return [undefined, `${sql} // ${UNIT_SIZES.day}`, `${sql} % ${UNIT_SIZES.day}`];
}

/** SQL for a timestamp plus or minus an interval. */
export function plusInterval(
  time: Pick<Typed, "sql" | "type">,
  operator: "+" | "-",
  step: Parameters<typeof partsOf>[0],
): string {
  if (!isShifted(time.type)) return `(${time.sql} ${operator} ${engineInterval(step.sql, step.type)})`;
  return withValue(step.sql, (sql) =>
    movedBy(time, ...partsOf({ ...step, sql }).map((part) => part && `${operator}(${part})`)),
  );
}

/** An operator on dates, timestamps or intervals. Undefined when neither side is one. With `tries`, what overflows is null. */
export function timeArithmetic(operator: string, args: Typed[], tries = false): Built | undefined {
  if (!args.some((arg) => isTime(arg.type) || isInterval(arg))) return undefined;
  const [left, right] = args;
  const built =
    operator === "+"
      ? (shifted("+", left, right, tries) ?? shifted("+", right, left, tries))
      : operator === "-"
        ? (shifted("-", left, right, tries) ?? distance(left, right))
        : operator === "*"
          ? (scaledInterval("*", left, right, tries) ?? scaledInterval("*", right, left, tries))
          : operator === "/" && scaledInterval("/", left, right, tries);
  if (built) return built;
  throw new KindlingError(
    `"${operator}" cannot be used on "${left.name}", which is ${typeName(left.type)}, and "${right.name}", which is ${typeName(right.type)}. ` +
      `Use an interval such as INTERVAL 2 HOURS, or datediff, date_add or unix_timestamp.`,
  );
}

function withoutClockPart(step: Parameters<typeof partsOf>[0]): string {
  const message = `An interval with a time of day, {}, cannot be added to a date. Cast the date to a timestamp, ${OR_WITHOUT_ANSI}`;
  const failure = {
    kind: "argument",
    condition: "INVALID_INTERVAL_WITH_MICROSECONDS_ADDITION",
    message,
  } as const;
  return failingOnNull(
    failure,
    [step.sql],
    (sql) => `CASE WHEN ${partsOf({ ...step, sql })[2]} = 0 THEN ${sql} END`,
  );
}

function shifted(operator: "+" | "-", start: Typed, step: Typed, tries: boolean): Built | undefined {
  const isDate = start.type.kind === "date";
  if (
    isDate &&
    ((isInteger(step.type) && step.type.kind !== "bigint") || (operator === "+" && step.type.kind === "void"))
  ) {
    const label = `${operator === "+" ? "date_add" : "date_sub"}(${start.name}, ${step.name})`;
    return { sql: `(${start.sql} ${operator} ${castTo(step, INT).sql})`, type: DATE, label };
  }
  if (!isInterval(step)) return undefined;
  if (isInterval(start)) {
    const type = widerType(start.type, step.type);
    if (type?.kind !== "interval") return undefined;
    if (intervalMeasure(type) === "both") return { sql: `(${start.sql} ${operator} ${step.sql})`, type };
    return { sql: fittedInterval(`${start.sql}::HUGEINT ${operator} ${step.sql}`, type, tries), type };
  }
  if (!isTime(start.type) && !isText(start) && start.type.kind !== "void") return undefined;
  const measure = intervalMeasure(step.type);
  const isWholeDays = isDate && step.type.from === "day" && step.type.to === "day";
  const days = `extractansiintervaldays(${step.name})`;
  const label = isWholeDays
    ? `date_add(${start.name}, ${operator === "+" ? days : `(- ${days})`})`
    : `${start.name} ${operator} ${step.name}`;
  const ofTime = isNtz(start.type) ? start.type : TIMESTAMP;
  const type = isDate && (isWholeDays || measure !== "microseconds") ? DATE : ofTime;
  // Whole days and months take a date to the same day in any zone.
  const time = dialectCast(start, type === DATE && measure !== "both" ? TIMESTAMP_NTZ : ofTime);
  const mustBeDays = isDate && measure === "both" && dialect().isAnsi && !tries;
  const checked = mustBeDays ? { ...step, sql: withoutClockPart(step) } : step;
  const { sql } = castTo({ ...time, sql: plusInterval(time, operator, checked), constant: undefined }, type);
  // Text plus an interval is text in Spark.
  return {
    ...castTo({ sql, type, name: label }, isText(start) ? start.type : type),
    label,
    givesNull: isText(start) || undefined,
  };
}

function distance(end: Typed, start: Typed): Built | undefined {
  const sides = [end, start];
  if (!sides.every((side) => isTime(side.type) || isText(side) || side.type.kind === "void"))
    return undefined;
  const isDays = sides.every(({ type }) => type.kind !== "timestamp");
  const common = isDays ? DATE : sides.some(({ type }) => isNtz(type)) ? TIMESTAMP_NTZ : TIMESTAMP;
  // Spark subtracts the times that the clocks show.
  const [a, b] = sides.map((side) => clockOf(dialectCast(side, common)));
  return isDays
    ? { sql: `((${a} - ${b}) * ${UNIT_SIZES.day})`, type: intervalOf("day") }
    : { sql: `(epoch_us(${a}) - epoch_us(${b}))`, type: intervalOf("day", "second") };
}

function scaledInterval(
  operator: "*" | "/",
  interval: Typed,
  factor: Typed,
  tries: boolean,
): Built | undefined {
  if (!isInterval(interval) || !(isNumeric(factor.type) || isText(factor))) return undefined;
  if (intervalMeasure(interval.type) === "both") return scaledParts(operator, interval, factor);
  const { sql: number } = dialectCast(factor, DOUBLE);
  const count =
    operator === "/"
      ? withValues(
          [interval.sql, number],
          (span, by) =>
            `CASE WHEN ${by} = 0 THEN ${tries ? "NULL" : raising(INTERVAL_BY_ZERO, span)} ELSE round(${span}::DOUBLE / ${by}) END`,
        )
      : isInteger(factor.type)
        ? `${interval.sql}::HUGEINT * ${factor.sql}`
        : `round(${interval.sql}::DOUBLE * ${number})`;
  const sql = fittedInterval(count, interval.type, tries);
  return { sql, type: fullInterval(interval.type), label: `(${interval.name} ${operator} ${factor.name})` };
}

/** Months, days and microseconds are each scaled. A month's fraction is dropped, and a day's becomes microseconds. */
function scaledParts(operator: "*" | "/", interval: Typed & { type: IntervalType }, factor: Typed): Built {
  const sql = withValues([interval.sql, castTo(factor, DOUBLE).sql], (span, number) => {
    const [months, days, microseconds] = partsOf({ sql: span, type: interval.type }).map(
      (part) => `((${part}) ${operator} ${operator === "/" ? `nullif(${number}, 0)` : number})`,
    );
    const rest = `floor(${microseconds} + (${days} - trunc(${days})) * ${UNIT_SIZES.day} + 0.5)`;
    return `to_months(trunc(${months})::INTEGER) + to_days(trunc(${days})::INTEGER) + to_microseconds(${rest}::BIGINT)`;
  });
  const label = `${operator === "*" ? "multiply" : "divide"}_interval(${interval.name}, ${factor.name})`;
  return { sql, type: interval.type, label, givesNull: true };
}
