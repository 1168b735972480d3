// What the kernel in workers/kernels/csv makes of a range. It groups each column's cells into entries, so that a reader
// applies its rules to one cell of each, and not to all.
import { CellBlock, PLAIN, QUOTED } from "../cells/cell-block.ts";
import { DAY_MICROSECONDS, daysSince1970 } from "../cells/times.ts";
import type { ParsedRange } from "./parser-port.ts";

/** How a column's values are stored. With `NONE`, every entry is an exact text. */
export const [NONE, INT32, FLOAT64, DAYS, MICROSECONDS, UTF8] = [0, 1, 2, 3, 4, 5];

/**
 * An entry's flags. Without one of `IS_CLASS`, its cells all have the same text. A class of numbers or times has cells
 * that are spelled alike but for their digits. One of texts has cells that no reader trims or takes for null.
 */
export const [IS_QUOTED, IS_NUMBER, IS_TIME, IS_TEXT, IS_TWO_WAY, HAS_ZONE] = [1, 2, 4, 8, 16, 32];
export const IS_CLASS = IS_NUMBER | IS_TIME | IS_TEXT;

const [LENGTH, FLAGS, COUNT, FIRST_ROW, LAST_ROW, FIELDS] = [0, 1, 2, 3, 4, 5];
const [HEADER_BYTES, TALLY_AT] = [64, 24];

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** A column's cells, in groups. The groups are in the order of their first rows. */
export interface Entries {
  readonly size: number;
  /** Each row's entry. */
  readonly codes: Uint8Array | Int32Array;
  /** The first cell of each entry, with the entry as its place. One that is empty and has no quotes is left out. */
  readonly cells: CellBlock;
  flags(entry: number): number;
  count(entry: number): number;
  firstRow(entry: number): number;
}

export class PackedColumn implements Entries {
  readonly form: number;
  readonly size: number;
  private readonly header: Int32Array;
  private readonly fields: Int32Array;
  private examples?: CellBlock;

  constructor(
    private readonly buffer: ArrayBuffer,
    private readonly place: number,
    readonly rows: number,
  ) {
    this.header = new Int32Array(buffer, place * HEADER_BYTES, 6);
    this.form = this.header[0];
    this.size = this.header[1];
    this.fields = new Int32Array(buffer, this.header[4], FIELDS * this.size);
  }

  /** Whether some cells are known only by their values. */
  get isConverted(): boolean {
    return this.form !== NONE && this.form !== UTF8;
  }

  get bytes(): number {
    return this.header[5] - this.header[2];
  }

  get codes(): Uint8Array | Int32Array {
    if (this.size === 1) return new Uint8Array(this.rows);
    return new (this.size > 256 ? Int32Array : Uint8Array)(this.buffer, this.header[3], this.rows);
  }

  get cells(): CellBlock {
    if (this.examples) return this.examples;
    const { fields, size } = this;
    const textAt = fields.byteOffset + fields.byteLength;
    const text = decoder.decode(new Uint8Array(this.buffer, textAt, this.header[5] - textAt));
    const cells = new CellBlock(text, size);
    for (let entry = 0, start = 0; entry < size; entry++) {
      const end = start + fields[FIELDS * entry + LENGTH];
      const isQuoted = this.flags(entry) & IS_QUOTED;
      if (end > start || isQuoted) cells.addSlice(entry, start, end, isQuoted ? QUOTED : PLAIN);
      start = end;
    }
    return (this.examples = cells);
  }

  flags(entry: number): number {
    return this.fields[FIELDS * entry + FLAGS];
  }

  count(entry: number): number {
    return this.fields[FIELDS * entry + COUNT];
  }

  firstRow(entry: number): number {
    return this.fields[FIELDS * entry + FIRST_ROW];
  }

  lastRow(entry: number): number {
    return this.fields[FIELDS * entry + LAST_ROW];
  }

  /** Numbers or days. They mean something only in the rows of a class. */
  get numbers(): Int32Array | Float64Array {
    return new (this.form === FLOAT64 ? Float64Array : Int32Array)(this.buffer, this.header[2], this.rows);
  }

  get microseconds(): BigInt64Array {
    return new BigInt64Array(this.buffer, this.header[2], this.rows);
  }

  /** The days of its times, with the month first where both would do. */
  get days(): Int32Array {
    if (this.form === DAYS) return this.numbers as Int32Array;
    const [days, halves] = [
      new Int32Array(this.rows),
      new Int32Array(this.buffer, this.header[2], 2 * this.rows),
    ];
    // A day is a multiple of 2 ** 13 microseconds, and without those bits a double holds any time exactly.
    for (let row = 0; row < days.length; row++)
      days[row] = Math.floor(
        (halves[2 * row + 1] * 2 ** 19 + (halves[2 * row] >>> 13)) / (DAY_MICROSECONDS / 2 ** 13),
      );
    return days;
  }

