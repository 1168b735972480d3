import { engineType } from "../../data/sql-text.ts";
import {
  BIGINT,
  DATE,
  DOUBLE,
  INT,
  intervalMeasure,
  intervalOf,
  isInteger,
  isNumeric,
  isTime,
  TIMESTAMP,
  typeName,
  widerType,
  type IntervalType,
} from "../../data/types.ts";
import { KindlingError } from "../../core/errors.ts";
import { castTo } from "../expr/casts.ts";
import { engineInterval, UNIT_SIZES } from "../expr/intervals.ts";
import { withValues } from "../expr/lambdas.ts";
import type { Typed } from "../expr/scope.ts";
import type { Built } from "./definition.ts";

/** The type of an interval that was computed, such as a mean or a multiple, and so may need every smaller unit. */
export const fullInterval = (type: IntervalType): IntervalType =>
  intervalMeasure(type) === "months" ? intervalOf("year", "month") : intervalOf("day", "second");

const isText = ({ type }: Typed) => type.kind === "string";
const isInterval = (value: Typed): value is Typed & { type: IntervalType } => value.type.kind === "interval";

/** An operator on dates, timestamps or intervals. Undefined when neither side is one. */
export function timeArithmetic(operator: string, args: Typed[]): Built | undefined {
  if (!args.some((arg) => isTime(arg.type) || isInterval(arg))) return undefined;
  const [left, right] = args;
  const built =
    operator === "+"
      ? (shifted("+", left, right) ?? shifted("+", right, left))
      : operator === "-"
        ? (shifted("-", left, right) ?? distance(left, right))
        : operator === "*"
          ? (scaledInterval("*", left, right) ?? scaledInterval("*", right, left))
          : operator === "/" && scaledInterval("/", left, right);
  if (built) return built;
  throw new KindlingError(
    `"${operator}" cannot be used on "${left.name}", which is ${typeName(left.type)}, and "${right.name}", which is ${typeName(right.type)}. ` +
      `Use an interval such as INTERVAL 2 HOURS, or datediff, date_add or unix_timestamp.`,
  );
}

function shifted(operator: "+" | "-", start: Typed, step: Typed): Built | undefined {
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
    return type && { sql: `(${start.sql} ${operator} ${step.sql})`, type };
  }
  if (!isTime(start.type) && !isText(start) && start.type.kind !== "void") return undefined;
  const measure = intervalMeasure(step.type);
  const isWholeDays = isDate && step.type.from === "day" && step.type.to === "day";
  const days = `extractansiintervaldays(${step.name})`;
  const label = isWholeDays
    ? `date_add(${start.name}, ${operator === "+" ? days : `(- ${days})`})`
    : `${start.name} ${operator} ${step.name}`;
  const type = isDate && (isWholeDays || measure !== "microseconds") ? DATE : TIMESTAMP;
  const sql = `(${castTo(start, TIMESTAMP).sql} ${operator} ${engineInterval(step.sql, step.type)})::${engineType(type)}`;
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
  const [a, b] = sides.map((side) => castTo(side, isDays ? DATE : TIMESTAMP).sql);
  return isDays
    ? { sql: `((${a} - ${b}) * ${UNIT_SIZES.day})`, type: intervalOf("day") }
    : { sql: `(epoch_us(${a}) - epoch_us(${b}))`, type: intervalOf("day", "second") };
}

function scaledInterval(operator: "*" | "/", interval: Typed, factor: Typed): Built | undefined {
  if (!isInterval(interval) || !(isNumeric(factor.type) || isText(factor))) return undefined;
  if (intervalMeasure(interval.type) === "both") return scaledParts(operator, interval, factor);
  const sql =
    operator === "*" && isInteger(factor.type)
      ? `(${interval.sql} * ${castTo(factor, BIGINT).sql})`
      : `round(${interval.sql}::DOUBLE ${operator} ${operator === "/" ? `nullif(${castTo(factor, DOUBLE).sql}, 0)` : castTo(factor, DOUBLE).sql})::BIGINT`;
  return { sql, type: fullInterval(interval.type), label: `(${interval.name} ${operator} ${factor.name})` };
}

/** Months, days and microseconds are each scaled. A month's fraction is dropped, and a day's becomes microseconds. */
function scaledParts(operator: "*" | "/", interval: Typed, factor: Typed): Built {
  const sql = withValues([interval.sql, castTo(factor, DOUBLE).sql], (span, number) => {
    const [months, days, microseconds] = [
      `year(${span}) * 12 + month(${span})`,
      `day(${span})`,
      `hour(${span}) * ${UNIT_SIZES.hour} + minute(${span}) * ${UNIT_SIZES.minute} + microsecond(${span})`,
    ].map((part) => `((${part}) ${operator} ${operator === "/" ? `nullif(${number}, 0)` : number})`);
    const rest = `floor(${microseconds} + (${days} - trunc(${days})) * ${UNIT_SIZES.day} + 0.5)`;
    return `to_months(trunc(${months})::INTEGER) + to_days(trunc(${days})::INTEGER) + to_microseconds(${rest}::BIGINT)`;
  });
  const label = `${operator === "*" ? "multiply" : "divide"}_interval(${interval.name}, ${factor.name})`;
  return { sql, type: interval.type, label, givesNull: true };
}
