// Brings the columns that a report reads from the engine into memory, with each key as a small number.
import { tableFromIPC } from "apache-arrow";
import type { Key } from "../../charts/builder/request.ts";
import { countOf, KindlingError } from "../../core/errors.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { columnsQuery } from "../../profile/values.ts";
import { newCodes, type Rows } from "../cube/rows.ts";

const BATCH_ROWS = 1 << 18;
const MOST_BYTES = 2e9;

/** One column to load, which is computed from the table's column at `place`. */
export interface Need {
  id: string;
  place: number;
  sql(column: string): string;
  /** Stand-ins are numbers that are equal where the values are, and tell nothing else of them. */
  as: "field" | "values" | "stand-ins";
}

export interface Loaded {
  rows: Rows;
  keys: Record<string, Key[]>;
}

/** All are read at once, since steps such as a join may give their rows in another order for other columns. */
export async function loadRows(plan: Plan, count: number, needs: readonly Need[], run: Run): Promise<Loaded> {
  const loaded: Loaded = { rows: { length: count, fields: {}, values: {} }, keys: {} };
  if (needs.length === 0) return loaded;
  if (count * needs.reduce((bytes, need) => bytes + (need.as === "field" ? 2 : 8), 12) > MOST_BYTES)
    throw new KindlingError(
      `A report keeps the columns that it uses in memory, and ${countOf(count, "row")} of them would not fit. Filter or group the table on the Data screen first.`,
    );
  const places = [...new Set(needs.map(({ place }) => place))];
  const items = needs.map(({ place, sql }, at) => `${sql(`a${places.indexOf(place)}`)} AS c${at}`);
  run.report({ label: "Reading the table", fraction: 0 });
  const table = await run.scratchTable(
    `SELECT ${items.join(", ")} FROM (${await columnsQuery(plan, places, run)})`,
  );
  const length = (loaded.rows.length = await run.queries.rowCount(`FROM ${table}`));
  for (const [at, need] of needs.entries()) {
    run.report({ fraction: (at + 1) / (needs.length + 1) });
    const column = `c${at}`;
    if (need.as === "values") {
      const query = `SELECT rowid::INTEGER, coalesce(${column}::DOUBLE, 'NaN') FROM ${table}`;
      loaded.rows.values[need.id] = await filled(new Float64Array(length), query, run);
      continue;
    }
    // The order of stand-ins is a hash's, so that they do not rank the values.
    const order = need.as === "field" ? "k NULLS LAST" : "hash(k), k";
    const codes = await run.scratchTable(
      `SELECT k, (row_number() OVER (ORDER BY ${order}) - 1)::INTEGER AS code FROM (SELECT DISTINCT ${column} AS k FROM ${table})`,
    );
    const coded = `SELECT own.rowid::INTEGER, code FROM ${table} AS own JOIN ${codes} ON ${column} IS NOT DISTINCT FROM k`;
    if (need.as === "stand-ins") {
      const values = new Float64Array(length).fill(NaN);
      loaded.rows.values[need.id] = await filled(values, `${coded} WHERE k IS NOT NULL`, run);
      continue;
    }
    const keys = await run.queries.values<[Key]>(`SELECT k FROM ${codes} ORDER BY code`);
    const size = (loaded.keys[need.id] = keys.flat()).length;
    loaded.rows.fields[need.id] = { codes: await filled(newCodes(length, size), coded, run), size };
  }
  return loaded;
}

/** `query` gives places and their values. */
async function filled<Column extends Record<number, number>>(
  column: Column,
  query: string,
  run: Run,
): Promise<Column> {
  for await (const ipc of run.queries.batches(query, BATCH_ROWS)) {
    const batch = tableFromIPC(ipc);
    scatter(column, batch.getChildAt(0)!.toArray(), batch.getChildAt(1)!.toArray());
  }
  return column;
}

function scatter(column: Record<number, number>, places: Int32Array, values: ArrayLike<number>): void {
  for (let at = 0; at < places.length; at++) column[places[at]] = values[at];
}
