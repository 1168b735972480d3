import CRC32 from "crc-32";
import type { DecodeRequest } from "./codec-port.ts";
import { pageHeaderIn } from "./page-header.ts";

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
  for (let [at, values] = [0, 0]; at < bytes.length && values < endValue;) {
    const { kind, headerLength, length, checksum, values: own } = pageHeaderIn(bytes.subarray(at));
    // A writer gives checksums to all of its data pages, or to none.
    if (kind === "data" && checksum === undefined) return;
    const start = at + headerLength;
    at = start + length;
    if (!(at <= bytes.length)) throw new Error("a page is cut off");
    if (kind === "data") values += own;
    const isUsed = checksum !== undefined && (kind !== "data" || values > firstValue);
    if (isUsed && CRC32.buf(bytes.subarray(start, at)) !== checksum)
      throw new Error("a page does not match its checksum");
  }
}
