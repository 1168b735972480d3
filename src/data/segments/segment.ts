import type { Pack } from "../engine/pack.ts";
import type { DataAccess } from "../source.ts";
import type { SegmentColumn } from "./unreadable-column.ts";

export type { SegmentColumn };

/** Consecutive rows of some files: the unit that is skipped, decoded, kept and evicted. */
export interface Segment {
  /** Equal keys mean equal rows. */
  readonly key: string;
  /** The object that the key is unique to, if any. Its cached columns are dropped once it is garbage. */
  readonly owner?: object;
  readonly firstRow: number;
  readonly rows: number;
  /** Its own columns, which may be fewer than the source's and of narrower types. */
  readonly columns: readonly SegmentColumn[];
  /** About how much memory a column takes once it is decoded. */
  bytesOf(column: number): number;
  /** False when min and max statistics show that no value of the column lies between these. */
  mayHold?(column: number, lowest: number, highest: number): boolean;
  /** Whether a column is cheap to load again, and in any order. It must depend on the file alone. */
  reloadsQuickly?(column: number): boolean;
  /** All its columns cost no more to decode than one, so they are loaded together. */
  readonly loadsAllColumns?: boolean;
  /** Its first rows alone, where decoding those saves time. */
  head?(rows: number): Segment;
  /** Those of the columns that the engine can scan without `decode`. */
  pack?(columns: readonly number[], access: DataAccess): Promise<Pack>;
  /** The steps that give its rows in order, as Arrow IPC with columns named `a0`, `a1`, … by their places. */
  decode(columns: readonly number[], access: DataAccess): (() => Promise<Uint8Array>)[];
}
