import type { Range } from "../../ranges/ranges.ts";
import type { CellBlock } from "../cell-block.ts";
import type { SampleRow } from "../layout.ts";
import { FigureReader } from "./figure-rows.ts";
import { findTotals, type Totals } from "./find-totals.ts";
import { RangeFigures } from "./range-figures.ts";
import { RowSums, type Figures } from "./row-sums.ts";
import type { Entry } from "./subtotals.ts";

/** If this many rows show no subtotal, later rows of a common shape are only summed, and not stored. */
const FIRST_ROWS = 1000;
/** A shape is common once more than this many of those rows have it. */
const FEW = 10;
/** Or once this many later ones in a row do, as subtotals never would. */
const LONG_STREAK = 100;
const LAST_ROWS = 8;
/** The most figures to hold of a long table that does have subtotals, counting each row's overhead as 16 of them. */
const MAX_HELD = 2 ** 24;

/** Sees each row of a table once, and then says which are totals. */
export class TotalsSurvey {
  private readonly reader: FigureReader;
  private readonly entries: Entry[] = [];
  private readonly looks = new Map<number, number>();
  private holdsAll = true;
  /** The look of the latest rows, and how many in a row had it. */
  private streak = { look: 0, rows: 0 };

  constructor(sample: readonly SampleRow[]) {
    this.reader = new FigureReader(sample);
  }

  /** `rowsAfter` is how many rows of the table follow these, if the end is in sight. */
  see(block: CellBlock, rows: readonly number[], rowsAfter = Infinity): void {
    const { reader, entries, looks } = this;
    if (reader.places.length === 0) return;
    for (let at = 0; at < rows.length; at++) {
      const look = reader.scan(block, rows[at]);
      if (look === 0) continue;
      if (rows.length - at + rowsAfter <= LAST_ROWS || this.holds(look)) {
        entries.push(reader.describe(block, rows[at]));
        const isStreak = look === this.streak.look && !(entries.at(-2) instanceof RowSums);
        this.streak = { look, rows: isStreak ? this.streak.rows + 1 : 1 };
        if (entries.length <= FIRST_ROWS) looks.set(look, (looks.get(look) ?? 0) + 1);
        else if (this.streak.rows > LONG_STREAK) looks.set(look, Infinity);
        if (entries.length === FIRST_ROWS) this.holdsAll = findTotals(entries, reader.places).rows.length > 0;
      } else this.sum(reader);
    }
  }

  /** A range of columns from within the table. Only the rows that are to be held are tokenized. */
  seeRange(range: Range<CellBlock>): void {
    if (this.reader.places.length === 0) return;
    const block = range.columns!;
    const seeRows = (first: number, end: number) => {
      const rows = range.rowsBetween(first, end);
      this.see(rows, [...rows.lines.keys()]);
    };
    let row = 0;
    while (this.holdsAll && this.hasRoom() && row < block.rows) {
      const lacking = FIRST_ROWS - this.entries.length;
      seeRows(row, (row = Math.min(block.rows, row + (lacking > 0 ? Math.max(lacking, FEW) : FIRST_ROWS))));
    }
    if (row === block.rows) return;
    const figures = new RangeFigures(block, this.reader);
    const { looks } = figures;
    const lookAt = (at: number) => (typeof looks === "number" ? looks : looks[at]);
    const isHeld = (at: number) => lookAt(at) !== 0 && this.holds(lookAt(at));
    while (row < block.rows) {
      const first = row;
      if (isHeld(row)) {
        while (row < block.rows && row - first <= LONG_STREAK && isHeld(row)) row++;
        seeRows(first, row);
        continue;
      }
      let rows = 0;
      if (typeof looks === "number") [rows, row] = [looks === 0 ? 0 : block.rows - row, block.rows];
      else {
        for (; row < block.rows && (row === first || looks[row] === looks[row - 1] || !isHeld(row)); row++)
          if (looks[row] !== 0) rows++;
      }
      if (rows > 0) this.sum(figures.sums(first, row, rows));
    }
  }

  private hasRoom(): boolean {
    return (
      this.entries.length < (this.holdsAll ? MAX_HELD / (this.reader.places.length + 16) : 5 * FIRST_ROWS)
    );
  }

  private holds(look: number): boolean {
    return this.hasRoom() && (this.holdsAll || (this.looks.get(look) ?? 0) <= FEW);
  }

  private sum(more: Figures | RowSums): void {
    const last = this.entries.at(-1);
    if (last instanceof RowSums) last.add(more);
    else this.entries.push(new RowSums(this.reader.places.length).add(more));
  }

  /** With `dropsDoubtful`, the user has said that the table has totals. */
  finish(dropsDoubtful: boolean): Totals {
    const totals = findTotals(this.entries, this.reader.places);
    return dropsDoubtful && totals.doubtful ? { rows: [totals.doubtful] } : totals;
  }
}
