import { columnsToIpc } from "../memory-source.ts";
import type { CellsSpelling, ColumnSpelling, Detected } from "../reading.ts";
import type { Segment } from "../segments/segment.ts";
import { SegmentedSource } from "../segments/segmented-source.ts";
import type { DataAccess } from "../source.ts";
import { isNested } from "../types.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import type { CellFile } from "./cell-file.ts";
import { columnBuilder } from "./column-builder.ts";
import { ColumnReadings, type ColumnReading } from "./column-reading.ts";
import type { ColumnSurvey, SurveyRules } from "./column-survey.ts";
import type { TableRows, TableSettings } from "./sheet-table.ts";
import { surveyFiles, type SurveyedFile } from "./survey-files.ts";
import { timeParserFor } from "./time-pattern.ts";

const SEGMENT_CHARACTERS = 2 ** 24;
/** Empty cells take no characters, but they do take room in a column. */
const SEGMENT_CELLS = 2 ** 23;
/** Parsing costs the same for one column as for all, so a table up to this size loads them all. */
const MOST_BYTES_LOADED_WHOLE = 2 ** 29;

let nextKey = 1;

/** Files of cells as one table. Opening reads them whole, because types come from every row, but keeps only what fits. */
export async function openCells(
  files: readonly CellFile[],
  stored: readonly FileInfo[],
  settings: TableSettings,
  access: DataAccess,
): Promise<{ source: SegmentedSource; detected: Partial<Detected>; cells: CellsSpelling; isMixed: boolean }> {
  const { dateFormat, timestampFormat, nullValue } = settings;
  const rules: SurveyRules = {
    infersTypes: settings.inferSchema !== false,
    nullTexts: nullValue === undefined ? undefined : new Set([nullValue].flat()),
    patterns: [dateFormat, timestampFormat].flatMap((pattern, at) =>
      pattern ? timeParserFor(pattern, at > 0) : [],
    ),
  };
  const survey = await surveyFiles(files, settings, rules, access);
  for (const notice of new Set(survey.notices)) access.notice(notice);
  const surveys = settings.asSpark && files[0].keys ? survey.columns.toSorted(byName) : survey.columns;
  const rowsPerFile = survey.files.map(({ blocks }) => blocks.reduce((sum, { rows }) => sum + rows, 0));
  const [{ table }] = survey.files;
  const { detected } = files[0].findings();
  const facts = {
    rows: rowsPerFile.reduce((sum, rows) => sum + rows),
    isTyped: files[0].keys !== undefined,
    isPadded: survey.files.some((file) => file.table.isPadded),
    asSpark: settings.asSpark === true,
    sep: detected.sep,
  };
  const readings = new ColumnReadings(surveys, facts, settings, rules, access.notice);
  const loader = new CellLoader(survey.files, surveys, readings.columns, facts.rows);
  const columns = readings.columns.map(({ name, type }) => ({ name, type }));
  const source = new SegmentedSource(stored, columns, loader.cut(), rowsPerFile);
  if (survey.files[0].kept) await source.preload(access);
  for (const file of survey.files) file.kept = undefined;
  const cells = {
    columns: readings.columns.map((reading, at) => spellingOf(reading, surveys[at])),
    isMultiLine: surveys.some(({ hasLineBreak }) => hasLineBreak),
    dropsBlankRows: survey.files.some((file) => file.table.dropsBlankRows),
    ...files[0].findings().spelling,
  };
  const isMixed = survey.files.some((file) => String(file.table.names) !== String(table.names));
  return { source, cells, isMixed, detected: { ...detected, ...table.detected, ...readings.detected } };
}

