import { tableFromIPC, type Table } from "apache-arrow";
import {
  parquetMetadata,
  parquetSchema,
  type FileMetaData,
  type RowGroup,
  type SchemaElement,
  type SchemaTree,
} from "hyparquet";
import { decodingFault, isStopped, KindlingError } from "../../core/errors.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { sqlTypeOf } from "../arrow-types.ts";
import { emptyFile, seekableOf, startsWith, type Input, type ReadRange } from "../input.ts";
import { MAX_NESTING, describeBytes, MAX_HELD_BYTES, tooDeep } from "../limits.ts";
import {
  BadDataError,
  damagedParquet,
  decodeOrFindBadColumn,
  GET_A_WHOLE_COPY,
} from "../segments/unreadable-column.ts";
import type { DataAccess } from "../source.ts";
import type { SqlType } from "../types.ts";
import type { Chunk, DecodeRequest, FileSlice, Meaning } from "./codec-port.ts";
import { flatColumnOf, type FlatColumn } from "./flat-columns.ts";
import { CALENDARS_AGREE_FROM } from "./legacy-calendar.ts";
import { clockTimesOf, isLeaf, meaningsOf, typeWithMeanings } from "./meanings.ts";
import { joinRanges, readSlices } from "./slices.ts";

type FileAccess = Pick<DataAccess, "codec">;

/** Some rows of some row groups. */
export interface RowSpan {
  rowGroups: number[];
  offset: number;
  rows: number;
}

/** A top-level column. */
export interface StoredColumn {
  /** Its part of the schema, depth first. */
  elements: SchemaElement[];
  /** The indices of its leaves among a row group's column chunks. */
  leaves: number[];
  meanings: Meaning[];
}

const DAY_MILLISECONDS = 86_400_000;
const MAGIC = "PAR1";
const TAIL_GUESS_BYTES = 65_536;

/** One Parquet file's footer, and the way to decode parts of it. */
export class ParquetFile {
  readonly columnNames: string[];
  /** Equal for files whose columns are stored alike. */
  readonly layout: string;
  readonly columns: StoredColumn[];
  readonly flatColumns: (FlatColumn | undefined)[];

  private constructor(
    readonly info: FileInfo,
    readonly readRange: ReadRange,
    private readonly footerOffset: number,
    private readonly metadata: FileMetaData,
  ) {
    const columns = parquetSchema(metadata).children;
    let nextLeaf = 0;
    const elementsOf = (node: SchemaTree): SchemaElement[] => {
      if (typeof node.element.name !== "string") throw new Error("a column has no name");
      if (node.path.length > 2 * MAX_NESTING) throw tooDeep(info.path);
      return [node.element, ...node.children.flatMap(elementsOf)];
    };
    const meaningsIn = meaningsOf(metadata);
    this.columns = columns.map(elementsOf).map((elements, at) => {
      const leaves = elements.filter(isLeaf);
      return {
        elements,
        leaves: leaves.map(() => nextLeaf++),
        meanings: meaningsIn(at, elements[0].name, leaves),
      };
    });
    this.flatColumns = this.columns.map(({ elements }) => flatColumnOf(elements));
    this.columnNames = columns.map((column) => column.element.name);
    this.layout = JSON.stringify(this.columns);
    const isWhole = (group: RowGroup) => group.columns.length === nextLeaf && BigInt(group.num_rows) >= 0n;
    if (!metadata.row_groups.every(isWhole)) throw new Error("a row group is incomplete");
  }

  static async open(input: Input): Promise<ParquetFile> {
    const { size, read } = await seekableOf(input);
    const info = { ...input.stored, path: input.path, size };
    const readTail = (length: number) => read({ offset: info.size - length, length });
    let tail = await readTail(Math.min(info.size, TAIL_GUESS_BYTES));
    if (info.size < 12 || !startsWith(tail.subarray(-4), MAGIC)) {
      throw explainMissingFooter(info, await read({ offset: 0, length: Math.min(4, size) }));
    }
    const length = new DataView(tail.buffer, tail.byteOffset).getUint32(tail.length - 8, true) + 8;
    if (length > info.size) throw damaged(info, "its footer is longer than the file");
    tail = length > tail.length ? await readTail(length) : new Uint8Array(tail.subarray(-length));
    try {
      // Min and max statistics stay numbers, so that they compare with a filter's bounds.
      const parsers = {
        dateFromDays: (days: number) => days * DAY_MILLISECONDS,
        timestampFromMilliseconds: Number,
        timestampFromMicroseconds: (time: bigint) => Number(time) / 1e3,
        timestampFromNanoseconds: (time: bigint) => Number(time) / 1e6,
      };
      const metadata = parquetMetadata(new Uint8Array(tail).buffer, { parsers, geoparquet: false });
      return new ParquetFile(info, read, info.size - length, metadata);
    } catch (error) {
      if (error instanceof KindlingError) throw error;
      throw damaged(info, `its footer does not parse (${decodingFault(error)})`);
    }
  }

