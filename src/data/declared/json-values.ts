// JSON values as declared types, by the rules of Spark's JSON reader.
import { JsonNumber, writtenText, type JsonValue } from "../json/parse-json.ts";
import type { FileOptions } from "../read-options.ts";
import { isFloating, isNumeric, type SqlType } from "../types.ts";
import { bytesText, textParser, timestampText, type Spelling } from "./text-values.ts";

/**
 * Gives the value with text that DuckDB casts at its leaves, or nothing if it is not of the type. A struct's field that does not
 * fit is null, and calls `onMisfit`. One misfit among its items fails a whole array or map.
 */
export type JsonConverter = (value: JsonValue, onMisfit: () => void) => JsonValue | undefined;

const NOT_FINITE = /^(NaN|[-+]?Infinity|[-+]INF)$/;
const BASE_64 = /^[A-Za-z\d+/]*={0,2}$/;

export function jsonConverter(type: SqlType, options: FileOptions & Spelling): JsonConverter {
  const convert = presentConverter(type, options);
  return (value, onMisfit) => (value === null ? null : convert(value, onMisfit));
}

function presentConverter(type: SqlType, options: FileOptions & Spelling): JsonConverter {
  if (type.kind === "array") {
    const convert = jsonConverter(type.element, options);
    return (value, onMisfit) => {
      const items = Array.isArray(value) && value.map((item) => convert(item, onMisfit));
      return items && items.every((item) => item !== undefined) ? items : undefined;
    };
  }
  if (type.kind === "map") {
    const [parseKey, convert] = [textParser(type.key, options), jsonConverter(type.value, options)];
    return (value, onMisfit) => {
      if (!(value instanceof Map)) return undefined;
      const entries = new Map<string, JsonValue>();
      for (const [written, member] of value) {
        const [key, item] = [parseKey(written), convert(member, onMisfit)];
        if (key === undefined || item === undefined) return undefined;
        entries.set(key, item);
      }
      return entries;
    };
  }
  if (type.kind === "struct") {
    const fields = type.fields.map(({ name, type: own }) => ({ name, convert: jsonConverter(own, options) }));
    return (value, onMisfit) => {
      if (!(value instanceof Map)) return undefined;
      const members = new Map<string, JsonValue>();
      for (const { name, convert } of fields) {
        const member = convert(value.get(name) ?? null, onMisfit);
        if (member === undefined) onMisfit();
        else members.set(name, member);
      }
      return members;
    };
  }
  const convert = leafConverter(type, options);
  const nullTexts = new Set([options.nullValue ?? []].flat());
  return (value) => (typeof value === "string" && nullTexts.has(value) ? null : convert(value));
}

function leafConverter(
  type: SqlType,
  options: FileOptions & Spelling,
): (value: JsonValue) => string | undefined {
  if (type.kind === "string") return (value) => (typeof value === "string" ? value : writtenText(value));
  if (type.kind === "boolean") return (value) => (typeof value === "boolean" ? String(value) : undefined);
  if (type.kind === "binary") return (value) => (typeof value === "string" ? fromBase64(value) : undefined);
  const [parseDigits, parseText] = [textParser(type), textParser(type, options)];
  // Spark takes a number in quotes only as a decimal. The "decimal" option says that there are such numbers.
  const takesText = !isNumeric(type) || type.kind === "decimal" || options.decimal !== undefined;
  return (value) => {
    if (typeof value === "string") {
      if (isFloating(type) && NOT_FINITE.test(value)) return parseDigits(value.replace("INF", "Infinity"));
      return takesText ? parseText(value) : undefined;
    }
    if (!(value instanceof JsonNumber)) return undefined;
    if (isNumeric(type)) return parseDigits(value.digits === "-0" ? "0" : value.digits);
    if (type.kind !== "timestamp" || !/^-?\d{1,15}$/.test(value.digits)) return undefined;
    const days = Math.floor(Number(value.digits) / 86_400);
    return timestampText(days, (Number(value.digits) - days * 86_400) * 1e6);
  };
}

function fromBase64(written: string): string | undefined {
  const text = written.replace(/\s/g, "");
  if (text.length % 4 !== 0 || !BASE_64.test(text)) return undefined;
  return bytesText(Uint8Array.from(atob(text), (character) => character.charCodeAt(0)));
}
