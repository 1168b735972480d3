import { tableFromIPC, tableToIPC, type Vector } from "apache-arrow";
import { columnsToIpc } from "../../data/memory-source.ts";
import { newTableName } from "../../data/queries.ts";
import { engineType } from "../../data/sql-text.ts";
import { newFieldId, type Field } from "../expr/scope.ts";
import type { Run } from "../run.ts";
import type { MapBatches } from "./plan.ts";

const BATCH_ROWS = 32_768;

export interface BatchWork extends Pick<MapBatches, "compute"> {
  /** The SQL of each argument. */
  args: readonly string[];
  outputs: readonly Pick<Field, "id" | "type">[];
  /** The input's columns to keep, or `"*"`. */
  passed: readonly string[];
}

/**
 * The input runs once, into a scratch table. Only the arguments leave the engine, and the results come back
 * into a second table that lies beside the first, row for row.
 */
export async function computeBeside(
  from: string,
  { args, outputs, passed, compute: work }: BatchWork,
  run: Run,
): Promise<string> {
  const argNames = args.map(newFieldId);
  const staged = [...passed, ...args.map((sql, at) => `${sql} AS ${argNames[at]}`)].join(", ");
  const inputs = await run.scratchTable(`SELECT ${staged} FROM (${from})`);
  const rows = await run.queries.rowCount(`FROM ${inputs}`);
  const results = await run.scratchTable(async (table) => {
    for (let first = 0; first === 0 || first < rows; first += BATCH_ROWS) {
      const range = `rowid >= ${first} AND rowid < ${first + BATCH_ROWS}`;
      const batch = await run.queries.ipc(
        `SELECT ${argNames.join(", ") || "1"} FROM ${inputs} WHERE ${range}`,
      );
      await run.queries.insertArrow(table, columnsToIpc(await work(batch, run)), first === 0);
      if (rows > BATCH_ROWS) run.report({ fraction: Math.min(1, (first + BATCH_ROWS) / rows) });
    }
  });
  const kept = passed.map((id) => (id === "*" ? `${inputs}.*` : id));
  return `SELECT ${[...kept, ...resultsOf(outputs)].join(", ")} FROM ${inputs} POSITIONAL JOIN ${results}`;
}

/** The same where the kept columns come back from Arrow unchanged. The arguments, which may be large, are never stored. */
export async function computeInPassing(
  from: string,
  { args, outputs, passed, compute: work }: BatchWork,
  run: Run,
): Promise<string> {
  const argNames = args.map(newFieldId);
  const listed = [...args.map((sql, at) => `${sql} AS ${argNames[at]}`), ...passed].join(", ");
  const [results, kept] = [run.untilEnd(newTableName()), passed.length > 0 && run.untilEnd(newTableName())];
  let [rows, isFirst] = [0, true];
  for await (const batch of run.queries.batches(`SELECT ${listed} FROM (${from})`, BATCH_ROWS)) {
    const table = kept && tableFromIPC(batch);
    // Arrow cannot write a nested column of no rows. A batch is empty only at the end.
    if (table && table.numRows === 0) {
      if (isFirst)
        return computeBeside(`FROM (${from}) LIMIT 0`, { args, outputs, passed, compute: work }, run);
      break;
    }
    if (table) await run.queries.insertArrow(kept, tableToIPC(table.select([...passed])), isFirst);
    const columns = await work(table ? tableToIPC(table.select(argNames)) : batch, run);
    rows += columns[0].length;
    await run.queries.insertArrow(results, columnsToIpc(columns), isFirst);
    if (!isFirst) run.report({ detail: `${rows.toLocaleString("en-US")} rows` });
    isFirst = false;
  }
  const tables = kept ? `${kept} POSITIONAL JOIN ${results}` : results;
  return `SELECT ${[...passed, ...resultsOf(outputs)].join(", ")} FROM ${tables}`;
}

/** For results that are there already, in the order of the rows of `from`. */
export async function placeBeside(
  from: string,
  columns: Vector[],
  { outputs, passed }: Pick<BatchWork, "outputs" | "passed">,
  run: Run,
): Promise<string> {
  const results = run.untilEnd(newTableName());
  await run.queries.insertArrow(results, columnsToIpc(columns), true);
  const tables = passed.length > 0 ? `(${from}) POSITIONAL JOIN ${results}` : results;
  return `SELECT ${[...passed, ...resultsOf(outputs)].join(", ")} FROM ${tables}`;
}

function resultsOf(outputs: BatchWork["outputs"]): string[] {
  return outputs.map(({ id, type }, at) => `CAST(a${at} AS ${engineType(type)}) AS ${id}`);
}
