import { countOf, KindlingError } from "../../core/errors.ts";
import { isPartFile } from "../../workspace/paths.ts";
import { emptyFile } from "../input.ts";
import { distinctNames } from "../merge-columns.ts";
import type { ColumnBlock } from "../ranges/column-block.ts";
import type { Range } from "../ranges/ranges.ts";
import type { TableSettings } from "../read-options.ts";
import type { Detected } from "../reading.ts";
import { CellBlock } from "./cell-block.ts";
import type { CellFile } from "./cell-file.ts";
import {
  commonest,
  countFooter,
  countTitles,
  isNumber,
  isRule,
  looksLikeHeader,
  MAX_NOTE_ROWS,
  namesValues,
  SAMPLE_ROWS,
  sampleRow,
  startsWithUnits,
  type SampleRow,
} from "./layout.ts";
import { RaggedRows } from "./ragged-rows.ts";
import type { Totals } from "./totals/find-totals.ts";
import { totalsNotice } from "./totals/messages.ts";
import { TotalsSurvey } from "./totals/totals-survey.ts";

/** The rows of a block that belong to the table. */
export interface TableRows {
  block: CellBlock;
  rows: number[];
}

/** What the survey yields. A range that is still columns has no `rows`: every row of it belongs to the table. */
export interface TablePart {
  rows?: TableRows;
  range?: Range<CellBlock>;
}

type Block = CellBlock | Range<CellBlock>;

function cellsOf(block: Block): CellBlock {
  if (block instanceof CellBlock) return block;
  block.unpack();
  return block.rows();
}

function countFilled(block: Block): number {
  const columns = block instanceof CellBlock ? undefined : block.columns;
  if (columns && !columns.mayHaveBlankRow()) return columns.rows;
  const cells = cellsOf(block);
  return cells.lines.filter((_, row) => !cells.isBlank(row)).length;
}

/** Where the table lies in a file of cells: below any titles and its header, and above any notes. */
export class SheetTable {
  readonly detected: Pick<
    Detected,
    "header" | "skipRows" | "skipFooter" | "totals" | "totalsBelow" | "leftOut"
  > = {};
  /** By position. One with an empty name becomes a column only if some cell there has a value. */
  names: readonly string[] = [];
  /** A space follows every separator. */
  isPadded = false;
  dropsBlankRows = false;
  /** Totals were found among rows that had already been yielded, so the survey must be made again with `totals`. */
  isOutdated = false;
  /** The lines of the totals within the table, and of the totals and notes below it. */
  readonly leftOut = { inside: new Set<number>(), below: [] as number[], lastLine: 0 };
  private sample: SampleRow[] = [];
  private firstLine = 0;
  /** The header's cells, if rows that repeat them are to be left out, as on each page of a printed report. */
  private repeatedCells?: readonly string[];
  private readonly repeatedLines: number[] = [];
  private endLine = Infinity;
  private readonly keepsEmptyRows: boolean;
  /** The mode, unless it keeps rows that have the wrong number of cells. */
  private readonly strictMode?: "DROPMALFORMED" | "FAILFAST";

  constructor(
    readonly file: CellFile,
    private readonly settings: TableSettings,
    private readonly notice: (text: string) => void,
    /** Known from an earlier survey, or else found by this one. */
    public totals?: Totals,
  ) {
    for (const { line } of totals?.rows ?? []) this.leftOut.inside.add(line);
    // A program wrote these, so a row of separators is a row of nulls.
    this.keepsEmptyRows =
      isPartFile(file.path) || Boolean(settings.asSpark && (settings.header || settings.names));
    if (settings.mode !== "PERMISSIVE") this.strictMode = settings.mode;
  }

