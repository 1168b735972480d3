// Only a function's arguments leave the engine. Its results come back into a table that lines up with the input, row for row.
import { tableFromIPC, tableToIPC } from "apache-arrow";
import { columnsToIpc } from "../../data/memory-source.ts";
import type { DataAccess } from "../../data/source.ts";
import { targetOf } from "../handle.ts";
import type { Batches, Query } from "../plan/fragment.ts";
import type { Scratch } from "./scratch.ts";

const BATCH_ROWS = 32_768;

export async function computeBatches(
  fragment: Batches,
  run: DataAccess,
  scratch: Scratch,
  execute: (query: Query) => Promise<string>,
): Promise<string> {
  const [work, results] = [targetOf(fragment.work), scratch.table()];
  const beside = (input: string) =>
    fragment.passed.length > 0 ? `${input} AS input POSITIONAL JOIN ${results}` : results;
  const cached = fragment.cached && (await execute(fragment.cached));
  const whole = cached && (await work.computeCached?.(run));
  if (whole) {
    await run.queries.insertArrow(results, columnsToIpc(whole), true);
    return beside(`(${cached})`);
  }

  const [from, kept] = [await execute(fragment.input), scratch.table()];
  let [rows, isFirst] = [0, true];
  for await (const batch of (fragment.isPipelined ? pipelined : stored)(from, kept, fragment, run)) {
    const columns = await work.compute(batch, run);
    rows += columns[0].length;
    await run.queries.insertArrow(results, columnsToIpc(columns), isFirst);
    if (!isFirst && fragment.isPipelined) run.report({ detail: `${rows.toLocaleString("en-US")} rows` });
    isFirst = false;
  }
  return beside(kept);
}

/** Runs the input into the table `kept`, and gives batches of its arguments. There is always one. */
async function* stored(
  from: string,
  kept: string,
  { args }: Batches,
  { queries, report }: DataAccess,
): AsyncGenerator<Uint8Array> {
  await queries.execute(`CREATE TABLE ${kept} AS ${from}`);
  const rows = await queries.rowCount(`FROM ${kept}`);
  for (let first = 0; first === 0 || first < rows; first += BATCH_ROWS) {
    const range = `rowid >= ${first} AND rowid < ${first + BATCH_ROWS}`;
    yield queries.ipc(`SELECT ${args.join(", ") || "1"} FROM ${kept} WHERE ${range}`);
    if (rows > BATCH_ROWS) report({ fraction: Math.min(1, (first + BATCH_ROWS) / rows) });
  }
}

/** The same without storing the arguments, which may be large. The passed columns go out and come back in. */
const pipelined: typeof stored = async function* (from, kept, fragment, run) {
  if (fragment.passed.length === 0) return yield* run.queries.batches(from, BATCH_ROWS);
  let isFirst = true;
  for await (const batch of run.queries.batches(from, BATCH_ROWS)) {
    const table = tableFromIPC(batch);
    // Arrow cannot write a nested column of no rows. A batch is empty only at the end.
    if (table.numRows === 0) break;
    await run.queries.insertArrow(kept, tableToIPC(table.select([...fragment.passed])), isFirst);
    yield tableToIPC(table.select([...fragment.args]));
    isFirst = false;
  }
  if (isFirst) yield* stored(`FROM (${from}) LIMIT 0`, kept, fragment, run);
};
