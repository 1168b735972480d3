import { countOf } from "../../core/errors.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import type { CellBlock } from "../cells/cell-block.ts";
import type { CellFile } from "../cells/cell-file.ts";
import { CellLoader, type LoadedFile, type RowsBuilder } from "../cells/cell-loader.ts";
import type { OpenedFiles } from "../open-files.ts";
import type { TableRows } from "../cells/sheet-table.ts";
import type { TableSettings } from "../read-options.ts";
import { cellsSpelling, surveyFiles, type SurveyedFile } from "../cells/survey-files.ts";
import { TextColumn } from "../cells/text-column.ts";
import { TimeSurvey } from "../cells/time-survey.ts";
import { nestedVector } from "../json/nested.ts";
import type { JsonValue } from "../json/parse-json.ts";
import type { ColumnSpelling } from "../reading.ts";
import type { DataAccess } from "../source.ts";
import { isNested, isNumeric, isTime, mapLeafTypes, STRING, type NamedType, type SqlType } from "../types.ts";
import {
  isCorruptRecord,
  recordAt,
  rowsByKey,
  rowsByPlace,
  trimsCells,
  type DeclaredRows,
} from "./declared-rows.ts";
import { describeMisfits, reportMalformed, type Misfit } from "./misfits.ts";
import { decimalMarkOf } from "./text-values.ts";

/** Files of cells as a table of the declared columns. Opening reads them whole, to count what does not fit. */
export async function openDeclaredCells(
  files: readonly CellFile[],
  stored: readonly FileInfo[],
  declared: readonly NamedType[],
  given: TableSettings,
  access: DataAccess,
): Promise<OpenedFiles> {
  const columns = declared.map(({ name, type }) => ({ name, type: withIntervalsAsText(type) }));
  const names = columns.filter((column) => !isCorruptRecord(column)).map(({ name }) => name);
  const settings = { ...given, names, inferSchema: false };
  // The check below judges the rows, by the schema's width and not the header's.
  const layout = {
    ...settings,
    mode: undefined,
    ...(given.mode === "FAILFAST" && { skipRows: given.skipRows ?? 0, skipFooter: given.skipFooter ?? 0 }),
  };
  const survey = await surveyFiles(files, layout, { infersTypes: false, patterns: [] }, access);

  const readers = survey.files.map(({ table }) =>
    table.file.keys ? rowsByKey(columns, settings) : rowsByPlace(columns, table, settings),
  );
  const check = new Check(columns, settings, access);
  const checked: LoadedFile[] = [];
  for (const [at, file] of survey.files.entries()) checked.push(await check.file(file, readers[at]));
  check.report();

  const loader = new CellLoader(checked, columns, check.characters, (wanted, rows) =>
    rowsBuilder(columns, readers, wanted, rows),
  );
  const [{ table }] = survey.files;
  const { detected } = files[0].findings();
  const trims = trimsCells(table, settings);
  const nullTexts = [settings.nullValue ?? []].flat();
  const spellingOf = (column: NamedType, at: number): ColumnSpelling => ({
    ...column,
    nullTexts,
    keepsMarks: false,
    isSpaced: trims,
    trims,
    decimal: isNumeric(column.type) ? decimalMarkOf(column.type, settings) : undefined,
    timeExamples: [...check.times[at].spellings.values()],
    dayFirst: settings.dayFirst,
    hasPattern: false,
  });
  return {
    source: await loader.open(stored, access),
    detected: { ...detected, ...table.detected, missingMarks: nullTexts },
    isMixed: false,
    cells: cellsSpelling(survey, declared.map(spellingOf)),
  };
}

/** Intervals and vectors are loaded as text, and the plan casts them. */
function withIntervalsAsText(type: SqlType): SqlType {
  return mapLeafTypes(type, (leaf) => (leaf.kind === "interval" || leaf.kind === "vector" ? STRING : leaf));
}

const ROWS_FOR_SPELLINGS = 10_000;

/** Finds the rows that do not fit, and leaves them out if the mode says so. */
class Check {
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
    const { file } = table;
    const all = this.columns.map(() => true);
    const dropped: Set<number>[] = [];
    if (!file.keys) this.unseen.clear();
    for await (const { block, rows } of kept ?? table.rows()) {
      await this.access.yieldToEvents();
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
      dropped.push(this.settings.mode === "DROPMALFORMED" ? malformed : new Set());
    }
    const without = ({ block, rows }: TableRows, at: number) => ({
      block,
      rows: dropped[at].size > 0 ? rows.filter((row) => !dropped[at].has(row)) : rows,
    });
    surveyed.kept = undefined;
    return {
      blocks: surveyed.blocks.map((block, at) => ({ ...block, rows: block.rows - dropped[at].size })),
      kept: kept?.map(without),
      async *rows() {
        let at = 0;
        for await (const rows of table.rows()) yield without(rows, at++);
      },
    };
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

function rowsBuilder(
  columns: readonly NamedType[],
  readers: readonly DeclaredRows[],
  wanted: readonly number[],
  rowCount: number,
): RowsBuilder {
  const corrupt = wanted.find((at) => isCorruptRecord(columns[at]));
  const isWanted = columns.map(() => corrupt !== undefined);
  for (const at of wanted) isWanted[at] = true;
  const built = wanted.map((at): JsonValue[] | TextColumn =>
    isNested(columns[at].type) ? [] : new TextColumn(rowCount),
  );
  let [next, fits] = [0, true];
  const onMisfit = () => (fits = false);
  return {
    add(file, { block, rows }) {
      const reader = readers[file];
      for (const row of rows) {
        fits = true;
        const values = reader.values(block, row, isWanted, onMisfit);
        if (corrupt !== undefined && (!fits || reader.flaw(block, row)))
          values[corrupt] = reader.written(block, row);
        for (let at = 0; at < wanted.length; at++) {
          const [column, value] = [built[at], values[wanted[at]] ?? null];
          if (Array.isArray(column)) column.push(value);
          else if (typeof value === "string") column.set(next, value, 0, value.length);
        }
        next++;
      }
    },
    finish: () =>
      built.map((column, at) =>
        Array.isArray(column) ? nestedVector(column, columns[wanted[at]].type) : column.finish(),
      ),
  };
}
