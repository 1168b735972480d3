// How tables cross to Python and back. `python/pyspark/sql/_values` is the other half.
import type { SqlType } from "../../../data/types.ts";

/**
 * A column in Arrow's layout, as far as Python's standard library reads it. Booleans take a byte each, small integers and
 * dates four, and decimals are text. A vector or a matrix is the struct in which Spark stores it.
 */
export interface WireColumn {
  length: number;
  /** The rows that are null. Their values are zero or empty. */
  nulls: Int32Array;
  values?: Uint8Array | Int32Array | BigInt64Array | Float32Array | Float64Array;
  /** Where each row starts in `values` or in the children, and where the last one ends. */
  offsets?: Int32Array;
  /** An array's items, a map's keys and values, or a struct's fields. */
  children?: WireColumn[];
}

export interface WireBatch {
  length: number;
  columns: WireColumn[];
}

export const NO_NULLS = new Int32Array(0);

/** The type without a vector's parts, which may be many. Python's own notes on it, such as `udt`, stay. */
export function typeForPython(type: SqlType): object {
  switch (type.kind) {
    case "vector":
      return { ...type, parts: undefined };
    case "array":
      return { ...type, element: typeForPython(type.element) };
    case "map":
      return { ...type, key: typeForPython(type.key), value: typeForPython(type.value) };
    case "struct":
      return { ...type, fields: type.fields.map((field) => ({ ...field, type: typeForPython(field.type) })) };
    default:
      return type;
  }
}
