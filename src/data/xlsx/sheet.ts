import { CellBlock } from "../cells/cell-block.ts";
import { requireFewColumns } from "../limits.ts";
import { MergedCells, placeOf, type Merges, type SheetCell } from "./merged-cells.ts";

/** One sheet of an .xlsx, .xls or .ods workbook. */
export interface Sheet {
  name: string;
  isHidden: boolean;
  /** How many cells each of its first rows fills, where that is known without reading it. */
  firstFills?: number[];
  findMerges(yieldToEvents: () => Promise<void>): Promise<Merges>;
  /** Adds its rows, and pauses now and then. */
  read(rows: SheetRows, onProgress?: (fraction: number) => void): AsyncGenerator<void>;
}

/** Gathers a sheet's rows into blocks. */
export class SheetRows {
  /** How many formulas have no stored result. */
  uncomputed = 0;
  readonly merged: MergedCells;
  private block = new CellBlock();
  private width = 0;

  constructor(
    private readonly path: string,
    merges: Merges,
  ) {
    this.merged = new MergedCells(merges);
  }

  /** Rows and their cells come in order. `addsUp` is for a row with a formula that sums other rows. */
  add(line: number, cells: SheetCell[], addsUp: boolean): void {
    if (cells.length === 0) return;
    for (const [place] of cells) this.width = Math.max(this.width, place + 1);
    requireFewColumns(this.width, this.path);
    for (const cell of this.merged.fill(line, cells)) this.block.add(...cell);
    if (addsUp) this.block.addingRows.add(this.block.rows);
    this.block.endRow(line, this.width);
  }

  get isFull(): boolean {
    return this.block.cells + this.block.characters > 2 ** 19;
  }

  take(): CellBlock {
    const { block } = this;
    this.block = new CellBlock();
    return block.finish();
  }
}

/** Such as SUM(B2:B9) in column B. A file spells its functions in English, whatever the user saw. */
export function addsUpOwnColumn(formula: string, place: number): boolean {
  const range = /^(?:SUM\(|SUBTOTAL\(\d+,)\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)$/.exec(formula);
  return range ? placeOf(range[1]) === place : /^SUBTOTAL\(\d+,[^,()]*\[[^()]*\)$/.test(formula);
}
