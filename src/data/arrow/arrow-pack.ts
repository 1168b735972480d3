import { DataType, DateUnit, Precision, tableFromIPC, type Data } from "apache-arrow";
import type { ArrowPiece, PackColumn, PackType } from "../engine/pack.ts";

const INTEGERS = { 8: "TINYINT", 16: "SMALLINT", 32: "INTEGER", 64: "BIGINT" } as const;
/** By Arrow's number for the unit. */
const TIMESTAMPS: (PackType | undefined)[] = ["TIMESTAMP_S", "TIMESTAMP_MS", "TIMESTAMP"];

/**
 * The columns of consecutive IPC streams as views of their bytes, or undefined if the engine cannot scan one of them
 * where it lies. Their names are `a0`, `a1`, … by their places.
 */
export function packOfArrow(
  streams: readonly Uint8Array[],
  nameOf: (place: number) => string,
): PackColumn[] | undefined {
  const columns = new Map<string, PackColumn>();
  const dictionaries = new Map<Data, ArrowPiece>();
  for (const { schema, batches } of streams.map((ipc) => tableFromIPC(ipc))) {
    for (const [at, field] of schema.fields.entries()) {
      const [type, place] = [packTypeOf(field.type), Number(field.name.slice(1))];
      if (!type || (columns.get(field.name)?.type ?? type) !== type) return undefined;
      if (!columns.has(field.name)) columns.set(field.name, { place, name: nameOf(place), type, pieces: [] });
      for (const data of batches
        .filter(({ numRows }) => numRows > 0)
        .map((batch) => batch.data.children[at])) {
        const [words, ...deltas] = data.dictionary?.data ?? [];
        if (deltas.length > 0 || (DataType.isDictionary(field.type) && !words)) return undefined;
        if (words && !dictionaries.has(words)) dictionaries.set(words, pieceOf(words));
        columns.get(field.name)!.pieces.push({ ...pieceOf(data), dictionary: dictionaries.get(words) });
      }
    }
  }
  return [...columns.values()];
}

export function packTypeOf(type: DataType): PackType | undefined {
  if (DataType.isDictionary(type))
    return DataType.isUtf8(type.dictionary) && type.indices.bitWidth <= 32 ? "VARCHAR" : undefined;
  if (DataType.isNull(type)) return "INTEGER";
  if (DataType.isBool(type)) return "BOOLEAN";
  if (DataType.isUtf8(type)) return "VARCHAR";
  if (DataType.isBinary(type)) return "BLOB";
  if (DataType.isInt(type))
    return `${type.isSigned ? "" : "U"}${INTEGERS[type.bitWidth as keyof typeof INTEGERS]}`;
  if (DataType.isFloat(type) && type.precision !== Precision.HALF)
    return type.precision === Precision.DOUBLE ? "DOUBLE" : "FLOAT";
  if (DataType.isDate(type) && type.unit === DateUnit.DAY) return "DATE";
  if (DataType.isTimestamp(type) && !type.timezone) return TIMESTAMPS[type.unit];
  if (DataType.isDecimal(type) && type.bitWidth === 128) return `DECIMAL(${type.precision},${type.scale})`;
  return undefined;
}

export function pieceOf(data: Data): ArrowPiece {
  const { length: rows, values, stride } = data;
  if (DataType.isNull(data.type)) {
    const zeros = new Uint8Array(rows);
    return { rows, validity: zeros, values: zeros, width: 1 };
  }
  return {
    rows,
    validity: data.nullCount > 0 ? data.nullBitmap : undefined,
    values: new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
    width: values.BYTES_PER_ELEMENT * stride,
    offsets: data.valueOffsets as Int32Array | undefined,
  };
}
