import { countOf } from "../../core/errors.ts";
import type { CellBlock } from "./cell-block.ts";
import type { CellFile } from "./cell-file.ts";

/** Rows that are empty, or whose cells do not match the header's. */
export class RaggedRows {
  private readonly empty = { rows: 0, line: 0 };
  private readonly short = { rows: 0, line: 0 };
  private readonly long = { rows: 0, line: 0 };
  /** Empty rows count only once a row follows them. */
  private readonly pending: number[] = [];

  see(block: CellBlock, rows: readonly number[], width: number, firstLine: number): void {
    const count = (tally: { rows: number; line: number }, line: number) =>
      tally.rows++ || (tally.line = line);
    for (let [row, next] = [0, 0]; row < block.rows; row++) {
      if (row !== rows[next]) {
        if (block.lines[row] >= firstLine && block.widths[row] >= width) this.pending.push(block.lines[row]);
        continue;
      }
      next++;
      if (this.pending.length > 0) for (const line of this.pending.splice(0)) count(this.empty, line);
      if (block.widths[row] < width) count(this.short, block.lines[row]);
      else if (block.widths[row] > width && block.texts(row).length > width)
        count(this.long, block.lines[row]);
    }
  }

  reportEmpty(file: CellFile, notice: (text: string) => void): void {
    if (this.empty.rows > 0) notice(`Skipped ${which(this.empty, file)} with nothing in any cell.`);
  }

  reportUneven(file: CellFile, width: number, notice: (text: string) => void): void {
    // A sheet stores no empty cells, so its rows have no width of their own.
    if (file.unit === "row") return;
    if (this.short.rows > 0) {
      notice(
        `There are fewer than ${width} cells in ${which(this.short, file)}. The last columns are null there.`,
      );
    }
    if (this.long.rows > 0) {
      notice(
        `There are more than ${countOf(width, "cell")} in ${which(this.long, file)}. The extra cells are in columns from _c${width} on. ` +
          `If a cell there holds the separator, the cells after it have shifted: put quotes around it, or set the "sep" option.`,
      );
    }
  }
}

function which({ rows, line }: { rows: number; line: number }, { path, unit }: CellFile): string {
  return `${countOf(rows, "row")} of "${path}" (${rows > 1 ? "the first " : ""}on ${unit} ${line})`;
}
