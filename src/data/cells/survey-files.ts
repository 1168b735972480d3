import { countOf, KindlingError } from "../../core/errors.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { earlierConvention } from "../conventions.ts";
import { describeBytes, LONGEST_CELL, requireFewColumns } from "../limits.ts";
import { distinctNames } from "../merge-columns.ts";
import { UTF8 } from "../ranges/column-block.ts";
import { areWorthRanges } from "../ranges/cuts.ts";
import type { Readings } from "../ranges/parser-port.ts";
import type { CountedRange } from "../ranges/range-source.ts";
import type { Range } from "../ranges/ranges.ts";
import { Shelf } from "../ranges/shelf.ts";
import type { TableSettings } from "../read-options.ts";
import type { CellsSpelling, ColumnSpelling, Question } from "../reading.ts";
import type { DataAccess } from "../source.ts";
import type { CellBlock } from "./cell-block.ts";
import { ReadAgain, type CellFile } from "./cell-file.ts";
import { ColumnSurvey, type SurveyRules } from "./column-survey.ts";
import { SheetTable, type TableRows } from "./sheet-table.ts";
import { forEachCell, seeEntries } from "./survey-range.ts";
import type { Totals } from "./totals/find-totals.ts";
import { totalQuestion } from "./totals/messages.ts";

/** Blocks of files this small are kept from the survey, which spares parsing them twice. */
const MAX_KEPT_CHARACTERS = 2 ** 25;

export interface SurveyedFile {
  table: SheetTable;
  /** The column of each place in its rows. */
  columns: (ColumnSurvey | undefined)[];
  blocks: { rows: number; characters: number }[];
  kept?: TableRows[];
  /** In place of `blocks`, for a file that was read in ranges. */
  ranges: CountedRange<CellBlock>[];
}

export interface Survey {
  files: SurveyedFile[];
  columns: ColumnSurvey[];
  notices: string[];
  questions: Question[];
  rows: number;
  isRanged: boolean;
}

/** How the surveyed files are written, given how their columns are. */
export function cellsSpelling({ files, columns }: Survey, spellings: ColumnSpelling[]): CellsSpelling {
  return {
    columns: spellings,
    isMultiLine: columns.some(({ hasLineBreak }) => hasLineBreak),
    dropsBlankRows: files.some(({ table }) => table.dropsBlankRows),
    ...files[0].table.file.findings().spelling,
  };
}

/** Reads the files from end to end, and matches their columns by name. With `ranged`, large CSV is read in ranges. */
export async function surveyFiles(
  files: readonly CellFile[],
  settings: TableSettings,
  rules: SurveyRules,
  access: DataAccess,
  ranged?: { readings: Readings; stored: readonly FileInfo[] },
): Promise<Survey> {
  const totals = new Map<CellFile, Totals | undefined>();
  let inRanges =
    ranged && files[0].ranges && areWorthRanges(ranged.stored)
      ? { readings: ranged.readings, shelf: new Shelf(ranged.stored) }
      : undefined;
  for (;;) {
    try {
      inRanges?.shelf.clear();
      const survey = await new Surveyor(settings, rules, access, totals, inRanges).survey(files);
      if (survey.columns.some(({ times }) => times.lacksOrder)) {
        inRanges = undefined;
        continue;
      }
      if (!survey.files.some(({ table }) => table.isOutdated)) {
        for (const notice of new Set(survey.notices)) access.notice(notice);
        return await withEarlierFiles(survey, access);
      }
      for (const { table } of survey.files) totals.set(table.file, table.totals);
    } catch (error) {
      if (!(error instanceof ReadAgain)) throw error;
    }
  }
}

async function withEarlierFiles(survey: Survey, { files }: DataAccess): Promise<Survey> {
  const { path } = survey.files[0].table.file;
  const names = survey.columns.map(({ name }) => name);
  for (const key of ["dayFirst", "decimal"] as const) {
    const ambiguous = survey.columns.filter(
      ({ times, numbers }) => (key === "dayFirst" ? times : numbers).doubtful,
    );
    const earlier = ambiguous.length > 0 ? await earlierConvention(files, path, names, key) : undefined;
    for (const column of ambiguous) column.earlier = earlier;
  }
  return survey;
}

/** Only the first file's `detected` is reported, so this adds to it the rows that the others left out. */
function noteLeftOut(tables: readonly SheetTable[]): void {
  const [{ detected }] = tables;
  const endAlike = tables.every((table) => table.detected.skipFooter === detected.skipFooter);
  const leftOut = tables.flatMap(({ file: { path }, leftOut: { inside, below, lastLine } }) => {
    const lines = [...inside, ...(endAlike ? [] : below)].toSorted((a, b) => a - b);
    return lines.length > 0 ? { path, lines, lastLine } : [];
  });
  const totals = tables.reduce((sum, table) => sum + (table.totals?.rows.length ?? 0), 0);
  if (!endAlike) detected.skipFooter = 0;
  if (leftOut.length > 0) detected.leftOut = leftOut;
  if (totals > 0) detected.totals = totals;
}

const isBlank = ({ text, starts, ends }: CellBlock, cell: number) =>
  !text.slice(starts[cell], ends[cell]).trim();

class Surveyor {
  private readonly byName = new Map<string, ColumnSurvey>();
  private readonly taken = new Set<string>();
  private readonly files: SurveyedFile[] = [];
  private readonly notices: string[] = [];
  private readonly notice = (text: string): void => void this.notices.push(text);
  private characters = 0;
  private rows = 0;

