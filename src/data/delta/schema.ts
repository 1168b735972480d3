// A Delta table's schema, which is kept as Spark's JSON so that a write loses nothing of it.
import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import { MAX_NESTING, requireFewColumns, tooDeep } from "../limits.ts";
import { indexOfColumn } from "../merge-columns.ts";
import { engineType, quoteName } from "../sql-text.ts";
import {
  decimal,
  sameType,
  TIMESTAMP_NTZ,
  typeName,
  type NamedType,
  type SimpleKind,
  type SqlType,
} from "../types.ts";
import { damagedTable, faultOf, parseJson } from "./actions.ts";

export interface DeltaField {
  name: string;
  type: DeltaType;
  nullable: boolean;
  metadata: Record<string, unknown>;
}

export type DeltaType =
  | string
  | { type: "struct"; fields: DeltaField[] }
  | { type: "array"; elementType: DeltaType; containsNull?: unknown }
  | { type: "map"; keyType: DeltaType; valueType: DeltaType; valueContainsNull?: unknown }
  | { type: "udt"; sqlType: DeltaType };

const Type: v.GenericSchema<unknown, DeltaType> = v.lazy((given) =>
  typeof given === "string"
    ? v.string()
    : v.variant("type", [
        Struct,
        v.looseObject({ type: v.literal("array"), elementType: Type }),
        v.looseObject({ type: v.literal("map"), keyType: Type, valueType: Type }),
        v.looseObject({ type: v.literal("udt"), sqlType: Type }),
      ]),
);
const Struct = v.object({
  type: v.literal("struct"),
  fields: v.pipe(
    v.array(
      v.object({
        name: v.pipe(v.string(), v.regex(/^[^\0]+$/)),
        type: Type,
        nullable: v.optional(v.boolean(), true),
        metadata: v.nullish(v.record(v.string(), v.unknown()), {}),
      }),
    ),
    v.nonEmpty(),
    v.check((fields) => fields.every(({ name }, at) => indexOfColumn(fields, name) === at)),
  ),
});

const KINDS = new Map<string, SimpleKind>([
  ...(["string", "float", "double", "boolean", "binary", "date", "timestamp", "void"] as const).map(
    (kind) => [kind, kind] as const,
  ),
  ["byte", "tinyint"],
  ["short", "smallint"],
  ["integer", "int"],
  ["long", "bigint"],
]);

export function parseSchema(text: string, table: string): DeltaField[] {
  let fields: DeltaField[];
  try {
    ({ fields } = v.parse(Struct, parseJson(text)));
  } catch (error) {
    throw damagedTable(table, `in its schema, ${faultOf(error)}`);
  }
  requireFewColumns(fields.length, table);
  if (depthOf({ type: "struct", fields }) > MAX_NESTING) throw tooDeep(table);
  return fields;
}

function partsOf(type: DeltaType): DeltaType[] {
  if (typeof type === "string") return [];
  if (type.type === "struct") return type.fields.map((field) => field.type);
  if (type.type === "map") return [type.keyType, type.valueType];
  return [type.type === "array" ? type.elementType : type.sqlType];
}

const depthOf = (type: DeltaType): number => 1 + Math.max(0, ...partsOf(type).map(depthOf));

/** The fields of every struct in a type. */
export function fieldsIn(type: DeltaType): DeltaField[] {
  const own = typeof type !== "string" && type.type === "struct" ? type.fields : [];
  return [...own, ...partsOf(type).flatMap(fieldsIn)];
}

export const hasNtz = (type: DeltaType): boolean => type === "timestamp_ntz" || partsOf(type).some(hasNtz);

export function columnOf({ name, type, metadata }: DeltaField): NamedType {
  const own = Object.entries(metadata).filter(([key]) => !key.startsWith("delta."));
  return { name, type: sqlTypeOf(type), ...(own.length > 0 && { metadata: Object.fromEntries(own) }) };
}

export function sqlTypeOf(type: DeltaType): SqlType {
  if (typeof type === "string") {
    const [, precision, scale] = /^decimal\((\d\d?), *(\d\d?)\)$/.exec(type)?.map(Number) ?? [];
    if (precision >= Math.max(1, scale) && precision <= 38) return decimal(precision, scale);
    if (type === "timestamp_ntz") return TIMESTAMP_NTZ;
    if (KINDS.has(type)) return { kind: KINDS.get(type)! };
    throw new KindlingError(
      `Kindling has no Delta columns of the type "${type.slice(0, 40)}". Cast the column to another type, such as string.`,
      { kind: "unsupported" },
    );
  }
  if (type.type === "struct") return { kind: "struct", fields: type.fields.map(columnOf) };
  if (type.type === "array") return { kind: "array", element: sqlTypeOf(type.elementType) };
  if (type.type === "udt") return sqlTypeOf(type.sqlType);
  return { kind: "map", key: sqlTypeOf(type.keyType), value: sqlTypeOf(type.valueType) };
}

export interface Conversion {
  /** The name under which the value has a struct's field, if it does. */
  nameOf(field: DeltaField): string | undefined;
  /** Throws unless a value of one simple type may stand for another. */
  check(from: SqlType, to: SqlType): void;
  /** Parquet must mark a timestamp as UTC, unless it has no zone. */
  marksUtc?: boolean;
}

/** SQL for a value as a type of the table. The fields that it lacks are null. */
export function converted(value: string, from: SqlType, to: DeltaType, how: Conversion, depth = 0): string {
  const target = sqlTypeOf(to);
  const item = `item${depth}`;
  const inner = (part: string, own: SqlType, type: DeltaType) => converted(part, own, type, how, depth + 1);
  if (from.kind === "void") return `NULL::${engineType(target)}`;
  if (typeof to === "string") {
    if (!sameType(from, target)) how.check(from, target);
    const own = from.kind === "binary" && to === "string" ? `decode(${value})` : value;
    return `CAST(${own} AS ${to === "timestamp" && how.marksUtc ? "TIMESTAMPTZ" : engineType(target)})`;
  }
  if (to.type === "udt")
    return converted(value, from, to.sqlType, { ...how, nameOf: ({ name }) => name }, depth);
  if (to.type === "array" && from.kind === "array")
    return `list_transform(${value}, ${item} -> ${inner(item, from.element, to.elementType)})`;
  if (to.type === "map" && from.kind === "map") {
    const entry = `{key: ${inner(`(${item}).key`, from.key, to.keyType)}, value: ${inner(`(${item}).value`, from.value, to.valueType)}}`;
    return `map_from_entries(list_transform(map_entries(${value}), ${item} -> ${entry}))`;
  }
  if (to.type !== "struct" || from.kind !== "struct") {
    how.check(from, target);
    throw new Error(`${typeName(from)} passed for ${typeName(target)}.`);
  }
  const fields = to.fields.map((field) => {
    const own = from.fields[indexOfColumn(from.fields, how.nameOf(field) ?? "\0")];
    const part = own ? `(${value}).${quoteName(own.name)}` : "NULL";
    return `${quoteName(field.name)} := ${inner(part, own?.type ?? { kind: "void" }, field.type)}`;
  });
  return `CASE WHEN ${value} IS NOT NULL THEN struct_pack(${fields.join(", ")}) END`;
}