function spellingOf(reading: ColumnReading, { marks, spaced, numbers, times }: ColumnSurvey): ColumnSpelling {
  const { name, type, nullTexts, decimal, trims, dayFirst, pattern } = reading;
  const written = decimal && numbers.readings[decimal];
  return {
    name,
    type,
    trims,
    dayFirst,
    nullTexts: [...nullTexts].filter((mark) => marks.has(mark)),
    keepsMarks: [...marks.keys()].some((mark) => !nullTexts.has(mark)),
    isSpaced: spaced > 0,
    decimal:
      written && (written.isDecorated || (decimal === "," && written.marked > 0)) ? decimal : undefined,
    timeExamples: [...times.spellings.values(), ...(times.hasPlainIso ? ["1970-01-01"] : [])],
    hasPattern: pattern !== undefined,
  };
}

function byName(a: ColumnSurvey, b: ColumnSurvey): number {
  return a.name < b.name ? -1 : 1;
}

interface BlockPlace {
  file: number;
  block: number;
}

/** Parses stretches of the files again. Text can only be read from its start, so it keeps its place between stretches. */
class CellLoader {
  private readonly key = `cells/${nextKey++}`;
  private cursor?: BlockPlace & { blocks: AsyncIterator<TableRows> };
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly files: readonly SurveyedFile[],
    private readonly surveys: readonly ColumnSurvey[],
    private readonly columns: readonly ColumnReading[],
    private readonly rows: number,
  ) {}

  cut(): Segment[] {
    const stretches: { places: BlockPlace[]; rows: number; characters: number }[] = [];
    for (const [file, { blocks }] of this.files.entries()) {
      for (const [block, { rows, characters }] of blocks.entries()) {
        if (rows === 0) continue;
        let last = stretches.at(-1);
        if (!last || last.characters > SEGMENT_CHARACTERS || last.rows * this.columns.length > SEGMENT_CELLS)
          stretches.push((last = { places: [], rows: 0, characters: 0 }));
        last.places.push({ file, block });
        last.rows += rows;
        last.characters += characters;
      }
    }
    const widths = this.columns.map(({ type }, at) =>
      type.kind === "string" || isNested(type) ? 16 + this.surveys[at].characters / this.rows : 8,
    );
    const isSmall = this.rows * widths.reduce((sum, width) => sum + width, 0) <= MOST_BYTES_LOADED_WHOLE;
    let firstRow = 0;
    return stretches.map(({ places, rows }, at) => ({
      key: `${this.key}/${at}`,
      owner: this,
      firstRow: (firstRow += rows) - rows,
      rows,
      columns: this.columns,
      alongWith: (wanted) => (isSmall ? [...this.columns.keys()] : wanted.toSorted((a, b) => a - b)),
      bytesOf: (column) => rows * widths[column],
      decode: (columns, access) => [
        this.inTurn(async () => columnsToIpc(await this.build(places, rows, columns, access), columns)),
      ],
    }));
  }

  private inTurn(build: () => Promise<Uint8Array>): () => Promise<Uint8Array> {
    return () => {
      const built = this.turn.then(build);
      this.turn = built.catch(() => (this.cursor = undefined));
      return built;
    };
  }

  private async build(places: BlockPlace[], rows: number, wanted: readonly number[], access: DataAccess) {
    const builders = new Map(wanted.map((at) => [this.surveys[at], columnBuilder(this.columns[at], rows)]));
    let next = 0;
    for (const place of places) {
      const { block, rows: tableRows } = await this.blockAt(place, access);
      const byPlace = Array.from(this.files[place.file].columns, (survey) => survey && builders.get(survey));
      for (const row of tableRows) {
        for (let cell = block.firstCells[row]; cell < block.firstCells[row + 1]; cell++)
          byPlace[block.places[cell]]?.set(next, block, cell);
        next++;
      }
    }
    return [...builders.values()].map((builder) => builder.finish());
  }

  private async blockAt({ file, block }: BlockPlace, access: DataAccess): Promise<TableRows> {
    const { kept, table } = this.files[file];
    if (kept) return kept[block];
    if (this.cursor?.file !== file || this.cursor.block > block)
      this.cursor = { file, block: 0, blocks: table.rows() };
    for (;;) {
      await access.breathe();
      const { value } = await this.cursor.blocks.next();
      if (this.cursor.block++ === block) return value;
    }
  }
}
