// Rows that lie in a table of the engine, in the columns `a0`, `a1`, …, and so no longer depend on the steps that made them.
import type { Queries } from "../data/queries.ts";
import { selectRequested, type ScanRequest } from "../data/source.ts";
import { engineType } from "../data/sql-text.ts";
import type { NamedType } from "../data/types.ts";
import { traitsOf, type Field } from "./expr/scope.ts";
import { upToDate } from "./follow.ts";
import { FrameCache } from "./frame-cache.ts";
import { scan, type Plan } from "./plan/plan.ts";
import type { Run } from "./run.ts";

const unreachable = new FinalizationRegistry<{ queries: Queries; table: string }>(
  ({ queries, table }) => void queries.drop(table),
);

export const columnsOf = (fields: readonly Field[]): NamedType[] =>
  fields.map((field) => ({ name: field.name, qualifier: field.qualifier, ...traitsOf(field) }));

/** `find` gives the table, with any WHERE after it. */
export function scanOfTable(
  columns: readonly NamedType[],
  find: (run: Run, request: ScanRequest) => string | Promise<string>,
  rowCount?: number,
): Plan {
  return scan({
    columns,
    rowCount,
    scan: async (request, run: Run) =>
      `SELECT ${selectRequested(request, (at) => `a${at}`, "rowid")} FROM ${await find(run, request)}`,
  });
}

/** SQL for a plan's rows, with the types that a table needs to hold them. */
export async function storableSql(plan: Plan, run: Run): Promise<string> {
  return (await run.select(plan, ({ id, type }, at) => `CAST(${id} AS ${engineType(type)}) AS a${at}`)).sql;
}

/** The plan's rows, which are computed now and last until the run ends. */
export async function scratchRows(plan: Plan, run: Run): Promise<Plan> {
  const table = await run.scratchTable(await storableSql(plan, run));
  const { fields } = await run.analyze(plan);
  return scanOfTable(columnsOf(fields), () => table, await run.queries.rowCount(`FROM ${table}`));
}

async function lastingTable(plan: Plan, owner: object, run: Run): Promise<string> {
  const table = await run.queries.createTable(await storableSql(plan, run));
  unreachable.register(owner, { queries: run.queries, table });
  return table;
}

/** The plan's rows, which are computed now and last as long as the result. */
export async function checkpointed(plan: Plan, run: Run): Promise<Plan> {
  const columns = columnsOf((await run.analyze(plan)).fields);
  const table = await lastingTable(plan, columns, run);
  return scanOfTable(columns, constantly(table), await run.queries.rowCount(`FROM ${table}`));
}

/** A closure of its own, which keeps no plan alive. */
const constantly = (table: string) => () => table;

/** The same, but the first action that reads the rows computes them. */
export function lazilyCheckpointed(plan: Plan, fields: readonly Field[]): Plan {
  const [columns, once] = [columnsOf(fields), new FrameCache()];
  const load = (run: Run) => lastingTable(upToDate(plan), columns, run);
  return scanOfTable(columns, async (run) => (await once.table(run.signal, () => load(run)))!);
}
