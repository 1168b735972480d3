// Runs a streamed query on the pool's engines, a part of its scan at a time. The parts depend on the files alone, so
// results that are put together in their order do not depend on the number of engines.
import { countOf, StoppedError } from "../../core/errors.ts";
import type { Database } from "../../data/database.ts";
import { NOW } from "../../data/late-values.ts";
import { Queries } from "../../data/queries.ts";
import { bytesIn, rowsIn, type DataAccess, type Stretch } from "../../data/source.ts";
import { TableCache } from "../../data/table-cache.ts";
import { targetOf } from "../handle.ts";
import type { Fragment, FragmentOf, Query } from "../plan/fragment.ts";
import { columnTypes, TableCopy } from "./table-copy.ts";

/** Each part is planned anew, which takes as long as reading some tens of thousands of rows. */
const PART_ROWS = 250_000;
/** A larger scan gets larger parts, up to a size. So many still keep every engine busy to near the end. */
const USUAL_PARTS = 64;
const PART_BYTES = 2 ** 26;
const MOST_BROADCAST_ROWS = 2 ** 21;

export interface ParallelAccess {
  /** Lends the pool's engines. They keep nothing after `use`. */
  withEngines<T>(use: (databases: readonly Database[]) => Promise<T>): Promise<T>;
}

export interface Part {
  index: number;
  /** The query over this part's rows, for `queries`. */
  sql: string;
  queries: Queries;
  database: Database;
}

type Piece = string | FragmentOf<"scan" | "broadcast">;

/** The query's pieces, or undefined if one of them works in the main engine alone. */
function piecesOf(query: Query): Piece[] | undefined {
  const [pieces, waiting] = [[] as Piece[], [query]];
  for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
    if (Array.isArray(next)) for (let at = next.length - 1; at >= 0; at--) waiting.push(next[at]);
    else {
      const piece = next as string | Fragment;
      if (typeof piece === "string" || piece.kind === "scan" || piece.kind === "broadcast")
        pieces.push(piece);
      else if (piece.kind === "guarded") waiting.push(piece.input);
      else return undefined;
    }
  }
  return pieces;
}

function divide(stretches: readonly Stretch[]): Stretch[][] {
  const parts: Stretch[][] = [];
  const partRows = Math.max(PART_ROWS, rowsIn(stretches) / USUAL_PARTS);
  let [rows, bytes] = [Infinity, 0];
  for (const stretch of stretches) {
    if (rows >= partRows || bytes + stretch.bytes > PART_BYTES) {
      parts.push([]);
      rows = bytes = 0;
    }
    parts.at(-1)!.push(stretch);
    [rows, bytes] = [rows + stretch.end - stretch.first, bytes + stretch.bytes];
  }
  return parts;
}

export class ParallelScan {
  private constructor(
    private readonly pieces: readonly Piece[],
    private readonly scan: FragmentOf<"scan">,
    readonly parts: readonly Stretch[][],
  ) {}

  /** Undefined unless the query streams one large scan, and the rest of it is SQL or can be broadcast. */
  static of(query: Query): ParallelScan | undefined {
    const pieces = piecesOf(query) ?? [];
    const [scan, other] = pieces.filter((piece) => typeof piece !== "string" && piece.kind === "scan");
    if (!scan?.streaming || other || scan.request.columns.length === 0) return undefined;
    const stretches = targetOf(scan.source).stretches?.(scan.request) ?? [];
    if (rowsIn(stretches) < 2 * PART_ROWS || !stretches.every((own) => own.reloadsQuickly)) return undefined;
    const parts = divide(stretches);
    return parts.length > 1 ? new ParallelScan(pieces, scan, parts) : undefined;
  }

  get rows(): number {
    return rowsIn(this.parts.flat());
  }

  /** Whether its rows follow from the scanned files alone. */
  get isRepeatable(): boolean {
    return this.pieces.every((piece) =>
      typeof piece === "string" ? !piece.includes(NOW) : piece === this.scan,
    );
  }

  get bytes(): number {
    return bytesIn(this.parts.flat());
  }

  /**
   * Gives each part to `work`, starting them in order. False if that could not be done, as when a query failed. The
   * caller then uses the main engine, which has room to spill and knows how to explain a failure.
   */
  async each(
    run: DataAccess & ParallelAccess,
    execute: (query: Query) => Promise<string>,
    work: (part: Part) => Promise<void>,
    mostEngines = Infinity,
  ): Promise<boolean> {
    const copies = await this.broadcasts(run, execute);
    if (!copies) return false;
    const stop = new AbortController();
    const signal = AbortSignal.any([run.signal, stop.signal]);
    const total = this.rows;
    let [next, rowsDone] = [0, 0];

    const runOn = async (database: Database): Promise<void> => {
      const queries = new Queries(database, signal);
      const [tables, caches] = [new Map<Piece, string>(), new Set<TableCache>()];
      const load = async (index = next++) => {
        if (index >= this.parts.length) return undefined;
        const cache = new TableCache().temporary();
        caches.add(cache);
        const access = { ...run, queries, signal, tables: cache, report() {} };
        const request = { ...this.scan.request, within: this.parts[index] };
        return { index, cache, from: await targetOf(this.scan.source).scan(request, access) };
      };
      let loading = load();
      try {
        loading.catch(() => undefined);
        for (const [piece, copy] of copies) tables.set(piece, await copy.createIn(queries));
        for (let part = await loading; part; part = await loading) {
          // The next part's bytes are read while the engine works on this one.
          (loading = load()).catch(() => undefined);
          const { index, from, cache } = part;
          const sqlOf = (piece: Piece) => (piece === this.scan ? from : `FROM ${tables.get(piece)}`);
          const sql = this.pieces.map((piece) => (typeof piece === "string" ? piece : sqlOf(piece))).join("");
          await work({ index, sql, queries, database });
          caches.delete(cache);
          void cache.release(queries);
          rowsDone += rowsIn(this.parts[index]);
          const detail = `Read ${rowsDone.toLocaleString("en-US")} of ${countOf(total, "row")}`;
          run.report({ detail, fraction: rowsDone / total });
        }
      } catch (error) {
        stop.abort();
        await loading.catch(() => undefined);
        throw error;
      } finally {
        for (const cache of caches) void cache.release(queries);
        for (const table of tables.values()) void queries.drop(table);
      }
    };

    const results = await run.withEngines((databases) =>
      Promise.allSettled(databases.slice(0, Math.min(mostEngines, this.parts.length)).map(runOn)),
    );
    run.report({ detail: undefined, fraction: undefined });
    if (run.signal.aborted) throw new StoppedError();
    return results.every(({ status }) => status === "fulfilled");
  }

  private async broadcasts(
    { queries }: DataAccess,
    execute: (query: Query) => Promise<string>,
  ): Promise<Map<Piece, TableCopy> | undefined> {
    const copies = new Map<Piece, TableCopy>();
    for (const piece of this.pieces) {
      if (typeof piece === "string" || piece.kind !== "broadcast") continue;
      const sql = `FROM (${await execute(piece.input)}) LIMIT ${MOST_BROADCAST_ROWS}`;
      const [columns, ipc] = await Promise.all([columnTypes(sql, queries), queries.ipc(sql)]);
      const copy = columns && new TableCopy(columns, ipc);
      if (!copy || copy.rows === MOST_BROADCAST_ROWS) return undefined;
      copies.set(piece, copy);
    }
    return copies;
  }
}
