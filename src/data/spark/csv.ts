import { analysis, KindlingError, listNames } from "../../core/errors.ts";
import { requireFewColumns } from "../limits.ts";
import { isNested, STRING, typeName, type NamedType, type SqlType } from "../types.ts";
import { byQuotedLines, CsvCells } from "./csv-cells.ts";
import { cellParser, typeInferrer } from "./csv-types.ts";
import type { SparkOptions } from "./options.ts";
import type { ParsedRow, RecordFile, RecordFormat } from "./record-source.ts";
import { byLines, isBlank } from "./record-texts.ts";

/** An empty name becomes `_c2`, and each use of a repeated one gets its place added. */
function namesOf(header: readonly (string | null)[], nullValue: string): string[] {
  const uses = new Map<string | undefined, number>();
  for (const name of header) uses.set(name?.toLowerCase(), (uses.get(name?.toLowerCase()) ?? 0) + 1);
  return header.map((name, at) => {
    if (!name || name === nullValue) return `_c${at}`;
    return uses.get(name.toLowerCase())! > 1 ? `${name}${at}` : name;
  });
}

export function sparkCsv(options: SparkOptions): RecordFormat {
  const dialect = {
    sep: options.separator,
    quote: options.character("quote", '"'),
    escape: options.character("escape", "\\"),
    comment: options.character("comment", ""),
    emptyValue: options.text("emptyValue") ?? "",
    trimsStart: options.flag("ignoreLeadingWhiteSpace"),
    trimsEnd: options.flag("ignoreTrailingWhiteSpace"),
  };
  options.allowOnly(
    "unescapedQuoteHandling",
    /^STOP_AT_DELIMITER$/i,
    `If quotes inside cells are doubled, set escape='"'.`,
  );
  if (options.text("charToEscapeQuoteEscaping") !== dialect.escape)
    options.allowOnly("charToEscapeQuoteEscaping", /^\0?$/, "The escape character also escapes itself.");
  const [hasHeader, isMultiLine, infersTypes] = ["header", "multiLine", "inferSchema"].map((name) =>
    options.flag(name),
  );
  const { corruptColumn, lineSep } = options;
  const nullValue = options.text("nullValue") ?? "";
  const cells = new CsvCells(dialect);
  const isRow = (record: string) =>
    (isMultiLine ? record !== "" : !isBlank(record)) && record[0] !== dialect.comment;
  const inCells = (columns: readonly NamedType[]) => columns.filter(({ name }) => name !== corruptColumn);

  function checkHeader(header: string, { path }: RecordFile, columns: readonly NamedType[]): void {
    const [found, declared] = [
      cells.row(header).map((name) => name ?? ""),
      inCells(columns).map(({ name }) => name),
    ];
    if (JSON.stringify(found).toLowerCase() === JSON.stringify(declared).toLowerCase()) return;
    throw new KindlingError(
      `The header of "${path}" has ${listNames(found)}, but the schema has ${listNames(declared)}. Make them agree, or leave enforceSchema on.`,
    );
  }

  async function* rowsOf(file: RecordFile, onHeader?: (header: string) => void): AsyncGenerator<string[]> {
    let header: string | undefined;
    for await (const block of file.blocks()) {
      const records = block.filter(isRow);
      if (onHeader && header === undefined && records.length > 0) onHeader((header = records.shift()!));
      // An RDD's files are no longer apart, so Spark leaves out every repeat of its header.
      yield file.stored ? records : records.filter((record) => record !== header);
    }
  }

  return {
    cut: isMultiLine ? byQuotedLines(dialect, lineSep) : byLines(lineSep),
    mode: options.mode,
    corruptColumn,
    isOneRow: () => true,
    dataOf: (file, columns) =>
      rowsOf(
        file,
        hasHeader
          ? (header) => options.flag("enforceSchema", true) || checkHeader(header, file, columns)
          : undefined,
      ),

    async infer(files, access) {
      const next = typeInferrer(options);
      const types: (SqlType | undefined)[] = [];
      let [first, names]: [string | undefined, string[]] = [undefined, []];
      reading: for (const file of files) {
        for await (const records of rowsOf(file)) {
          await access.yieldToEvents();
          for (const record of records) {
            const row = cells.row(record);
            if (first === undefined) {
              requireFewColumns(row.length, file.path);
              [first, names] = [record, namesOf(hasHeader ? row : row.map(() => null), nullValue)];
              if (!infersTypes) break reading;
            }
            if (hasHeader && record === first) continue;
            for (let at = 0; at < names.length; at++) {
              const text = row[at];
              if (text && text !== nullValue) types[at] = next(types[at], text);
            }
          }
        }
      }
      return names.map((name, at) => ({ name, type: types[at] ?? STRING }));
    },

    parserFor(columns) {
      const unfit = columns.find(({ type }) => isNested(type) || type.kind === "vector");
      if (unfit) {
        throw new KindlingError(
          `The schema makes "${unfit.name}" ${typeName(unfit.type)}, which CSV cannot hold. Declare it as STRING, and use split or from_json.`,
          analysis("UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE"),
        );
      }
      const places = inCells(columns).map((column) => columns.indexOf(column));
      const parsers = places.map((at) => cellParser(columns[at].type, options));
      return (record) => {
        const row = cells.row(record);
        const parsed: ParsedRow = { values: [], flaw: undefined };
        if (row.length !== places.length)
          parsed.flaw = `it has ${row.length} cells, and the schema has ${places.length} columns`;
        for (let at = 0; at < places.length && at < row.length; at++) {
          const text = row[at];
          const value = text === null || text === nullValue ? null : parsers[at](text);
          const { name, type } = columns[places[at]];
          if (value === undefined) parsed.flaw ??= `"${name}" is not ${typeName(type)}`;
          parsed.values[places[at]] = value;
        }
        return [parsed];
      };
    },
  };
}
