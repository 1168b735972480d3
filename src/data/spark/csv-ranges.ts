// Large CSV by Spark's rules, read in ranges. `csv.ts` has the rules, and this applies them to one cell of each entry.
import type { Vector } from "apache-arrow";
import type { CellBlock } from "../cells/cell-block.ts";
import { rangeColumnOf } from "../cells/typed-column.ts";
import type { Input } from "../input.ts";
import type { ColumnBlock, Entries } from "../ranges/column-block.ts";
import { areWorthRanges, inUtf8 } from "../ranges/cuts.ts";
import { POINT_NUMBERS, type Readings } from "../ranges/parser-port.ts";
import { rangeSource, type CountedRange } from "../ranges/range-source.ts";
import { rangesOf, type Range, type RangeRules, type Start } from "../ranges/ranges.ts";
import { declaredReadings, timeReadings } from "../ranges/readings.ts";
import { Shelf } from "../ranges/shelf.ts";
import type { DataAccess, FileSource } from "../source.ts";
import { STRING, type NamedType } from "../types.ts";
import { cellParser } from "./csv-types.ts";
import { csvDialectOf, sparkCsv, type CsvFormat } from "./csv.ts";
import type { CsvDialect } from "./csv-cells.ts";
import type { SparkOptions } from "./options.ts";
import { recordRules, type RecordFile } from "./record-source.ts";
import { decodedPieces, requireShortRecord } from "./record-texts.ts";

type Records = string[];

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });
const textOf = (bytes: Uint8Array, { offset }: Start) =>
  (offset === 0 ? new TextDecoder() : utf8).decode(bytes);

export class SparkCsvRanges {
  private readonly format: CsvFormat;
  private readonly dialect: CsvDialect;
  private readonly nullValue: string;
  private readonly shelf: Shelf;
  /** Each file's, once it has been read. */
  private readonly ranges: Range<Records>[][] = [];
  /** The range of each file that has its header. */
  private readonly headed = new Set<Range<Records>>();

  private constructor(
    private readonly inputs: readonly Input[],
    private readonly options: SparkOptions,
  ) {
    this.shelf = new Shelf(inputs.map(({ stored }) => stored));
    this.format = sparkCsv(options);
    this.dialect = csvDialectOf(options);
    this.nullValue = options.text("nullValue") ?? "";
  }

  /** Nothing for files that are read as well without. */
  static of(inputs: readonly Input[], options: SparkOptions): SparkCsvRanges | undefined {
    const isWorthIt = areWorthRanges(inputs.map(({ stored }) => stored)) && options.lineSep === undefined;
    return isWorthIt ? new SparkCsvRanges(inputs, options) : undefined;
  }

  async infer(files: readonly RecordFile[], access: DataAccess): Promise<NamedType[]> {
    if (!this.options.flag("inferSchema")) return this.format.infer(files, access);
    const inference = this.format.inference();
    for (const [file, { path }] of this.inputs.entries()) {
      for await (const range of this.read(file, { others: POINT_NUMBERS | this.timeReadings() }, access)) {
        const { columns: block } = range;
        if (!block || !inference.first || (inference.header && block.mayHaveRow(inference.header))) {
          for (const record of range.rows()) inference.see(record, path);
          continue;
        }
        for (let place = 0; place < Math.min(block.width, inference.width); place++) {
          if (inference.types[place] === STRING) continue;
          const { cells } = block.column(place).spelledOut();
          for (let cell = 0; cell < cells.cells && inference.types[place] !== STRING; cell++)
            inference.seeCell(place, this.textAt(cells, cell));
        }
      }
    }
    return inference.columns();
  }