  /** Of the numbers in its classes. */
  get tally(): Record<"sum" | "size" | "terms" | "least" | "most", number> {
    const [sum, size, terms, least, most] = new Float64Array(
      this.buffer,
      this.place * HEADER_BYTES + TALLY_AT,
      5,
    );
    return { sum, size, terms, least, most };
  }

  /** Every row's text, as Arrow has it. */
  get utf8(): { offsets: Int32Array; bytes: Uint8Array } {
    const offsets = new Int32Array(this.buffer, this.header[2], this.rows + 1);
    return {
      offsets,
      bytes: new Uint8Array(this.buffer, offsets.byteOffset + offsets.byteLength, offsets[this.rows]),
    };
  }

  /** With no class of texts, for a reader that must parse each one. Every row is then an entry. */
  spelledOut(): Entries {
    if (this.form !== UTF8) return this;
    const { rows, codes: own } = this;
    const { offsets, bytes } = this.utf8;
    const cells = new CellBlock(decoder.decode(bytes), rows);
    const isAscii = cells.text.length === bytes.length;
    const codes = new Int32Array(rows);
    const flags = (row: number) => this.flags(own[row]) & IS_QUOTED;
    for (let row = 0, start = 0; row < rows; row++) {
      const end = isAscii ? offsets[row + 1] : start + unitsIn(bytes, offsets[row], offsets[row + 1]);
      if (end > start || flags(row)) cells.addSlice(row, start, end, flags(row) ? QUOTED : PLAIN);
      codes[row] = row;
      start = end;
    }
    return { size: rows, codes, cells, flags, count: () => 1, firstRow: (row) => row };
  }

  /** 1 for each entry that has nothing but white space. */
  blanks(): Uint8Array {
    const { cells } = this;
    const blanks = new Uint8Array(this.size).fill(1);
    for (let cell = 0; cell < cells.cells; cell++) {
      let at = cells.starts[cell];
      while (at < cells.ends[cell] && (cells.text.charCodeAt(at) <= 32 || cells.text.charCodeAt(at) === 0xa0))
        at++;
      if (at < cells.ends[cell]) blanks[cells.places[cell]] = 0;
    }
    return blanks;
  }

  /** False only if no cell contains the text. */
  mayContain(text: string): boolean {
    if (this.form === UTF8) return decoder.decode(this.utf8.bytes).includes(text);
    return this.cells.text.includes(text) || (this.isConverted && /^[\d\s.,:/+TZAPM-]*$/.test(text));
  }
}

function unitsIn(bytes: Uint8Array, start: number, end: number): number {
  let units = 0;
  for (let at = start; at < end; at++) units += (bytes[at] & 0xc0) === 0x80 ? 0 : bytes[at] >= 0xf0 ? 2 : 1;
  return units;
}

const swaps = new Map<number, number>();
const MOST_SWAPS = 2 ** 16;

/** The date whose day is this one's month, and whose month is its day. */
export function swapped(days: number): number {
  let other = swaps.get(days);
  if (other === undefined) {
    const date = new Date(days * 86_400_000);
    other = daysSince1970(date.getUTCFullYear(), date.getUTCDate(), date.getUTCMonth() + 1);
    if (swaps.size < MOST_SWAPS) swaps.set(days, other);
  }
  return other;
}

/** Rows that all have the same number of cells. */
export class ColumnBlock {
  readonly rows: number;
  readonly width: number;
  private readonly columns: PackedColumn[] = [];

  constructor(
    private readonly parsed: ParsedRange,
    private readonly firstLine: number,
  ) {
    this.rows = parsed.rows;
    this.width = parsed.width;
  }

  column(place: number): PackedColumn {
    return (this.columns[place] ??= new PackedColumn(this.parsed.columns, place, this.rows));
  }

  /** After the last row, the line that follows the block. */
  lineOf(row: number): number {
    const { rowLines, lines } = this.parsed;
    return this.firstLine + (row === this.rows ? lines : (rowLines?.[row] ?? row));
  }

  /** Whether some row has only white space in its cells. With one column, an empty line is such a row too. */
  mayHaveBlankRow(): boolean {
    if (this.width === 1 && this.parsed.rowLines) return true;
    const blanks: Uint8Array[] = [];
    for (let place = 0; place < this.width; place++)
      if (!(blanks[place] = this.column(place).blanks()).includes(1)) return false;
    let rows = Int32Array.from({ length: this.rows }, (_, row) => row);
    for (let place = 0; place < this.width && rows.length > 0; place++) {
      const { codes } = this.column(place);
      rows = rows.filter((row) => blanks[place][codes[row]]);
    }
    return rows.length > 0;
  }

  /** False only if no row's cells contain these texts. */
  mayHaveRow(texts: readonly string[]): boolean {
    const columns = texts.slice(0, this.width).map((text, place) => ({ text, column: this.column(place) }));
    const quickestFirst = columns.toSorted(
      (a, b) => Number(a.column.form === UTF8) - Number(b.column.form === UTF8),
    );
    return quickestFirst.every(({ text, column }) => column.mayContain(text));
  }
}
