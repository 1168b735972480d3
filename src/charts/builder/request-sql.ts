// A request's parts in the engine's SQL. Each takes the SQL and the type of its column.
import { KindlingError } from "../../core/errors.ts";
import { underSession } from "../../data/dialect.ts";
import { doubleLiteral, quoteText } from "../../data/sql-text.ts";
import { isTime, type SqlType, typeName } from "../../data/types.ts";
import { clockOf } from "../../frame/expr/clocks.ts";
import { toTextSql } from "../../frame/expr/to-text.ts";
import { startOf } from "../../frame/functions/date-parts.ts";
import { slotSql } from "../../profile/bins.ts";
import { kindOf, onAxis } from "../../profile/values.ts";
import { isRepeating, parseTime } from "./periods.ts";
import { type Dimension, FAR, type Measure, type Range, REST } from "./request.ts";
import { MEASURES, type Share } from "./settings.ts";

const FIELDS = { monthOfYear: "month", dayOfWeek: "isodow", hourOfDay: "hour" };
const OPERATORS = { is: "=", isNot: "<>", above: ">", atLeast: ">=", below: "<", atMost: "<=" };

/** A time as the grid shows it, on the clocks of the session's zone. */
function clockSql({ dateText }: Pick<Dimension, "dateText">, sql: string, type: SqlType): string {
  if (dateText) return `try_cast(${sql}${dateText === 7 ? " || '-01'" : ""} AS DATE)`;
  return type.kind === "date" ? sql : underSession(() => clockOf({ sql, type }));
}

/** A number, or a time in milliseconds, as a double that is null wherever it has no place on an axis. */
export function placeSql(dimension: Pick<Dimension, "dateText">, sql: string, type: SqlType): string {
  if (!isTime(type) && !dimension.dateText) return onAxis(sql, type);
  const clock = clockSql(dimension, sql, type);
  return type.kind === "timestamp" ? `(epoch_us(${clock}) / 1000)` : `(epoch(${clock}) * 1000)`;
}

export function withinSql(value: string, { low, high }: Range): string {
  return `${value} BETWEEN ${doubleLiteral(low)} AND ${doubleLiteral(high)}`;
}

/** A row's key: text for a dimension by text, and a double for the others. */
export function keySql(dimension: Dimension, sql: string, type: SqlType): string {
  const { by, only, unit, edges, near, holds } = dimension;
  if (by === "text") {
    const text = toTextSql(sql, type, "show");
    if (!only) return text;
    return `CASE WHEN ${text} NOT IN (${only.map(quoteText).join(", ")}) THEN ${quoteText(REST)} ELSE ${text} END`;
  }
  const place = placeSql(dimension, sql, type);
  let key = place;
  if (by === "time") {
    const clock = clockSql(dimension, sql, type);
    const time = unit === "hourOfDay" || unit === "hour" || unit === "minute" ? `${clock}::TIMESTAMP` : clock;
    key = isRepeating(unit) ? `${FIELDS[unit]}(${time})::DOUBLE` : `(epoch(${startOf(unit!, time)}) * 1000)`;
  } else if (edges) {
    const keys = [-FAR, ...edges.slice(0, -1), FAR].map(doubleLiteral);
    key = `CASE WHEN ${place} IS NOT NULL THEN [${keys.join(", ")}][${slotSql(place, edges)} + 1] END`;
  }
  if (!near) return key;
  const [low, high, below, above] = [near.low, near.high, -FAR, FAR].map(doubleLiteral);
  return `CASE WHEN ${place} < ${low} THEN ${below} WHEN ${place} ${holds === "times" ? ">=" : ">"} ${high} THEN ${above} ELSE ${key} END`;
}

/** Whether a row counts towards the share. It is null for a row with no value, which counts for neither side. */
function shareSql(column: string, share: Share | undefined, sql: string, type: SqlType): string {
  const kind = kindOf(type);
  if (share?.test === "missing") return `${kind === "number" ? onAxis(sql, type) : sql} IS NULL`;
  if (share?.value === undefined || (share.value.trim() === "" && kind !== "text"))
    throw new KindlingError(`Give the value of "${column}" whose share to show.`);
  const { test, value } = share;
  const refuse = (example: string) =>
    new KindlingError(
      `"${column}" is ${typeName(type)}, so it cannot be compared with "${value}". Give ${example}.`,
    );
  const operator = OPERATORS[test];
  if (kind === "number") {
    if (!Number.isFinite(Number(value))) throw refuse("a number, such as 2.5");
    // A double cannot tell large whole numbers apart, and a float's 0.1 is not the double 0.1.
    if (type.kind === "bigint" && /^-?\d{1,30}$/.test(value.trim()))
      return `${sql} ${operator} ${value.trim()}`;
    return `${onAxis(sql, type)} ${operator} ${doubleLiteral(type.kind === "float" ? Math.fround(Number(value)) : Number(value))}`;
  }
  if (kind === "time") {
    const span = parseTime(value);
    if (!span) throw refuse("a date, such as 2024-01-31");
    // A date stands for its whole day.
    const place = placeSql({}, sql, type);
    return `((${place} >= ${doubleLiteral(span.high)})::INTEGER - (${place} < ${doubleLiteral(span.low)})::INTEGER) ${operator} 0`;
  }
  if (test !== "is" && test !== "isNot")
    throw new KindlingError(
      `"${column}" is ${typeName(type)}, so its values are only equal to another or not. Choose one of those tests.`,
    );
  if (kind === "boolean" && !/^(true|false)$/i.test(value.trim())) throw refuse("true or false");
  return `${toTextSql(sql, type, "show")} ${operator} ${quoteText(kind === "boolean" ? value.trim().toLowerCase() : value)}`;
}

/** What one row gives the measure. It is null for a row that has no value. A count needs no column. */
export function measuredSql({ aggregate, column, share }: Measure, sql?: string, type?: SqlType): string {
  if (aggregate === "count" || sql === undefined || !type) return "1";
  if (aggregate === "distinct") return sql;
  if (aggregate === "share") return `(${shareSql(column!, share, sql, type)})::INTEGER::DOUBLE`;
  if (kindOf(type) !== "number") {
    throw new KindlingError(
      `"${column}" is ${typeName(type)}, so it has no ${MEASURES[aggregate].toLowerCase()}. Count its distinct values, or choose a number.`,
    );
  }
  return onAxis(sql, type);
}

export function aggregateSql(measure: Measure, sql?: string, type?: SqlType): string {
  const { aggregate } = measure;
  const value = measuredSql(measure, sql, type);
  if (aggregate === "count") return "count(*)::DOUBLE";
  if (aggregate === "distinct") return `count(DISTINCT ${value})::DOUBLE`;
  return `${{ sum: "fsum", mean: "favg", share: "avg", median: "median", min: "min", max: "max" }[aggregate]}(${value})`;
}
