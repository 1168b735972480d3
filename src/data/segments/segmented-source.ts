import type { FileInfo } from "../../workspace/file-store.ts";
import { requireUnchanged } from "../../workspace/find-files.ts";
import { indexOfColumn } from "../merge-columns.ts";
import {
  selectRequested,
  type DataAccess,
  type FileSource,
  type RowRange,
  type ScanRequest,
  type Stretch,
} from "../source.ts";
import { nullOf } from "../sql-text.ts";
import type { NamedType } from "../types.ts";
import { fromOf, loadSegment, missingColumns, placesOf, type LoadedSegment } from "./load-segment.ts";
import type { Segment } from "./segment.ts";

/** Enough to keep the pool decoding while DuckDB takes in what is ready. */
const SEGMENTS_AT_ONCE = 4;
const MAX_BYTES_AT_ONCE = 2 ** 28;
/** For this long, one look at a file serves all the parts that an action scans. */
const CHECK_MILLISECONDS = 1000;

/** Files read as one table, a segment at a time and only as far as a query needs them. */
export class SegmentedSource implements FileSource {
  private readonly segmentEnds: number[];
  private readonly fileEnds: number[];
  /** By the `Queries` of the action that made them. */
  private readonly checks = new WeakMap<object, Map<FileInfo, { time: number; done: Promise<void> }>>();

  constructor(
    private readonly files: readonly FileInfo[],
    readonly columns: readonly NamedType[],
    private readonly segments: readonly Segment[],
    readonly rowsPerFile: readonly number[],
  ) {
    let end = 0;
    this.segmentEnds = segments.map(({ firstRow, rows }) => firstRow + rows);
    this.fileEnds = rowsPerFile.map((rows) => (end += rows));
  }

  stretches(request: ScanRequest): Stretch[] {
    const wanted = this.wanted(request);
    return this.needed(request).map((segment) => ({
      first: segment.firstRow,
      end: segment.firstRow + segment.rows,
      bytes: bytesOf(segment, wanted),
      reloadsQuickly: placesOf(segment, wanted).every(
        (place) => place < 0 || segment.reloadsQuickly?.(place),
      ),
    }));
  }

  async scan(request: ScanRequest, access: DataAccess): Promise<string> {
    await this.requireUnchanged(request.within, access);
    const wanted = this.wanted(request);
    const { firstRows = Infinity } = request;
    const segments = this.needed(request).map((segment) =>
      segment.head && firstRows < Infinity && missingColumns(segment, wanted, access).length > 0
        ? segment.head(firstRows - segment.firstRow)
        : segment,
    );
    if (segments.length === 0) {
      return `SELECT ${selectRequested(request, (index) => nullOf(this.columns[index].type), "0::BIGINT")} LIMIT 0`;
    }
    const places = new Map(request.columns.map(({ index }, at) => [index, at]));
    const selects = runsOf(await loadAll(segments, wanted, this.files, access)).map((run) => {
      const { from, rowId } = fromOf(run);
      return `SELECT ${selectRequested(request, (index) => run[0].values[places.get(index)!], rowId)} FROM ${from}`;
    });
    return unionOf(selects);
  }

  async preload(access: DataAccess): Promise<void> {
    await loadAll(this.segments, this.columns, this.files, access);
  }

  private wanted(request: ScanRequest): NamedType[] {
    return request.columns.map(({ index }) => this.columns[index]);
  }

  /** A large scan comes in many parts, so the work for each must not grow with the whole. */
  private async requireUnchanged(
    within: ScanRequest["within"],
    { files, queries }: DataAccess,
  ): Promise<void> {
    if (!within || this.fileEnds.length !== this.files.length) return requireUnchanged(files, this.files);
    if (!this.checks.has(queries)) this.checks.set(queries, new Map());
    const [checks, time] = [this.checks.get(queries)!, performance.now()];
    const check = (file: FileInfo) => {
      if (time - (checks.get(file)?.time ?? -Infinity) > CHECK_MILLISECONDS)
        checks.set(file, { time, done: requireUnchanged(files, [file]) });
      return checks.get(file)!.done;
    };
    await Promise.all(overlapping(this.files, this.fileEnds, within).map(check));
  }

