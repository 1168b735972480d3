// Cuts text into stretches that end with a line. The bytes alone decide where, so no result depends on the workers.
import { taskQueue } from "../../core/task-queue.ts";
import type { ByteRange, FileInfo } from "../../workspace/file-store.ts";
import { isRemotePath } from "../../workspace/remote/address.ts";
import { endedEarly, joinBytes, type Input, type ReadRange } from "../input.ts";

const [LF, QUOTE] = [10, 34];
/** Quotes are counted only as a hint of where rows end, so a stray one must not make an edge much longer. */
const MOST_LINES_A_ROW = 16;
const READS_AHEAD = 3;
/** Each range has a cost of its own, and so has each of its columns. So they grow with the file, and with its rows. */
const [WANTED_RANGES, MOST_GROWTH_BY_FILE] = [32, 4];
const [WANTED_ROWS, MOST_GROWTH_BY_ROWS] = [2048, 8];

/** Tests lower these. Files that together have fewer than `least` bytes are not worth the trip to the pool. */
export const RANGE_BYTES = { least: 2 ** 16, usual: 2 ** 20 };

export const areWorthRanges = (files: readonly FileInfo[]): boolean =>
  files.reduce((bytes, { size }) => bytes + size, 0) >= RANGE_BYTES.least;

/** UTF-8 text. */
export type TextBytes = Pick<Input, "stored" | "seekable" | "chunks">;

/** Text in another encoding, or from a decoder that mends what is invalid. */
export function inUtf8(
  stored: FileInfo,
  pieces: (onProgress?: (fraction: number) => void) => AsyncIterable<string>,
): TextBytes {
  return {
    stored,
    async *chunks(onProgress) {
      for await (const piece of pieces(onProgress)) yield new TextEncoder().encode(piece);
    },
  };
}

export interface Cut {
  /** Each has a buffer of its own. */
  parts: Uint8Array[];
  /** The first or last lines, which the reader looks at more closely. */
  isEdge: boolean;
  isLast: boolean;
}

export const sizeOf = (parts: readonly Uint8Array[]) => parts.reduce((size, { length }) => size + length, 0);

export async function* cutsOf(
  text: TextBytes,
  [headRows, tailRows]: readonly [number, number],
  onProgress?: (fraction: number) => void,
): AsyncGenerator<Cut> {
  let before: Uint8Array[] = [];
  let isFirst = true;
  for await (const { bytes, isLast } of chunksOf(text, onProgress)) {
    const headEnd = isFirst ? afterRows(bytes, headRows) : 0;
    const end = isLast ? Math.max(headEnd, beforeRows(bytes, tailRows)) : lastEnd(bytes);
    if (headEnd >= end && isLast) return yield { parts: [...before, bytes], isEdge: true, isLast };
    // The rest is copied first, as the buffer may be transferred.
    const rest = bytes.slice(end);
    if (headEnd > 0) yield { parts: [bytes.slice(0, Math.min(headEnd, end))], isEdge: true, isLast: false };
    if (end > headEnd) {
      yield { parts: [...before, bytes.subarray(headEnd, end)], isEdge: false, isLast: false };
      before = [];
    }
    before.push(rest);
    isFirst = false;
  }
  yield { parts: before, isEdge: true, isLast: true };
}

/** The line feed that ends about so many rows, from the start or from the end. -1 if there are not so many. */
function passRows(bytes: Uint8Array, rows: number, step: 1 | -1): number {
  let [lines, isInQuotes] = [MOST_LINES_A_ROW * rows, false];
  for (let at = step > 0 ? 0 : bytes.length - 2; at >= 0 && at < bytes.length; at += step) {
    if (bytes[at] === QUOTE) isInQuotes = !isInQuotes;
    else if (bytes[at] === LF && (--lines === 0 || (!isInQuotes && --rows === 0))) return at;
  }
  return -1;
}

const afterRows = (bytes: Uint8Array, rows: number) => passRows(bytes, rows, 1) + 1 || bytes.length;
const beforeRows = (bytes: Uint8Array, rows: number) => passRows(bytes, rows, -1) + 1;