  get rowGroups(): readonly RowGroup[] {
    return this.metadata.row_groups;
  }

  /** A column's least and greatest value in a row group, with times in milliseconds, when they are recorded. */
  limits(rowGroup: number, column: number): { lowest: number; highest: number } | undefined {
    const { elements, leaves, meanings } = this.columns[column];
    const chunk = this.rowGroups[rowGroup].columns[leaves[0]].meta_data;
    // hyparquet converts dates only where the older `converted_type` marks them.
    const isInDays = elements[0].logical_type?.type === "DATE" && elements[0].converted_type !== "DATE";
    const [lowest, highest] = [chunk?.statistics?.min_value, chunk?.statistics?.max_value].map((limit) =>
      typeof limit === "number" || typeof limit === "bigint"
        ? Number(limit) * (isInDays ? DAY_MILLISECONDS : 1)
        : NaN,
    );
    if (meanings[0]?.kind === "legacy" && lowest < CALENDARS_AGREE_FROM)
      return { lowest: -Infinity, highest: Math.max(highest, CALENDARS_AGREE_FROM + DAY_MILLISECONDS) };
    // NaN sorts above every number, but writers leave it out of the statistics.
    if (chunk?.type === "DOUBLE" && lowest <= highest) return { lowest, highest: Infinity };
    return (chunk?.type === "INT32" || chunk?.type === "INT64") && lowest <= highest
      ? { lowest, highest }
      : undefined;
  }

  /** About how much memory a column takes for each row of a row group, once it is decoded. */
  bytesPerRow(rowGroup: number, column: number): number {
    const { columns, num_rows: rows } = this.rowGroups[rowGroup];
    return this.columns[column].leaves.reduce((bytes, leaf) => {
      const {
        type,
        num_values: values = rows,
        total_uncompressed_size: stored = 0,
      } = columns[leaf].meta_data ?? {};
      const isText = type === "BYTE_ARRAY" || type === "FIXED_LEN_BYTE_ARRAY";
      const fixed = Number(values) * (isText ? 16 : type === "INT32" || type === "FLOAT" ? 4 : 8);
      return bytes + (fixed + (isText ? Number(stored) : 0)) / Number(rows);
    }, 0);
  }

  /** Each column's type, or why it has none. */
  async types(access: FileAccess): Promise<(SqlType | Error)[]> {
    const others = [...this.columns.keys()].filter((column) => !this.flatColumns[column]);
    const decoded = others.length > 0 ? await this.decodedTypes(access, others) : [];
    let next = 0;
    const withClockTimes = clockTimesOf(this.metadata);
    return this.flatColumns.map((flat, at) => {
      const type = flat ? typeWithMeanings(flat.type, this.columns[at].meanings) : decoded[next++];
      return type instanceof Error ? type : withClockTimes(type, this.columns[at].elements);
    });
  }

  private async decodedTypes(access: FileAccess, columns: number[]): Promise<(SqlType | Error)[]> {
    try {
      const ipc = await this.read({ rowGroups: [], offset: 0, rows: 0 }, columns, access, placeName);
      return tableFromIPC(ipc).schema.fields.map((field, at) =>
        typeWithMeanings(sqlTypeOf(field), this.columns[columns[at]].meanings),
      );
    } catch (error) {
      if (!(error instanceof BadDataError)) throw error;
      if (columns.length <= 1) return [error];
      const half = columns.length >> 1;
      return [
        ...(await this.decodedTypes(access, columns.slice(0, half))),
        ...(await this.decodedTypes(access, columns.slice(half))),
      ];
    }
  }

  /** Arrow IPC of the columns, which are named `a0`, `a1`, … by their place in the file. */
  decode(span: RowSpan, columns: readonly number[], access: FileAccess): Promise<Uint8Array> {
    return decodeOrFindBadColumn(columns, (some) => this.read(span, some, access, placeName));
  }

