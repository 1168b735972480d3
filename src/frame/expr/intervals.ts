import { engineType } from "../../data/sql-text.ts";
import {
  INTERVAL_UNITS,
  intervalMeasure,
  isInteger,
  type IntervalType,
  type IntervalUnit,
  type SqlType,
} from "../../data/types.ts";
import { withValue } from "./lambdas.ts";

/** In months or in microseconds. */
export const UNIT_SIZES: Record<IntervalUnit, bigint> = {
  year: 12n,
  month: 1n,
  day: 86_400_000_000n,
  hour: 3_600_000_000n,
  minute: 60_000_000n,
  second: 1_000_000n,
};

/** What is written before a unit that is not the first. */
export const SEPARATORS: Partial<Record<IntervalUnit, string>> = {
  month: "-",
  hour: " ",
  minute: ":",
  second: ":",
};

export function unitsOf({ from, to }: IntervalType): IntervalUnit[] {
  return INTERVAL_UNITS.slice(INTERVAL_UNITS.indexOf(from), INTERVAL_UNITS.indexOf(to) + 1);
}

const isClock = (unit: IntervalUnit) => INTERVAL_UNITS.indexOf(unit) >= INTERVAL_UNITS.indexOf("hour");
const suffix = ({ from, to }: IntervalType) => (from === to ? from : `${from} to ${to}`).toUpperCase();

/** An interval as Spark writes it, such as `INTERVAL '1 02:30' DAY TO MINUTE`. */
export function intervalText(value: bigint, type: IntervalType): string {
  let rest = value < 0n ? -value : value;
  const parts = unitsOf(type).map((unit, at) => {
    const count = String(rest / UNIT_SIZES[unit]).padStart(isClock(unit) ? 2 : 1, "0");
    rest %= UNIT_SIZES[unit];
    return (at > 0 ? SEPARATORS[unit] : "") + count;
  });
  const fraction = type.to === "second" ? `.${String(rest).padStart(6, "0")}`.replace(/\.?0*$/, "") : "";
  return `INTERVAL '${value < 0n ? "-" : ""}${parts.join("")}${fraction}' ${suffix(type)}`;
}

const fractionSql = (size: string) => `rtrim(rtrim(printf('.%06d', ${size} % 1000000), '0'), '.')`;

/** The same in SQL. */
export function intervalTextSql(sql: string, type: IntervalType): string {
  if (intervalMeasure(type) === "both") return withValue(sql, mixedTextSql);
  return withValue(sql, (value) => {
    const units = unitsOf(type);
    const parts = units.map((unit, at) => {
      const rest = at > 0 ? `abs(${value}) % ${UNIT_SIZES[units[at - 1]]}` : `abs(${value})`;
      return `printf('${at > 0 ? SEPARATORS[unit] : ""}%${isClock(unit) ? "02" : ""}d', ${rest} // ${UNIT_SIZES[unit]})`;
    });
    if (type.to === "second") parts.push(fractionSql(`abs(${value})`));
    return `'INTERVAL ''' || CASE WHEN ${value} < 0 THEN '-' ELSE '' END || ${parts.join(" || ")} || ''' ${suffix(type)}'`;
  });
}

/** As in `1 years 2 days 7.5 seconds`. */
function mixedTextSql(value: string): string {
  const parts = INTERVAL_UNITS.slice(0, -1).map((unit) => `nullif(${unit}(${value}), 0) || ' ${unit}s'`);
  const micro = `nullif(microsecond(${value}), 0)`;
  const seconds = `CASE WHEN ${micro} < 0 THEN '-' ELSE '' END || (abs(${micro}) // 1000000) || ${fractionSql(`abs(${micro})`)} || ' seconds'`;
  return `CASE WHEN ${value} IS NOT NULL THEN coalesce(nullif(concat_ws(' ', ${parts.join(", ")}, ${seconds}), ''), '0 seconds') END`;
}

/** As a number, an interval counts its last unit. */
export function castInterval(sql: string, from: SqlType, to: SqlType): string | undefined {
  const measures = [from, to].flatMap((type) => (type.kind === "interval" ? intervalMeasure(type) : []));
  if (measures.includes("both") || new Set(measures).size > 1) return undefined;
  if (to.kind === "interval") {
    const size = UNIT_SIZES[to.to];
    if (from.kind === "interval") return to.to === "second" ? sql : `(${sql} // ${size} * ${size})`;
    if (!isInteger(from) && from.kind !== "decimal") return undefined;
    return `TRY_CAST(${to.to === "second" ? `${sql}::DECIMAL(30,6)` : `${sql}::HUGEINT`} * ${size} AS BIGINT)`;
  }
  const unit = (from as IntervalType).to;
  if (to.kind === "decimal" && unit === "second") return `TRY_CAST(${sql} * 0.000001 AS ${engineType(to)})`;
  return isInteger(to) || to.kind === "decimal"
    ? `TRY_CAST(${sql} // ${UNIT_SIZES[unit]} AS ${engineType(to)})`
    : undefined;
}

/** As DuckDB's own interval, which can be added to a time. */
export function engineInterval(sql: string, type: IntervalType): string {
  const measure = intervalMeasure(type);
  if (measure === "both") return sql;
  return measure === "months" ? `to_months(${sql}::INTEGER)` : `to_microseconds(${sql})`;
}
