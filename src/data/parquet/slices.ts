import type { ByteRange } from "../../workspace/file-store.ts";
import type { ReadRange } from "../input.ts";
import type { FileSlice } from "./codec-port.ts";

/** Reading across a gap this small costs less than a second read. */
const GAP_BYTES = 4096;

/** The fewest ranges that hold all of these, in order. */
export function joinRanges(wanted: readonly ByteRange[]): ByteRange[] {
  const ranges: ByteRange[] = [];
  for (const { offset, length } of wanted.toSorted((a, b) => a.offset - b.offset)) {
    const last = ranges.at(-1);
    if (!last || offset > last.offset + last.length + GAP_BYTES) ranges.push({ offset, length });
    else last.length = Math.max(last.length, offset + length - last.offset);
  }
  return ranges;
}

export function readSlices(ranges: readonly ByteRange[], read: ReadRange): Promise<FileSlice[]> {
  return Promise.all(ranges.map(async (range) => ({ offset: range.offset, bytes: await read(range) })));
}

/** The bytes of a range, if one of the slices has them all. */
export function bytesAt(slices: readonly FileSlice[], { offset, length }: ByteRange): Uint8Array | undefined {
  const slice = slices.find(
    (own) => own.offset <= offset && offset + length <= own.offset + own.bytes.length,
  );
  return slice?.bytes.subarray(offset - slice.offset, offset - slice.offset + length);
}
