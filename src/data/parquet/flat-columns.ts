import type { SchemaElement } from "hyparquet";
import type { PackType, StoredValues } from "../engine/pack.ts";
import { BINARY, BOOLEAN, DATE, decimal, DOUBLE, STRING, TIMESTAMP, VOID, type SqlType } from "../types.ts";

/** A column of one value a row, of a type that the engine decodes itself. */
export interface FlatColumn {
  type: SqlType;
  packType: PackType;
  stored: StoredValues;
}

type Reading = [SqlType, PackType, StoredValues["form"]?];

const WIDTHS: Record<string, number> = { INT32: 4, INT64: 8, INT96: 12, FLOAT: 4, DOUBLE: 8 };
/** The most digits that a decimal can have in 1, 2, … 16 bytes. */
const MOST_DIGITS = [2, 4, 6, 9, 11, 14, 16, 18, 21, 23, 26, 28, 31, 33, 35, 38];

/** By physical type and annotation. Spark has no unsigned integers, so they take the next size up. */
const READINGS: Record<string, Reading> = {
  BOOLEAN: [BOOLEAN, "BOOLEAN", "bits"],
  FLOAT: [{ kind: "float" }, "FLOAT"],
  DOUBLE: [DOUBLE, "DOUBLE"],
  INT32: [{ kind: "int" }, "INTEGER"],
  "INT32 INT_8": [{ kind: "tinyint" }, "TINYINT"],
  "INT32 INT_16": [{ kind: "smallint" }, "SMALLINT"],
  "INT32 INT_32": [{ kind: "int" }, "INTEGER"],
  "INT32 UINT_8": [{ kind: "smallint" }, "UTINYINT"],
  "INT32 UINT_16": [{ kind: "int" }, "USMALLINT"],
  "INT32 UINT_32": [{ kind: "bigint" }, "UINTEGER"],
  "INT32 DATE": [DATE, "DATE"],
  "INT32 NULL": [VOID, "INTEGER"],
  INT64: [{ kind: "bigint" }, "BIGINT"],
  "INT64 INT_64": [{ kind: "bigint" }, "BIGINT"],
  "INT64 UINT_64": [decimal(20, 0), "UBIGINT"],
  "INT64 TIMESTAMP_MILLIS": [TIMESTAMP, "TIMESTAMP", "milliseconds"],
  "INT64 TIMESTAMP_MICROS": [TIMESTAMP, "TIMESTAMP"],
  "INT64 TIMESTAMP_NANOS": [TIMESTAMP, "TIMESTAMP", "nanoseconds"],
  INT96: [TIMESTAMP, "TIMESTAMP", "int96"],
  BYTE_ARRAY: [BINARY, "BLOB", "strings"],
  "BYTE_ARRAY UTF8": [STRING, "VARCHAR", "strings"],
  "BYTE_ARRAY ENUM": [STRING, "VARCHAR", "strings"],
};

/** Undefined for a column that is left to parquet-wasm, which also explains an annotation that makes no sense. */
export function flatColumnOf([element, ...inner]: readonly SchemaElement[]): FlatColumn | undefined {
  const { type: physical, repetition_type: repetition, converted_type: converted } = element;
  if (inner.length > 0 || (repetition !== "OPTIONAL" && repetition !== "REQUIRED")) return undefined;
  const annotation = annotationOf(element);
  if (converted && converted !== annotation) return undefined;
  const width = (physical === "FIXED_LEN_BYTE_ARRAY" ? element.type_length : WIDTHS[physical!]) ?? 0;
  const reading =
    annotation === "DECIMAL" ? decimalOf(element, width) : READINGS[`${physical} ${annotation}`.trim()];
  if (!reading) return undefined;
  const [type, packType, form = "little-endian"] = reading;
  return { type, packType, stored: { form, width, isOptional: repetition === "OPTIONAL" } };
}

/** In the words of the older annotations. */
function annotationOf({ logical_type: logical, converted_type: converted }: SchemaElement): string {
  if (!logical) return converted ?? "";
  if (logical.type === "INTEGER") return `${logical.isSigned ? "" : "U"}INT_${logical.bitWidth}`;
  if (logical.type === "TIMESTAMP") return `TIMESTAMP_${logical.unit}`;
  return logical.type === "STRING" ? "UTF8" : String(logical.type);
}

function decimalOf(element: SchemaElement, width: number): Reading | undefined {
  const { type, precision = 0, scale = 0, logical_type: logical } = element;
  if (logical?.type === "DECIMAL" && (logical.precision !== precision || logical.scale !== scale))
    return undefined;
  if (!(precision > 0 && precision <= MOST_DIGITS[width - 1] && scale >= 0 && scale <= precision))
    return undefined;
  const [own, packType] = [decimal(precision, scale), `DECIMAL(${precision},${scale})` as const];
  if (type === "FIXED_LEN_BYTE_ARRAY") return [own, packType, "big-endian"];
  return type === "INT32" || type === "INT64" ? [own, packType] : undefined;
}