/** The end of the last line, or with no line feed, the start of the last character. */
function lastEnd(bytes: Uint8Array): number {
  const end = bytes.lastIndexOf(LF) + 1;
  if (end > 0) return end;
  return Math.max(
    0,
    bytes.findLastIndex((byte) => (byte & 0xc0) !== 0x80),
  );
}

function sizeAfter(first: Uint8Array, { size }: FileInfo): number {
  const rowBytes = afterRows(first, 16) / 16;
  const byRows = Math.min(MOST_GROWTH_BY_ROWS, (WANTED_ROWS * rowBytes) / 2 ** 20);
  return (
    RANGE_BYTES.usual *
    Math.ceil(Math.max(byRows, Math.min(MOST_GROWTH_BY_FILE, size / WANTED_RANGES / 2 ** 20)))
  );
}

/** The last is never much shorter than the others, so that it has the file's last lines. */
async function* chunksOf(
  text: TextBytes,
  onProgress?: (fraction: number) => void,
): AsyncGenerator<{ bytes: Uint8Array; isLast: boolean }> {
  const { seekable, stored } = text;
  let size = RANGE_BYTES.usual;
  if (!seekable || isRemotePath(stored.path)) {
    let [held, isFirst]: [Uint8Array[], boolean] = [[], true];
    for await (const chunk of text.chunks(onProgress)) {
      held.push(chunk);
      while (sizeOf(held) >= 1.5 * size) {
        const all = held.length > 1 ? joinBytes(held) : held[0];
        const bytes = new Uint8Array(all.subarray(0, size));
        held = [all.subarray(size)];
        if (isFirst) [size, isFirst] = [sizeAfter(bytes, stored), false];
        yield { bytes, isLast: false };
      }
    }
    return yield { bytes: joinBytes(held), isLast: true };
  }
  const reads: Promise<Uint8Array>[] = [];
  for (let [asked, given] = [0, 0]; given < seekable.size;) {
    while (asked < seekable.size && reads.length < (given === 0 ? 1 : READS_AHEAD)) {
      const length = seekable.size - asked < 1.5 * size ? seekable.size - asked : size;
      reads.push(readWhole(text, { offset: asked, length }));
      reads.at(-1)!.catch(() => undefined);
      asked += length;
    }
    const bytes = await reads.shift()!;
    if (given === 0) size = sizeAfter(bytes, stored);
    onProgress?.(given / seekable.size);
    yield { bytes, isLast: (given += bytes.length) === seekable.size };
  }
}

async function readWhole({ seekable, stored }: TextBytes, range: ByteRange): Promise<Uint8Array> {
  const bytes = await seekable!.read(range);
  if (bytes.length < range.length) throw endedEarly(stored.path);
  // A Buffer's `slice` would not copy.
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Text that can only be read from its start keeps a cursor, so that ranges asked for in order are read once. */
export function rangeReader(text: TextBytes): ReadRange {
  if (text.seekable) return (range) => readWhole(text, range);
  const enqueue = taskQueue();
  let kept: { chunks: AsyncGenerator<Uint8Array>; chunk: Uint8Array; offset: number } | undefined;
  return ({ offset, length }) =>
    enqueue(async () => {
      const cursor =
        kept && kept.offset <= offset ? kept : { chunks: text.chunks(), chunk: new Uint8Array(), offset: 0 };
      // A cursor that fails midway must not be used again.
      kept = undefined;
      const bytes = new Uint8Array(length);
      for (;;) {
        const part = cursor.chunk.subarray(
          Math.max(0, offset - cursor.offset),
          offset + length - cursor.offset,
        );
        if (part.length > 0) bytes.set(part, Math.max(0, cursor.offset - offset));
        if (cursor.offset + cursor.chunk.length >= offset + length) break;
        const { value, done } = await cursor.chunks.next();
        if (done) throw endedEarly(text.stored.path);
        cursor.offset += cursor.chunk.length;
        cursor.chunk = value;
      }
      kept = cursor;
      return bytes;
    });
}
