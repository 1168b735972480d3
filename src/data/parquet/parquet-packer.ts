import { PACK_CODECS, type PackType, type ParquetPiece } from "../engine/pack.ts";
import { ChunkPages } from "./chunk-pages.ts";
import type { ParquetFile, RowSpan } from "./parquet-file.ts";
import { bytesAt } from "./slices.ts";

/** A chunk this small is read whole even for a few of its rows, together with its neighbours. */
const SMALL_CHUNK_BYTES = 2 ** 17;
const ENCODINGS = new Set([
  "PLAIN",
  "PLAIN_DICTIONARY",
  "RLE_DICTIONARY",
  "RLE",
  "BIT_PACKED",
  "DELTA_BINARY_PACKED",
]);

/** Reads a file's pages for the engine to decode. */
export class ParquetPacker {
  /** Of the chunks that are read in parts, by row group and column. */
  private readonly known = new Map<string, ChunkPages>();

  constructor(private readonly file: ParquetFile) {}

  /** Whether the footer shows nothing in a column's chunk that the engine cannot decode. */
  canPack(rowGroup: number, column: number): boolean {
    const { elements, leaves, meanings } = this.file.columns[column];
    const { columns, num_rows: rows } = this.file.rowGroups[rowGroup];
    const chunk = columns[leaves[0]]?.meta_data;
    return (
      this.file.flatColumns[column] !== undefined &&
      meanings[0]?.kind !== "legacy" &&
      meanings[0]?.kind !== "duration" &&
      chunk !== undefined &&
      this.file.chunkOf(rowGroup, leaves[0]) !== undefined &&
      chunk.type === elements[0].type &&
      chunk.num_values === rows &&
      PACK_CODECS.some((codec) => codec === chunk.codec) &&
      (chunk.encodings ?? []).every((encoding) => ENCODINGS.has(encoding))
    );
  }

  /** For each column, its pieces, or undefined if it is left to parquet-wasm. */
  async pack(
    span: RowSpan,
    columns: readonly number[],
  ): Promise<({ type: PackType; pieces: ParquetPiece[] } | undefined)[]> {
    const { file } = this;
    let before = 0;
    const parts = span.rowGroups.flatMap((group) => {
      const rows = Number(file.rowGroups[group].num_rows);
      const [first, end] = [
        Math.max(0, span.offset - before),
        Math.min(rows, span.offset + span.rows - before),
      ];
      before += rows;
      return first < end ? { group, first, end, isAll: end - first === rows } : [];
    });
    const wanted = columns.map((column) => {
      if (!parts.every(({ group }) => this.canPack(group, column))) return [];
      return parts.map((part) => {
        const chunk = file.chunkOf(part.group, file.columns[column].leaves[0])!;
        return { ...part, column, chunk, isReadWhole: part.isAll || chunk.length <= SMALL_CHUNK_BYTES };
      });
    });
    const slices = await file.readChunks(wanted.flat().flatMap((own) => (own.isReadWhole ? own.chunk : [])));

    const pieceOf = async ({ group, column, chunk, first, end, isReadWhole }: (typeof wanted)[0][0]) => {
      const { stored } = file.flatColumns[column]!;
      const key = `${group}/${column}`;
      const pages = this.known.get(key) ?? new ChunkPages(chunk, stored);
      if (!isReadWhole) this.known.set(key, pages);
      const whole = isReadWhole ? bytesAt(slices, chunk) : undefined;
      const selected = await pages.select(first, end, file.readRange, whole);
      const codec = chunk.codec as ParquetPiece["codec"];
      return selected && { ...selected, rows: end - first, path: file.info.path, codec, stored };
    };
    return Promise.all(
      wanted.map(async (chunks, at) => {
        const pieces = await Promise.all(chunks.map(pieceOf));
        const isPacked = pieces.length > 0 && pieces.every((piece) => piece !== undefined);
        return isPacked ? { type: file.flatColumns[columns[at]]!.packType, pieces } : undefined;
      }),
    );
  }
}
