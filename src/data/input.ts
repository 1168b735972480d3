import { KindlingError } from "../core/errors.ts";
import type { ByteRange, ByteSource, FileInfo, FileStore } from "../workspace/file-store.ts";
import { describeBytes, MAX_HELD_BYTES } from "./limits.ts";

export const CHUNK_BYTES = 2 ** 20;
const READ_BYTES = 8 * CHUNK_BYTES;

export type ReadRange = (range: ByteRange) => Promise<Uint8Array>;

/** The bytes of one data file: a stored file, or what an archive holds. */
export interface Input {
  /** For a member of an archive, the archive's path and then the member's. */
  path: string;
  /** The file in the workspace: this one, or the archive around it. */
  stored: FileInfo;
  /** Set if it allows random access. The caller owns the bytes that it gets, and may transfer them. */
  seekable?: ByteSource;
  /** From the start, as often as it is called. `onProgress` gets the fraction that has been read. */
  chunks(onProgress?: (fraction: number) => void): AsyncGenerator<Uint8Array>;
}

export function seekableInput(path: string, stored: FileInfo, seekable: ByteSource): Input {
  const { size, read } = seekable;
  return {
    path,
    stored,
    seekable,
    async *chunks(onProgress) {
      // Reads start small, since many callers want only the first bytes.
      for (let offset = 0; offset < size;) {
        const bytes = await read({
          offset,
          length: Math.min(offset ? READ_BYTES : CHUNK_BYTES, size - offset),
        });
        if (bytes.length === 0) throw endedEarly(path);
        for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
          onProgress?.((offset + at) / size);
          yield bytes.subarray(at, at + CHUNK_BYTES);
        }
        offset += bytes.length;
      }
    },
  };
}

export function storedInput(info: FileInfo, files: Pick<FileStore, "read">): Input {
  return seekableInput(info.path, info, { size: info.size, read: (range) => files.read(info.path, range) });
}

/** The same bytes, in slices of at most `size`. */
export async function* slices(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>, size: number) {
  for await (const chunk of chunks)
    for (let at = 0; at < chunk.length; at += size) yield chunk.subarray(at, at + size);
}

/** A file that is not in the workspace, such as an upload. */
export function blobInput(path: string, blob: Blob): Input {
  const { size } = blob;
  const read: ReadRange = async ({ offset, length }) =>
    new Uint8Array(await blob.slice(offset, offset + length).arrayBuffer());
  return seekableInput(path, { path, size, modified: 0, version: "" }, { size, read });
}

export function joinBytes(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}

export async function headOf(input: Input, length: number): Promise<Uint8Array> {
  const { seekable } = input;
  if (seekable) return seekable.read({ offset: 0, length: Math.min(length, seekable.size) });
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of input.chunks()) {
    chunks.push(chunk);
    if ((size += chunk.length) >= length) break;
  }
  return joinBytes(chunks).subarray(0, length);
}

export async function wholeOf(input: Input): Promise<Uint8Array> {
  const refuse = () =>
    new KindlingError(
      `"${input.path}" is over the limit of ${describeBytes(MAX_HELD_BYTES)} for a file that must be read in one piece. ` +
        `Split it, or add it as Parquet or CSV with no archive around it.`,
    );
  if ((input.seekable?.size ?? 0) > MAX_HELD_BYTES) throw refuse();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of input.chunks()) {
    if ((size += chunk.length) > MAX_HELD_BYTES) throw refuse();
    chunks.push(chunk);
  }
  return joinBytes(chunks);
}

/** The input itself where it can be read in any order, or else its bytes in memory. */
export async function seekableOf(input: Input): Promise<ByteSource> {
  if (input.seekable) return input.seekable;
  const bytes = await wholeOf(input);
  return { size: bytes.length, read: async ({ offset, length }) => bytes.slice(offset, offset + length) };
}

export function startsWith(bytes: Uint8Array, magic: string): boolean {
  return [...magic].every((character, at) => bytes[at] === character.charCodeAt(0));
}

export function endedEarly(path: string): KindlingError {
  return new KindlingError(`"${path}" ended early. Add it again.`);
}

export function emptyFile(path: string): KindlingError {
  return new KindlingError(`"${path}" is empty. Download or export it again, and add the new copy.`);
}

export function damagedFile(path: string, cause: string): KindlingError {
  return new KindlingError(
    `"${path}" is damaged or cut off: ${cause}. Download or export it again, and add the new copy.`,
  );
}
