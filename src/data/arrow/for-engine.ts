import * as arrow from "apache-arrow";
import { fieldNames } from "../arrow-types.ts";
import { truncationMetadata, inMicroseconds } from "./microseconds.ts";
import { withoutDictionary, withoutViews } from "./plain-layouts.ts";

const { DataType } = arrow;

/** DuckDB refuses half floats and the newer layouts, and without ICU it crashes on time zones. Instants are UTC. */
function typeForEngine(type: arrow.DataType): arrow.DataType {
  if (DataType.isTimestamp(type)) return new arrow.Timestamp(Math.min(type.unit, arrow.TimeUnit.MICROSECOND));
  if (DataType.isUtf8View(type)) return new arrow.Utf8();
  if (DataType.isBinaryView(type)) return new arrow.Binary();
  if (DataType.isDuration(type)) return new arrow.Int64();
  if (DataType.isDecimal(type) && type.precision <= 38)
    return new arrow.Decimal(type.scale, type.precision, 128);
  if (DataType.isDictionary(type))
    return new arrow.Dictionary(typeForEngine(type.dictionary), type.indices, type.id, type.isOrdered);
  return DataType.isFloat(type) && type.precision === arrow.Precision.HALF ? new arrow.Float32() : type;
}

/** A dictionary inside a list crashes DuckDB. */
function innerTypeForEngine(type: arrow.DataType): arrow.DataType {
  if (!DataType.isDictionary(type)) return typeForEngine(type);
  if (DataType.isLargeUtf8(type.dictionary)) return new arrow.Utf8();
  return DataType.isLargeBinary(type.dictionary) ? new arrow.Binary() : typeForEngine(type.dictionary);
}

/** The table as Arrow IPC that DuckDB can take in, with its columns renamed. */
export function forEngine(table: arrow.Table, names: string[]): Uint8Array {
  const fields = table.schema.fields.map((field, at) =>
    mapLeaves(field, DataType.isDictionary(field.type) ? typeForEngine : innerTypeForEngine, names[at]),
  );
  const dictionaries = new Map<arrow.Vector, arrow.Vector>();
  const cut = new Set<number>();
  // The placeholder batch of an empty table lacks the children of nested columns.
  const batches = table.batches
    .filter((batch) => batch.numRows > 0)
    .map(({ data, numRows }) => {
      const children = fields.map(({ type }, at) =>
        retype(data.children[at], type, { dictionaries, onTruncate: () => cut.add(at) }),
      );
      return arrow.makeData({ type: new arrow.Struct(fields), length: numRows, children });
    });
  const schema = new arrow.Schema(fields, truncationMetadata(cut));
  return toIpc(
    schema,
    batches.map((data) => new arrow.RecordBatch(schema, data)),
  );
}

export function toIpc(schema: arrow.Schema, batches: arrow.RecordBatch[]): Uint8Array {
  const writer = new arrow.RecordBatchStreamWriter().reset(undefined, schema);
  for (const batch of batches) writer.write(batch);
  return writer.finish().toUint8Array(true);
}

/** The field with `change` applied to each leaf type, depth first. */
export function mapLeaves(
  field: arrow.Field,
  change: (type: arrow.DataType) => arrow.DataType,
  name = field.name,
): arrow.Field {
  const own: arrow.DataType = field.type;
  const inner: arrow.Field[] = DataType.isDictionary(own) ? [] : (own.children ?? []);
  const names = fieldNames(inner);
  const children = inner.map((child, at) => mapLeaves(child, change, names[at]));
  let type = children.length === 0 ? change(own) : own;
  if (DataType.isList(own) || DataType.isLargeList(own)) type = new arrow.List(children[0]);
  else if (DataType.isFixedSizeList(own)) type = new arrow.FixedSizeList(own.listSize, children[0]);
  else if (DataType.isStruct(own)) type = new arrow.Struct(children);
  else if (DataType.isMap(own)) type = new arrow.Map_(children[0]);
  return new arrow.Field(name, type, field.nullable);
}

interface Retyping {
  /** Batches that shared a dictionary must still share it. */
  dictionaries: Map<arrow.Vector, arrow.Vector>;
  onTruncate(): void;
}

function retype<T extends arrow.DataType>(data: arrow.Data, type: T, retyping: Retyping): arrow.Data<T> {
  if (DataType.isUtf8View(data.type) || DataType.isBinaryView(data.type)) return withoutViews(data, type);
  const { dictionaries } = retyping;
  const { dictionary } = data;
  if (dictionary && !dictionaries.has(dictionary)) {
    const parts = dictionary.data.map((part) => retype(part, typeForEngine(part.type), retyping));
    dictionaries.set(dictionary, new arrow.Vector(parts));
  }
  const words = dictionary && dictionaries.get(dictionary);
  if (words && !DataType.isDictionary(type)) return withoutDictionary(data, words, type);
  const children = data.children.map((child, at) => retype(child, type.children[at].type, retyping));
  const offsets = DataType.isLargeList(data.type)
    ? Int32Array.from(data.valueOffsets, Number)
    : data.valueOffsets;
  const buffers = [
    offsets,
    valuesOf(data, retyping),
    data.nullBitmap,
    data.typeIds,
  ] as arrow.Data<T>["buffers"];
  return new arrow.Data(type, data.offset, data.length, data.nullCount, buffers, children, words);
}

function valuesOf(data: arrow.Data, { onTruncate }: Retyping): unknown {
  const { type, values, length } = data;
  if (DataType.isDuration(type) || (DataType.isTimestamp(type) && type.unit === arrow.TimeUnit.NANOSECOND))
    return inMicroseconds(data, type.unit, onTruncate);
  if (DataType.isFloat(type) && type.precision === arrow.Precision.HALF)
    return Float32Array.from(values, arrow.util.uint16ToFloat64);
  if (!DataType.isDecimal(type) || type.bitWidth === 128 || type.precision > 38) return values;
  const words = type.bitWidth / 32;
  return Uint32Array.from({ length: 4 * length }, (_, at) => {
    const [first, word] = [(at >> 2) * words, at & 3];
    return word < words ? values[first + word] : values[first + words - 1] >> 31;
  });
}
