import type { VectorType } from "./vector-type.ts";

export type IntegerKind = "tinyint" | "smallint" | "int" | "bigint";
export type SimpleKind =
  IntegerKind | "void" | "boolean" | "float" | "double" | "string" | "binary" | "date" | "timestamp";

export interface DecimalType {
  kind: "decimal";
  precision: number;
  scale: number;
}

export const INTERVAL_UNITS = ["year", "month", "day", "hour", "minute", "second"] as const;
export type IntervalUnit = (typeof INTERVAL_UNITS)[number];

/** A length of time, kept as months or as microseconds. One from "year" to "second" has both. */
export interface IntervalType {
  kind: "interval";
  from: IntervalUnit;
  to: IntervalUnit;
}

/** What a column carries besides its values, as JSON. */
export type Metadata = Readonly<Record<string, unknown>>;

export interface NamedType {
  name: string;
  type: SqlType;
  /** As with `containsNull` and `valueContainsNull`, leaving it out means true. */
  nullable?: boolean;
  metadata?: Metadata;
}

/** Spark's types. */
export type SqlType =
  | {
      kind: SimpleKind;
      /** Set on Spark's `timestamp_ntz`, which is a time on a clock and no instant. `sameType` does not see it. */
      isNtz?: true;
    }
  | DecimalType
  | IntervalType
  | VectorType
  /** A matrix is an array of rows, which is collected as a `DenseMatrix`. */
  | { kind: "array"; element: SqlType; containsNull?: boolean; isMatrix?: true }
  | { kind: "map"; key: SqlType; value: SqlType; valueContainsNull?: boolean }
  | { kind: "struct"; fields: readonly NamedType[] };

export const VOID: SqlType = { kind: "void" };
export const BOOLEAN: SqlType = { kind: "boolean" };
export const INT: SqlType = { kind: "int" };
export const BIGINT: SqlType = { kind: "bigint" };
export const DOUBLE: SqlType = { kind: "double" };
export const STRING: SqlType = { kind: "string" };
export const MATRIX: SqlType = { kind: "array", element: { kind: "array", element: DOUBLE }, isMatrix: true };
export const BINARY: SqlType = { kind: "binary" };
export const DATE: SqlType = { kind: "date" };
export const TIMESTAMP: SqlType = { kind: "timestamp" };
export const TIMESTAMP_NTZ: SqlType = { kind: "timestamp", isNtz: true };

export const INTEGER_BITS: Record<IntegerKind, number> = { tinyint: 8, smallint: 16, int: 32, bigint: 64 };
const INTEGER_DIGITS: Record<IntegerKind, number> = { tinyint: 3, smallint: 5, int: 10, bigint: 20 };

export function decimal(precision: number, scale: number): DecimalType {
  return { kind: "decimal", precision: Math.min(precision, 38), scale: Math.min(scale, 38) };
}

export function arrayOf(element: SqlType, containsNull = true): SqlType & { kind: "array" } {
  return containsNull ? { kind: "array", element } : { kind: "array", element, containsNull };
}

export function isInteger(type: SqlType): type is { kind: IntegerKind } {
  return type.kind in INTEGER_BITS;
}

export function isFloating(type: SqlType): boolean {
  return type.kind === "float" || type.kind === "double";
}

export function isNumeric(type: SqlType): boolean {
  return isInteger(type) || isFloating(type) || type.kind === "decimal";
}

export function isNested(type: SqlType): boolean {
  return type.kind === "array" || type.kind === "map" || type.kind === "struct";
}

export function isTime(type: SqlType): boolean {
  return type.kind === "date" || type.kind === "timestamp";
}

export function isNtz(type: SqlType): boolean {
  return type.kind === "timestamp" && type.isNtz === true;
}

export function intervalOf(from: IntervalUnit, to = from): IntervalType {
  return { kind: "interval", from, to };
}

/** What an interval counts. */
export function intervalMeasure({ from, to }: IntervalType): "months" | "microseconds" | "both" {
  if (to === "year" || to === "month") return "months";
  return from === "year" ? "both" : "microseconds";
}

/** The decimal that holds every value of an integer or decimal type. */
export function asDecimal(type: SqlType): DecimalType {
  return type.kind === "decimal" ? type : decimal(INTEGER_DIGITS[type.kind as IntegerKind], 0);
}

