import type { Vector } from "apache-arrow";
import { taskQueue } from "../../core/task-queue.ts";
import type { FileInfo } from "../../workspace/file-store.ts";
import { columnsToIpc } from "../memory-source.ts";
import type { Segment } from "../segments/segment.ts";
import { SegmentedSource } from "../segments/segmented-source.ts";
import type { DataAccess } from "../source.ts";
import { isNested, type NamedType } from "../types.ts";
import type { TableRows } from "./sheet-table.ts";

const SEGMENT_CHARACTERS = 2 ** 24;
/** Empty cells take no characters, but they do take room in a column. */
const SEGMENT_CELLS = 2 ** 23;
/** Parsing costs the same for one column as for all, so a table up to this size loads them all. */
const MAX_BYTES_LOADED_WHOLE = 2 ** 29;

let nextKey = 1;

export interface LoadedFile<Rows = TableRows> {
  blocks: readonly { rows: number; characters: number }[];
  /** The blocks of a small file, which spare parsing it again for the first load. */
  kept?: Rows[];
  rows(): AsyncIterator<Rows>;
}

/** Turns consecutive rows into some of the table's columns. */
export interface RowsBuilder<Rows = TableRows> {
  add(file: number, rows: Rows): void;
  finish(): Vector[];
}

interface BlockPlace {
  file: number;
  block: number;
}

/** Parses the files again, a segment at a time. Text can only be read from its start, so a cursor is kept between segments. */
export class CellLoader<Rows = TableRows> {
  private readonly key = `cells/${nextKey++}`;
  private cursor?: BlockPlace & { blocks: AsyncIterator<Rows> };
  private readonly enqueue = taskQueue();

  constructor(
    private readonly files: readonly LoadedFile<Rows>[],
    private readonly columns: readonly NamedType[],
    /** How much text each column holds in all. */
    private readonly characters: readonly number[],
    private readonly builderFor: (columns: readonly number[], rows: number) => RowsBuilder<Rows>,
  ) {}

  async open(stored: readonly FileInfo[], access: DataAccess): Promise<SegmentedSource> {
    const rowsPerFile = this.files.map(({ blocks }) => blocks.reduce((sum, { rows }) => sum + rows, 0));
    const segments = this.cut(rowsPerFile.reduce((sum, rows) => sum + rows));
    const source = new SegmentedSource(stored, this.columns, segments, rowsPerFile);
    if (this.files[0].kept) await source.preload(access);
    for (const file of this.files) file.kept = undefined;
    return source;
  }

  private cut(allRows: number): Segment[] {
    const groups: { places: BlockPlace[]; rows: number; characters: number }[] = [];
    for (const [file, { blocks }] of this.files.entries()) {
      for (const [block, { rows, characters }] of blocks.entries()) {
        if (rows === 0) continue;
        let last = groups.at(-1);
        if (!last || last.characters > SEGMENT_CHARACTERS || last.rows * this.columns.length > SEGMENT_CELLS)
          groups.push((last = { places: [], rows: 0, characters: 0 }));
        last.places.push({ file, block });
        last.rows += rows;
        last.characters += characters;
      }
    }
    const widths = this.columns.map(({ type }, at) =>
      type.kind === "string" || isNested(type) ? 16 + this.characters[at] / allRows : 8,
    );
    const isSmall = allRows * widths.reduce((sum, width) => sum + width, 0) <= MAX_BYTES_LOADED_WHOLE;
    let firstRow = 0;
    return groups.map(({ places, rows }, at) => ({
      key: `${this.key}/${at}`,
      owner: this,
      firstRow: (firstRow += rows) - rows,
      rows,
      columns: this.columns,
      loadsAllColumns: isSmall,
      bytesOf: (column) => rows * widths[column],
      decode: (columns, access) => [() => this.enqueue(() => this.build(places, rows, columns, access))],
    }));
  }

  private async build(places: BlockPlace[], rows: number, wanted: readonly number[], access: DataAccess) {
    const builder = this.builderFor(wanted, rows);
    for (const place of places) builder.add(place.file, await this.blockAt(place, access));
    return columnsToIpc(builder.finish(), wanted);
  }

  private async blockAt({ file, block }: BlockPlace, access: DataAccess): Promise<Rows> {
    const { kept } = this.files[file];
    if (kept) return kept[block];
    const isBehind = this.cursor?.file === file && this.cursor.block <= block;
    const cursor = isBehind ? this.cursor! : { file, block: 0, blocks: this.files[file].rows() };
    // A cursor that fails midway must not be used again.
    this.cursor = undefined;
    for (;;) {
      await access.yieldToEvents();
      const { value } = await cursor.blocks.next();
      if (cursor.block++ < block) continue;
      this.cursor = cursor;
      return value;
    }
  }
}
