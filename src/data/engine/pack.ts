/** Some columns of the same rows, which the engine scans where they lie. Its buffers are transferred to the engine. */
export type Pack = PackColumn[];

export interface PackColumn {
  /** Its place among its file's columns. In SQL it is `a0`, `a1`, … */
  place: number;
  /** For messages. */
  name: string;
  type: PackType;
  /** Its rows, in order. */
  pieces: (ParquetPiece | ArrowPiece)[];
}

/** DuckDB's name for a type. */
export type PackType =
  | `${"" | "U"}${"TINYINT" | "SMALLINT" | "INTEGER" | "BIGINT"}`
  | `TIMESTAMP${"" | "_S" | "_MS"}`
  | `DECIMAL(${number},${number})`
  | "BOOLEAN"
  | "FLOAT"
  | "DOUBLE"
  | "DATE"
  | "VARCHAR"
  | "BLOB";

/** Rows of one Arrow array. */
export interface ArrowPiece {
  rows: number;
  /** A bit for each row that has a value. Left out if all have. */
  validity?: Uint8Array;
  /** Bits, numbers, the bytes of strings, or codes in `dictionary`. */
  values: Uint8Array;
  /** The bytes in each number or code. */
  width: number;
  /** Where each string starts, and where the last one ends. */
  offsets?: Int32Array;
  dictionary?: ArrowPiece;
}

export const PACK_CODECS = ["UNCOMPRESSED", "SNAPPY", "GZIP", "ZSTD"] as const;

/** Its pages are worth keeping decompressed. Snappy's decompress in less time than keeping them takes. */
export const isSlow = (codec: ParquetPiece["codec"]) => codec === "GZIP" || codec === "ZSTD";

/** How Parquet stores a column's values. */
export interface StoredValues {
  form: "bits" | "strings" | "little-endian" | "big-endian" | "int96" | "milliseconds" | "nanoseconds";
  /** The bytes in each, where that is fixed. */
  width: number;
  isOptional: boolean;
}

/** Rows of one column chunk of a Parquet file, in the pages that hold them. */
export interface ParquetPiece {
  rows: number;
  /** The rows of the first page that come before them. */
  skipped: number;
  path: string;
  codec: (typeof PACK_CODECS)[number];
  stored: StoredValues;
  dictionary?: Page;
  pages: Page[];
}

export interface Page {
  /** All that follows its header. */
  bytes: Uint8Array;
  /** Their length once they are decompressed. */
  size: number;
  isCompressed: boolean;
  checksum?: number;
  rows: number;
  encoding: "plain" | "codes" | "runs" | "deltas";
  /** In a page of version 2, where its definition levels start and end. They are never compressed. */
  levels?: [number, number];
}

/** Consecutive rows, and the packs that hold their columns between them. */
export interface PackedRows {
  firstRow: number;
  rows: number;
  packs: string[];
}

/** The argument of the table function. */
export interface PackScan {
  places: number[];
  parts: PackedRows[];
}

export const SCAN_FUNCTION = "scan_packs";

/** SQL for a table of the parts' rows in order, with `rowid` and a column for each place. */
export function scanOfPacks(scan: PackScan): string {
  // It holds only numbers and names that `Queries` made.
  return `${SCAN_FUNCTION}('${JSON.stringify(scan)}')`;
}

export function buffersOf(pack: Pack): ArrayBuffer[] {
  const viewsOf = (piece?: ParquetPiece | ArrowPiece): (ArrayBufferView | undefined)[] => {
    if (!piece) return [];
    if ("pages" in piece) return [piece.dictionary, ...piece.pages].map((page) => page?.bytes);
    return [piece.validity, piece.values, piece.offsets, ...viewsOf(piece.dictionary)];
  };
  const views = pack.flatMap(({ pieces }) => pieces.flatMap(viewsOf));
  // Arrow shares one empty buffer between all of its arrays.
  return [...new Set(views.flatMap((view) => (view?.buffer.byteLength ? (view.buffer as ArrayBuffer) : [])))];
}

/** The most memory that a pack comes to take, which is when its pages are kept decompressed. */
export function bytesOfPack(pack: Pack): number {
  let bytes = buffersOf(pack).reduce((sum, { byteLength }) => sum + byteLength, 0);
  for (const piece of pack.flatMap(({ pieces }) => pieces))
    for (const page of "pages" in piece && isSlow(piece.codec) ? [piece.dictionary, ...piece.pages] : [])
      if (page?.isCompressed) bytes += page.size;
  return bytes;
}
