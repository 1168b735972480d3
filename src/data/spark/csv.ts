import { analysis, KindlingError, listNames } from "../../core/errors.ts";
import { requireFewColumns } from "../limits.ts";
import { isNested, STRING, typeName, type NamedType, type SqlType } from "../types.ts";
import { byQuotedLines, CsvCells, type CsvDialect } from "./csv-cells.ts";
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

/** Finds the columns' names and types. */
class Inference {
  first?: string;
  /** The first record's cells, if it is a header. */
  header?: string[];
  readonly types: (SqlType | undefined)[] = [];
  private names: string[] = [];
  private readonly next: ReturnType<typeof typeInferrer>;
  private readonly nullValue: string;

  constructor(
    private readonly cells: CsvCells,
    private readonly options: SparkOptions,
  ) {
    this.next = typeInferrer(options);
    this.nullValue = options.text("nullValue") ?? "";
  }

  get width(): number {
    return this.names.length;
  }

  /** Takes the names, or only their number, from the first record. */
  start(record: string, path: string): void {
    const row = this.cells.row(record);
    requireFewColumns(row.length, path);
    this.first = record;
    if (this.options.flag("header")) this.header = row.map((name) => name ?? "");
    this.names = namesOf(this.header ? row : row.map(() => null), this.nullValue);
  }

  see(record: string, path: string): void {
    if (this.first === undefined) this.start(record, path);
    if (this.header && record === this.first) return;
    const row = this.cells.row(record);
    for (let place = 0; place < this.names.length; place++) this.seeCell(place, row[place]);
  }

  seeCell(place: number, text: string | null): void {
    if (text && text !== this.nullValue) this.types[place] = this.next(this.types[place], text);
  }

  columns(): NamedType[] {
    return this.names.map((name, at) => ({ name, type: this.types[at] ?? STRING }));
  }
}

export interface CsvFormat extends RecordFormat {
  /** False for a comment or a blank line. */
  isRow: (record: string) => boolean;
  checkHeader(header: string, path: string, columns: readonly NamedType[]): void;
  inference(): Inference;
}

export function csvDialectOf(options: SparkOptions): CsvDialect {
  return {
    sep: options.separator,
    quote: options.character("quote", '"'),
    escape: options.character("escape", "\\"),
    comment: options.character("comment", ""),
    emptyValue: options.text("emptyValue") ?? "",
    trimsStart: options.flag("ignoreLeadingWhiteSpace"),
    trimsEnd: options.flag("ignoreTrailingWhiteSpace"),
  };
}

export function sparkCsv(options: SparkOptions): CsvFormat {
  const dialect = csvDialectOf(options);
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

  function checkHeader(header: string, path: string, columns: readonly NamedType[]): void {
    if (options.flag("enforceSchema", true)) return;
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
    isRow,
    checkHeader,
    inference: () => new Inference(cells, options),
    dataOf: (file, columns) =>
      rowsOf(file, hasHeader ? (header) => checkHeader(header, file.path, columns) : undefined),

    async infer(files, access) {
      const inference = new Inference(cells, options);
      for (const file of files) {
        for await (const records of rowsOf(file)) {
          await access.yieldToEvents();
          if (infersTypes) for (const record of records) inference.see(record, file.path);
          else if (records.length > 0) {
            inference.start(records[0], file.path);
            return inference.columns();
          }
        }
      }
      return inference.columns();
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
