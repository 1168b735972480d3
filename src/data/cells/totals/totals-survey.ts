import type { CellBlock } from "../cell-block.ts";
import type { SampleRow } from "../layout.ts";
import { FigureReader } from "./figure-rows.ts";
import { findTotals, type Totals } from "./find-totals.ts";
import { RowSums } from "./row-sums.ts";
import type { Entry } from "./subtotals.ts";

/** If this many rows show no subtotal, later rows of a common shape are only summed, and not stored. */
const FIRST_ROWS = 1000;
/** A shape is common once more than this many of those rows have it. */
const FEW = 10;
const LAST_ROWS = 8;
/** The most figures to hold of a long table that does have subtotals, counting each row's overhead as 16 of them. */
const MAX_HELD = 2 ** 24;

/** Sees each row of a table once, and then says which are totals. */
export class TotalsSurvey {
  private readonly reader: FigureReader;
  private readonly entries: Entry[] = [];
  private readonly looks = new Map<number, number>();
  private holdsAll = true;

  constructor(sample: readonly SampleRow[]) {
    this.reader = new FigureReader(sample);
  }

  /** `rowsAfter` is how many rows of the table follow these, if the end is in sight. */
  see(block: CellBlock, rows: readonly number[], rowsAfter = Infinity): void {
    const { reader, entries, looks } = this;
    const columns = reader.places.length;
    if (columns === 0) return;
    for (let at = 0; at < rows.length; at++) {
      const look = reader.scan(block, rows[at]);
      if (look === 0) continue;
      const hasRoom = entries.length < (this.holdsAll ? MAX_HELD / (columns + 16) : 5 * FIRST_ROWS);
      const isLast = rows.length - at + rowsAfter <= LAST_ROWS;
      if (isLast || (hasRoom && (this.holdsAll || (looks.get(look) ?? 0) <= FEW))) {
        entries.push(reader.describe(block, rows[at]));
        if (entries.length <= FIRST_ROWS) looks.set(look, (looks.get(look) ?? 0) + 1);
        if (entries.length === FIRST_ROWS) this.holdsAll = findTotals(entries, reader.places).rows.length > 0;
      } else {
        const last = entries.at(-1);
        if (last instanceof RowSums) last.add(reader);
        else entries.push(new RowSums(columns).add(reader));
      }
    }
  }

  /** With `dropsDoubtful`, the user has said that the table has totals. */
  finish(dropsDoubtful: boolean): Totals {
    const totals = findTotals(this.entries, this.reader.places);
    return dropsDoubtful && totals.doubtful ? { rows: [totals.doubtful] } : totals;
  }
}
