import { checkedTexts, Dictionary } from "./dictionary.ts";
import { Room, RUNS_BYTES, VECTOR_ROWS, widthOf, type EngineMemory } from "./engine-memory.ts";
import type { PackType, Page, ParquetPiece } from "./pack.ts";
import type { PageUnpacker } from "./page-unpacker.ts";
import { Damage } from "./scan-failure.ts";

/** DuckDB makes no use of a larger dictionary, so plain vectors are faster. */
const MOST_SHARED_ENTRIES = 20_000;

/** Decodes a column's Parquet pieces, a vector at a time. A vector's strings last until the next `read`. */
export class ParquetReader {
  /** Whether a time so far had digits finer than microseconds. */
  hasLostDigits = false;
  private readonly width: number;
  private readonly levelRuns: number;
  private readonly valueRuns: number;
  private readonly dictionaryRoom: Room;
  private pageRoom: Room;
  /** Earlier pages, which strings of the current vector point into. */
  private readonly passed: Room[] = [];
  private readonly spare: Room[] = [];
  private piece!: ParquetPiece;
  private dictionary?: Dictionary;
  private pageIndex = -1;
  private rowsInPage = 0;
  /** The plain values that the page has left. */
  private next = 0;
  private end = 0;

  constructor(
    private readonly memory: EngineMemory,
    private readonly unpacker: PageUnpacker,
    private readonly type: PackType,
  ) {
    this.width = widthOf(type);
    this.levelRuns = memory.allocate(2 * RUNS_BYTES);
    this.valueRuns = this.levelRuns + RUNS_BYTES;
    this.dictionaryRoom = new Room(memory);
    this.pageRoom = new Room(memory);
  }

  start(piece: ParquetPiece): void {
    this.piece = piece;
    this.pageIndex = -1;
    this.dictionary?.free();
    this.dictionary = undefined;
    if (piece.dictionary) this.readDictionary(piece.dictionary);
    this.nextPage();
    for (let left = piece.skipped; left > 0; left -= VECTOR_ROWS) this.skip(Math.min(left, VECTOR_ROWS));
  }

  read(vector: number, rows: number): void {
    const { memory, dictionary } = this;
    const { kernels, levels } = memory;
    if (this.passed.length > 0) this.spare.push(...this.passed.splice(0));
    const shared = dictionary && this.staysCoded(dictionary, rows) ? dictionary : undefined;
    const [values, width] = shared ? [shared.codes, 4] : [memory.valuesOf(vector), this.width];
    for (let done = 0; done < rows;) {
      if (this.rowsInPage === 0) {
        if (done > 0 && this.piece.stored.form === "strings") {
          this.passed.push(this.pageRoom);
          this.pageRoom = this.spare.pop() ?? new Room(memory);
        }
        this.nextPage();
      }
      const count = Math.min(rows - done, this.rowsInPage);
      const to = values + done * width;
      const present = this.readLevels(count);
      if (shared) this.readCodes(to, present);
      else this.readValues(to, present);
      if (present < count) {
        kernels.spread(to, width, present, levels, count, shared?.size ?? 0);
        if (!shared) kernels.markNulls(levels, count, memory.validityOf(vector), done);
      }
      done += count;
    }
    shared?.select(vector, rows);
  }

  free(): void {
    this.dictionary?.free();
    for (const room of [this.dictionaryRoom, this.pageRoom, ...this.passed, ...this.spare]) room.free();
    this.memory.engine.free(this.levelRuns);
  }

  /** Whether to give the next rows as codes. A writer turns to plain pages once its dictionary is full. */
  private staysCoded({ size }: Dictionary, rows: number): boolean {
    const { pages, stored } = this.piece;
    if (stored.form !== "strings" || size >= MOST_SHARED_ENTRIES) return false;
    if (this.rowsInPage > 0 && pages[this.pageIndex].encoding !== "codes") return false;
    for (let at = this.pageIndex + 1, left = rows - this.rowsInPage; left > 0; left -= pages[at++].rows)
      if (pages[at].encoding !== "codes") return false;
    return true;
  }

  private readDictionary(page: Page): void {
    const { stored, codec } = this.piece;
    this.next = this.unpacker.unpack(page, codec, this.dictionaryRoom);
    this.end = this.next + page.size;
    if (page.rows * (stored.width || 4) > page.size) throw new Damage("a dictionary is cut off");
    this.dictionary = new Dictionary(this.memory, this.type, page.rows);
    this.readPlain(this.dictionary.values, page.rows);
  }

