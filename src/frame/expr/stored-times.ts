// Times as text files and workbooks hold them, at any depth of a value.
import { isUtc } from "../../data/dialect.ts";
import { isNested, isNtz, mapLeafTypes, sameType, STRING, type SqlType } from "../../data/types.ts";
import { clockSql } from "../../data/zone-sql.ts";
import { formatTime, zoneOf } from "./clocks.ts";
import { mapLeaves } from "./nested.ts";

type Value = { sql: string; type: SqlType };

export interface TimeStyle {
  zone: string;
  dateFormat?: string;
  timestampFormat?: string;
  timestampNTZFormat?: string;
  /** Whether the default patterns write microseconds where a value has them. Spark's stop at milliseconds. */
  keepsMicroseconds?: boolean;
}

/** SQL for a date or timestamp as text. Undefined for any other value, and for a date that has no pattern. */
export function timeText({ sql, type }: Value, style: TimeStyle): string | undefined {
  const { zone, dateFormat, keepsMicroseconds } = style;
  if (type.kind === "date" && dateFormat) return formatTime({ sql: `${sql}::TIMESTAMP`, type }, dateFormat);
  if (type.kind !== "timestamp") return undefined;
  const isClock = isNtz(type) && (!isUtc(zone) || style.timestampNTZFormat !== undefined);
  const given = isClock ? style.timestampNTZFormat : style.timestampFormat;
  const usual = `yyyy-MM-dd'T'HH:mm:ss.${keepsMicroseconds ? "SSSSSS" : "SSS"}${isClock ? "" : "XXXXX"}`;
  const text = formatTime({ sql, type }, given ?? usual, zone);
  return keepsMicroseconds && !given ? String.raw`regexp_replace(${text}, '(\.\d{3})000', '\1')` : text;
}

/** The value with each time in it that `timeText` writes as text. */
export function timesAsText(value: Value, style: TimeStyle): Value {
  const isWritten = ({ kind }: SqlType) => kind === "timestamp" || (kind === "date" && style.dateFormat);
  const type = mapLeafTypes(value.type, (leaf) => (isWritten(leaf) ? STRING : leaf));
  if (sameType(type, value.type)) return value;
  return { sql: mapLeaves(value, (leaf) => timeText(leaf, style) ?? leaf.sql), type };
}

/** SQL for the value with each instant in it as the zone's clocks show it. */
export function timesOnClocks(value: Value, zone: string): string {
  const onClock = ({ sql, type }: Value) => clockSql(sql, zoneOf(type, zone));
  if (isUtc(zone)) return value.sql;
  return isNested(value.type) ? mapLeaves(value, onClock) : onClock(value);
}