/** The type as Spark prints it, such as `array<bigint>`. */
export const typeName = (type: SqlType): string => nameOf(type, false);

/** The same, with `timestamp_ntz` told from `timestamp`. */
export const exactTypeName = (type: SqlType): string => nameOf(type, true);

function nameOf(type: SqlType, showsNtz: boolean): string {
  const inner = (part: SqlType) => nameOf(part, showsNtz);
  switch (type.kind) {
    case "timestamp":
      return showsNtz && type.isNtz ? "timestamp_ntz" : "timestamp";
    case "decimal":
      return `decimal(${type.precision},${type.scale})`;
    case "interval":
      if (intervalMeasure(type) === "both") return "interval";
      return `interval ${type.from}${type.from === type.to ? "" : ` to ${type.to}`}`;
    case "array":
      return `array<${inner(type.element)}>`;
    case "map":
      return `map<${inner(type.key)},${inner(type.value)}>`;
    case "struct":
      return `struct<${type.fields.map((field) => `${field.name}:${inner(field.type)}`).join(",")}>`;
    default:
      return type.kind;
  }
}

/** The type with each part that holds no other changed, depth first. */
export function mapLeafTypes(type: SqlType, change: (leaf: SqlType) => SqlType): SqlType {
  const inner = (part: SqlType) => mapLeafTypes(part, change);
  if (type.kind === "array") return { ...type, element: inner(type.element) };
  if (type.kind === "map") return { ...type, key: inner(type.key), value: inner(type.value) };
  if (type.kind !== "struct") return change(type);
  return { ...type, fields: type.fields.map((field) => ({ ...field, type: inner(field.type) })) };
}

export function sameType(a: SqlType, b: SqlType): boolean {
  return typeName(a) === typeName(b);
}

export function identicalType(a: SqlType, b: SqlType): boolean {
  return a === b || exactTypeName(a) === exactTypeName(b);
}

const NUMBER_ORDER = ["tinyint", "smallint", "int", "bigint", "float", "double"];

type Widen = (a: SqlType, b: SqlType) => SqlType | undefined;

/** Widens two arrays, maps or structs part by part. Structs must have the same names in the same order. */
export function widerNestedType(a: SqlType, b: SqlType, widen: Widen): SqlType | undefined {
  if (a.kind === "array" && b.kind === "array") {
    const element = widen(a.element, b.element);
    return element && arrayOf(element);
  }
  if (a.kind === "map" && b.kind === "map") {
    const [key, value] = [widen(a.key, b.key), widen(a.value, b.value)];
    return key && value && { kind: "map", key, value };
  }
  if (a.kind !== "struct" || b.kind !== "struct" || a.fields.length !== b.fields.length) return undefined;
  const fields = a.fields.flatMap(({ name, type: own }, at) => {
    const type = name.toLowerCase() === b.fields[at].name.toLowerCase() && widen(own, b.fields[at].type);
    return type ? [{ name, type }] : [];
  });
  return fields.length === a.fields.length ? { kind: "struct", fields } : undefined;
}

/** The type that holds both without turning either into text, if there is one. */
export function widerType(a: SqlType, b: SqlType): SqlType | undefined {
  if (identicalType(a, b) || b.kind === "void") return a;
  if (a.kind === "void") return b;
  if (isTime(a) && isTime(b)) return a.kind === "date" ? b : b.kind === "date" ? a : TIMESTAMP;
  if (a.kind === "interval" && b.kind === "interval" && intervalMeasure(a) === intervalMeasure(b)) {
    const units = INTERVAL_UNITS.filter((unit) => [a.from, a.to, b.from, b.to].includes(unit));
    return intervalOf(units[0], units.at(-1));
  }
  if (!isNumeric(a) || !isNumeric(b)) return widerNestedType(a, b, widerType);
  if (a.kind !== "decimal" && b.kind !== "decimal") {
    return NUMBER_ORDER.indexOf(a.kind) > NUMBER_ORDER.indexOf(b.kind) ? a : b;
  }
  if (isFloating(a) || isFloating(b)) return DOUBLE;
  const [left, right] = [asDecimal(a), asDecimal(b)];
  const digits = Math.max(left.precision - left.scale, right.precision - right.scale);
  const scale = Math.min(Math.max(left.scale, right.scale), 38 - digits);
  return decimal(digits + scale, scale);
}
