import CRC32 from "crc-32";
import { deserializeTCompactProtocol } from "hyparquet/src/thrift.js";
import type { DecodeRequest } from "./codec-port.ts";

/** A page header's fields, by their ids in parquet.thrift. */
interface PageHeader {
  /** The length of the page as it is stored, and its CRC-32. */
  field_3?: number;
  field_4?: number;
  /** Of a data page of either version. Its first field counts the values. */
  field_5?: { field_1: number };
  field_8?: { field_1: number };
}

/** Checks the pages that a request will decode against their checksums, which the decoder ignores. */
export function checkPages({ rowGroups, slices, offset, rows }: DecodeRequest): void {
  let first = offset;
  for (const group of rowGroups) {
    for (const chunk of group.chunks) {
      const slice = slices.findLast((other) => other.offset <= chunk.offset)!;
      const bytes = slice.bytes.subarray(chunk.offset - slice.offset).subarray(0, chunk.length);
      // Where rows hold several values, a page does not tell which rows it has.
      if (chunk.values === group.rows) checkChunk(bytes, first, first + rows);
      else checkChunk(bytes, 0, Infinity);
    }
    first -= group.rows;
  }
}

function checkChunk(bytes: Uint8Array, firstValue: number, endValue: number): void {
  const reader = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
  for (let values = 0; reader.offset < bytes.length && values < endValue;) {
    const header: PageHeader = deserializeTCompactProtocol(reader);
    const { field_3: length = -1, field_4: checksum } = header;
    const data = header.field_5 ?? header.field_8;
    // A writer gives checksums to all of its data pages, or to none.
    if (data && checksum === undefined) return;
    if (!(length >= 0 && reader.offset + length <= bytes.length)) throw new Error("a page is cut off");
    values += data?.field_1 ?? 0;
    const isUsed = checksum !== undefined && (!data || values > firstValue);
    if (isUsed && CRC32.buf(bytes.subarray(reader.offset, reader.offset + length)) !== (checksum | 0))
      throw new Error("a page does not match its checksum");
    reader.offset += length;
  }
}