  /** The first pass, which finds where the table starts and ends. `before` is the table of the first file. */
  async *survey(before: SheetTable | undefined, blocks: AsyncIterable<Block>): AsyncGenerator<TablePart> {
    if (this.file.keys) {
      for await (const block of blocks) yield { rows: this.rowsOf(cellsOf(block)) };
      return;
    }
    const heldRows = () =>
      (this.sample.length === 0 ? SAMPLE_ROWS : MAX_NOTE_ROWS) + (this.settings.skipFooter ?? 0);
    const held: { block: Block; filled: number }[] = [];
    const filledAfterFirst = () => held.slice(1).reduce((rows, { filled }) => rows + filled, 0);
    const ragged = new RaggedRows(this.file, this.strictMode);
    let sums: TotalsSurvey | undefined;
    let passedLine = 0;
    const start = () => {
      let filled = 0;
      const top = held.filter(
        (own) => (filled += own.filled) - own.filled < SAMPLE_ROWS + (this.settings.skipRows ?? 0),
      );
      this.findTop(
        top.map(({ block }) => cellsOf(block)),
        before,
      );
      if (!this.totals && this.dropsTotals()) sums = new TotalsSurvey(this.body());
    };
    const pass = ({ block: given }: { block: Block }): TablePart => {
      const range = given instanceof CellBlock ? undefined : given;
      if (range?.columns && this.isAllBody(range.columns)) {
        sums?.seeRange(range);
        passedLine = range.columns.lineOf(range.columns.rows - 1);
        ragged.seeEvenRows();
        return { range };
      }
      const block = cellsOf(given);
      const rows = this.rowsIn(block);
      sums?.see(block, rows);
      this.findRepeatedHeaders(block, rows);
      passedLine = block.lines.at(-1) ?? passedLine;
      ragged.see(block, rows, this.names.length, this.firstLine);
      return { rows: this.kept(block, rows), range };
    };
    const heldBlocks = () => held.map(({ block }) => cellsOf(block));
    for await (const block of blocks) {
      held.push({ block, filled: countFilled(block) });
      while (filledAfterFirst() >= heldRows() || (held.length > 1 && held[0].filled === 0)) {
        if (this.sample.length === 0 && held[0].filled > 0) start();
        yield pass(held.shift()!);
      }
    }
    if (this.sample.length === 0) start();
    const last = this.findBottom(heldBlocks());
    if (sums) {
      const rest = heldBlocks().map((block) => ({ block, rows: this.rowsIn(block) }));
      let rowsAfter = rest.reduce((sum, { rows }) => sum + rows.length, 0);
      for (const { block, rows } of rest) sums.see(block, rows, (rowsAfter -= rows.length));
      this.totals = sums.finish(this.settings.keepTotals === false);
      this.isOutdated = this.totals.rows.some(({ line }) => line <= passedLine);
      sums = undefined;
    }
    this.leaveOut(last);
    yield* held.map(pass);
    if (this.repeatedLines.length > 0) {
      this.notice(
        `Skipped ${countOf(this.repeatedLines.length, "repeat")} of the header in "${this.file.path}", from ${this.file.unit} ${this.repeatedLines[0]} on. ` +
          `To keep such rows, set the "skipRows" option to ${this.detected.skipRows}.`,
      );
    }
    ragged.report(this.names.length, this.settings.names !== undefined, this.notice);
  }

  async *rows(): AsyncGenerator<TableRows> {
    for await (const block of this.file.blocks()) yield this.rowsOf(block);
  }

  rowsOf(block: CellBlock): TableRows {
    return this.kept(block, this.rowsIn(block));
  }

  /** Whether no row of a block above the last ones needs a closer look. */
  private isAllBody(block: ColumnBlock): boolean {
    const [first, end] = [block.lineOf(0), block.lineOf(block.rows)];
    if (first < this.firstLine || block.width !== this.names.length) return false;
    if (this.totals?.rows.some(({ line }) => line >= first && line < end)) return false;
    return !(this.repeatedCells && block.mayHaveRow(this.repeatedCells));
  }

  private kept(block: CellBlock, rows: number[]): TableRows {
    const { inside } = this.leftOut;
    if (inside.size > 0) rows = rows.filter((row) => !inside.has(block.lines[row]));
    if (!this.strictMode) return { block, rows };
    return { block, rows: rows.filter((row) => block.widths[row] === this.names.length) };
  }

