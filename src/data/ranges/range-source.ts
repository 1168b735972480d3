import type { Vector } from "apache-arrow";
import { taskQueue, type Enqueue } from "../../core/task-queue.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { isRemotePath } from "../../workspace/remote/address.ts";
import { packTypeOf, pieceOf } from "../arrow/arrow-pack.ts";
import { CellBlock } from "../cells/cell-block.ts";
import type { ArrowPiece, Pack } from "../engine/pack.ts";
import type { Segment } from "../segments/segment.ts";
import { SegmentedSource } from "../segments/segmented-source.ts";
import type { DataAccess } from "../source.ts";
import type { NamedType } from "../types.ts";
import type { ColumnBlock, Entries } from "./column-block.ts";
import { pieceFrom } from "./pieces.ts";
import type { Range } from "./ranges.ts";

const [SEGMENT_ROWS, SEGMENT_BYTES] = [250_000, 2 ** 25];
/** Empty cells take no text, but they do take room in a column. */
const SEGMENT_CELLS = 2 ** 23;
/** A tokenizer costs the same for one column as for all, so up to this much text it gives them all at once. */
const MAX_BYTES_LOADED_WHOLE = 2 ** 28;
const RANGES_AT_ONCE = 8;

let nextKey = 1;

/** A range, and how many of the table's rows it has. */
export interface CountedRange<Rows> {
  range: Range<Rows>;
  rows: number;
}

/** How a reader makes the table's columns. */
export interface RangeColumns<Rows> {
  /** Where a file has a column. Negative if it lacks it. */
  placeOf(file: number, column: number): number;
  /** A row for each entry, from the cell that has it as its place. */
  convert(file: number, column: number, entries: Pick<Entries, "cells" | "size">): Vector;
  build(file: number, part: CountedRange<Rows>, rows: Rows, wanted: readonly number[]): Vector[];
}

type Part<Rows> = CountedRange<Rows> & { file: number };

/** Files that were read in ranges, as a table. Its segments load in any order. */
export function rangeSource<Rows>(
  files: readonly (readonly CountedRange<Rows>[])[],
  stored: readonly FileInfo[],
  columns: readonly NamedType[],
  reader: RangeColumns<Rows>,
): SegmentedSource {
  const parts = files.flatMap((ranges, file) =>
    ranges.flatMap((part) => (part.rows > 0 ? { ...part, file } : [])),
  );
  const key = `ranges/${nextKey++}`;
  const isSeekable = parts.every(({ range }) => range.isSeekable);
  const isLocal = isSeekable && !stored.some(({ path }) => isRemotePath(path));
  const isSmall = textIn(parts) <= MAX_BYTES_LOADED_WHOLE;
  // Text that can only be read from its start is loaded a segment at a time, so that its cursor moves forward.
  const enqueue: Enqueue = taskQueue(isSeekable ? Infinity : 1);
  let firstRow = 0;
  const segments = grouped(parts, columns.length).map((group, at): Segment => {
    const rows = rowsIn(group);
    const isPacked = textIn(group.filter(({ range }) => !range.packed)) < textIn(group) / 4;
    const bytesOf = (column: number) =>
      group.reduce((bytes, { range, file, rows: own }) => {
        if (columns[column].type.kind !== "string") return bytes + 8 * own;
        const text = range.packed?.columnBytes[reader.placeOf(file, column)] ?? range.length / columns.length;
        return bytes + 16 * own + text;
      }, 0);
    return {
      key: `${key}/${at}`,
      owner: reader,
      firstRow: (firstRow += rows) - rows,
      rows,
      columns,
      loadsAllColumns: isSmall && !isPacked,
      reloadsQuickly: () => isPacked && isLocal,
      bytesOf,
      pack: (wanted, access) => enqueue(() => packOf(group, wanted, columns, reader, access)),
      decode: () => [],
    };
  });
  return new SegmentedSource(stored, columns, segments, files.map(rowsIn));
}

const rowsIn = (parts: readonly { rows: number }[]) => parts.reduce((sum, { rows }) => sum + rows, 0);
const textIn = <Rows>(parts: readonly Part<Rows>[]) =>
  parts.reduce((sum, { range }) => sum + range.length, 0);

function grouped<Rows>(parts: readonly Part<Rows>[], columns: number): Part<Rows>[][] {
  const groups: Part<Rows>[][] = [];
  let [rows, bytes] = [Infinity, 0];
  for (const [at, part] of parts.entries()) {
    const isFull = rows >= SEGMENT_ROWS || bytes > SEGMENT_BYTES || rows * columns > SEGMENT_CELLS;
    // The file's last lines make no segment of their own.
    if (isFull && (at === 0 || at < parts.length - 1)) {
      groups.push([]);
      [rows, bytes] = [0, 0];
    }
    groups.at(-1)!.push(part);
    rows += part.rows;
    bytes += part.range.length;
  }
  return groups;
}

async function packOf<Rows>(
  parts: readonly Part<Rows>[],
  wanted: readonly number[],
  columns: readonly NamedType[],
  reader: RangeColumns<Rows>,
  access: DataAccess,
): Promise<Pack> {
  const nulls = (file: number, column: number, size: number) =>
    reader.convert(file, column, { cells: new CellBlock("", 1), size }).data[0];

  async function piecesOf(part: Part<Rows>): Promise<ArrowPiece[]> {
    const { range, file, rows } = part;
    await access.yieldToEvents();
    if (!range.packed)
      return reader.build(file, part, await range.loadRows(), wanted).map(({ data }) => pieceOf(data[0]));
    const { width } = range.packed;
    const places = wanted
      .map((column) => reader.placeOf(file, column))
      .map((place) => (place < width ? place : -1));
    const from = (block: ColumnBlock, at: number) => {
      const column = wanted[at];
      if (places[at] < 0) return pieceOf(nulls(file, column, rows));
      const convert = (entries: Pick<Entries, "cells" | "size">) => reader.convert(file, column, entries);
      return pieceFrom(block.column(places[at]), convert, columns[column].type.kind === "string");
    };
    const block = await range.loadColumns(
      access,
      places.filter((place) => place >= 0),
    );
    const pieces = wanted.map((_, at) => from(block, at));
    const lacking = places.filter((_, at) => !pieces[at]);
    const texts = lacking.length > 0 ? await range.loadTexts(access, lacking) : block;
    return pieces.map((piece, at) => piece ?? from(texts, at)!);
  }

  const enqueue = taskQueue(RANGES_AT_ONCE);
  const loaded = await Promise.all(parts.map((part) => enqueue(() => piecesOf(part))));
  return wanted.map((place, at) => ({
    place,
    name: columns[place].name,
    type: packTypeOf(nulls(parts[0].file, place, 0).type)!,
    pieces: loaded.map((pieces) => pieces[at]),
  }));
}