  /** Opening counts the rows. */
  async open(columns: readonly NamedType[], access: DataAccess): Promise<FileSource> {
    const { format, inputs } = this;
    const { rowsIn, builderFor, corrupt } = recordRules(inputs, format, columns, rangeColumnOf);
    const inCells = columns.filter(({ name }) => name !== format.corruptColumn);
    const places = new Map(inCells.map((column, place) => [column, place]));
    const parsers = columns.map(({ type }) => cellParser(type, this.options));
    const convert = (column: number, { cells, size }: Pick<Entries, "cells" | "size">): Vector => {
      const built = rangeColumnOf(columns[column].type, size);
      for (let cell = 0; cell < cells.cells; cell++) {
        const text = this.textAt(cells, cell);
        const value = text === this.nullValue ? undefined : parsers[column](text);
        if (value !== undefined) built.set(cells.places[cell], value);
      }
      return built.finish();
    };
    const isWellFormed = (block: ColumnBlock) =>
      block.width === inCells.length &&
      columns.every((column, at) => {
        if (column.type.kind === "string") return true;
        const { cells } = block.column(places.get(column)!).spelledOut();
        const texts = Array.from({ length: cells.cells }, (_, cell) => this.textAt(cells, cell));
        return texts.every((text) => text === this.nullValue || parsers[at](text) !== undefined);
      });
    const mindsFlaws = format.mode !== "PERMISSIVE" || corrupt >= 0;
    const dataIn = (range: Range<Records>, records: Records) =>
      this.headed.has(range) ? records.slice(1) : records;

    const readings = declaredReadings(inCells, this.timeReadings());
    const files: CountedRange<Records>[][] = [];
    for (const [file, { path }] of inputs.entries()) {
      const counted: CountedRange<Records>[] = (files[file] = []);
      for await (const range of this.ranges[file] ?? this.read(file, readings, access)) {
        await access.yieldToEvents();
        const isUnfit = range.packed && mindsFlaws && !isWellFormed(await range.loadColumns(access));
        if (isUnfit) range.unpack();
        if (range.packed) {
          counted.push({ range, rows: range.packed.rows });
          continue;
        }
        const records = await range.loadRows();
        if (this.headed.has(range)) format.checkHeader(records[0], path, columns);
        counted.push({
          range,
          rows: dataIn(range, records).reduce((rows, record) => rows + rowsIn(record), 0),
        });
      }
    }
    return rangeSource(
      files,
      inputs.map(({ stored }) => stored),
      columns,
      {
        placeOf: (_, column) => places.get(columns[column]) ?? -1,
        convert: (_, column, entries) => convert(column, entries),
        build(file, { range, rows }, records, wanted) {
          const builder = builderFor(wanted, rows);
          builder.add(file, dataIn(range, records));
          return builder.finish();
        },
      },
    );
  }

  private async *read(file: number, readings: Readings, access: DataAccess): AsyncGenerator<Range<Records>> {
    const { options, format, dialect } = this;
    const input = this.inputs[file];
    const encoding = options.text("encoding", "charset") || "utf-8";
    const text = /^utf-?8$/i.test(encoding)
      ? input
      : inUtf8(input.stored, (onProgress) => decodedPieces(input, encoding, onProgress));
    const marks = ["nullValue", "nanValue", "positiveInf", "negativeInf"].flatMap(
      (name) => options.text(name) ?? [],
    );
    const rules: RangeRules<Records> = {
      syntax: { ...dialect, isMultiLine: options.flag("multiLine"), dropsReturns: true, exactTexts: marks },
      readings,
      edges: [1, 1],
      tokenize(bytes, start, isLast) {
        const { records, rest } = format.cut(textOf(bytes, start), isLast);
        requireShortRecord(rest, input.path);
        // No message of this reader names a line.
        return { rows: records.filter(format.isRow), rest, line: start.line };
      },
      tokenizeAgain: (bytes, start) => format.cut(textOf(bytes, start), true).records.filter(format.isRow),
    };
    const report = (fraction: number) =>
      access.report({ detail: `Reading ${input.path}`, fraction: (file + fraction) / this.inputs.length });
    const ranges: Range<Records>[] = [];
    let lacksHeader = options.flag("header");
    for await (const range of rangesOf(text, rules, this.shelf, access, report)) {
      await access.yieldToEvents();
      const mayBeWhite = dialect.sep <= " " || range.packed?.width === 1;
      if (lacksHeader || (mayBeWhite && range.columns?.mayHaveBlankRow())) range.unpack();
      if (lacksHeader && range.rows().length > 0) {
        this.headed.add(range);
        lacksHeader = false;
      }
      yield range;
      range.release();
      ranges.push(range);
    }
    this.ranges[file] = ranges;
  }

  private timeReadings(): number {
    const { options } = this;
    const [dateFormat, zone] = [options.text("dateFormat"), options.text("timeZone")];
    const timestampFormat = options.text("timestampFormat", "timestampNTZFormat");
    return timeReadings({ dateFormat, timestampFormat, zone, takesYearLast: false });
  }

  private textAt({ text, starts, ends }: CellBlock, cell: number): string {
    return text.slice(starts[cell], ends[cell]) || this.dialect.emptyValue;
  }
}
