import { DataType, Precision, Type, type Field } from "apache-arrow";
import { distinctNames } from "./merge-columns.ts";
import { BadDataError } from "./segments/unreadable-column.ts";
import { BINARY, BOOLEAN, DATE, decimal, DOUBLE, STRING, TIMESTAMP, VOID, type SqlType } from "./types.ts";

const SIGNED = { 8: "tinyint", 16: "smallint", 32: "int", 64: "bigint" } as const;
const SIMPLE_TYPES: [Type[], SqlType][] = [
  [[Type.Null], VOID],
  [[Type.Bool], BOOLEAN],
  [[Type.Utf8, Type.LargeUtf8, Type.Utf8View, Type.Time], STRING],
  [[Type.Binary, Type.LargeBinary, Type.BinaryView, Type.FixedSizeBinary], BINARY],
  [[Type.Date], DATE],
  [[Type.Timestamp], TIMESTAMP],
  [[Type.Duration], { kind: "interval", from: "day", to: "second" }],
];

/** Spark's type for an Arrow field. Spark has no unsigned integers, so they take the next size up. */
export function sqlTypeOf(field: Field): SqlType {
  const type: DataType = field.type;
  if (DataType.isDictionary(type)) return sqlTypeOf(field.clone({ type: type.dictionary }));
  const [, simple] = SIMPLE_TYPES.find(([ids]) => ids.includes(type.typeId)) ?? [];
  if (simple) return simple;
  if (DataType.isInt(type) && type.bitWidth <= 64) {
    const bits = type.isSigned ? type.bitWidth : type.bitWidth * 2;
    return bits > 64 ? decimal(20, 0) : { kind: SIGNED[bits as keyof typeof SIGNED] };
  }
  if (DataType.isFloat(type)) return type.precision === Precision.DOUBLE ? DOUBLE : { kind: "float" };
  if (DataType.isDecimal(type) && type.precision <= 38 && type.scale >= 0 && type.scale <= type.precision)
    return decimal(type.precision, type.scale);
  if (DataType.isList(type) || DataType.isLargeList(type) || DataType.isFixedSizeList(type)) {
    return { kind: "array", element: sqlTypeOf(type.children[0]) };
  }
  if (DataType.isMap(type)) {
    const [key, value] = (type.children[0].type.children as Field[]).map(sqlTypeOf);
    return { kind: "map", key, value };
  }
  if (DataType.isStruct(type) && type.children.length > 0) {
    const names = fieldNames(type.children);
    return {
      kind: "struct",
      fields: type.children.map((child, at) => ({ name: names[at], type: sqlTypeOf(child) })),
    };
  }
  throw unsupportedType(DataType.isDecimal(type) ? `decimal(${type.precision},${type.scale})` : String(type));
}

export function unsupportedType(name: string): BadDataError {
  return new BadDataError(
    `Spark has no type for ${name}. Convert the column to a number or text where the file is made.`,
  );
}

/** The engine needs a struct's names to be distinct whatever their case, and not empty. */
export function fieldNames(fields: readonly Field[]): string[] {
  const names = fields.map(({ name }) => name);
  return distinctNames(names, "", () => undefined);
}