  private needed({ firstRows = Infinity, within, limits }: ScanRequest): Segment[] {
    return (within ? overlapping(this.segments, this.segmentEnds, within) : this.segments).filter(
      (segment) =>
        segment.firstRow < firstRows &&
        limits.every(({ column, lowest, highest }) => {
          const own = indexOfColumn(segment.columns, this.columns[column].name);
          return own < 0 || (segment.mayHold?.(own, lowest, highest) ?? true);
        }),
    );
  }
}

/** The items, in order, that have rows in the ranges. Each item's rows end where the next one's start. */
function overlapping<T>(items: readonly T[], ends: readonly number[], ranges: readonly RowRange[]): T[] {
  const found = new Set<number>();
  for (const { first, end } of ranges) {
    let [at, high] = [0, ends.length];
    while (at < high) {
      const middle = (at + high) >> 1;
      if (ends[middle] > first) high = middle;
      else at = middle + 1;
    }
    for (; at < ends.length && (ends[at - 1] ?? 0) < end; at++) found.add(at);
  }
  return [...found].toSorted((a, b) => a - b).map((at) => items[at]);
}

function bytesOf(segment: Segment, wanted: readonly NamedType[]): number {
  return wanted
    .map(({ name }) => indexOfColumn(segment.columns, name))
    .reduce((bytes, column) => bytes + (column < 0 ? 0 : segment.bytesOf(column)), 0);
}

async function loadAll(
  segments: readonly Segment[],
  wanted: readonly NamedType[],
  files: readonly FileInfo[],
  access: DataAccess,
): Promise<LoadedSegment[]> {
  const missingBytes = segments
    .flatMap((segment) => missingColumns(segment, wanted, access).map((column) => segment.bytesOf(column)))
    .reduce((sum, bytes) => sum + bytes, 0);
  const loading = { wanted, files, access, isCopied: !access.tables.hasRoomForPacks(missingBytes) };
  const loaded: LoadedSegment[] = [];
  let [next, done] = [0, 0];
  const loadSome = async (): Promise<void> => {
    for (let at = next++; at < segments.length; at = next++) {
      loaded[at] = await loadSegment(segments[at], loading);
      access.report({ detail: "Reading the files", fraction: ++done / segments.length });
    }
  };
  const largest = segments.reduce((bytes, segment) => Math.max(bytes, bytesOf(segment, wanted)), 1);
  const length = Math.min(SEGMENTS_AT_ONCE, Math.ceil(MAX_BYTES_AT_ONCE / largest));
  const loaders = Array.from({ length }, loadSome);
  await Promise.all(loaders).finally(() => {
    next = Infinity;
    return Promise.allSettled(loaders);
  });
  access.report({ detail: undefined, fraction: undefined });
  return loaded;
}

/** Groups consecutive segments that one call of the table function can scan. */
function runsOf(segments: readonly LoadedSegment[]): LoadedSegment[][] {
  const runs: LoadedSegment[][] = [];
  let previous: string | undefined;
  for (const segment of segments) {
    const shape = JSON.stringify([segment.tables, segment.types, segment.values]);
    if (shape !== previous) runs.push([]);
    runs.at(-1)!.push(segment);
    previous = shape;
  }
  return runs;
}

/** As a balanced tree: a chain of some hundreds is deeper than the engine's parser allows. */
function unionOf(selects: readonly string[]): string {
  if (selects.length <= 16) return selects.join(" UNION ALL ");
  const half = selects.length >> 1;
  return `(${unionOf(selects.slice(0, half))}) UNION ALL (${unionOf(selects.slice(half))})`;
}
