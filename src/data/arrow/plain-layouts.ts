import * as arrow from "apache-arrow";
import { strideForType } from "apache-arrow/type";

type Buffers<T extends arrow.DataType> = Partial<arrow.Data<T>["buffers"]>;

/** Converts a view column to offsets. A view is 16 bytes: a length, then up to 12 bytes in place, or else a prefix, a buffer and an offset. */
export function withoutViews<T extends arrow.DataType>(data: arrow.Data, type: T): arrow.Data<T> {
  const { length, nullCount, nullBitmap, variadicBuffers } = data;
  const views: Uint8Array = data.values;
  const words = new DataView(views.buffer, views.byteOffset, views.byteLength);
  const word = (row: number, at: number) => words.getInt32(16 * row + 4 * at, true);
  const offsets = offsetsOf(length, (row) => (data.getValid(row) ? word(row, 0) : 0));
  const bytes = new Uint8Array(offsets[length]);
  for (let row = 0; row < length; row++) {
    const size = offsets[row + 1] - offsets[row];
    const source = size <= 12 ? views : variadicBuffers[word(row, 2)];
    const start = size <= 12 ? 16 * row + 4 : word(row, 3);
    if (!source || start < 0 || start + size > source.length)
      throw new Error("a value lies outside its buffer");
    for (let at = 0, to = offsets[row]; at < size; at++) bytes[to + at] = source[start + at];
  }
  return new arrow.Data(type, 0, length, nullCount, [offsets, bytes, nullBitmap] as Buffers<T>);
}

/** Decodes a dictionary column. The dictionary `words` has the layout of `type`, though its offsets may be wider. */
export function withoutDictionary<T extends arrow.DataType>(
  codes: arrow.Data,
  words: arrow.Vector,
  type: T,
): arrow.Data<T> {
  if (type.children?.length || arrow.DataType.isBool(type))
    throw new Error(`it nests a dictionary of ${String(type)}`);
  const spelled = words.data.flatMap((part) =>
    Array.from({ length: part.length }, (_, at) => bytesAt(part, at)),
  );
  const { length } = codes;
  const values = Array.from({ length }, (_, row) =>
    codes.getValid(row) ? spelled[Number(codes.values[row])] : undefined,
  );
  const nullBitmap = arrow.util.packBools(values);
  if (arrow.DataType.isUtf8(type) || arrow.DataType.isBinary(type)) {
    const offsets = offsetsOf(length, (row) => values[row]?.length ?? 0);
    const bytes = new Uint8Array(offsets[length]);
    values.forEach((value, row) => value && bytes.set(value, offsets[row]));
    return new arrow.Data(type, 0, length, -1, [offsets, bytes, nullBitmap] as Buffers<T>);
  }
  const fixed = new type.ArrayType(length * strideForType(type));
  const bytes = new Uint8Array(fixed.buffer);
  values.forEach((value, row) => value && bytes.set(value, row * value.length));
  return new arrow.Data(type, 0, length, -1, [undefined, fixed, nullBitmap] as Buffers<T>);
}

function bytesAt(data: arrow.Data, row: number): Uint8Array | undefined {
  if (!data.getValid(row)) return undefined;
  const { values, valueOffsets: offsets, stride } = data;
  const [start, end] = offsets
    ? [offsets[row], offsets[row + 1]].map(Number)
    : [row * stride, (row + 1) * stride];
  const { buffer, byteOffset, byteLength } = values.subarray(start, end);
  return new Uint8Array(buffer, byteOffset, byteLength);
}

export function offsetsOf(rows: number, sizeOf: (row: number) => number): Int32Array {
  const offsets = new Int32Array(rows + 1);
  for (let row = 0; row < rows; row++) {
    offsets[row + 1] = offsets[row] + sizeOf(row);
    if (offsets[row + 1] < offsets[row]) throw new Error("a batch has over 2 GB of text");
  }
  return offsets;
}
