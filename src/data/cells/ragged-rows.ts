import { countOf, KindlingError } from "../../core/errors.ts";
import type { CellBlock } from "./cell-block.ts";
import type { CellFile } from "./cell-file.ts";

class RowCount {
  rows = 0;
  firstLine = 0;

  add(line: number): void {
    if (this.rows++ === 0) this.firstLine = line;
  }
}

/** Counts and reports the rows that are empty, or whose number of cells is not the header's. */
export class RaggedRows {
  private readonly empty = new RowCount();
  private readonly short = new RowCount();
  private readonly long = new RowCount();
  private readonly dropped = new RowCount();
  /** Empty rows count only once a row follows them. */
  private readonly pending: number[] = [];

  constructor(
    private readonly file: CellFile,
    private readonly strictMode?: "DROPMALFORMED" | "FAILFAST",
  ) {}

  see(block: CellBlock, rows: readonly number[], width: number, firstLine: number): void {
    for (let [row, next] = [0, 0]; row < block.rows; row++) {
      const line = block.lines[row];
      const cells = block.widths[row];
      if (row !== rows[next]) {
        if (line >= firstLine && cells >= width) this.pending.push(line);
        continue;
      }
      next++;
      this.seeEvenRows();
      if (cells === width) continue;
      if (this.strictMode === "FAILFAST") {
        throw new KindlingError(
          `Line ${line} of "${this.file.path}" has ${countOf(cells, "cell")}, not ${width}, and the mode is FAILFAST. ` +
            `Mend the line, or set the "mode" option to "PERMISSIVE" to keep such rows, or "DROPMALFORMED" to leave them out.`,
        );
      }
      if (this.strictMode) this.dropped.add(line);
      else if (cells < width) this.short.add(line);
      else if (block.texts(row).length > width) this.long.add(line);
    }
  }

  seeEvenRows(): void {
    if (this.pending.length > 0) for (const empty of this.pending.splice(0)) this.empty.add(empty);
  }

  /** With a schema, uneven rows are reported by the check against it. */
  report(width: number, hasSchema: boolean, notice: (text: string) => void): void {
    const { empty, short, long, dropped } = this;
    const { path, unit } = this.file;
    const which = ({ rows, firstLine }: RowCount) =>
      `${countOf(rows, "row")} of "${path}" (${rows > 1 ? "the first " : ""}on ${unit} ${firstLine})`;
    if (empty.rows > 0) notice(`Skipped ${which(empty)} with nothing in any cell.`);
    if (dropped.rows > 0) {
      notice(
        `Dropped ${countOf(dropped.rows, "row")} of "${path}" with more or fewer than ${countOf(width, "cell")}, from line ${dropped.firstLine} on. ` +
          `To keep such rows, leave the "mode" option out.`,
      );
    }
    // A sheet stores no empty cells, so its rows have no width of their own.
    if (hasSchema || unit === "row") return;
    if (short.rows > 0)
      notice(`There are fewer than ${width} cells in ${which(short)}. The last columns are null there.`);
    if (long.rows > 0) {
      notice(
        `There are more than ${countOf(width, "cell")} in ${which(long)}. The extra cells are in columns from _c${width} on. ` +
          `If a cell there holds the separator, the cells after it have shifted: put quotes around it, or set the "sep" option.`,
      );
    }
  }
}
