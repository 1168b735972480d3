// to_json.
import { formatPattern } from "../../data/date-patterns.ts";
import { quoteText } from "../../data/sql-text.ts";
import { isFloating, isNested, isNumeric, STRING, type SqlType } from "../../data/types.ts";
import { wrongType } from "../expr/coercion.ts";
import { mapList, withValue } from "../expr/lambdas.ts";
import { memberSql } from "../expr/nested.ts";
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

interface Style {
  dateFormat?: string;
  timestampFormat?: string;
  keepsNulls: boolean;
}

/** SQL for a value's JSON text. It is null for a null, so that a struct can omit the field. */
function jsonSql(sql: string, type: SqlType, style: Style): string {
  const listed = (list: string, write: (item: string) => string) => joinedSql(mapList(list, write), "','");
  const orNull = (part: string, own: SqlType) => `coalesce(${jsonSql(part, own, style)}, 'null')`;
  const pattern =
    type.kind === "date" ? style.dateFormat : type.kind === "timestamp" && style.timestampFormat;
  if (pattern) return quotedSql(withValue(`${sql}::TIMESTAMP`, (time) => formatPattern(time, pattern)));
  switch (type.kind) {
    case "array":
      return `('[' || ${listed(sql, (item) => orNull(item, type.element))} || ']')`;
    case "map": {
      const entry = (item: string) =>
        `${quotedSql(toTextSql(memberSql(item, "key"), type.key, "cast"))} || ':' || ${orNull(memberSql(item, "value"), type.value)}`;
      return `('{' || ${listed(`map_entries(${sql})`, entry)} || '}')`;
    }
    case "struct":
      return withValue(sql, (struct) => {
        const members = type.fields.map(
          ({ name, type: own }) =>
            `${quoteText(`${JSON.stringify(name)}:`)} || ${(style.keepsNulls ? orNull : jsonSql)(memberSql(struct, name), own, style)}`,
        );
        return unlessNull([struct], `'{' || concat_ws(',', ${members.join(", ")}) || '}'`);
      });
    case "timestamp":
      return formatPattern(sql, `"yyyy-MM-dd'T'HH:mm:ss.SSS'Z'"`);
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
    options.allowOnly("pretty", /^false$/i, "Leave it out, and each value is written on one line.");
    options.allowOnly(
      "writeNonAsciiCharacterAsCodePoint",
      /^false$/i,
      "Leave it out, and text is written as it is.",
    );
    const style = {
      dateFormat: options.text("dateFormat"),
      timestampFormat: options.text("timestampFormat"),
      keepsNulls: !options.flag("ignoreNullFields", true),
    };
    return { sql: jsonSql(value.sql, value.type, style), type: STRING };
  },
  label: ([value]) => `to_json(${value})`,
};
