import { IS_NUMBER, type ColumnBlock, type Entries, type PackedColumn } from "../../ranges/column-block.ts";
import { lookWith, type FigureReader } from "./figure-rows.ts";
import { RowSums, Tally } from "./row-sums.ts";

/** One column's figures. */
class FigureColumn {
  /** For each entry: its figure, or its first one if it is a class. NaN if it has none. */
  readonly values: Float64Array;
  private readonly units: Float64Array;
  /** 0 for an exact text. A class has 1, or 1000 if the kernel took a thousands mark for a decimal one. */
  private readonly factors: Uint16Array;
  private readonly codes: Uint8Array | Int32Array;
  private readonly numbers?: Int32Array | Float64Array;

  constructor(
    private readonly column: PackedColumn,
    private readonly entries: Entries,
    reader: FigureReader,
    at: number,
  ) {
    const { cells, size } = entries;
    this.values = new Float64Array(size).fill(NaN);
    this.units = new Float64Array(size);
    this.factors = new Uint16Array(size);
    this.codes = entries.codes;
    for (let cell = 0; cell < cells.cells; cell++) {
      if (!reader.scanCell(cells, cell, at)) continue;
      const entry = cells.places[cell];
      this.values[entry] = reader.values[at];
      this.units[entry] = reader.units[at];
      if (!(entries.flags(entry) & IS_NUMBER)) continue;
      this.numbers ??= column.numbers;
      this.factors[entry] = this.numbers[entries.firstRow(entry)] === reader.values[at] ? 1 : 1000;
    }
  }

  tally(first: number, end: number): Tally {
    const { values, units, factors, codes } = this;
    const tally = new Tally();
    const isKernels =
      this.numbers && values.every((value, entry) => Number.isNaN(value) || factors[entry] === 1);
    if (!isKernels) {
      for (let row = first; row < end; row++)
        if (!Number.isNaN(values[codes[row]])) tally.add(this.valueAt(row), units[codes[row]]);
      return tally;
    }
    if (end - first < codes.length) addRows(tally, this.numbers!, units, codes, first, end);
    else {
      Object.assign(tally, this.column.tally);
      for (let entry = 0; entry < factors.length; entry++) {
        if (factors[entry] === 0) continue;
        tally.count += this.entries.count(entry);
        tally.unit = Math.min(tally.unit, units[entry]);
      }
    }
    const last: number[] = [];
    for (let row = end - 1; row >= 0 && last.length < 2; row--)
      if (factors[codes[row]]) last.push(this.valueAt(row));
    [tally.last, tally.beforeLast = NaN] = last;
    return tally;
  }

  private valueAt(row: number): number {
    const factor = this.factors[this.codes[row]];
    if (factor === 0) return this.values[this.codes[row]];
    return factor === 1 ? this.numbers![row] : Math.round(this.numbers![row] * factor);
  }
}

/** As `Tally.add`, in locals: this runs before it is compiled, and a number that is stored in an object is then allocated. */
function addRows(
  tally: Tally,
  numbers: Int32Array | Float64Array,
  units: Float64Array,
  codes: Uint8Array | Int32Array,
  first: number,
  end: number,
): void {
  let { sum, size, count, terms, least, most, unit } = tally;
  for (let row = first; row < end; row++) {
    const own = units[codes[row]];
    if (own === 0) continue;
    const value = numbers[row];
    sum += value;
    size += Math.abs(value);
    count++;
    if (value !== 0) terms++;
    if (value < least) least = value;
    if (value > most) most = value;
    if (own < unit) unit = own;
  }
  Object.assign(tally, { sum, size, count, terms, least, most, unit });
}

/** What a cell is to its row's look. */
const [ABSENT, TEXT, DIGITS, FIGURE] = [0, 1, 2, 3];

/** What `FigureReader` would find in each row of a block of columns, worked out a column at a time. */
export class RangeFigures {
  /** Each row's, or one for all. */
  readonly looks: Int32Array | number;
  private readonly columns: (FigureColumn | undefined)[] = [];

  constructor(
    block: ColumnBlock,
    private readonly reader: FigureReader,
  ) {
    let hashes: Int32Array | undefined;
    let hasFigures: Uint8Array | undefined;
    // The hash is linear, so columns that are the same in every row are gathered into one step.
    let [times, plus, allHaveFigures] = [1, 0, false];
    for (let place = 0; place < Math.min(block.width, reader.width); place++) {
      const { traits, entries } = this.traitsOf(block.column(place), place);
      if (traits.every((trait) => trait === traits[0])) {
        if (traits[0] === ABSENT) continue;
        const isValue = traits[0] >= DIGITS;
        times = (lookWith(times, place, isValue) - lookWith(0, place, isValue)) | 0;
        plus = lookWith(plus, place, isValue);
        allHaveFigures ||= traits[0] === FIGURE;
        continue;
      }
      hashes ??= new Int32Array(block.rows);
      hasFigures ??= new Uint8Array(block.rows);
      mix(hashes, hasFigures, times, plus, entries.codes, traits, place);
      [times, plus] = [1, 0];
    }
    this.looks = hashes
      ? finish(hashes, allHaveFigures ? undefined : hasFigures, times, plus)
      : allHaveFigures
        ? plus || 1
        : 0;
  }

  /** `rows` is how many of these have a figure. */
  sums(first: number, end: number, rows: number): RowSums {
    const sums = new RowSums(this.reader.places.length);
    sums.rows = rows;
    for (const [at, column] of this.columns.entries())
      if (column) sums.tallies[at] = column.tally(first, end);
    return sums;
  }

  private traitsOf(column: PackedColumn, place: number): { traits: Uint8Array; entries: Entries } {
    const at = this.reader.places.indexOf(place);
    const entries = at < 0 ? column : column.spelledOut();
    const figures =
      at < 0 ? undefined : (this.columns[at] = new FigureColumn(column, entries, this.reader, at));
    const { cells } = entries;
    const traits = new Uint8Array(entries.size);
    for (let cell = 0; cell < cells.cells; cell++) {
      const entry = cells.places[cell];
      const first = cells.ends[cell] > cells.starts[cell] ? cells.text.charCodeAt(cells.starts[cell]) : 0;
      if (figures && !Number.isNaN(figures.values[entry])) traits[entry] = FIGURE;
      else traits[entry] = first >= 48 && first <= 57 ? DIGITS : TEXT;
    }
    return { traits, entries };
  }
}

function mix(
  hashes: Int32Array,
  hasFigures: Uint8Array,
  times: number,
  plus: number,
  codes: Uint8Array | Int32Array,
  traits: Uint8Array,
  place: number,
): void {
  for (let row = 0; row < hashes.length; row++) {
    const trait = traits[codes[row]];
    const hash = (Math.imul(hashes[row], times) + plus) | 0;
    hashes[row] = trait === ABSENT ? hash : lookWith(hash, place, trait >= DIGITS);
    if (trait === FIGURE) hasFigures[row] = 1;
  }
}

function finish(
  hashes: Int32Array,
  hasFigures: Uint8Array | undefined,
  times: number,
  plus: number,
): Int32Array {
  for (let row = 0; row < hashes.length; row++)
    hashes[row] = hasFigures?.[row] === 0 ? 0 : (Math.imul(hashes[row], times) + plus) | 0 || 1;
  return hashes;
}
