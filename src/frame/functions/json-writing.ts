// Values as JSON, for to_json and for files.
import { quoteText } from "../../data/sql-text.ts";
import { isFloating, isNested, isNumeric, STRING, type SqlType } from "../../data/types.ts";
import { wrongType } from "../expr/coercion.ts";
import { computedOnce, mapList, withValue } from "../expr/lambdas.ts";
import { memberSql } from "../expr/nested.ts";
import { timeText, type TimeStyle } from "../expr/stored-times.ts";
import { toTextSql } from "../expr/to-text.ts";
import { joinedSql, unlessNull } from "./array-arguments.ts";
import type { Implementation } from "./definition.ts";
import { formatOptions } from "./format-options.ts";

const CONTROL_ESCAPES = { 8: "b", 9: "t", 10: "n", 12: "f", 13: "r" } as Record<number, string>;

function quotedSql(text: string): string {
  return withValue(String.raw`replace(replace(${text}, '\', '\\'), '"', '\"')`, (plain) => {
    const escapes = Array.from(
      { length: 32 },
      (_, code) => `'\\${CONTROL_ESCAPES[code] ?? `u${code.toString(16).toUpperCase().padStart(4, "0")}`}'`,
    );
    const escaped = mapList(
      `string_split(${plain}, '')`,
      (letter) => `coalesce([${escapes.join(", ")}][ascii(${letter}) + 1], ${letter})`,
    );
    return String.raw`'"' || CASE WHEN regexp_matches(${plain}, '[\x00-\x1f]') THEN list_aggregate(${escaped}, 'string_agg', '') ELSE ${plain} END || '"'`;
  });
}

export interface JsonStyle extends TimeStyle {
  keepsNulls?: boolean;
  /** With the option `pretty`, what starts a line at this depth. */
  lineStart?: string;
}

/** A key as Spark writes it, which is as it stores it: a date counts days, and a struct lists its values in brackets. */
function keySql(sql: string, type: SqlType): string {
  const part = (value: string, own: SqlType) => `coalesce(${keySql(value, own)}, 'null')`;
  if (type.kind === "date") return `(${sql} - DATE '1970-01-01')::VARCHAR`;
  if (type.kind === "timestamp") return `epoch_us(${sql})::VARCHAR`;
  if (type.kind === "interval") return `${sql}::VARCHAR`;
  if (type.kind === "array")
    return `('[' || ${joinedSql(
      mapList(sql, (item) => part(item, type.element)),
      "','",
    )} || ']')`;
  if (type.kind !== "struct") return toTextSql(sql, type, "cast");
  return withValue(sql, (struct) => {
    const members = type.fields.map((field) => part(memberSql(struct, field.name), field.type));
    return unlessNull([struct], `'[' || ${members.join(" || ',' || ")} || ']'`);
  });
}

/** SQL for a value's JSON text. It is null for a null, so that a struct can omit the field. */
export function jsonSql(sql: string, type: SqlType, style: JsonStyle): string {
  const time = timeText({ sql, type }, style);
  if (time)
    return type.kind === "date" || style.timestampFormat || style.timestampNTZFormat
      ? quotedSql(time)
      : `('"' || ${time} || '"')`;
  const { lineStart } = style;
  const inner = lineStart && type.kind !== "array" ? { ...style, lineStart: `${lineStart}  ` } : style;
  const gap = !lineStart ? "" : type.kind === "array" ? " " : inner.lineStart;
  const [comma, colon] = [`',${gap}'`, lineStart ? " : " : ":"];
  const enclosed = ([open, close]: string, members: string) => {
    if (!lineStart) return `('${open}' || ${members} || '${close}')`;
    const end = type.kind === "array" ? " " : lineStart;
    return computedOnce(
      members,
      (all) =>
        `CASE ${all} WHEN '' THEN '${open} ${close}' ELSE '${open}${gap}' || ${all} || '${end}${close}' END`,
    );
  };
  const listed = (list: string, write: (item: string) => string) => joinedSql(mapList(list, write), comma);
  const orNull = (part: string, own: SqlType) => `coalesce(${jsonSql(part, own, inner)}, 'null')`;
  switch (type.kind) {
    case "array":
      return enclosed(
        "[]",
        listed(sql, (item) => orNull(item, type.element)),
      );
    case "map": {
      const entry = (item: string) =>
        `${quotedSql(keySql(memberSql(item, "key"), type.key))} || '${colon}' || ${orNull(memberSql(item, "value"), type.value)}`;
      return enclosed("{}", listed(`map_entries(${sql})`, entry));
    }
    case "struct":
      return withValue(sql, (struct) => {
        const members = type.fields.map(
          ({ name, type: own }) =>
            `${quoteText(JSON.stringify(name) + colon)} || ${(style.keepsNulls ? orNull : jsonSql)(memberSql(struct, name), own, inner)}`,
        );
        return unlessNull([struct], enclosed("{}", `concat_ws(${comma}, ${members.join(", ")})`));
      });
    case "binary":
      return `('"' || base64(${sql}) || '"')`;
    default: {
      const text = toTextSql(sql, type, "cast");
      if (isFloating(type)) return `regexp_replace(${text}, '^(NaN|-?Infinity)$', '"\\1"')`;
      return isNumeric(type) || type.kind === "boolean" ? text : quotedSql(text);
    }
  }
}

export const toJson: Implementation = {
  build([value], site) {
    if (!isNested(value.type)) throw wrongType(value, "a struct, an array or a map", "to_json()");
    const options = formatOptions(site, 1);

    options.allowOnly(
      "writeNonAsciiCharacterAsCodePoint",
      /^false$/i,
      "Leave it out, and text is written as it is.",
    );
    const style = {
      ...options.times,
      lineStart: options.flag("pretty") ? "\n" : undefined,
      keepsNulls: !options.flag("ignoreNullFields", true),
    };
    return { sql: jsonSql(value.sql, value.type, style), type: STRING };
  },
  label: ([value]) => `to_json(${value})`,
};
