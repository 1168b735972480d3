import { countOf } from "../../core/errors.ts";
import type { CellBlock } from "../cells/cell-block.ts";
import type { CellFile } from "../cells/cell-file.ts";
import type { LoadedFile } from "../cells/cell-loader.ts";
import type { TableRows } from "../cells/sheet-table.ts";
import type { SurveyedFile } from "../cells/survey-files.ts";
import { TimeSurvey } from "../cells/time-survey.ts";
import type { JsonValue } from "../json/parse-json.ts";
import type { ColumnBlock } from "../ranges/column-block.ts";
import type { CountedRange } from "../ranges/range-source.ts";
import type { TableSettings } from "../read-options.ts";
import type { DataAccess } from "../source.ts";
import { isTime, type NamedType } from "../types.ts";
import { isCorruptRecord, recordAt, type DeclaredRows } from "./declared-rows.ts";
import { describeMisfits, reportMalformed, type Misfit } from "./misfits.ts";

export interface CheckedRange extends CountedRange<CellBlock> {
  dropped?: ReadonlySet<number>;
}

export function without({ block, rows }: TableRows, dropped?: ReadonlySet<number>): TableRows {
  return { block, rows: dropped?.size ? rows.filter((row) => !dropped.has(row)) : rows };
}

const ROWS_FOR_SPELLINGS = 10_000;

/** Finds the rows that do not fit, and leaves them out if the mode says so. */
export class Check {
  readonly characters: number[];
  readonly times: TimeSurvey[];
  private readonly misfits = new Map<number, Misfit & { rows: number }>();
  private readonly flaws = new Map<string, { rows: number; where: string }>();
  /** Declared names that no JSON record has yet, and a key that differs only in case. */
  private readonly unseen = new Map<string, string | undefined>();
  private rows = 0;

  constructor(
    private readonly columns: readonly NamedType[],
    private readonly settings: TableSettings,
    private readonly access: DataAccess,
  ) {
    this.characters = columns.map(() => 0);
    this.times = columns.map(() => new TimeSurvey());
    for (const column of columns) if (!isCorruptRecord(column)) this.unseen.set(column.name, undefined);
  }

  async file(surveyed: SurveyedFile, reader: DeclaredRows): Promise<LoadedFile> {
    const { table, kept } = surveyed;
    const dropped: Set<number>[] = [];
    for await (const rows of kept ?? table.rows()) {
      await this.access.yieldToEvents();
      dropped.push(this.seeRows(table.file, rows, reader));
    }
    surveyed.kept = undefined;
    return {
      blocks: surveyed.blocks.map((block, at) => ({ ...block, rows: block.rows - dropped[at].size })),
      kept: kept?.map((rows, at) => without(rows, dropped[at])),
      async *rows() {
        let at = 0;
        for await (const rows of table.rows()) yield without(rows, dropped[at++]);
      },
    };
  }

  async ranges({ table, ranges }: SurveyedFile, reader: DeclaredRows): Promise<CheckedRange[]> {
    const checked: CheckedRange[] = [];
    for (const { range, rows } of ranges) {
      await this.access.yieldToEvents();
      const needsSpellings = this.settings.dayFirst !== undefined && this.rows < ROWS_FOR_SPELLINGS;
      if (
        range.packed &&
        !needsSpellings &&
        this.seeColumns(table.file, await range.loadColumns(this.access), reader)
      ) {
        checked.push({ range, rows });
        continue;
      }
      range.unpack();
      const dropped = this.seeRows(table.file, table.rowsOf(await range.loadRows()), reader);
      checked.push({ range, rows: rows - dropped.size, dropped });
    }
    return checked;
  }

  report(): void {
    const { notice } = this.access;
    const { mode } = this.settings;
    for (const [flaw, { rows, where }] of this.flaws) {
      const isLong = flaw.startsWith("more");
      const malformed = {
        seen: `${countOf(rows, "row")} ${rows === 1 ? "has" : "have"} ${flaw}, the first on ${where}`,
        kept: isLong ? "and the extra cells are left out" : "and what is missing is null",
        wayOut: isLong ? "To keep them, declare every column." : "Mend the file or the schema.",
      };
      reportMalformed(malformed, mode, notice);
    }
    for (const [at, misfit] of [...this.misfits].toSorted(([a], [b]) => a - b))
      reportMalformed(describeMisfits(this.columns[at], misfit.rows, misfit), mode, notice);
    for (const [name, alike] of this.unseen) {
      const hint = alike
        ? `Case counts in JSON: declare it as "${alike}".`
        : "Check its spelling in the schema.";
      notice(`No record has the key "${name}", so that column is null. ${hint}`);
    }
  }

