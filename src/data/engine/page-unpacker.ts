import { Room, type EngineMemory } from "./engine-memory.ts";
import { INTERNALS } from "./internals.ts";
import { isSlow, type Page, type ParquetPiece } from "./pack.ts";
import { Damage } from "./scan-failure.ts";

/** Tells miniz that the output is not a ring. */
const INTO_WHOLE_BUFFER = 4;

const CRC_TABLE_BYTES = 8192;
const GZIP = { headerBytes: 10, trailerBytes: 8, hasCrc: 2, hasExtra: 4, hasName: 8, hasComment: 16 };
/** A larger buffer for compressed bytes is not kept for the next page. */
const KEPT_INPUT_BYTES = 2 ** 22;

/** Checks and decompresses Parquet pages into the engine's memory. */
export class PageUnpacker {
  /** The bytes of the pages that are kept decompressed, outside the engine's memory. */
  private readonly kept = new WeakMap<Page, Uint8Array>();
  private readonly seen = new WeakSet<Page>();
  private readonly input: Room;
  private readonly crcTables: number;
  private zstd?: number;
  private inflater?: number;

  constructor(private readonly memory: EngineMemory) {
    this.input = new Room(memory);
    this.crcTables = memory.allocate(CRC_TABLE_BYTES);
    memory.kernels.writeCrcTables(this.crcTables);
  }

  /** Puts a page's `size` bytes in `room`, and gives their address. */
  unpack(page: Page, codec: ParquetPiece["codec"], room: Room): number {
    const kept = this.kept.get(page);
    if (kept) return room.put(kept);
    const { memory } = this;
    const { length } = page.bytes;
    const from = (page.isCompressed ? this.input : room).put(page.bytes);
    const isNew = !this.seen.has(page);
    if (isNew && page.checksum !== undefined && this.crc(from, length) !== page.checksum)
      throw new Damage("a page does not match its checksum");
    let to = from;
    if (page.isCompressed) {
      to = room.fit(page.size);
      const levels = page.levels?.[1] ?? 0;
      memory.bytes.copyWithin(to, from, from + levels);
      const places = [from + levels, length - levels, to + levels, page.size - levels] as const;
      if (page.size > levels && !this.decompress(codec, ...places)) throw new Damage("a page is corrupt");
      if (length > KEPT_INPUT_BYTES) this.input.free();
      // Fresh memory is costly, and most pages are read once.
      if (!isNew && isSlow(codec)) this.kept.set(page, memory.bytes.slice(to, to + page.size));
    }
    this.seen.add(page);
    return to;
  }

  private crc(from: number, length: number): number {
    return this.memory.kernels.crc32(this.crcTables, from, length);
  }

  private decompress(codec: ParquetPiece["codec"], ...places: [number, number, number, number]): boolean {
    if (codec === "SNAPPY") return this.memory.kernels.unsnappy(...places) !== 0;
    return codec === "GZIP" ? this.gunzip(...places) : this.unzstd(...places);
  }

  private unzstd(from: number, length: number, to: number, size: number): boolean {
    const { engine } = this.memory;
    this.zstd ||= engine[INTERNALS.newZstd]();
    if (!this.zstd) throw new Error("Out of memory for a scan");
    return engine[INTERNALS.unzstd](this.zstd, to, size, from, length) === size;
  }

  /** A page may be several gzip members in a row. */
  private gunzip(from: number, length: number, to: number, size: number): boolean {
    const { memory } = this;
    this.inflater ||= memory.engine[INTERNALS.newInflater]() >>> 0;
    if (!this.inflater) throw new Error("Out of memory for a scan");
    const [end, stop, sizes] = [from + length, to + size, memory.small];
    while (from < end) {
      from += gzipHeaderBytes(memory.bytes.subarray(from, end));
      if (!(from + GZIP.trailerBytes < end)) return false;
      memory.words[this.inflater >>> 2] = 0;
      memory.words.set([end - GZIP.trailerBytes - from, stop - to], sizes >>> 2);
      if (
        memory.engine[INTERNALS.inflate](this.inflater, from, sizes, to, to, sizes + 4, INTO_WHOLE_BUFFER) !==
        0
      )
        return false;
      const [read, written] = memory.words.subarray(sizes >>> 2, (sizes >>> 2) + 2);
      const trailer = new DataView(memory.bytes.buffer, from + read, GZIP.trailerBytes);
      if (trailer.getInt32(0, true) !== this.crc(to, written)) return false;
      from += read + GZIP.trailerBytes;
      to += written;
    }
    return to === stop;
  }
}

/** NaN if the bytes do not start with a whole header. */
function gzipHeaderBytes(bytes: Uint8Array): number {
  const [first, second, method, flags] = bytes;
  if (first !== 0x1f || second !== 0x8b || method !== 8) return NaN;
  let at = GZIP.headerBytes;
  if (flags & GZIP.hasExtra) at += 2 + bytes[at] + 256 * bytes[at + 1];
  for (const text of [GZIP.hasName, GZIP.hasComment])
    if (flags & text && at > 0) at = bytes.indexOf(0, at) + 1 || NaN;
  return at + (flags & GZIP.hasCrc ? 2 : 0);
}