  private nextPage(): void {
    const { memory, piece } = this;
    const { startBits, startDeltas, startRuns } = memory.kernels;
    const page = piece.pages[++this.pageIndex];
    const start = this.unpacker.unpack(page, piece.codec, this.pageRoom);
    [this.next, this.end, this.rowsInPage] = [start, start + page.size, page.rows];
    if (page.levels) {
      startRuns(this.levelRuns, start + page.levels[0], page.levels[1] - page.levels[0], 1);
      this.take(page.levels[1]);
    } else if (piece.stored.isOptional) this.startSizedRuns(this.levelRuns);
    if (page.encoding === "deltas") startDeltas(this.valueRuns, this.next, this.end - this.next);
    // A page of nulls alone may end here.
    else if (this.next === this.end) startRuns(this.valueRuns, this.next, 0, 0);
    else if (page.encoding === "runs") this.startSizedRuns(this.valueRuns);
    else if (page.encoding === "codes") {
      const bits = memory.bytes[this.take(1)];
      if (bits > 32) throw new Damage("a page is corrupt");
      startRuns(this.valueRuns, this.next, this.end - this.next, bits);
    } else if (piece.stored.form === "bits")
      startBits(this.valueRuns, this.next, 0, 8 * (this.end - this.next));
  }

  /** Runs of single bits, after their length in bytes. */
  private startSizedRuns(state: number): void {
    const length = new DataView(this.memory.bytes.buffer).getUint32(this.take(4), true);
    this.memory.kernels.startRuns(state, this.take(length), length, 1);
  }

  /** The address of the page's next bytes. */
  private take(bytes: number): number {
    if (bytes > this.end - this.next) throw new Damage("a page is cut off");
    return (this.next += bytes) - bytes;
  }

  /** How many of the next rows have a value. Unless all have, their levels are left in `memory.levels`. */
  private readLevels(rows: number): number {
    const { kernels, levels } = this.memory;
    this.rowsInPage -= rows;
    if (!this.piece.stored.isOptional || kernels.skipOnes(this.levelRuns, rows)) return rows;
    this.readBits(this.levelRuns, levels, rows);
    return kernels.markNulls(levels, rows, 0, 0);
  }

  private readBits(state: number, to: number, count: number): void {
    const { readRuns, largest } = this.memory.kernels;
    if (!readRuns(state, to, count) || largest(to, count) > 1) throw new Damage("a page is corrupt");
  }

  private readCodes(to: number, count: number): void {
    if (!this.memory.kernels.readRuns(this.valueRuns, to, count)) throw new Damage("a page is cut off");
    this.dictionary!.requireCodes(to, count);
  }

  private readValues(to: number, count: number): void {
    const { kernels, codes, values } = this.memory;
    const { encoding } = this.piece.pages[this.pageIndex];
    if (encoding === "deltas") {
      if (!kernels.readDeltas(this.valueRuns, values, this.piece.stored.width, count))
        throw new Damage("a page is corrupt");
      this.convert(values, to, count);
    } else if (encoding === "codes") {
      this.readCodes(codes, count);
      kernels.gather(this.dictionary!.values, codes, to, this.width, count);
    } else if (this.piece.stored.form === "bits") {
      this.readBits(this.valueRuns, codes, count);
      kernels.resize(codes, 4, to, 1, count);
    } else this.readPlain(to, count);
  }

  private readPlain(to: number, count: number): void {
    const { kernels } = this.memory;
    const { form, width } = this.piece.stored;
    if (form === "strings") {
      const isText = Number(this.type === "VARCHAR");
      this.take(checkedTexts(kernels.textsByLengths(this.next, this.end - this.next, to, count, isText)));
    } else this.convert(this.take(count * width), to, count);
  }

  /** From the form in which the file has values of a fixed width, to the engine's. */
  private convert(from: number, to: number, count: number): void {
    const { kernels } = this.memory;
    const { form, width } = this.piece.stored;
    if (form === "little-endian") kernels.resize(from, width, to, this.width, count);
    else if (form === "big-endian") kernels.fromBigEndian(from, width, to, this.width, count);
    else if (form === "int96") kernels.fromInt96(from, to, count);
    else if (form === "nanoseconds")
      this.hasLostDigits = kernels.fromNanoseconds(from, to, count) !== 0 || this.hasLostDigits;
    else if (!kernels.fromMilliseconds(from, to, count)) throw new Damage("a time is over 292,000 years");
  }

  /** Passes over rows of the current page. */
  private skip(rows: number): void {
    const { stored, pages } = this.piece;
    const present = this.readLevels(rows);
    const { encoding } = pages[this.pageIndex];
    if (encoding === "codes") this.readCodes(this.memory.codes, present);
    else if (encoding === "plain" && stored.width > 0) this.take(present * stored.width);
    else this.readValues(this.memory.values, present);
  }
}
