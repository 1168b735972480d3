import type { JsonValue } from "../json/parse-json.ts";

/** A cell's kind: unquoted text, whose type is still to be inferred. */
export const PLAIN = 0;
/** Text from between quotes, whose spaces are kept. */
export const QUOTED = 1;
/** A number that the file types as one, written with a decimal point. */
export const NUMBER = 2;
/** A spreadsheet's error value, such as `#DIV/0!`. */
export const ERROR = 3;
/** A JSON array or object, which is in `nested`. */
export const NESTED = 4;

export function isSpace(code: number): boolean {
  return code === 32 || code === 9 || code === 0xa0;
}

function grown<T extends Int32Array | Uint8Array>(array: T): T {
  const larger = new (array.constructor as new (length: number) => T)(array.length * 2);
  larger.set(array);
  return larger;
}

/** Some rows of a file. Cells are slices of one string, so that most never become strings. Empty ones are left out. */
export class CellBlock {
  cells = 0;
  starts: Int32Array;
  ends: Int32Array;
  places: Int32Array;
  kinds: Uint8Array;
  readonly nested = new Map<number, JsonValue>();
  /** The rows of a sheet in which a formula adds up other rows. */
  readonly addingRows = new Set<number>();
  /** The index of each row's first cell, and then the number of cells. */
  readonly firstCells = [0];
  /** Where each row starts in its file, counted from 1. */
  readonly lines: number[] = [];
  /** Each row's number of cells, counting the empty ones. */
  readonly widths: number[] = [];
  private readonly added: string[] = [];
  characters: number;

  constructor(
    public text = "",
    expectedCells = Math.max(16, Math.min(text.length >> 3, 2 ** 17)),
  ) {
    this.starts = new Int32Array(expectedCells);
    this.ends = new Int32Array(expectedCells);
    this.places = new Int32Array(expectedCells);
    this.kinds = new Uint8Array(expectedCells);
    this.characters = text.length;
  }

  get rows(): number {
    return this.lines.length;
  }

  addSlice(place: number, start: number, end: number, kind: number): void {
    const cell = this.cells++;
    if (cell === this.starts.length) {
      [this.starts, this.ends, this.places] = [this.starts, this.ends, this.places].map(grown);
      this.kinds = grown(this.kinds);
    }
    this.starts[cell] = start;
    this.ends[cell] = end;
    this.places[cell] = place;
    this.kinds[cell] = kind;
  }

  add(place: number, value: string, kind: number): void {
    this.added.push(value);
    this.addSlice(place, this.characters, (this.characters += value.length), kind);
  }

  endRow(line: number, width: number): void {
    this.firstCells.push(this.cells);
    this.lines.push(line);
    this.widths.push(width);
  }

  /** Call it before any cell is read. A row that was not ended is dropped. */
  finish(): this {
    if (this.added.length > 0) this.text = [this.text, ...this.added.splice(0)].join("");
    this.cells = this.firstCells[this.rows];
    return this;
  }

  isBlank(row: number): boolean {
    for (let cell = this.firstCells[row]; cell < this.firstCells[row + 1]; cell++) {
      for (let at = this.starts[cell]; at < this.ends[cell]; at++)
        if (!isSpace(this.text.charCodeAt(at))) return false;
    }
    return true;
  }

  /** A row's cells up to the last that holds something, untrimmed. */
  texts(row: number): string[] {
    const texts: string[] = [];
    for (let cell = this.firstCells[row]; cell < this.firstCells[row + 1]; cell++) {
      const text = this.text.slice(this.starts[cell], this.ends[cell]);
      if (text.trim() !== "") texts[this.places[cell]] = text;
    }
    return Array.from(texts, (text) => text ?? "");
  }
}
