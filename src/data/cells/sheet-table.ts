import { countOf, KindlingError } from "../../core/errors.ts";
import { emptyFile } from "../formats.ts";
import { distinctNames } from "../merge-columns.ts";
import type { FileOptions } from "../read-options.ts";
import type { Detected } from "../reading.ts";
import type { CellBlock } from "./cell-block.ts";
import type { CellFile } from "./cell-file.ts";
import {
  countFooter,
  countTitles,
  looksLikeHeader,
  MOST_NOTE_ROWS,
  SAMPLE_ROWS,
  sampleRow,
  startsWithUnits,
  type SampleRow,
} from "./layout.ts";
import { MalformedRows } from "./malformed-rows.ts";
import { RaggedRows } from "./ragged-rows.ts";

export interface TableSettings extends FileOptions {
  /** The columns are declared, and are taken by place. */
  names?: readonly string[];
  /** The caller named the format, as in `spark.read.csv`. Where Spark's way differs from the handiest, Spark's is taken. */
  asSpark?: boolean;
}

/** The rows of a block that belong to the table. */
export interface TableRows {
  block: CellBlock;
  rows: number[];
}

/** Where the table lies in a file of cells: below any titles and its header, and above any notes. */
export class SheetTable {
  readonly detected: Pick<Detected, "header" | "skipRows" | "skipFooter"> = {};
  /** By place. A place with an empty name is a column only if it holds something. */
  names: readonly string[] = [];
  /** A space follows every separator. */
  isPadded = false;
  dropsBlankRows = false;
  private sample: SampleRow[] = [];
  private firstLine = 0;
  private endLine = Infinity;
  private readonly keepsEmptyRows: boolean;
  /** The mode, unless it keeps rows that have the wrong number of cells. */
  private readonly strictMode?: "DROPMALFORMED" | "FAILFAST";

  constructor(
    readonly file: CellFile,
    private readonly settings: TableSettings,
    private readonly notice: (text: string) => void,
  ) {
    // A program wrote these, so a row of separators is a row of nulls.
    this.keepsEmptyRows =
      /(^|\/)part-\d+[^/]*$/.test(file.path) || (settings.asSpark && settings.header) === true;
    if (settings.mode !== "PERMISSIVE") this.strictMode = settings.mode;
  }

  /** The first reading, which finds the table's edges. `before` is the table of the file that came first. */
  async *survey(
    before: SheetTable | undefined,
    onProgress: (fraction: number) => void,
  ): AsyncGenerator<TableRows> {
    if (this.file.keys) return yield* this.rows(onProgress);
    const heldRows = SAMPLE_ROWS + (this.settings.skipFooter ?? 0);
    const held: { block: CellBlock; filled: number }[] = [];
    const filledAfterFirst = () => held.slice(1).reduce((rows, { filled }) => rows + filled, 0);
    const ragged = new RaggedRows();
    const malformed = this.strictMode && new MalformedRows(this.file.path, this.strictMode);
    const pass = ({ block }: { block: CellBlock }): TableRows => {
      const rows = this.rowsIn(block);
      malformed?.see(block, rows, this.names.length);
      ragged.see(block, rows, this.names.length, this.firstLine);
      return this.kept(block, rows);
    };
    const heldBlocks = () => held.map(({ block }) => block);
    for await (const block of this.file.blocks(onProgress)) {
      held.push({ block, filled: block.lines.filter((_, row) => !block.isBlank(row)).length });
      while (filledAfterFirst() >= heldRows || (held.length > 1 && held[0].filled === 0)) {
        if (this.sample.length === 0 && held[0].filled > 0) this.findTop(heldBlocks(), before);
        yield pass(held.shift()!);
      }
    }
    if (this.sample.length === 0) this.findTop(heldBlocks(), before);
    this.findBottom(heldBlocks());
    yield* held.map(pass);
    ragged.reportEmpty(this.file, this.notice);
    if (malformed) malformed.report(this.names.length, this.notice);
    else ragged.reportUneven(this.file, this.names.length, this.notice);
  }

  async *rows(onProgress?: (fraction: number) => void): AsyncGenerator<TableRows> {
    for await (const block of this.file.blocks(onProgress)) yield this.kept(block, this.rowsIn(block));
  }

  private kept(block: CellBlock, rows: number[]): TableRows {
    if (!this.strictMode) return { block, rows };
    return { block, rows: rows.filter((row) => block.widths[row] === this.names.length) };
  }

  private rowsIn(block: CellBlock): number[] {
    const rows: number[] = [];
    for (let row = 0; row < block.rows; row++) {
      if (block.lines[row] < this.firstLine || block.lines[row] >= this.endLine) continue;
      if (
        this.file.keys ||
        !block.isBlank(row) ||
        (this.keepsEmptyRows && block.widths[row] >= this.names.length)
      )
        rows.push(row);
      else if (block.widths[row] > 1) this.dropsBlankRows = true;
    }
    return rows;
  }

