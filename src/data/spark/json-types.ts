// The types that Spark infers from JSON values.
import { textParser } from "../declared/text-values.ts";
import { JsonNumber, type JsonValue } from "../json/parse-json.ts";
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  decimal,
  DOUBLE,
  isNumeric,
  STRING,
  TIMESTAMP,
  type NamedType,
  type SqlType,
} from "../types.ts";
import { widerNumber } from "./csv-types.ts";
import type { SparkOptions } from "./options.ts";

/** What the values so far have in common. It is undefined while all are null. */
export type Shape = SqlType | { items: Shape } | Map<string, Shape> | undefined;

const isLong = textParser(BIGINT);

function decimalOf(text: string): SqlType | undefined {
  const [, whole, fraction = "", exponent = "0"] =
    /^[-+]?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([-+]?\d+))?$/i.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const scale = fraction.length - Number(exponent);
  const precision = Math.max((whole + fraction).replace(/^0+/, "").length, scale, 1);
  return scale >= 0 && precision <= 38 ? decimal(precision, scale) : undefined;
}

/** Gives the shape after one more value. It changes `soFar` in place. Values of different kinds become text. */
export function shapeInferrer(options: SparkOptions): (soFar: Shape, value: JsonValue) => Shape {
  const [asText, prefersDecimal] = [options.flag("primitivesAsString"), options.flag("prefersDecimal")];
  const timestamp =
    options.flag("inferTimestamp") &&
    textParser(TIMESTAMP, { timestampFormat: options.text("timestampFormat") });

  function typeOf(value: string | boolean | JsonNumber): SqlType {
    if (typeof value === "string")
      return (prefersDecimal && decimalOf(value)) || (timestamp && timestamp(value) ? TIMESTAMP : STRING);
    if (asText) return STRING;
    if (typeof value === "boolean") return BOOLEAN;
    if (isLong(value.digits)) return BIGINT;
    return ((prefersDecimal || /^-?\d+$/.test(value.digits)) && decimalOf(value.digits)) || DOUBLE;
  }

  return function next(soFar: Shape, value: JsonValue): Shape {
    if (value === null || value === "" || soFar === STRING) return soFar;
    if (value instanceof Map) {
      const fields = soFar ?? new Map<string, Shape>();
      if (!(fields instanceof Map)) return STRING;
      for (const [key, member] of value) fields.set(key, next(fields.get(key), member));
      return fields;
    }
    if (Array.isArray(value)) {
      const list = soFar ?? { items: undefined };
      if (!("items" in list)) return STRING;
      for (const item of value) list.items = next(list.items, item);
      return list;
    }
    const own = typeOf(value);
    if (!soFar || soFar === own) return own;
    return "kind" in soFar && isNumeric(soFar) && isNumeric(own) ? widerNumber(soFar, own) : STRING;
  };
}

/** A struct's fields are columns to the engine. */
export function fieldCount(shape: Shape): number {
  if (shape instanceof Map) return [...shape.values()].reduce((count, part) => count + fieldCount(part), 0);
  return shape && "items" in shape ? fieldCount(shape.items) : 1;
}

/** The fields in the order of their names, without those that are empty objects or have no name. */
export function fieldsOf(shapes: Map<string, Shape>, dropsNulls: boolean): NamedType[] {
  const typeOf = (shape: Shape): SqlType | undefined => {
    if (!shape) return dropsNulls ? undefined : STRING;
    if (shape instanceof Map) {
      const fields = fieldsOf(shape, dropsNulls);
      return fields.length > 0 ? { kind: "struct", fields } : undefined;
    }
    if (!("items" in shape)) return shape;
    const element = typeOf(shape.items);
    return element && arrayOf(element);
  };
  return [...shapes.keys()].toSorted().flatMap((name) => {
    const type = name && typeOf(shapes.get(name));
    return type ? { name, type } : [];
  });
}
