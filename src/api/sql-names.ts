import { typeName } from "../data/types.ts";
import { findTable, tablesIn } from "../frame/catalog.ts";
import { activeSession } from "../frame/session-state.ts";
import { DataFrame } from "../frame/data-frame.ts";
import { functionNames } from "../frame/functions/catalog.ts";
import type { Run } from "../frame/run.ts";
import { sqlState } from "../frame/sql-state.ts";

export interface NamedThing {
  name: string;
  /** Its type, or what kind of thing it is. */
  detail: string;
}

export interface SqlNames {
  tables: NamedThing[];
  /** For each table asked about. One that cannot be opened has none. */
  columns: NamedThing[][];
  functions: string[];
}

/** A table by its name or path, or a value that may be a DataFrame. */
type Table = { name: string } | { path: string; format: "parquet" } | { value: unknown };

/** The names that a query can use. It answers while a cell runs, and reads no rows. */
export function sqlNames(tables: readonly Table[]): Promise<SqlNames> {
  return activeSession().aside(async (run) => ({
    tables: await tableNames(run),
    columns: await Promise.all(tables.map((table) => columnsOf(table, run).catch(() => []))),
    functions: [
      ...functionNames(),
      ...[...sqlState(run.session).routines.keys()].map((name) => name.split(".").at(-1)!),
    ],
  }));
}

async function tableNames(run: Run): Promise<NamedThing[]> {
  return (await tablesIn(undefined, run))
    .map(({ name, type }) => ({ name, detail: /^(VIEW|TEMPORARY)$/.test(type) ? "view" : "table" }))
    .toSorted((a, b) => b.detail.localeCompare(a.detail));
}

async function columnsOf(table: Table, run: Run): Promise<NamedThing[]> {
  const plan =
    "value" in table ? table.value instanceof DataFrame && table.value.plan : await findTable(table, run);
  if (!plan) return [];
  const { fields } = await run.analyze(plan);
  return fields.map(({ name, type }) => ({ name, detail: typeName(type) }));
}
