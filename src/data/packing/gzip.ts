import CRC32 from "crc-32";
import { Gunzip } from "fflate";
import { decodingFault } from "../../core/errors.ts";
import { CHUNK_BYTES, damagedFile, joinBytes, slices, type Input } from "../input.ts";
import { INFLATE_STEP_BYTES, requireNoBomb } from "../limits.ts";

const TRAILER_BYTES = 8;
/** Enough of the earlier input to hold a trailer and the next member's header. */
const KEPT_BYTES = 4096;

/**
 * A file may be several members in a row, which browsers' `DecompressionStream` refuses. fflate takes them, but does
 * not check the CRC-32 and the length that end each one.
 */
async function* gunzip(packed: Input, onProgress?: (fraction: number) => void): AsyncGenerator<Uint8Array> {
  const output: Uint8Array[] = [];
  let [crc, memberSize, position, size] = [0, 0, 0, 0];
  let recent = new Uint8Array(0);
  const inflater = new Gunzip((bytes) => {
    crc = CRC32.buf(bytes, crc);
    memberSize += bytes.length;
    size += bytes.length;
    output.push(bytes);
  });
  const checkTrailer = (inflater.onmember = (memberEnd) => {
    const at = recent.length - (position - memberEnd) - TRAILER_BYTES;
    const view = new DataView(recent.buffer);
    if (at < 0 || view.getInt32(at, true) !== crc || view.getUint32(at + 4, true) !== memberSize % 2 ** 32)
      throw new Error("its checksum does not match");
    [crc, memberSize] = [0, 0];
  });
  const explained = (step: () => void) => {
    try {
      step();
    } catch (error) {
      throw damagedFile(packed.path, `it does not unpack (${decodingFault(error)})`);
    }
  };
  for await (const slice of slices(packed.chunks(onProgress), INFLATE_STEP_BYTES)) {
    recent = joinBytes([recent.subarray(-KEPT_BYTES), slice]);
    position += slice.length;
    explained(() => inflater.push(slice));
    requireNoBomb(size, packed.seekable?.size ?? position, packed.path);
    yield* slices(output.splice(0), CHUNK_BYTES);
  }
  explained(() => checkTrailer(position));
}

export function gunzipped(packed: Input): Input {
  return { path: packed.path, stored: packed.stored, chunks: (onProgress) => gunzip(packed, onProgress) };
}
