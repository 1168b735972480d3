// Moves a query's result from one engine to another. Arrow has fewer types than the engine, so they travel apart.
import { tableFromIPC } from "apache-arrow";
import { joinBytes } from "../../data/input.ts";
import type { Queries } from "../../data/queries.ts";
import { quoteName } from "../../data/sql-text.ts";

const END_OF_STREAM = Uint8Array.of(255, 255, 255, 255, 0, 0, 0, 0);

/** A query's columns as `CREATE TABLE` lists them. Undefined for intervals, the longest of which Arrow cannot hold. */
export async function columnTypes(sql: string, queries: Queries): Promise<string | undefined> {
  const columns = await queries.values<[string, string]>(`DESCRIBE ${sql}`);
  if (columns.some(([, type]) => type.includes("INTERVAL"))) return undefined;
  return columns.map(([name, type]) => `${quoteName(name)} ${type}`).join(", ");
}

/** A result starts with its schema: a mark, a length, and that many bytes. */
const withoutSchema = (ipc: Uint8Array) =>
  ipc.subarray(8 + new DataView(ipc.buffer, ipc.byteOffset).getUint32(4, true));

/** The results must have the same columns. */
export function appendResults(
  table: string,
  [first, ...others]: readonly Uint8Array[],
  queries: Queries,
): Promise<void> {
  return queries.insertArrow(table, joinBytes([first, ...others.map(withoutSchema), END_OF_STREAM]), false);
}

export class TableCopy {
  constructor(
    private readonly columns: string,
    private readonly ipc: Uint8Array,
  ) {}

  get rows(): number {
    return tableFromIPC(this.ipc).numRows;
  }

  createIn(queries: Queries): Promise<string> {
    return queries.createTable(async (table) => {
      await queries.execute(`CREATE TABLE ${table} (${this.columns})`);
      await appendResults(table, [this.ipc], queries);
    });
  }
}
