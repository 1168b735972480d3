import { discard } from "../../core/threads.ts";
import { newTableName } from "../../data/queries.ts";
import type { DataAccess } from "../../data/source.ts";
import type { Query, Selection } from "../plan/fragment.ts";
import { ParallelScan, type ParallelAccess, type Part } from "./parallel-scan.ts";
import { fitsWhole, type Parts } from "./parts.ts";
import { appendResults, columnTypes } from "./table-copy.ts";

/** If most of so many rows have a group of their own, merging the parts' groups costs more than the parts save. */
const [PROBED_ROWS, MOST_PROBED_GROUPS] = [16_384, 13_000];

/** Small results are appended together, since each statement takes some milliseconds. */
const APPENDED_BYTES = 2 ** 22;

class Unsuited extends Error {}

/**
 * A table with a selection from each part of a streamed query, in order, which the caller owns. Undefined where the main
 * engine should do the work: it keeps a scan that fits, and then needs no copy of a filter's rows.
 */
export async function gatherInParallel(
  query: Query,
  parts: Parts,
  [list, clauses]: Selection,
  run: DataAccess & ParallelAccess,
  execute: (query: Query) => Promise<string>,
): Promise<string | undefined> {
  const { isReduced, isCopied, firstRows } = parts.use;
  const scan = isCopied || firstRows !== undefined ? undefined : ParallelScan.of(query);
  if (!scan) return undefined;
  const fits = fitsWhole(scan.bytes, (await run.queries.capacity()).memory);
  if (fits && !isReduced) return undefined;

  const table = newTableName();
  const create = async ({ sql, queries }: Part, selected: string): Promise<void> => {
    if (fits && clauses) {
      const groups = await queries.rowCount(`SELECT 1 FROM (FROM (${sql}) LIMIT ${PROBED_ROWS})${clauses}`);
      if (groups > MOST_PROBED_GROUPS) throw new Unsuited();
    }
    const columns = await columnTypes(selected, queries);
    if (!columns) throw new Unsuited();
    await run.queries.execute(`CREATE TABLE ${table} (${columns})`);
  };

  const results = new Map<number, Uint8Array>();
  const ready: Uint8Array[] = [];
  let [taken, appending] = [0, Promise.resolve()];
  const appendReady = async (leastBytes: number): Promise<void> => {
    for (; results.has(taken); results.delete(taken++)) ready.push(results.get(taken)!);
    if (ready.reduce((bytes, { length }) => bytes + length, 0) < leastBytes) return;
    await appendResults(table, ready, run.queries);
    discard(ready.splice(0));
  };
  let isGathered = false;
  try {
    const work = async (part: Part): Promise<void> => {
      const selected = `SELECT ${list} FROM (${part.sql})${clauses}`;
      if (part.index === 0) await create(part, selected);
      results.set(part.index, await part.queries.ipc(selected));
      // An engine waits for the main one to take the earlier results, so that they do not pile up.
      const earlier = appending;
      (appending = earlier.then(() => appendReady(APPENDED_BYTES))).catch(() => undefined);
      await earlier;
    };
    if (!(await scan.each(run, execute, work))) return undefined;
    await appending;
    await appendReady(1);
    if (!isReduced) parts.rows = await run.queries.rowCount(`FROM ${table}`);
    isGathered = true;
    return table;
  } finally {
    if (!isGathered) void appending.catch(() => undefined).then(() => run.queries.drop(table));
  }
}