  /** Returns the rows to leave out. */
  private seeRows(file: CellFile, { block, rows }: TableRows, reader: DeclaredRows): Set<number> {
    if (!file.keys) this.unseen.clear();
    const all = this.columns.map(() => true);
    const malformed = new Set<number>();
    let row = 0;
    const where = () => `${file.unit} ${block.lines[row]} of "${file.path}"`;
    const onMisfit = (column: number, text: string) => {
      malformed.add(row);
      if (!this.misfits.has(column)) this.misfits.set(column, { text, where: where(), rows: 0 });
      this.misfits.get(column)!.rows++;
    };
    for (row of rows) {
      const flaw = reader.flaw(block, row);
      if (flaw) {
        malformed.add(row);
        if (!this.flaws.has(flaw)) this.flaws.set(flaw, { rows: 0, where: where() });
        this.flaws.get(flaw)!.rows++;
      }
      const values = reader.values(block, row, all, onMisfit);
      for (let at = 0; at < values.length; at++) {
        const value = values[at];
        if (typeof value === "string") this.characters[at] += value.length;
        else if (value) this.characters[at] += block.characters / block.rows;
      }
      if (this.unseen.size > 0) this.seeKeys(block, row);
      if (this.settings.dayFirst !== undefined && this.rows++ < ROWS_FOR_SPELLINGS)
        this.seeTimes(file.keys ? undefined : block.texts(row), block, row, values);
    }
    return this.settings.mode === "DROPMALFORMED" ? malformed : new Set();
  }

  /** False if whole rows must be judged. Nothing has then been counted. */
  private seeColumns({ unit, path }: CellFile, block: ColumnBlock, reader: DeclaredRows): boolean {
    const inCells = [...this.columns.keys()].filter((at) => !isCorruptRecord(this.columns[at]));
    if (block.width !== inCells.length) return false;
    const found: { column: number; text: string; row: number; rows: number }[] = [];
    for (const [place, at] of inCells.entries()) {
      if (this.columns[at].type.kind === "string") continue;
      const entries = block.column(place).spelledOut();
      const { cells } = entries;
      let entry = 0;
      const onMisfit = (column: number, text: string) =>
        void found.push({ column, text, row: entries.firstRow(entry), rows: entries.count(entry) });
      for (let cell = 0; cell < cells.cells; cell++) {
        entry = cells.places[cell];
        reader.value!(at, cells, cell, onMisfit);
      }
    }
    const needsRows = this.settings.mode === "DROPMALFORMED" || inCells.length < this.columns.length;
    if (needsRows && found.length > 0) return false;
    for (const { column, text, row, rows } of found) {
      if (!this.misfits.has(column))
        this.misfits.set(column, { text, where: `${unit} ${block.lineOf(row)} of "${path}"`, rows: 0 });
      this.misfits.get(column)!.rows += rows;
    }
    return true;
  }

  private seeKeys(block: CellBlock, row: number): void {
    const record = recordAt(block, row);
    if (!record) return;
    for (const [name, alike] of this.unseen) {
      if (record.has(name)) this.unseen.delete(name);
      else if (!alike && row === 0)
        this.unseen.set(
          name,
          [...record.keys()].find((key) => key.toLowerCase() === name.toLowerCase()),
        );
    }
  }

  /** An exported job needs a pattern for each spelling that `dayFirst` let through. */
  private seeTimes(texts: string[] | undefined, block: CellBlock, row: number, values: JsonValue[]): void {
    for (const [at, { name, type }] of this.columns.entries()) {
      const text = texts ? texts[at] : recordAt(block, row)?.get(name);
      if (isTime(type) && values[at] && typeof text === "string") this.times[at].addSpelling(text.trim());
    }
  }
}
