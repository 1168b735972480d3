import { taskQueue } from "../../core/task-queue.ts";
import type { ByteRange } from "../../workspace/file-store.ts";
import type { Page, ParquetPiece, StoredValues } from "../engine/pack.ts";
import type { ReadRange } from "../input.ts";
import type { Chunk, FileSlice } from "./codec-port.ts";
import { ENCODING, pageHeaderIn, type PageHeader } from "./page-header.ts";
import { bytesAt, joinRanges, readSlices } from "./slices.ts";

/** A header with statistics of long strings may take kilobytes. */
const SPARE_BYTES = 2 ** 15;
/** Most writers end a page at 20,000 rows. The rest is for the dictionary before the first. */
const USUAL_PAGE_ROWS = 60_000;
const MOST_SKIPPED_BYTES = 2 ** 23;
/** A dictionary up to this size is copied for each part of a chunk, which is quicker than reading it again. */
const KEPT_DICTIONARY_BYTES = 2 ** 18;
const MOST_PAGE_BYTES = 2 ** 28;

interface PagePlace extends ByteRange {
  firstRow: number;
  page: Omit<Page, "bytes">;
}

/**
 * Where the pages of a flat column's chunk lie. Only a page's header tells where the next one starts, so they are found
 * as far as they are needed, and remembered for the reader of the next rows.
 */
export class ChunkPages {
  private dictionary?: PagePlace;
  private dictionaryBytes?: Uint8Array;
  private readonly pages: PagePlace[] = [];
  /** The offset of the first header that has not been read, and the rows before it. */
  private next: number;
  private rows = 0;
  /** It has a page that the engine does not decode, or one that makes no sense. */
  private isRefused = false;
  private readonly inTurn = taskQueue();

  constructor(
    private readonly chunk: Chunk,
    private readonly stored: StoredValues,
  ) {
    this.next = chunk.offset;
  }

  /** The pages with these rows, or undefined if they are left to parquet-wasm. `whole` is the chunk, if it has been read. */
  async select(
    first: number,
    end: number,
    read: ReadRange,
    whole?: Uint8Array,
  ): Promise<Pick<ParquetPiece, "skipped" | "dictionary" | "pages"> | undefined> {
    const slices: FileSlice[] = [];
    if (whole) {
      slices.push({ offset: this.chunk.offset, bytes: whole });
      this.walk(slices[0], end);
    } else {
      await this.inTurn(async () => {
        while (this.rows < first && !this.isRefused) await this.readUpTo(first, read, MOST_SKIPPED_BYTES);
        // The previous part may have ended within a page, which the same read then brings.
        const last = this.pages.at(-1);
        let start = last && this.rows > first && last.firstRow <= first ? last.offset : this.next;
        for (; this.rows < end && !this.isRefused; start = this.next)
          slices.push(await this.readUpTo(end, read, Infinity, start));
        const { dictionary, dictionaryBytes: kept } = this;
        if (!dictionary || dictionary.length > KEPT_DICTIONARY_BYTES) return;
        if (kept) slices.push({ offset: dictionary.offset, bytes: kept.slice() });
        const bytes = end < this.chunk.values ? bytesAt(slices, dictionary) : undefined;
        this.dictionaryBytes = bytes && (kept ?? new Uint8Array(bytes));
      });
    }
    if (this.rows < end) return undefined;

    const places = this.pages.filter(({ firstRow, page }) => firstRow < end && first < firstRow + page.rows);
    const dictionary = places.some(({ page }) => page.encoding === "codes") ? this.dictionary : undefined;
    const lacking = [dictionary ?? [], places].flat().filter((place) => !bytesAt(slices, place));
    if (lacking.length > 0) slices.push(...(await readSlices(joinRanges(lacking), read)));
    const pageAt = (place: PagePlace) => ({ ...place.page, bytes: bytesAt(slices, place)! });
    // The file may have been cut short since it was opened.
    if (lacking.some((place) => !bytesAt(slices, place))) return undefined;
    return {
      skipped: first - places[0].firstRow,
      dictionary: dictionary && pageAt(dictionary),
      pages: places.map(pageAt),
    };
  }

  /** Reads about as far as this row should lie, if the rest of the chunk is evenly filled. */
  private async readUpTo(
    row: number,
    read: ReadRange,
    mostBytes: number,
    start = this.next,
  ): Promise<FileSlice> {
    const { next: offset, chunk } = this;
    const left = chunk.offset + chunk.length - offset;
    const pageRows = this.pages.at(-1)?.page.rows ?? USUAL_PAGE_ROWS;
    const guess = Math.ceil((left * (row + pageRows - this.rows)) / (chunk.values - this.rows)) + SPARE_BYTES;
    const length = offset - start + Math.min(left, guess, mostBytes);
    const slice = { offset: start, bytes: await read({ offset: start, length }) };
    this.walk(slice, row);
    if (this.next === offset) this.isRefused = true;
    return slice;
  }

  private walk({ offset, bytes }: FileSlice, endRow: number): void {
    while (this.rows < endRow && !this.isRefused && this.next >= offset) {
      let header: PageHeader;
      try {
        header = pageHeaderIn(bytes.subarray(this.next - offset));
      } catch {
        // It may go on beyond the slice.
        return;
      }
      this.isRefused = !this.add(header);
    }
  }

  private add(header: PageHeader): boolean {
    const { kind, length, values: rows, levels, checksum } = header;
    const { chunk, stored } = this;
    const offset = this.next + header.headerLength;
    const isCompressed = header.isCompressed && chunk.codec !== "UNCOMPRESSED";
    const size = isCompressed ? header.size : length;
    const encoding = this.encodingOf(header);
    const fits = offset + length <= chunk.offset + chunk.length && size <= MOST_PAGE_BYTES && rows >= 0;
    if (!encoding || !fits || (levels && !(levels[1] <= Math.min(length, size)))) return false;
    const page = { size, isCompressed, checksum, rows, encoding, levels };
    const place = { offset, length, firstRow: this.rows, page };
    if (kind === "dictionary") this.dictionary = place;
    else if (this.rows + rows > chunk.values) return false;
    else if (stored.isOptional && header.levelEncoding !== ENCODING.runs) return false;
    else if (rows > 0) {
      this.pages.push(place);
      this.rows += rows;
    }
    this.next = offset + length;
    return true;
  }

  private encodingOf({ kind, encoding }: PageHeader): Page["encoding"] | undefined {
    const isBits = this.stored.form === "bits";
    if (kind === "dictionary") {
      const isPlain = encoding === ENCODING.plain || encoding === ENCODING.plainDictionary;
      return isPlain && !isBits && this.next === this.chunk.offset ? "plain" : undefined;
    }
    if (kind !== "data") return undefined;
    if (encoding === ENCODING.plain) return "plain";
    if (encoding === ENCODING.runs) return isBits ? "runs" : undefined;
    if (encoding === ENCODING.deltas)
      return this.chunk.type === "INT32" || this.chunk.type === "INT64" ? "deltas" : undefined;
    const isCoded = encoding === ENCODING.plainDictionary || encoding === ENCODING.runsDictionary;
    return isCoded && this.dictionary ? "codes" : undefined;
  }
}
