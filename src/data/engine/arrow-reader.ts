import { checkedTexts, Dictionary } from "./dictionary.ts";
import { Room, VECTOR_ROWS, widthOf, type EngineMemory } from "./engine-memory.ts";
import type { ArrowPiece, PackType } from "./pack.ts";
import { Damage } from "./scan-failure.ts";

/** Copies a column's Arrow pieces into vectors. A vector's strings last until the next `read`. */
export class ArrowReader {
  private readonly width: number;
  private readonly texts: Room;
  private readonly dictionaryTexts: Room;
  private piece?: ArrowPiece;
  private dictionary?: Dictionary;
  private row = 0;

  constructor(
    private readonly memory: EngineMemory,
    private readonly type: PackType,
  ) {
    this.width = widthOf(type);
    this.texts = new Room(memory);
    this.dictionaryTexts = new Room(memory);
  }

  start(piece: ArrowPiece): void {
    if (piece.dictionary !== this.piece?.dictionary) {
      this.dictionary?.free();
      this.dictionary = undefined;
      if (piece.dictionary) this.readDictionary(piece.dictionary);
    }
    this.piece = piece;
    this.row = 0;
  }

  read(vector: number, rows: number): void {
    const { memory, dictionary, row: first } = this;
    const { kernels, levels, codes } = memory;
    const piece = this.piece!;
    this.row += rows;
    if (piece.validity) this.readBits(piece.validity, first, rows, levels);
    const hasNulls = piece.validity && kernels.markNulls(levels, rows, 0, 0) < rows;
    if (dictionary) {
      this.readNumbers(piece, first, rows, dictionary.codes, 4);
      if (hasNulls) kernels.pointNullsAt(dictionary.codes, levels, rows, 0);
      if (!hasNulls || kernels.largest(levels, rows)) dictionary.requireCodes(dictionary.codes, rows);
      if (hasNulls) kernels.pointNullsAt(dictionary.codes, levels, rows, dictionary.size);
      return dictionary.select(vector, rows);
    }
    if (hasNulls) kernels.markNulls(levels, rows, memory.validityOf(vector), 0);
    const to = memory.valuesOf(vector);
    if (piece.offsets) this.readTexts(this.texts.put(textsOf(piece, first, rows)), piece, first, rows, to);
    else if (this.type === "BOOLEAN") {
      this.readBits(piece.values, first, rows, codes);
      kernels.resize(codes, 4, to, 1, rows);
    } else this.readNumbers(piece, first, rows, to, this.width);
  }

  free(): void {
    this.dictionary?.free();
    this.texts.free();
    this.dictionaryTexts.free();
  }

  private readDictionary(words: ArrowPiece): void {
    const { memory } = this;
    const start = this.dictionaryTexts.put(textsOf(words, 0, words.rows));
    const { vector, values } = (this.dictionary = new Dictionary(memory, this.type, words.rows));
    for (let first = 0; first < words.rows; first += VECTOR_ROWS) {
      const rows = Math.min(VECTOR_ROWS, words.rows - first);
      this.readTexts(
        start + words.offsets![first] - words.offsets![0],
        words,
        first,
        rows,
        values + 16 * first,
      );
      if (!words.validity) continue;
      this.readBits(words.validity, first, rows, memory.levels);
      memory.kernels.markNulls(memory.levels, rows, memory.validityOf(vector), first);
    }
  }

  private readBits(bitmap: Uint8Array, first: number, rows: number, to: number): void {
    const { kernels, values, small } = this.memory;
    this.memory.bytes.set(within(bitmap, first >>> 3, (first + rows + 7) >>> 3), values);
    kernels.startBits(small, values, first & 7, (first & 7) + rows);
    kernels.readRuns(small, to, rows);
  }

  private readNumbers(piece: ArrowPiece, first: number, rows: number, to: number, width: number): void {
    const { bytes, kernels, values } = this.memory;
    const stored = within(piece.values, first * piece.width, (first + rows) * piece.width);
    bytes.set(stored, piece.width === width ? to : values);
    if (piece.width !== width) kernels.resize(values, piece.width, to, width, rows);
  }

  /** The rows' bytes are already at `start`. */
  private readTexts(start: number, piece: ArrowPiece, first: number, rows: number, to: number): void {
    const { words, kernels, codes } = this.memory;
    const offsets = piece.offsets!.subarray(first, first + rows + 1);
    if (!(offsets[0] <= offsets[rows] && offsets[rows] <= piece.offsets![piece.rows])) throw outside();
    words.set(offsets, codes >>> 2);
    const isText = Number(this.type === "VARCHAR");
    checkedTexts(kernels.textsByOffsets(start, offsets[rows] - offsets[0], codes, to, rows, isText));
  }
}

const outside = () => new Damage("a value lies outside its buffer");

function textsOf({ values, offsets }: ArrowPiece, first: number, rows: number): Uint8Array {
  return rows === 0 ? new Uint8Array(0) : within(values, offsets![first], offsets![first + rows]);
}

function within(bytes: Uint8Array, start: number, end: number): Uint8Array {
  if (!(start >= 0 && start <= end && end <= bytes.length)) throw outside();
  return bytes.subarray(start, end);
}