  private findRepeatedHeaders(block: CellBlock, rows: readonly number[]): void {
    const cells = this.repeatedCells;
    const lead = cells?.find(Boolean);
    if (!cells || !lead) return;
    for (const row of rows) {
      if (!block.text.startsWith(lead, block.starts[block.firstCells[row]])) continue;
      if (String(sampleRow(block, row).cells) !== String(cells)) continue;
      this.repeatedLines.push(block.lines[row]);
      this.leftOut.inside.add(block.lines[row]);
    }
  }

  private body(): SampleRow[] {
    return this.sample.filter(({ line }) => line >= this.firstLine);
  }

  /** Spark's part files have no footer, and under FAILFAST an odd last row must fail the read. */
  private skipsNoFooter(): boolean {
    return this.strictMode === "FAILFAST" || isPartFile(this.file.path);
  }

  private dropsTotals(): boolean {
    const { keepTotals, skipFooter } = this.settings;
    return !(keepTotals ?? (skipFooter === 0 || this.skipsNoFooter()));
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
        `Skipped ${unit} ${units.line} of "${path}", which ${isRule(units) ? "has only dashes" : `gives the units "${excerpt(units)}"`}. To keep it as a row, set the "skipRows" option to ${first.line - 1}.`,
      );
    }
    if (header && !isPlain && !this.settings.asSpark && namesValues(this.sample))
      this.repeatedCells = first.cells;
    Object.assign(this.detected, {
      header,
      skipRows: titles > 0 || header ? first.line - 1 : (skipRows ?? 0),
    });

    const written = top.slice(titles, titles + 20).flatMap(({ block, row }) => block.texts(row).slice(1));
    const padded = written.filter((text) => text.startsWith(" ")).length;
    this.isPadded = unit === "line" && padded > 1 && padded >= 0.75 * written.filter(Boolean).length;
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

  /** Ends the table above its notes. Returns the file's last rows. */
  private findBottom(blocks: readonly CellBlock[]): SampleRow[] {
    const { skipFooter } = this.settings;
    const last = filledRows(blocks)
      .filter(({ block, row }) => block.lines[row] >= this.firstLine)
      .slice(-((skipFooter ?? 0) + MAX_NOTE_ROWS))
      .map(({ block, row }) => sampleRow(block, row));
    const count =
      skipFooter ??
      (this.skipsNoFooter() ? 0 : countFooter(last, this.body(), Boolean(this.detected.skipRows)));
    this.endLine = last[Math.max(0, last.length - count)]?.line ?? Infinity;
    return last;
  }

  /** Takes the totals out of the table, with the remarks that follow a closing one, and reports all that is left out. */
  private leaveOut(last: readonly SampleRow[]): void {
    const { path, unit } = this.file;
    const { skipFooter } = this.settings;
    const totals = this.totals?.rows ?? [];
    const lines = new Set(totals.map(({ line }) => line));
    const rows = last.filter(({ line }) => line < this.endLine);
    const closing = rows.findLastIndex(({ line }) => lines.has(line));
    const fill = commonest(this.body().map((row) => row.fill));
    const isRemark = (row: SampleRow) => isRule(row) || (row.fill < fill && !row.cells.some(isNumber));
    if (closing >= 0 && rows.slice(closing + 1).every((row) => skipFooter === undefined && isRemark(row)))
      this.endLine =
        rows[rows.findLastIndex((row, at) => at < closing && !lines.has(row.line) && !isRule(row)) + 1].line;

    const below = last.filter(({ line }) => line >= this.endLine);
    this.leftOut.inside = new Set([...this.repeatedLines, ...lines].filter((line) => line < this.endLine));
    this.leftOut.below = below.map(({ line }) => line);
    this.leftOut.lastLine = last.at(-1)?.line ?? 0;
    this.detected.skipFooter = Math.max(below.length, skipFooter ?? 0);
    if (totals.length > 0) this.notice(totalsNotice(this.file, totals, rows.at(-1)?.line));
    const notes = below.filter(({ line }) => !lines.has(line));
    if (notes.length < below.length) this.detected.totalsBelow = below.length - notes.length;
    if (notes.length === 0 || skipFooter !== undefined) return;
    this.notice(
      `Skipped ${countOf(notes.length, unit)} below the table in "${path}", from "${excerpt(notes[0])}". To keep them as rows, set the "skipFooter" option to 0.`,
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
