import type { FileSlice } from "./codec-port.ts";

const MAGIC = new TextEncoder().encode("PAR1");

/** The part of a `Blob` that parquet-wasm uses, over a few slices. Gaps that it reads across are zeros. */
export function sparseFile(slices: readonly FileSlice[], footer: FileSlice): Blob {
  const size = footer.offset + footer.bytes.length + MAGIC.length;
  const all = [...slices, footer, { offset: size - MAGIC.length, bytes: MAGIC }];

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
