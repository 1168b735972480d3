import type { ProgressChange } from "../core/progress.ts";
import type { FileStore } from "../workspace/file-store.ts";
import type { ParquetCodec } from "./parquet/codec-port.ts";
import type { Queries } from "./queries.ts";
import type { ParseRange } from "./ranges/parser-port.ts";
import type { TableCache } from "./table-cache.ts";
import type { NamedType } from "./types.ts";

/** What a reader or writer may use during one action. */
export interface DataAccess {
  readonly queries: Queries;
  readonly files: FileStore;
  readonly codec: ParquetCodec;
  readonly parseRange: ParseRange;
  readonly tables: TableCache;
  /** Raised by Stop. A source outlives the action that opened it, so it must not keep this. */
  readonly signal: AbortSignal;
  notice(text: string): void;
  report(change: ProgressChange): void;
  /** For long work on this thread to await now and then. It lets a Stop message arrive, and throws if one has. */
  yieldToEvents(): Promise<void>;
}

/** The name of the hidden column that numbers a relation's rows in order. */
export const ROW_ID = "row_id";

/** Every row that the query keeps has a value of this column within these limits, both included. */
export interface ColumnLimits {
  column: number;
  lowest: number;
  highest: number;
}

export interface ScanRequest {
  /** Each wanted column's place in the source, and the name it must have in the result. */
  columns: { index: number; as: string }[];
  /** Hints only: a source may return more rows than they need. */
  limits: ColumnLimits[];
  firstRows?: number;
  within?: readonly RowRange[];
}

/** Row numbers, up to but not including `end`. */
export interface RowRange {
  first: number;
  end: number;
}

/** A range of rows that can be read on its own, such as a row group, and the memory that a request takes for it. */
export interface Stretch extends RowRange {
  bytes: number;
  /** Every wanted column is cheap to load again, and in any order. It depends on the file alone. */
  reloadsQuickly?: boolean;
}

export const bytesIn = (stretches: readonly Stretch[]) =>
  stretches.reduce((sum, { bytes }) => sum + bytes, 0);
export const rowsIn = (ranges: readonly RowRange[]) =>
  ranges.reduce((sum, { first, end }) => sum + end - first, 0);

/** Rows that a plan scans: files, or values given in code. */
export interface Source {
  readonly columns: readonly NamedType[];
  /** For a source without `stretches`, where it is known beforehand. */
  readonly rowCount?: number;
  /** Loads what the request needs, and returns a query of those columns and `ROW_ID`, in row order. */
  scan(request: ScanRequest, access: DataAccess): Promise<string>;
  /** What a request would load, in order. A scan `within` some of them gives exactly their rows. */
  stretches?(request: ScanRequest): Stretch[];
}

export interface FileSource extends Source {
  readonly rowsPerFile: readonly number[];
  stretches(request: ScanRequest): Stretch[];
}

/** The select list for a request, given the SQL of each source column and of the row number. */
export function selectRequested(
  request: ScanRequest,
  column: (index: number) => string,
  rowId: string,
): string {
  return [
    ...request.columns.map(({ index, as }) => `${column(index)} AS ${as}`),
    `${rowId} AS ${ROW_ID}`,
  ].join(", ");
}
