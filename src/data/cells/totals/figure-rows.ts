import { isSpace, NUMBER, type CellBlock } from "../cell-block.ts";
import { isValue, type SampleRow } from "../layout.ts";
import { isMissingMark } from "../missing-marks.ts";
import { parseNumber, scanned, scanPlainNumber, type DecimalMark } from "../numbers.ts";
import { scanIsoTime } from "../times.ts";

/** These bound the work for each row, however wide the table is. */
const MAX_FIGURE_COLUMNS = 32;
const MAX_SHAPE_COLUMNS = 64;
const LONGEST_LABEL = 80;

/** The letters of a row's shape, one for each cell. */
export const EMPTY = "_";
export const VALUE = "9";
export const WORD = "a";
/** Text with a digit in it, such as `Q1`. */
export const CODE = "1";
export const CAPITALS = "A";
/** Text that ends in a colon. */
export const CAPTION = ":";

/** What the search for totals keeps of a row. A "figure" is a number in a numeric column. */
export interface FigureRow {
  line: number;
  shape: string;
  /** Its first two cells that are not figures. */
  label: string;
  /** Its first date, if it has one. */
  date?: string;
  /** A formula in it adds up other rows. */
  addsUp: boolean;
  /** For each column of figures. NaN where the row has none. */
  values: number[];
  /** What the last written digit of each value is worth. */
  units: number[];
}

const UNITS = Array.from({ length: 17 }, (_, digits) => 10 ** -digits);

/** The hash of a row's cells, after one more. */
export function lookWith(hash: number, place: number, hasDigits: boolean): number {
  return (Math.imul(hash, 31) + 2 * place + (hasDigits ? 2 : 1)) | 0;
}

/** Reads the figures of a table's rows. The columns that hold them are known from its first rows. */
export class FigureReader {
  readonly places: number[] = [];
  /** The figures of the row that was scanned last. */
  readonly values: number[];
  readonly units: number[];
  private readonly marks: DecimalMark[] = [];
  private readonly columnAt: Int8Array;
  private readonly shapeWidth: number;

  constructor(sample: readonly SampleRow[]) {
    const width = Math.max(0, ...sample.map(({ cells }) => cells.length));
    this.shapeWidth = Math.min(width, MAX_SHAPE_COLUMNS);
    this.columnAt = new Int8Array(width).fill(-1);
    for (let place = 0; place < width && this.places.length < MAX_FIGURE_COLUMNS; place++) {
      const cells = sample
        .map((row) => row.cells[place])
        .filter((cell = "") => /[\p{L}\d]/u.test(cell) && !isMissingMark(cell));
      const [point, comma] = [countFigures(cells, "."), countFigures(cells, ",")];
      if (Math.max(point, comma) <= cells.length / 2) continue;
      // Where 1.234 reads both ways, only the reading as thousands adds up with a 950 beside it.
      const isComma = point === comma ? cells.some((cell) => cell.includes(".")) : comma > point;
      this.columnAt[place] = this.places.push(place) - 1;
      this.marks.push(isComma ? "," : ".");
    }
    this.values = this.places.map(() => NaN);
    this.units = this.places.map(() => 1);
  }

  /** How many places count for a row's look. */
  get width(): number {
    return this.columnAt.length;
  }

  /** Fills `values` and `units`. Returns a hash of which cells hold figures and which text, or 0 for a row with no figure. */
  scan(block: CellBlock, row: number): number {
    const { values } = this;
    for (let column = 0; column < values.length; column++) values[column] = NaN;
    let hasFigure = block.addingRows.has(row);
    let hash = Number(hasFigure);
    for (let cell = block.firstCells[row]; cell < block.firstCells[row + 1]; cell++) {
      const place = block.places[cell];
      if (place >= this.columnAt.length) break;
      const column = this.columnAt[place];
      const isFigure = column >= 0 && this.scanCell(block, cell, column);
      const first = block.text.charCodeAt(block.starts[cell]);
      hasFigure ||= isFigure;
      hash = lookWith(hash, place, isFigure || (first >= 48 && first <= 57));
    }
    return hasFigure ? hash || 1 : 0;
  }

