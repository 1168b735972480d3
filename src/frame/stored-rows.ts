// Rows that lie in a table of the engine, in the columns `a0`, `a1`, …, and so no longer depend on the steps that made them.
import { KindlingError } from "../core/errors.ts";
import type { Queries } from "../data/queries.ts";
import { selectRequested, type ScanRequest } from "../data/source.ts";
import { engineType } from "../data/sql-text.ts";
import type { NamedType } from "../data/types.ts";
import { alias, cast, literal } from "./expr/expression.ts";
import { traitsOf, type Field } from "./expr/scope.ts";
import { upToDate } from "./follow.ts";
import { FrameCache } from "./frame-cache.ts";
import { ONE_ROW, scan, select, type Plan } from "./plan/plan.ts";
import { withNullable } from "./rules.ts";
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

/** A table of these columns that has no rows. */
export function noRows(columns: readonly NamedType[]): Plan {
  const items = columns.map(({ name, type, nullable = true, metadata }) => ({
    ...alias(withNullable(cast(literal(null), type), nullable), name),
    metadata,
  }));
  return { kind: "limit", input: select(ONE_ROW, items), count: 0, offset: 0 };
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
  return scanOfTable(columns, whileKept(table), await run.queries.rowCount(`FROM ${table}`));
}

/** A closure of its own, which keeps no plan alive. An engine that is replaced takes its tables with it. */
const whileKept = (table: string) => async (run: Run) => {
  if ((await run.queries.rowCount(`FROM duckdb_tables() WHERE table_name = '${table}'`)) > 0) return table;
  throw new KindlingError(
    "A checkpoint's rows were lost when the engine restarted. Run the line that makes it again.",
  );
};

/** The same, but the first action that reads the rows computes them. */
export function lazilyCheckpointed(plan: Plan, fields: readonly Field[]): Plan {
  const [columns, once] = [columnsOf(fields), new FrameCache()];
  const load = (run: Run) => lastingTable(upToDate(plan), columns, run);
  return scanOfTable(columns, async (run) =>
    whileKept((await once.table(run.signal, () => load(run)))!)(run),
  );
}
