import type { FileInfo } from "../../workspace/file-store.ts";
import type { CellBlock } from "../cells/cell-block.ts";
import type { CellFile } from "../cells/cell-file.ts";
import { CellLoader, type LoadedFile, type RowsBuilder } from "../cells/cell-loader.ts";
import type { OpenedFiles } from "../open-files.ts";
import type { TableSettings } from "../read-options.ts";
import { cellsSpelling, surveyFiles, type SurveyedFile } from "../cells/survey-files.ts";
import { columnOf, rangeColumnOf, type ColumnValues } from "../cells/typed-column.ts";
import { COMMA_NUMBERS, POINT_NUMBERS } from "../ranges/parser-port.ts";
import { rangeSource } from "../ranges/range-source.ts";
import { declaredReadings, timeReadings } from "../ranges/readings.ts";
import type { ColumnSpelling } from "../reading.ts";
import type { DataAccess, FileSource } from "../source.ts";
import { isNumeric, mapLeafTypes, STRING, type NamedType, type SqlType } from "../types.ts";
import { Check, without, type CheckedRange } from "./check.ts";
import { isCorruptRecord, rowsByKey, rowsByPlace, trimsCells, type DeclaredRows } from "./declared-rows.ts";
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
  const inCells = columns.filter((column) => !isCorruptRecord(column));
  const names = inCells.map(({ name }) => name);
  const settings = { ...given, names, inferSchema: false };
  // The check below judges the rows, by the schema's width and not the header's.
  const layout = {
    ...settings,
    mode: undefined,
    ...(given.mode === "FAILFAST" && { skipRows: given.skipRows ?? 0, skipFooter: given.skipFooter ?? 0 }),
  };
  const times = timeReadings({ ...given, takesYearLast: given.dayFirst !== undefined });
  const readings = declaredReadings(inCells, times, given.decimal === "," ? COMMA_NUMBERS : POINT_NUMBERS);
  const rules = { infersTypes: false, patterns: [] };
  const survey = await surveyFiles(files, layout, rules, access, { readings, stored });

  const readers = survey.files.map(({ table }) =>
    table.file.keys ? rowsByKey(columns, settings) : rowsByPlace(columns, table, settings),
  );
  const check = new Check(columns, settings, access);
  const open = survey.isRanged ? openRanges : openBlocks;
  const source = await open({ files: survey.files, stored, columns, readers, check }, access);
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
    source,
    detected: { ...detected, ...table.detected, missingMarks: nullTexts },
    isMixed: false,
    cells: cellsSpelling(survey, declared.map(spellingOf)),
  };
}

interface Surveyed {
  files: readonly SurveyedFile[];
  stored: readonly FileInfo[];
  columns: readonly NamedType[];
  readers: readonly DeclaredRows[];
  check: Check;
}

async function openBlocks(
  { files, stored, columns, readers, check }: Surveyed,
  access: DataAccess,
): Promise<FileSource> {
  const checked: LoadedFile[] = [];
  for (const [at, file] of files.entries()) checked.push(await check.file(file, readers[at]));
  check.report();
  const loader = new CellLoader(checked, columns, check.characters, (wanted, rows) =>
    rowsBuilder(columns, readers, wanted, ({ type }) => columnOf(type, rows, {})),
  );
  return loader.open(stored, access);
}

async function openRanges({ files, stored, columns, readers, check }: Surveyed): Promise<FileSource> {
  const checked: CheckedRange[][] = [];
  for (const [at, file] of files.entries()) checked.push(await check.ranges(file, readers[at]));
  check.report();
  const inCells = columns.filter((column) => !isCorruptRecord(column));
  const places = new Map(inCells.map((column, place) => [column, place]));
  return rangeSource<CellBlock>(checked, stored, columns, {
    placeOf: (_, column) => places.get(columns[column]) ?? -1,
    convert(file, column, { cells, size }) {
      const built = rangeColumnOf(columns[column].type, size);
      for (let cell = 0; cell < cells.cells; cell++) {
        const value = readers[file].value!(column, cells, cell, () => undefined);
        if (value !== undefined) built.set(cells.places[cell], value);
      }
      return built.finish();
    },
    build(file, { rows, dropped }: CheckedRange, block, wanted) {
      const builder = rowsBuilder(columns, readers, wanted, ({ type }) => rangeColumnOf(type, rows));
      builder.add(file, without(files[file].table.rowsOf(block), dropped));
      return builder.finish();
    },
  });
}

/** Intervals and vectors are loaded as text, and the plan casts them. */
function withIntervalsAsText(type: SqlType): SqlType {
  return mapLeafTypes(type, (leaf) => (leaf.kind === "interval" || leaf.kind === "vector" ? STRING : leaf));
}

function rowsBuilder(
  columns: readonly NamedType[],
  readers: readonly DeclaredRows[],
  wanted: readonly number[],
  makeColumn: (column: NamedType) => ColumnValues,
): RowsBuilder {
  const corrupt = wanted.find((at) => isCorruptRecord(columns[at]));
  const isWanted = columns.map(() => corrupt !== undefined);
  for (const at of wanted) isWanted[at] = true;
  const built = wanted.map((at) => makeColumn(columns[at]));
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
          const value = values[wanted[at]] ?? null;
          if (value !== null) built[at].set(next, value);
        }
        next++;
      }
    },
    finish: () => built.map((column) => column.finish()),
  };
}