  /** The row that was scanned last. */
  describe(block: CellBlock, row: number): FigureRow {
    const shape = Array<string>(this.shapeWidth).fill(EMPTY);
    const labels: string[] = [];
    let date: string | undefined;
    for (let cell = block.firstCells[row]; cell < block.firstCells[row + 1]; cell++) {
      const place = block.places[cell];
      if (place >= this.shapeWidth) break;
      if (this.columnAt[place] >= 0 && !Number.isNaN(this.values[this.columnAt[place]])) {
        shape[place] = VALUE;
        continue;
      }
      const start = block.starts[cell];
      const text = block.text.slice(start, Math.min(block.ends[cell], start + LONGEST_LABEL)).trim();
      shape[place] = letterOf(text);
      if (shape[place] === VALUE && !/^\d+$/.test(text)) date ??= [text, ""].join(" ");
      if (shape[place] !== EMPTY && labels.length < 2) labels.push(text);
    }
    return {
      line: block.lines[row],
      shape: shape.join(""),
      // Joining copies the text, where a slice would keep the whole block in memory.
      label: [...labels, ""].join(" "),
      date,
      addsUp: block.addingRows.has(row),
      values: [...this.values],
      units: [...this.units],
    };
  }

  /** Puts the cell's figure, if it is one, into `values` and `units`. */
  scanCell({ text, starts, ends, kinds }: CellBlock, cell: number, column: number): boolean {
    let start = starts[cell];
    let end = ends[cell];
    while (start < end && isSpace(text.charCodeAt(start))) start++;
    while (start < end && isSpace(text.charCodeAt(end - 1))) end--;
    const mark = kinds[cell] === NUMBER ? "." : this.marks[column];
    const plain = scanPlainNumber(text, start, end, mark === "." ? 46 : 44);
    if (!Number.isNaN(plain)) {
      this.values[column] = plain;
      this.units[column] = UNITS[scanned.fractionDigits];
      return true;
    }
    const written = text.slice(start, end);
    const figure = figureOf(written, mark) ?? figureOf(written, mark === "." ? "," : ".");
    if (figure) [this.values[column], this.units[column]] = figure;
    return figure !== undefined;
  }
}

/** Such as a date or a word, which would cost the most to rule out in full. */
const NO_FIGURE = /\d[-/]\d|[a-z]{3}/;

function countFigures(cells: readonly string[], mark: DecimalMark): number {
  const isPlain = (cell: string) => !Number.isNaN(scanPlainNumber(cell, 0, cell.length, mark.charCodeAt(0)));
  return cells.filter((cell) => isPlain(cell) || (!NO_FIGURE.test(cell) && figureOf(cell, mark))).length;
}

/** A number, or a span of time in seconds. */
function figureOf(text: string, mark: DecimalMark): [value: number, unit: number] | undefined {
  if (text.length > 40) return undefined;
  const digits = parseNumber(text, mark)?.digits;
  if (digits !== undefined) {
    const [, fraction = "", exponent = 0] = /^-?\d*(?:\.(\d*))?(?:e(.*))?/i.exec(digits)!;
    const value = Number(digits);
    return Number.isFinite(value) ? [value, 10 ** (Number(exponent) - fraction.length)] : undefined;
  }
  const [, sign, hours, minutes, seconds = 0] = /^(-?)(\d+):([0-5]\d)(?::([0-5]\d))?$/.exec(text) ?? [];
  if (!hours) return undefined;
  return [(sign ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)), 1];
}

function letterOf(text: string): string {
  if (text === "" || (isMissingMark(text) && !/^\p{L}+$/u.test(text))) return EMPTY;
  if (text.endsWith(":")) return CAPTION;
  if (/\d/.test(text)) return scanIsoTime(text, 0, text.length) || isValue(text) ? VALUE : CODE;
  return /^\p{Lu}[\p{Lu} ]{3,}$/u.test(text) ? CAPITALS : WORD;
}