  private findTop(blocks: readonly CellBlock[], before?: SheetTable): void {
    const { path, unit } = this.file;
    const { skipRows, names: declared } = this.settings;
    const top = filledRows(blocks).filter(({ block, row }) => block.lines[row] > (skipRows ?? 0));
    const rows = top.slice(0, SAMPLE_ROWS).map(({ block, row }) => sampleRow(block, row));
    if (rows.length === 0) {
      if (!skipRows) throw emptyFile(path);
      throw new KindlingError(
        `"${path}" has nothing below its first ${countOf(skipRows, unit)}. Lower "skipRows".`,
      );
    }
    const isPlain =
      skipRows !== undefined ||
      this.settings.header === false ||
      this.strictMode === "FAILFAST" ||
      /(^|\/)part-\d/.test(path);
    const titles = isPlain ? 0 : countTitles(rows);
    this.sample = rows.slice(titles);
    const [first] = this.sample;
    if (titles > 0) {
      this.notice(
        `Skipped ${countOf(first.line - 1, unit)} above the table in "${path}", from "${excerpt(rows[0])}". To choose, set the "skipRows" option.`,
      );
    }
    const header = this.settings.header ?? this.detectHeader(before);
    this.firstLine = header ? first.line + 1 : titles > 0 ? first.line : (skipRows ?? 0) + 1;
    if (header && !isPlain && startsWithUnits(this.sample.slice(1))) {
      const [units] = this.sample.splice(1, 1);
      this.firstLine = units.line + 1;
      this.notice(
        `Skipped ${unit} ${units.line} of "${path}", which gives the units "${excerpt(units)}". To keep it as a row, set the "skipRows" option to ${first.line - 1}.`,
      );
    }
    Object.assign(this.detected, {
      header,
      skipRows: titles > 0 || header ? first.line - 1 : (skipRows ?? 0),
    });

    const written = top.slice(titles, titles + 20).flatMap(({ block, row }) => block.texts(row).slice(1));
    const padded = written.filter((text) => text.startsWith(" ")).length;
    this.isPadded = unit === "line" && padded > 1 && padded >= 0.75 * written.filter(Boolean).length;
    // Without a header, a strict mode judges the first row as it does any other.
    if (declared && declared.length < first.cells.length && (header || !this.strictMode)) {
      throw new KindlingError(
        `The schema has ${countOf(declared.length, "column")}, but "${path}" has ${first.cells.length}. Declare them all, and drop those that you do not need.`,
      );
    }
    const places = Array.from(
      { length: Math.max(first.width, first.cells.length) },
      (_, at) => first.cells[at] ?? "",
    );
    this.names =
      declared?.slice(0, this.strictMode ? undefined : places.length) ??
      (header ? this.headerNames(places) : places.map((_, at) => `_c${at}`));
  }

  private detectHeader(before?: SheetTable): boolean {
    const { cells } = this.sample[0];
    const known = this.settings.names ?? before?.names;
    if (cells.every((cell, at) => cell.toLowerCase() === known?.[at]?.toLowerCase())) return true;
    if (this.settings.names || before?.detected.header === false) return false;
    if (looksLikeHeader(this.sample)) return true;
    this.notice(
      `The first row of "${this.file.path}" looks like data, so its columns are _c0, _c1, … Set the "header" option if not.`,
    );
    return false;
  }

  private headerNames(cells: string[]): string[] {
    const body = this.sample.slice(1);
    // R writes no name above its row names, so every row is one cell wider than the header.
    const hasRowNames =
      body.length > 1 &&
      this.file.unit === "line" &&
      body.every((row) => row.width === cells.length + 1 && row.cells.length === row.width) &&
      new Set(body.map((row) => row.cells[0])).size === body.length;
    if (hasRowNames) {
      this.notice(
        `The header of "${this.file.path}" has one name fewer than each row has cells. The first column was taken for row names, and is _c0.`,
      );
    }
    const written = hasRowNames ? ["", ...cells] : cells;
    return distinctNames(written, this.file.path, this.notice).map((name, at) =>
      written[at] === "" ? "" : name,
    );
  }

  private findBottom(blocks: readonly CellBlock[]): void {
    const { skipFooter } = this.settings;
    const { path, unit } = this.file;
    const last = filledRows(blocks)
      .filter(({ block, row }) => block.lines[row] >= this.firstLine)
      .slice(-(skipFooter || MOST_NOTE_ROWS))
      .map(({ block, row }) => sampleRow(block, row));
    const body = this.sample.filter(({ line }) => line >= this.firstLine);
    const isPlain = this.strictMode === "FAILFAST" || (this.keepsEmptyRows && /(^|\/)part-\d/.test(path));
    const count = skipFooter ?? (isPlain ? 0 : countFooter(last, body, Boolean(this.detected.skipRows)));
    this.detected.skipFooter = count;
    const first = last[Math.max(0, last.length - count)];
    if (!first) return;
    this.endLine = first.line;
    if (skipFooter !== undefined) return;
    this.notice(
      `Skipped ${countOf(count, unit)} below the table in "${path}", from "${excerpt(first)}". To keep them as rows, set the "skipFooter" option to 0.`,
    );
  }
}

function filledRows(blocks: readonly CellBlock[]): { block: CellBlock; row: number }[] {
  return blocks.flatMap((block) =>
    block.lines.flatMap((_, row) => (block.isBlank(row) ? [] : [{ block, row }])),
  );
}

function excerpt({ cells }: SampleRow): string {
  return cells.filter(Boolean).join(" ").slice(0, 60);
}