  constructor(
    private readonly settings: TableSettings,
    private readonly rules: SurveyRules,
    private readonly access: DataAccess,
    private readonly totals: ReadonlyMap<CellFile, Totals | undefined>,
    private readonly inRanges?: { readings: Readings; shelf: Shelf },
  ) {}

  async survey(files: readonly CellFile[]): Promise<Survey> {
    for (const [at, file] of files.entries()) {
      await this.add(file, (fraction) =>
        this.access.report({ detail: `Reading ${file.path}`, fraction: (at + fraction) / files.length }),
      );
      this.notices.push(...file.findings().notices);
    }
    if (this.characters > MAX_KEPT_CHARACTERS) for (const file of this.files) file.kept = undefined;
    const columns = [
      ...new Set(this.files.flatMap((file) => file.columns.filter((column) => column !== undefined))),
    ];
    const odd = this.files.find((file) => file.columns.filter(Boolean).length < columns.length);
    if (odd && !odd.table.file.keys) {
      const lacking = columns.filter((column) => !odd.columns.includes(column));
      this.notice(
        `"${odd.table.file.path}" lacks ${countOf(lacking.length, "column")} of the other files, such as "${lacking[0].name}". Its rows are null there.`,
      );
    }
    const tables = this.files.map(({ table }) => table);
    noteLeftOut(tables);
    const questions = tables.flatMap(({ file, totals }) =>
      totals?.doubtful ? totalQuestion(file, totals.doubtful) : [],
    );
    this.notices.push(...questions.map(({ notice }) => notice));
    const { notices, rows } = this;
    return {
      files: this.files,
      columns,
      notices,
      questions: questions.slice(0, 1),
      rows,
      isRanged: this.inRanges !== undefined,
    };
  }

  private async add(file: CellFile, onProgress: (fraction: number) => void): Promise<void> {
    const table = new SheetTable(file, this.settings, this.notice, this.totals.get(file));
    const { inRanges, access } = this;
    const surveyed: SurveyedFile = { table, columns: [], blocks: [], kept: [], ranges: [] };
    const { columns } = surveyed;
    let line = 0;
    const whereIs = (own: number) => `${file.unit} ${own} of "${file.path}"`;
    const where = () => whereIs(line);
    const see = (block: CellBlock, cell: number, place: number) => {
      if (block.ends[cell] - block.starts[cell] > LONGEST_CELL) {
        throw new KindlingError(
          `A cell on ${where()} is over the limit of ${describeBytes(LONGEST_CELL)}. Shorten it, or look there for a quote that is never closed.`,
        );
      }
      // Separators at the ends of rows make no column.
      if (columns[place] || file.keys || !isBlank(block, cell))
        (columns[place] ??= this.columnAt(table, place)).see(block, cell, where);
    };
    const seeColumn = (range: Range<CellBlock>, place: number) => {
      if (!columns[place]) {
        const { cells, form } = range.columns!.column(place);
        const blanks = cells.places.subarray(0, cells.cells).filter((_, cell) => isBlank(cells, cell)).length;
        if (blanks === cells.cells && form !== UTF8) return;
        if (blanks === 0 && form !== UTF8) columns[place] = this.columnAt(table, place);
      }
      if (columns[place] && seeEntries(columns[place], range, place, whereIs)) return;
      forEachCell(range, place, (block, cell, own) => {
        line = own;
        see(block, cell, place);
      });
    };

    const blocks = inRanges
      ? file.ranges!(inRanges.readings, inRanges.shelf, access, onProgress)
      : file.blocks(onProgress);
    for await (const { rows: part, range } of table.survey(this.files[0]?.table, blocks)) {
      await access.yieldToEvents();
      const rows = part?.rows.length ?? range!.columns!.rows;
      this.rows += rows;
      if (!part) for (let place = 0; place < range!.columns!.width; place++) seeColumn(range!, place);
      else {
        const { block } = part;
        for (const row of part.rows) {
          line = block.lines[row];
          for (let cell = block.firstCells[row]; cell < block.firstCells[row + 1]; cell++)
            see(block, cell, block.places[cell]);
        }
      }
      if (range) {
        range.release();
        surveyed.ranges.push({ range, rows });
        continue;
      }
      const { characters } = part!.block;
      surveyed.blocks.push({ rows, characters });
      if ((this.characters += characters) > MAX_KEPT_CHARACTERS) surveyed.kept = undefined;
      surveyed.kept?.push(part!);
    }
    for (const [place, name] of (file.keys ?? table.names).entries())
      if (name !== "" || file.keys) columns[place] ??= this.columnAt(table, place);
    this.files.push(surveyed);
  }

  private columnAt({ file, names }: SheetTable, place: number): ColumnSurvey {
    const key = file.keys?.[place];
    let name = (key ?? names[place]) || `_c${place}`;
    if (key === undefined && !names[place] && names.includes(name)) name += "_";
    // JSON keys that differ in case are different columns.
    const id = key === undefined ? name.toLowerCase() : `"${key}`;
    if (!this.byName.has(id)) {
      if (key !== undefined && this.taken.has(name.toLowerCase()))
        name = distinctNames([...this.taken, name], file.path, this.notice).at(-1)!;
      this.taken.add(name.toLowerCase());
      this.byName.set(id, new ColumnSurvey(name, this.rules));
      requireFewColumns(this.byName.size, file.path);
    }
    return this.byName.get(id)!;
  }
}
