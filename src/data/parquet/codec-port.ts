import type { TimeUnit } from "apache-arrow";
import type { CompressionCodec, ParquetType, SchemaElement } from "hyparquet";
import type { IntervalType } from "../types.ts";

/** A leaf's real type, where only the footer's key-value metadata gives it. */
export type Meaning =
  IntervalType | { kind: "duration"; unit: TimeUnit } | { kind: "legacy"; zone: string } | undefined;

export interface FileSlice {
  offset: number;
  bytes: Uint8Array;
}

/** The pages of one leaf of a column in one row group. */
export interface Chunk {
  type: ParquetType;
  codec: CompressionCodec;
  values: number;
  offset: number;
  length: number;
}

/** Some columns of some row groups of one file, with only the bytes that they need. */
export interface DecodeRequest {
  /** For each: what to call it in the result, its part of the file's schema, and what each of its leaves means. */
  columns: { name: string; elements: SchemaElement[]; meanings: Meaning[] }[];
  /** With none, the result is the schema alone. */
  rowGroups: { rows: number; chunks: Chunk[] }[];
  /** In the file's order. Each chunk lies within one. */
  slices: FileSlice[];
  /** The rows to skip in the row groups, and the rows that should then come. */
  offset: number;
  rows: number;
}

/**
 * Parquet to and from Arrow IPC. DuckDB-WASM downloads its own Parquet code from another origin,
 * so the pool does this instead.
 */
export interface ParquetCodec {
  decode(request: DecodeRequest): Promise<Uint8Array>;
  encode(ipc: Uint8Array, metadata?: Record<string, string>): Promise<Uint8Array>;
}
