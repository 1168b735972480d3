import { isRemotePath } from "../../workspace/remote/address.ts";
import type { Pack } from "../engine/pack.ts";
import { inSteps } from "../segments/load-segment.ts";
import type { Segment, SegmentColumn } from "../segments/segment.ts";
import type { DataAccess } from "../source.ts";
import { isInteger, isTime } from "../types.ts";
import type { ParquetFile, RowSpan } from "./parquet-file.ts";
import { ParquetPacker } from "./parquet-packer.ts";

/** Small row groups are read together, up to about this many rows, so that a query has few parts. */
const SEGMENT_ROWS = 100_000;
/** Larger row groups are cut into parts, which engines scan side by side. */
const MOST_ROWS = 3 * 2 ** 17;
/** parquet-wasm reads a whole chunk for each part, so it gets the largest parts that fit in a worker. */
const MOST_DECODED_ROWS = 2 ** 21;
/** Row counts that a `limit` is rounded up to, so that later previews hit the cache. */
const LIMIT_ROWS = [2 ** 10, 2 ** 16];

export interface TypedFile {
  file: ParquetFile;
  columns: readonly SegmentColumn[];
}

interface Piece extends RowSpan {
  file: ParquetFile;
  packer: ParquetPacker;
}

/** Consecutive row groups that are stored alike. */
class ParquetSegment implements Segment {
  private ownKey?: string;

  constructor(
    readonly firstRow: number,
    readonly columns: readonly SegmentColumn[],
    readonly pieces: Piece[],
  ) {}

  get rows(): number {
    return this.pieces.reduce((rows, piece) => rows + piece.rows, 0);
  }

  get key(): string {
    return (this.ownKey ??= JSON.stringify(
      this.pieces.map(({ file: { info }, rowGroups, offset, rows }) => [
        info.path,
        info.version,
        rowGroups,
        offset,
        rows,
      ]),
    ));
  }

  bytesOf(column: number): number {
    return this.pieces.reduce(
      (bytes, { file, rowGroups, rows }) => bytes + rows * file.bytesPerRow(rowGroups[0], column),
      0,
    );
  }

  mayHold(column: number, lowest: number, highest: number): boolean {
    const { type } = this.columns[column];
    if (!isInteger(type) && !isTime(type) && type.kind !== "double") return true;
    return this.pieces.some(({ file, rowGroups }) =>
      rowGroups.some((group) => {
        const limits = file.limits(group, column);
        return !limits || (limits.highest >= lowest && limits.lowest <= highest);
      }),
    );
  }

  reloadsQuickly(column: number): boolean {
    return this.pieces.every(
      ({ file, packer, rowGroups }) =>
        !isRemotePath(file.info.path) && rowGroups.every((group) => packer.canPack(group, column)),
    );
  }

  head(wanted: number): Segment {
    const rows = LIMIT_ROWS.find((size) => size >= wanted) ?? Infinity;
    const [first] = this.pieces;
    return 2 * rows > first.rows
      ? this
      : new ParquetSegment(this.firstRow, this.columns, [{ ...first, rows }]);
  }

  async pack(columns: readonly number[], access: DataAccess): Promise<Pack> {
    const steps = this.pieces.map((piece) => () => piece.packer.pack(piece, columns));
    const byFile = await inSteps(steps, access);
    return columns.flatMap((place, at) => {
      const parts = byFile.map((packed) => packed[at]);
      if (!parts.every((part) => part !== undefined)) return [];
      const { name } = this.columns[place];
      return { place, name, type: parts[0].type, pieces: parts.flatMap(({ pieces }) => pieces) };
    });
  }

  decode(columns: readonly number[], access: DataAccess) {
    return this.pieces.map((piece) => () => piece.file.decode(piece, columns, access));
  }
}

export function cutIntoSegments(files: readonly TypedFile[]): Segment[] {
  const segments: ParquetSegment[] = [];
  let [total, room] = [0, 0];
  for (const { file, columns } of files) {
    const packer = new ParquetPacker(file);
    for (const [index, group] of file.rowGroups.entries()) {
      const groupRows = Number(group.num_rows);
      const isDivisible =
        groupRows > MOST_ROWS && columns.every((_, column) => packer.canPack(index, column));
      const partRows = Math.ceil(
        groupRows / Math.ceil(groupRows / (isDivisible ? MOST_ROWS : MOST_DECODED_ROWS)),
      );
      for (let offset = 0; offset < groupRows; offset += partRows) {
        const rows = Math.min(partRows, groupRows - offset);
        if (room <= 0 || rows >= SEGMENT_ROWS || segments.at(-1)!.pieces[0].file.layout !== file.layout) {
          segments.push(new ParquetSegment(total, columns, []));
          room = SEGMENT_ROWS;
        }
        const { pieces } = segments.at(-1)!;
        if (pieces.at(-1)?.file !== file) pieces.push({ file, packer, rowGroups: [], offset, rows: 0 });
        pieces.at(-1)!.rowGroups.push(index);
        pieces.at(-1)!.rows += rows;
        [total, room] = [total + rows, room - rows];
      }
    }
  }
  return segments;
}
