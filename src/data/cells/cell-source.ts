import { asSparkReadsJson, stringColumns } from "../json/spark-columns.ts";
import type { OpenedFiles } from "../open-files.ts";
import { AS_TEXT, COMMA_NUMBERS, POINT_NUMBERS } from "../ranges/parser-port.ts";
import { rangeSource, type RangeColumns } from "../ranges/range-source.ts";
import { timeReadings } from "../ranges/readings.ts";
import type { ColumnSpelling } from "../reading.ts";
import type { DataAccess } from "../source.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import type { CellBlock } from "./cell-block.ts";
import type { CellFile } from "./cell-file.ts";
import { CellLoader, type RowsBuilder } from "./cell-loader.ts";
import { columnBuilder, type ColumnBuilder } from "./column-builder.ts";
import { ColumnReadings, type ColumnReading } from "./column-reading.ts";
import type { ColumnSurvey, SurveyRules } from "./column-survey.ts";
import type { TableSettings } from "../read-options.ts";
import { cellsSpelling, surveyFiles, type SurveyedFile } from "./survey-files.ts";
import { timeParserFor } from "./time-pattern.ts";

/** Files of cells as one table. Opening reads them whole, because types come from every row, but keeps only what fits. */
export async function openCells(
  files: readonly CellFile[],
  stored: readonly FileInfo[],
  settings: TableSettings,
  access: DataAccess,
): Promise<OpenedFiles> {
  const { dateFormat, timestampFormat, nullValue } = settings;
  const rules: SurveyRules = {
    infersTypes: settings.inferSchema !== false,
    nullTexts: nullValue === undefined ? undefined : new Set([nullValue].flat()),
    patterns: [dateFormat, timestampFormat].flatMap((pattern, at) =>
      pattern ? timeParserFor(pattern, at > 0) : [],
    ),
  };
  const values =
    POINT_NUMBERS | COMMA_NUMBERS | timeReadings({ dateFormat, timestampFormat, takesYearLast: true });
  const ranged = { readings: { others: rules.infersTypes ? values : AS_TEXT }, stored };
  const survey = await surveyFiles(files, settings, rules, access, ranged);
  const isSparkJson = settings.asSpark && files[0].keys;
  const surveys = isSparkJson
    ? survey.columns.toSorted((a, b) => (a.name < b.name ? -1 : 1))
    : survey.columns;
  const [{ table }] = survey.files;
  const { detected } = files[0].findings();
  const facts = {
    rows: survey.rows,
    isTyped: files[0].keys !== undefined,
    isPadded: survey.files.some((file) => file.table.isPadded),
    asSpark: settings.asSpark === true,
    sep: detected.sep,
  };
  const strings = isSparkJson ? stringColumns(survey.files, settings) : new Set<ColumnSurvey>();
  const undecided = surveys.filter((column) => !strings.has(column));
  const readings = new ColumnReadings(undecided, facts, settings, rules, access.notice);
  const columns = isSparkJson
    ? asSparkReadsJson(surveys, strings, readings.columns, rules)
    : readings.columns;
  const named = columns.map(({ name, type }) => ({ name, type }));
  const builderFor = (wanted: readonly number[], rows: number) =>
    rowsBuilder(survey.files, new Map(wanted.map((at) => [surveys[at], columnBuilder(columns[at], rows)])));
  const loaded = survey.files.map((file) => ({
    blocks: file.blocks,
    kept: file.kept,
    rows: () => file.table.rows(),
  }));
  for (const file of survey.files) file.kept = undefined;
  const source = survey.isRanged
    ? rangeSource(
        survey.files.map(({ ranges }) => ranges),
        stored,
        named,
        rangeColumns(survey.files, surveys, columns, builderFor),
      )
    : await new CellLoader(
        loaded,
        named,
        surveys.map(({ characters }) => characters),
        builderFor,
      ).open(stored, access);
  const spellings = columns.map((reading, at) => spellingOf(reading, surveys[at]));
  const isMixed = survey.files.some((file) => String(file.table.names) !== String(table.names));
  const questions = [...survey.questions, ...(readings.detected.questions ?? [])];
  return {
    source,
    cells: cellsSpelling(survey, spellings),
    isMixed,
    detected: { ...detected, ...table.detected, ...readings.detected, questions },
  };
}

function spellingOf(reading: ColumnReading, { marks, spaced, numbers, times }: ColumnSurvey): ColumnSpelling {
  const { name, type, nullTexts, decimal, trims, dayFirst, firstYear, pattern } = reading;
  const written = decimal && numbers.readings[decimal];
  return {
    name,
    type,
    trims,
    dayFirst,
    firstYear,
    nullTexts: [...nullTexts].filter((mark) => marks.has(mark)),
    keepsMarks: [...marks.keys()].some((mark) => !nullTexts.has(mark)),
    isSpaced: spaced > 0,
    decimal:
      written && (written.isDecorated || (decimal === "," && written.marked > 0)) ? decimal : undefined,
    timeExamples: [...times.spellings.values(), ...(times.hasPlainIso ? ["1970-01-01"] : [])],
    hasPattern: pattern !== undefined,
  };
}

function rangeColumns(
  files: readonly SurveyedFile[],
  surveys: readonly ColumnSurvey[],
  columns: readonly ColumnReading[],
  builderFor: (wanted: readonly number[], rows: number) => RowsBuilder,
): RangeColumns<CellBlock> {
  const places = files.map((file) => new Map(Array.from(file.columns, (survey, place) => [survey, place])));
  return {
    placeOf: (file, column) => places[file].get(surveys[column]) ?? -1,
    convert(_, column, { cells, size }) {
      const builder = columnBuilder(columns[column], size);
      for (let cell = 0; cell < cells.cells; cell++) builder.set(cells.places[cell], cells, cell);
      return builder.finish();
    },
    build(file, { rows }, block, wanted) {
      const builder = builderFor(wanted, rows);
      builder.add(file, files[file].table.rowsOf(block));
      return builder.finish();
    },
  };
}

function rowsBuilder(
  files: readonly SurveyedFile[],
  builders: ReadonlyMap<ColumnSurvey, ColumnBuilder>,
): RowsBuilder {
  let next = 0;
  return {
    add(file, { block, rows }) {
      const byPlace = Array.from(files[file].columns, (survey) => survey && builders.get(survey));
      for (const row of rows) {
        for (let cell = block.firstCells[row]; cell < block.firstCells[row + 1]; cell++)
          byPlace[block.places[cell]]?.set(next, block, cell);
        next++;
      }
    },
    finish: () => [...builders.values()].map((builder) => builder.finish()),
  };
}
