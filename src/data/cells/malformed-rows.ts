import { countOf, KindlingError } from "../../core/errors.ts";
import type { CellBlock } from "./cell-block.ts";

/** The rows of a CSV that do not have `width` cells, in a mode that does not keep them. */
export class MalformedRows {
  private dropped = 0;
  private firstLine = 0;

  constructor(
    private readonly path: string,
    private readonly mode: "DROPMALFORMED" | "FAILFAST",
  ) {}

  see(block: CellBlock, rows: readonly number[], width: number): void {
    for (const row of rows) {
      if (block.widths[row] === width) continue;
      if (this.mode === "FAILFAST") {
        throw new KindlingError(
          `Line ${block.lines[row]} of "${this.path}" has ${countOf(block.widths[row], "cell")}, not ${width}, and the mode is FAILFAST. ` +
            `Mend the line, or set the "mode" option to "PERMISSIVE" to keep such rows, or "DROPMALFORMED" to leave them out.`,
        );
      }
      if (this.dropped++ === 0) this.firstLine = block.lines[row];
    }
  }

  report(width: number, notice: (text: string) => void): void {
    if (this.dropped === 0) return;
    notice(
      `Dropped ${countOf(this.dropped, "row")} of "${this.path}" with more or fewer than ${countOf(width, "cell")}, from line ${this.firstLine} on. ` +
        `To keep such rows, leave the "mode" option out.`,
    );
  }
}
