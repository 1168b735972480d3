// from_json.
import { KindlingError } from "../../core/errors.ts";
import { describeValue, requireThat } from "../../core/options.ts";
import { textParser, type TextParser } from "../../data/declared/text-values.ts";
import {
  arrayOf,
  DATE,
  INTEGER_BITS,
  isFloating,
  isInteger,
  isTime,
  STRING,
  TIMESTAMP,
  typeName,
  type SqlType,
} from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { coerce } from "../expr/coercion.ts";
import { parseSchemaText, parseTypeText } from "../sql/parse-type.ts";
import { byRow } from "./by-row.ts";
import { constantOf, type Implementation } from "./definition.ts";
import { flagOf, jsonOptions } from "./json-options.ts";
import { asText, JsonNumber, parseJson, type Json } from "./json-text.ts";

/** The type that JavaScript hands to the engine. Decimals and times go as text, and the engine casts them. */
function transferType(type: SqlType): SqlType {
  if (type.kind === "array") return arrayOf(transferType(type.element));
  if (type.kind === "map") return { ...type, value: transferType(type.value) };
  if (type.kind === "struct")
    return { ...type, fields: type.fields.map(({ name, type: own }) => ({ name, type: transferType(own) })) };
  return type.kind === "decimal" || isTime(type) ? STRING : type;
}

interface Reading {
  /** For each of dates and timestamps that has a pattern. */
  timeParsers: Partial<Record<string, TextParser>>;
  /** Hears of a struct's field that does not fit. */
  onMisfit(): null;
}

function timeText(value: Json, { kind }: SqlType, { timeParsers }: Reading): string | undefined {
  if (typeof value === "string") return timeParsers[kind] ? timeParsers[kind](value) : value;
  const isSeconds = kind === "timestamp" && value instanceof JsonNumber && /^-?\d{1,12}$/.test(value.digits);
  return isSeconds ? new Date(Number(value.digits) * 1000).toISOString() : undefined;
}

/** Converts to `type`, or gives undefined. That makes a struct's field null, or a whole array or map. */
function fitted(value: Json, type: SqlType, reading: Reading): unknown {
  if (value === null) return null;
  const digits = value instanceof JsonNumber ? value.digits : undefined;
  if (type.kind === "string") return asText(value);
  if (type.kind === "boolean") return typeof value === "boolean" ? value : undefined;
  if (isTime(type)) return timeText(value, type, reading);
  if (type.kind === "decimal") return digits ?? (typeof value === "string" ? value : undefined);
  if (isFloating(type))
    return digits || /^(NaN|[-+]?Infinity)$/.test(String(value)) ? Number(digits ?? value) : undefined;
  if (isInteger(type)) {
    const whole = /^-?\d+$/.test(digits ?? "") ? BigInt(digits!) : undefined;
    return whole !== undefined && BigInt.asIntN(INTEGER_BITS[type.kind], whole) === whole ? whole : undefined;
  }
  if (type.kind === "array" && Array.isArray(value)) {
    const items = value.map((item) => fitted(item, type.element, reading));
    return items.includes(undefined) ? undefined : items;
  }
  if (!(value instanceof Map)) return undefined;
  if (type.kind === "struct")
    return type.fields.map((field) => {
      const member = fitted(value.get(field.name) ?? null, field.type, reading);
      return member === undefined ? reading.onMisfit() : member;
    });
  if (type.kind !== "map") return undefined;
  const entries = Array.from(value, ([key, member]) => [key, fitted(member, type.value, reading)] as const);
  return entries.some(([, member]) => member === undefined) ? undefined : new Map(entries);
}

export const fromJson: Implementation = {
  build([value, schemaArg], site) {
    const schema = constantOf(schemaArg, "string", "The schema of from_json()");
    const type: SqlType = /^\s*(array|map|struct)\s*</i.test(schema)
      ? parseTypeText(schema)
      : { kind: "struct", fields: parseSchemaText(schema) };
    if (/\b(binary|interval)\b(?!:)|map<(?!string)/.test(typeName(type)))
      throw new KindlingError(
        "from_json() does not support bytes, intervals or a map whose keys are not text. Read them as text, and cast them.",
      );
    const options = jsonOptions(site, 2, [
      "allowUnquotedFieldNames",
      "dateFormat",
      "timestampFormat",
      "mode",
    ]);
    const { dateFormat, timestampFormat, mode = "PERMISSIVE" } = options;
    requireThat(
      /^(permissive|failfast)$/i.test(mode),
      "The mode of from_json()",
      "PERMISSIVE or FAILFAST",
      mode,
    );
    const failsFast = mode.toUpperCase() === "FAILFAST";
    const timeParsers = {
      date: dateFormat || failsFast ? textParser(DATE, { dateFormat }) : undefined,
      timestamp: timestampFormat || failsFast ? textParser(TIMESTAMP, { timestampFormat }) : undefined,
    };
    const takesBareNames = flagOf(options, "allowUnquotedFieldNames", false);
    const apply = ([text]: unknown[]) => {
      if (text === null || (text as string).trim() === "") return null;
      const onMisfit = () => {
        if (!failsFast) return null;
        throw new KindlingError(
          `from_json() cannot read ${describeValue(text)} as ${typeName(type)}. Without the mode FAILFAST, what does not fit is null.`,
        );
      };
      const parsed = parseJson(text as string, takesBareNames);
      const isLoneItem = type.kind === "array" && type.element.kind === "struct" && parsed instanceof Map;
      const result =
        parsed === undefined
          ? undefined
          : fitted(isLoneItem ? [parsed] : parsed, type, { timeParsers, onMisfit });
      if (result === undefined) onMisfit();
      return result ?? (type.kind === "struct" ? type.fields.map(() => null) : null);
    };
    const read = byRow(
      site,
      { args: [coerce(value, STRING, "from_json()")], type: transferType(type), apply },
      JSON.stringify([schema, options]),
    );
    return {
      ...castTo({ ...read, name: value.name }, type),
      label: type.kind === "map" ? "entries" : `from_json(${value.name})`,
    };
  },
};
