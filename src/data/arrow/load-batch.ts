import * as arrow from "apache-arrow";
import type { RecordBatch as BatchHeader } from "apache-arrow/ipc/metadata/message";
import { CompressedVectorLoader } from "apache-arrow/visitor/vectorloader";
import { decompress as fromZstd } from "fzstd";
import { fromLz4Frame } from "./lz4-frame.ts";
import type { Extent } from "./stored-columns.ts";

const LENGTH_BYTES = 8;
const NOT_COMPRESSED = -1;

// Arrow views the bytes as wider numbers, so they must start a buffer of their own.
arrow.compressionRegistry.set(arrow.CompressionType.LZ4_FRAME, { decode: fromLz4Frame });
arrow.compressionRegistry.set(arrow.CompressionType.ZSTD, { decode: (bytes) => fromZstd(bytes).slice() });

/** Loads one column of a record batch, from its nodes and buffers between `start` and `end`. */
export function loadColumn(
  { header, body }: { header: BatchHeader; body: Uint8Array },
  type: arrow.DataType,
  dictionaries: Map<number, arrow.Vector>,
  [start, end]: readonly [Extent, Extent] | readonly [] = [],
): arrow.Data {
  const counts = header.variadicBufferCounts;
  const bufferAt = (place?: Extent) =>
    place && counts.slice(0, place.views).reduce((sum, count) => sum + count, place.buffers);
  const regions = header.buffers.slice(bufferAt(start), bufferAt(end));
  const buffers = regions.map(({ offset, length }) => {
    if (offset < 0 || length < 0 || offset + length > body.length)
      throw new Error("a buffer lies outside its batch");
    const stored = body.subarray(offset, offset + length);
    const bytes = header.compression && length > 0 ? unpacked(stored, header.compression.type) : stored;
    return bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  });
  const nodes = header.nodes.slice(start?.nodes, end?.nodes);
  return new CompressedVectorLoader(
    buffers,
    nodes,
    regions,
    dictionaries,
    arrow.MetadataVersion.V5,
    counts.slice(start?.views),
  ).visit(type);
}

function unpacked(stored: Uint8Array, compression: arrow.CompressionType): Uint8Array {
  const length = Number(new DataView(stored.buffer, stored.byteOffset, LENGTH_BYTES).getBigInt64(0, true));
  const packed = stored.subarray(LENGTH_BYTES);
  if (length === NOT_COMPRESSED) return packed;
  if (length === 0) return new Uint8Array(0);
  const bytes = arrow.compressionRegistry.get(compression)!.decode!(packed);
  if (bytes.length !== length) throw new Error("a buffer unpacks to the wrong length");
  return bytes;
}
