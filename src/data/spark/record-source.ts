// Files of text records as a table, by Spark's rules. `../cells` is the reader that detects things.
import { analysis, KindlingError } from "../../core/errors.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { CellLoader, type LoadedFile, type RowsBuilder } from "../cells/cell-loader.ts";
import { columnOf } from "../cells/typed-column.ts";
import type { JsonValue } from "../json/parse-json.ts";
import type { MalformedMode } from "../read-options.ts";
import { SegmentedSource } from "../segments/segmented-source.ts";
import type { DataAccess, FileSource } from "../source.ts";
import type { NamedType } from "../types.ts";
import type { Cutter } from "./record-texts.ts";

/** A file, or the strings of an RDD. */
export interface RecordFile {
  path: string;
  stored?: FileInfo;
  /** From the start, in the same blocks each time. */
  blocks(): AsyncIterable<string[]> | Iterable<string[]>;
}

/** A value for each column, with text that DuckDB casts at its leaves. `flaw` says why the record is malformed. */
export interface ParsedRow {
  values: (JsonValue | undefined)[];
  flaw?: string;
}

/** One of Spark's text formats, with its options. */
export interface RecordFormat {
  cut: Cutter;
  mode: MalformedMode;
  /** The column that takes the text of a malformed record, if the table has it. */
  corruptColumn?: string;
  /** The records of a file that hold data: no header, comment or blank line. */
  dataOf(file: RecordFile, columns: readonly NamedType[]): AsyncGenerator<string[]>;
  infer(files: readonly RecordFile[], access: DataAccess): Promise<NamedType[]>;
  /** The parser leaves the corrupt column empty. */
  parserFor(columns: readonly NamedType[]): (record: string) => ParsedRow[];
  /** Whether a record gives exactly one row, where that shows without parsing it. */
  isOneRow(record: string): boolean;
}

/** The records of files this small are kept for the first load, which spares reading them again. */
const MOST_KEPT_CHARACTERS = 2 ** 25;

export function malformedRecord(record: string, path: string, flaw: string): KindlingError {
  return new KindlingError(
    `A record of "${path}" is malformed, and the mode is FAILFAST: ${flaw}. It starts ${JSON.stringify(record.slice(0, 200))}. ` +
      `Mend the file or the schema, or use the mode PERMISSIVE.`,
    { kind: "execution", condition: "MALFORMED_RECORD_IN_PARSING" },
  );
}

/** How records become the table's rows. As in Spark, FAILFAST stops the first query that needs values. */
export function recordRules(
  files: readonly { path: string }[],
  format: RecordFormat,
  columns: readonly NamedType[],
  makeColumn = columnOf,
) {
  const { mode } = format;
  const corrupt = columns.findIndex(({ name }) => name === format.corruptColumn);
  if (corrupt >= 0 && columns[corrupt].type.kind !== "string")
    throw new KindlingError(
      `The column "${format.corruptColumn}" takes the text of malformed records. Declare it as STRING.`,
      { kind: "analysis" },
    );
  const isAllCorrupt = corrupt >= 0 && columns.length === 1;
  const parse = format.parserFor(columns);
  const rowsIn = (record: string): number => {
    if (mode === "DROPMALFORMED") return parse(record).filter(({ flaw }) => !flaw).length;
    return format.isOneRow(record) ? 1 : parse(record).length;
  };

  const builderFor = (wanted: readonly number[], rowCount: number): RowsBuilder<string[]> => {
    if (isAllCorrupt) {
      throw new KindlingError(
        `No record of "${files[0].path}" gives a column, so the table has only "${format.corruptColumn}". If the file is one JSON document, ` +
          "set multiLine=True. To see its text, use spark.read.text. kindling.read forgives comments and stray commas.",
        analysis("UNSUPPORTED_FEATURE.QUERY_ONLY_CORRUPT_RECORD_COLUMN"),
      );
    }
    const built = wanted.map((at) => makeColumn(columns[at].type, rowCount));
    let row = 0;
    return {
      add(file, records) {
        for (const record of records) {
          for (const { values, flaw } of parse(record)) {
            if (flaw && mode === "DROPMALFORMED") continue;
            if (flaw && mode === "FAILFAST") throw malformedRecord(record, files[file].path, flaw);
            if (flaw && corrupt >= 0) values[corrupt] = record;
            for (let at = 0; at < wanted.length; at++) {
              const value = values[wanted[at]] ?? null;
              if (value !== null) built[at].set(row, value);
            }
            row++;
          }
        }
      },
      finish: () => built.map((column) => column.finish()),
    };
  };
  return { rowsIn, builderFor, corrupt, isAllCorrupt };
}

/** Opening counts the rows. */
export async function openRecords(
  files: readonly RecordFile[],
  format: RecordFormat,
  columns: readonly NamedType[],
  access: DataAccess,
): Promise<FileSource> {
  if (files.length === 0) return new SegmentedSource([], columns, [], []);
  const { rowsIn, builderFor, isAllCorrupt } = recordRules(files, format, columns);
  const loaded: LoadedFile<string[]>[] = [];
  let characters = 0;
  for (const file of files) {
    const blocks = [];
    let kept: string[][] | undefined = format.mode === "FAILFAST" || isAllCorrupt ? undefined : [];
    for await (const records of format.dataOf(file, columns)) {
      await access.yieldToEvents();
      const block = { rows: 0, characters: 0 };
      for (const record of records) {
        block.rows += rowsIn(record);
        block.characters += record.length;
      }
      blocks.push(block);
      if ((characters += block.characters) > MOST_KEPT_CHARACTERS) kept = undefined;
      kept?.push(records);
    }
    loaded.push({ blocks, kept, rows: () => format.dataOf(file, columns) });
  }
  if (characters > MOST_KEPT_CHARACTERS) for (const file of loaded) file.kept = undefined;

  const shares = columns.map(() => characters / columns.length);
  const stored = files.flatMap((file) => file.stored ?? []);
  return new CellLoader(loaded, columns, shares, builderFor).open(stored, access);
}
