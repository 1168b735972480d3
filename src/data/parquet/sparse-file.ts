import type { FileSlice } from "./codec-port.ts";

const MAGIC = [0x50, 0x41, 0x52, 0x31];

/** The part of a `Blob` that parquet-wasm uses, over a few slices. Gaps that it reads across are zeros. */
export function sparseFile(slices: readonly FileSlice[], footer: FileSlice): Blob {
  const tail = new Uint8Array(8);
  new DataView(tail.buffer).setUint32(0, footer.bytes.length, true);
  tail.set(MAGIC, 4);
  const size = footer.offset + footer.bytes.length + tail.length;
  const all = [...slices, footer, { offset: size - tail.length, bytes: tail }];

  const read = (start: number, end: number): ArrayBuffer => {
    const range = new Uint8Array(Math.min(end, size) - start);
    for (const { offset, bytes } of all) {
      const [from, to] = [Math.max(start, offset), Math.min(end, offset + bytes.length)];
      if (from < to) range.set(bytes.subarray(from - offset, to - offset), from - start);
    }
    return range.buffer;
  };
  const slice = (start: number, end: number) => ({ arrayBuffer: async () => read(start, end) });
  return { size, slice } as Blob;
}
