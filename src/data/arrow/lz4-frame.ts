import { decompressBlock } from "lz4js";

const MAGIC = 0x184d2204;
const [HAS_DICTIONARY, HAS_SIZE, HAS_BLOCK_CHECKSUMS] = [1, 8, 16];
/** LZ4's highest compression ratio. */
const MAX_GROWTH = 255;

/** Unpacks an LZ4 frame. The library's own reader misplaces the checksums of blocks, which Polars writes. */
export function fromLz4Frame(frame: Uint8Array): Uint8Array {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  if (view.getUint32(0, true) !== MAGIC) throw new Error("a buffer is not LZ4");
  const [flags, mostBlockBytes] = [frame[4], 2 ** (8 + 2 * ((frame[5] >> 4) & 7))];
  const blocks: { start: number; length: number; isPlain: boolean }[] = [];
  let [at, room] = [7 + (flags & HAS_SIZE ? 8 : 0) + (flags & HAS_DICTIONARY ? 4 : 0), 0];
  for (let header; (header = view.getInt32(at, true)) !== 0;) {
    const length = header & 0x7fffffff;
    blocks.push({ start: at + 4, length, isPlain: header < 0 });
    room += header < 0 ? length : Math.min(mostBlockBytes, MAX_GROWTH * length);
    at += 4 + length + (flags & HAS_BLOCK_CHECKSUMS ? 4 : 0);
  }
  const bytes = new Uint8Array(room);
  let end = 0;
  for (const { start, length, isPlain } of blocks) {
    if (isPlain) bytes.set(frame.subarray(start, start + length), end);
    end = isPlain ? end + length : decompressBlock(frame, bytes, start, length, end);
  }
  return bytes.subarray(0, end);
}
