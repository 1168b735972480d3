import { formatPattern } from "../../data/date-patterns.ts";
import { quoteText } from "../../data/sql-text.ts";
import {
  arrayOf,
  INT,
  INTEGER_BITS,
  isFloating,
  isInteger,
  isNested,
  isNumeric,
  isTime,
  STRING,
  typeName,
  type SqlType,
} from "../../data/types.ts";
import { KindlingError } from "../../core/errors.ts";
import { castTo } from "../expr/casts.ts";
import { coerce, wrongType } from "../expr/coercion.ts";
import { mapList, withValue } from "../expr/lambdas.ts";
import { memberSql } from "../expr/nested.ts";
import { toTextSql } from "../expr/to-text.ts";
import { parseSchemaText, parseTypeText } from "../sql/parse-type.ts";
import { joinedSql, unlessNull } from "./array-arguments.ts";
import { byRow, typedByRow } from "./by-row.ts";
import { constantOf, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";
import { JsonNumber, parseJson, writeJson, type Json } from "./json-text.ts";

/** A string without its quotes, or any other value as JSON. */
function asText(value: Json | undefined): string | null {
  return value === undefined || value === null ? null : typeof value === "string" ? value : writeJson(value);
}

const PATH_STEP = /\.([^.[]+)|\['([^']*)'\]|\[(\d+|\*)\]/g;

function atPath(text: string, path: string): string | null {
  if (path.replace(PATH_STEP, "") !== "$") return null;
  const root = parseJson(text);
  let [found, isMany] = [root === undefined ? [] : [root], false];
  for (const [, name, quotedName, index] of path.matchAll(PATH_STEP)) {
    isMany ||= index === "*";
    found = found.flatMap((value) => {
      if (index === undefined) {
        const member = value instanceof Map ? value.get(name ?? quotedName) : undefined;
        return member === undefined || member === null ? [] : [member];
      }
      return !Array.isArray(value)
        ? []
        : index === "*"
          ? value
          : value.slice(Number(index), Number(index) + 1);
    });
  }
  if (found.length === 0) return null;
  return isMany ? writeJson(found.length === 1 ? found[0] : found) : (asText(found[0]) ?? "null");
}

/** The type that JavaScript hands to the engine. Decimals and times go as text, and the engine casts them. */
function transferType(type: SqlType): SqlType {
  if (type.kind === "array") return arrayOf(transferType(type.element));
  if (type.kind === "map") return { ...type, value: transferType(type.value) };
  if (type.kind === "struct")
    return { ...type, fields: type.fields.map(({ name, type: own }) => ({ name, type: transferType(own) })) };
  return type.kind === "decimal" || isTime(type) ? STRING : type;
}

/** Converts to `type`, or gives undefined. That makes a struct's field null, or a whole array or map. */
function fitted(value: Json, type: SqlType): unknown {
  if (value === null) return null;
  const digits = value instanceof JsonNumber ? value.digits : undefined;
  if (type.kind === "string") return asText(value);
  if (type.kind === "boolean") return typeof value === "boolean" ? value : undefined;
  if (type.kind === "decimal" || isTime(type))
    return digits ?? (typeof value === "string" ? value : undefined);
  if (isFloating(type))
    return digits || /^(NaN|[-+]?Infinity)$/.test(String(value)) ? Number(digits ?? value) : undefined;
  if (isInteger(type)) {
    const whole = /^-?\d+$/.test(digits ?? "") ? BigInt(digits!) : undefined;
    return whole !== undefined && BigInt.asIntN(INTEGER_BITS[type.kind], whole) === whole ? whole : undefined;
  }
  if (type.kind === "array" && Array.isArray(value)) {
    const items = value.map((item) => fitted(item, type.element));
    return items.includes(undefined) ? undefined : items;
  }
  if (!(value instanceof Map)) return undefined;
  if (type.kind === "struct")
    return type.fields.map((field) => fitted(value.get(field.name) ?? null, field.type) ?? null);
  if (type.kind !== "map") return undefined;
  const entries = Array.from(value, ([key, member]) => [key, fitted(member, type.value)] as const);
  return entries.some(([, member]) => member === undefined) ? undefined : new Map(entries);
}

const fromJson: Implementation = {
  build([value, schemaArg], site) {
    const schema = constantOf(schemaArg, "string", "The schema of from_json()");
    const type: SqlType = /^\s*(array|map|struct)\s*</i.test(schema)
      ? parseTypeText(schema)
      : { kind: "struct", fields: parseSchemaText(schema) };
    if (/\b(binary|interval)\b(?!:)|map<(?!string)/.test(typeName(type)))
      throw new KindlingError(
        "from_json() does not support bytes, intervals or a map whose keys are not text. Read them as text, and cast them.",
      );
    const apply = ([text]: unknown[]) => {
      if (text === null || (text as string).trim() === "") return null;
      const parsed = parseJson(text as string);
      const isLoneItem = type.kind === "array" && type.element.kind === "struct" && parsed instanceof Map;
      const result = parsed === undefined ? undefined : fitted(isLoneItem ? [parsed] : parsed, type);
      return result ?? (type.kind === "struct" ? type.fields.map(() => null) : null);
    };
    const read = byRow(
      site,
      { args: [coerce(value, STRING, "from_json()")], type: transferType(type), apply },
      schema,
    );
    return {
      ...castTo({ ...read, name: value.name }, type),
      label: type.kind === "map" ? "entries" : `from_json(${value.name})`,
    };
  },
};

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

/** SQL for a value's JSON text. It is null for a null, so that a struct can omit the field. */
function jsonSql(sql: string, type: SqlType): string {
  const listed = (list: string, write: (item: string) => string) => joinedSql(mapList(list, write), "','");
  switch (type.kind) {
    case "array":
      return `('[' || ${listed(sql, (item) => `coalesce(${jsonSql(item, type.element)}, 'null')`)} || ']')`;
    case "map": {
      const entry = (item: string) =>
        `${quotedSql(toTextSql(memberSql(item, "key"), type.key, "cast"))} || ':' || coalesce(${jsonSql(memberSql(item, "value"), type.value)}, 'null')`;
      return `('{' || ${listed(`map_entries(${sql})`, entry)} || '}')`;
    }
    case "struct":
      return withValue(sql, (struct) => {
        const members = type.fields.map(
          ({ name, type: own }) =>
            `${quoteText(`${JSON.stringify(name)}:`)} || ${jsonSql(memberSql(struct, name), own)}`,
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

export const JSON_FUNCTIONS = {
  /**
   * The text at a path such as `"$.tags[0]"` in JSON text.
   * @example
   * const frame = spark.createDataFrame([{ json: '{"tags": ["red", "new"]}' }]);
   * await frame.select(F.get_json_object("json", "$.tags[0]")).show();
   */
  get_json_object: define("col, path: str")(typedByRow([STRING, STRING], STRING, atPath)),
  /** The number of items in a JSON array. */
  json_array_length: define("col")(
    typedByRow([STRING], INT, (text: string) => {
      const parsed = parseJson(text);
      return Array.isArray(parsed) ? parsed.length : null;
    }),
  ),
  /** The keys of a JSON object. */
  json_object_keys: define("col")(
    typedByRow([STRING], arrayOf(STRING), (text: string) => {
      const parsed = parseJson(text);
      return parsed instanceof Map ? [...parsed.keys()] : null;
    }),
  ),
  /**
   * Reads JSON text as a struct, an array or a map. What does not fit is null.
   * @example
   * const frame = spark.createDataFrame([{ json: '{"x": 1, "y": 2}' }]);
   * await frame.select(F.from_json("json", "x INT, y INT")).show();
   */
  from_json: define("col, schema: schema")(fromJson),
  /**
   * A struct, an array or a map as JSON text.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.select(F.to_json(F.struct("zone", "fare"))).show();
   */
  to_json: define("col")(([value]) => {
    if (!isNested(value.type)) throw wrongType(value, "a struct, an array or a map", "to_json()");
    return { sql: jsonSql(value.sql, value.type), type: STRING };
  }),
} satisfies FunctionTable;

/** One of the columns of json_tuple. */
export const JSON_MEMBER = typedByRow([STRING, STRING], STRING, (text: string, key: string) => {
  const parsed = parseJson(text);
  return parsed instanceof Map ? asText(parsed.get(key)) : null;
});
