import { countOf } from "../../core/errors.ts";
import type { Stretch } from "../../data/source.ts";
import type { TableCache, CachedTable } from "../../data/table-cache.ts";
import type { Run } from "../run.ts";
import { selectList, type Demand } from "./relation.ts";

/** Shares of the engine's memory: the most that a scan loads whole, and the size of a part of a larger one. */
const WHOLE_SHARE = 1 / 3;
const PART_SHARE = 1 / 8;
const BYTES_PER_VALUE = 12;
const COPYING_BYTES = 2 ** 28;

/**
 * An offer to take a scan a part at a time. Steps that treat each row on its own pass it down, so if it reaches a
 * scan, the query gives the same rows over the parts as over the whole.
 */
export class Parts {
  /** Holds the columns of the current part. */
  tables: TableCache;
  /** What the steps after the scan store for each of its rows. */
  bytesAddedPerRow = 0;
  private parts?: Stretch[][];
  private index = 0;

  constructor(
    private readonly shared: TableCache,
    /** The first part may well be the last, so it is small. */
    private readonly startsSmall: boolean,
    private readonly report: Run["report"],
    /** Takes the place of the engine's memory, where that is more. */
    private readonly mostBytes = Infinity,
  ) {
    this.tables = shared.temporary();
  }

  /** For the scan: the stretches to read now, or nothing if they can all be loaded at once. */
  take(scanned: readonly Stretch[], engineBytes: number): Stretch[] | undefined {
    const stretches = scanned.map(({ first, end, bytes }) => ({
      first,
      end,
      bytes: bytes + (end - first) * this.bytesAddedPerRow,
    }));
    const memoryBytes = Math.min(engineBytes, this.mostBytes);
    if (!this.parts && bytesIn(stretches) > memoryBytes * WHOLE_SHARE) {
      this.parts = [];
      let room = 0;
      for (const stretch of stretches) {
        if (stretch.bytes > room || this.parts.length === 0) {
          room = this.startsSmall && this.parts.length === 0 ? 0 : memoryBytes * PART_SHARE;
          this.parts.push([]);
        }
        this.parts.at(-1)!.push(stretch);
        room -= stretch.bytes;
      }
    }
    if (!this.parts) return undefined;
    const [done, total] = [rowsIn(this.parts.slice(0, this.index).flat()), rowsIn(stretches)];
    this.report({
      detail: `Read ${done.toLocaleString("en-US")} of ${countOf(total, "row")}`,
      fraction: done / total,
    });
    return this.parts[this.index];
  }

  get areTaken(): boolean {
    return this.parts !== undefined;
  }

  /** False once every part has been taken. */
  advance(): boolean {
    this.tables = this.shared.temporary();
    return ++this.index < this.parts!.length;
  }
}

export const bytesIn = (stretches: readonly Stretch[]) =>
  stretches.reduce((sum, { bytes }) => sum + bytes, 0);
export const rowsIn = (stretches: readonly Stretch[]) =>
  stretches.reduce((sum, { first, end }) => sum + end - first, 0);

/**
 * Compiles `query`. If it reads more than fits in memory, runs it a part at a time and gathers what `reduce` makes of
 * each part in a table, until that has `enough` rows. The caller owns the table.
 */
export async function streamed(
  run: Run,
  query: (parts: Parts) => Promise<string>,
  reduce: (part: string) => string = (part) => part,
  enough = Infinity,
): Promise<{ whole: string } | { table: string; rows: number }> {
  const parts = new Parts(run.tables, enough < Infinity, run.report);
  const dropScratch = run.markScratch();
  // After a failure the part's columns stay, so that its cause can be looked up.
  run.atEnd(() => parts.tables.release(run.queries));
  let sql = await query(parts);
  if (!parts.areTaken) return { whole: sql };
  let rows = 0;
  const table = await run.queries.createTable(async (name) => {
    for (let start = `CREATE TABLE ${name} AS`; ; start = `INSERT INTO ${name}`) {
      await run.queries.execute(`${start} ${reduce(sql)}`);
      await Promise.all([parts.tables.release(run.queries), dropScratch()]);
      rows = await run.queries.rowCount(`FROM ${name}`);
      if (!parts.advance() || rows >= enough) return;
      sql = await query(parts);
    }
  });
  run.report({ detail: undefined, fraction: undefined });
  return { table, rows };
}

/** For rows that are copied elsewhere: the queries for a large scan's parts, which leave no second copy in the engine. */
export async function* inSmallParts(
  run: Run,
  query: (parts: Parts) => Promise<string>,
): AsyncGenerator<string> {
  const parts = new Parts(run.tables, false, run.report, COPYING_BYTES);
  run.atEnd(() => parts.tables.release(run.queries));
  const dropScratch = run.markScratch();
  for (;;) {
    yield await query(parts);
    if (!parts.areTaken) return;
    await Promise.all([parts.tables.release(run.queries), dropScratch()]);
    if (!parts.advance()) return;
  }
}

let nextKey = 1;

/** The rows that a filter or sample has kept of a scan that is too large for memory. They are remembered for later actions. */
export class KeptRows {
  private readonly results: { key: string; hints: string; columns: ReadonlySet<string> }[] = [];

  async compile(demand: Demand, run: Run, query: (parts: Parts) => Promise<string>): Promise<string> {
    const { columns, firstRows, limits = [] } = demand;
    const hints = JSON.stringify([firstRows, limits]);
    const select = (table: string) => `SELECT ${selectList(columns)} FROM ${table}`;
    for (const known of this.results) {
      const serves = [hints, JSON.stringify([undefined, []])].includes(known.hints);
      const table = serves && [...columns].every((id) => known.columns.has(id)) && run.tables.find(known.key);
      if (table) return select(table);
    }
    const result = await streamed(run, query, undefined, firstRows);
    if ("whole" in result) return result.whole;
    const key = `kept/${nextKey++}`;
    const entry: CachedTable = {
      table: result.table,
      bytes: result.rows * (columns.size || 1) * BYTES_PER_VALUE,
    };
    run.tables.add([key], entry);
    this.results.push({ key, hints, columns });
    return select(result.table);
  }
}