  /** Some row groups with every column. With none it gives the schema alone. */
  async table(rowGroups: number[], access: FileAccess): Promise<Table> {
    const columns = [...this.columnNames.keys()];
    const rows = rowGroups.reduce((sum, group) => sum + Number(this.rowGroups[group].num_rows), 0);
    const span = { rowGroups, offset: 0, rows };
    return tableFromIPC(await this.read(span, columns, access, (column) => this.columnNames[column]));
  }

  private async read(
    span: RowSpan,
    columns: readonly number[],
    { codec }: FileAccess,
    nameOf: (column: number) => string,
  ): Promise<Uint8Array> {
    const rowGroups = this.chunksOf(span.rowGroups, columns);
    const slices = await this.readChunks(rowGroups.flatMap(({ chunks }) => chunks));
    try {
      return await codec.decode({
        columns: columns.map((column) => {
          const { elements, meanings } = this.columns[column];
          return { name: nameOf(column), elements, meanings };
        }),
        rowGroups,
        slices,
        offset: span.offset,
        rows: span.rows,
      });
    } catch (error) {
      if (isStopped(error) || (error as Error).name === "KindlingError") throw error;
      if (rowGroups.some(({ chunks }) => chunks.some((chunk) => chunk.codec === "LZO"))) {
        throw new BadDataError(
          `"${this.info.path}" is compressed with LZO, which Kindling lacks. Write it again with Snappy or Zstandard.`,
        );
      }
      throw damaged(this.info, `its data does not decode (${decodingFault(error)})`);
    }
  }

  async readChunks(chunks: readonly Chunk[]): Promise<FileSlice[]> {
    const ranges = joinRanges(chunks);
    const bytes = ranges.reduce((sum, { length }) => sum + length, 0);
    if (bytes <= MAX_HELD_BYTES) return readSlices(ranges, this.readRange);
    throw new KindlingError(
      `These columns take ${describeBytes(bytes)} in one row group of "${this.info.path}", and ${describeBytes(MAX_HELD_BYTES)} would fit. ` +
        `Select fewer columns, or write the file with smaller row groups.`,
    );
  }

  /** Undefined if the footer points at bytes that the file lacks. */
  chunkOf(rowGroup: number, leaf: number): Chunk | undefined {
    const chunk = this.rowGroups[rowGroup].columns[leaf].meta_data;
    // For a page that a chunk lacks, writers put 0 or a later offset.
    const starts = [chunk?.dictionary_page_offset, chunk?.data_page_offset].map(Number);
    const offset = Math.min(...starts.filter((start) => start > 0));
    const length = Number(chunk?.total_compressed_size);
    if (!chunk || !(length >= 0 && offset + length <= this.footerOffset)) return undefined;
    return { type: chunk.type, codec: chunk.codec, values: Number(chunk.num_values), offset, length };
  }

  private chunksOf(rowGroups: readonly number[], columns: readonly number[]): DecodeRequest["rowGroups"] {
    const leaves = columns.flatMap((column) => this.columns[column].leaves);
    const chunkOf = (group: number, leaf: number): Chunk => {
      const chunk = this.chunkOf(group, leaf);
      if (!chunk) throw damaged(this.info, "its footer points at bytes that are missing");
      return chunk;
    };
    return rowGroups
      .map((group) => ({ group, rows: Number(this.rowGroups[group].num_rows) }))
      .filter(({ rows }) => rows > 0)
      .map(({ group, rows }) => ({ rows, chunks: leaves.map((leaf) => chunkOf(group, leaf)) }));
  }
}

const placeName = (column: number) => `a${column}`;
const damaged = ({ path }: FileInfo, cause: string) => damagedParquet(path, cause);

function explainMissingFooter({ path, size }: FileInfo, head: Uint8Array): KindlingError {
  if (size === 0) return emptyFile(path);
  if (startsWith(head, "PARE")) {
    return new KindlingError(`"${path}" is an encrypted Parquet file. Export it again without encryption.`);
  }
  if (!startsWith(head, MAGIC)) {
    return new KindlingError(
      `"${path}" is not a Parquet file. If it holds text, read it with spark.read.csv.`,
    );
  }
  return new KindlingError(
    `"${path}" is cut off: it starts as a Parquet file, but its ${size.toLocaleString("en-US")} bytes end ` +
      `before the footer, as after an interrupted download. ${GET_A_WHOLE_COPY}`,
  );
}
