import type { Plan } from "../frame/plan/plan.ts";
import { sparingUnreadable } from "../frame/results/spare-unreadable.ts";
import type { Run } from "../frame/run.ts";
import { batchesOf, columnsAtOnce } from "./batches.ts";
import { columnsQuery } from "./values.ts";

const MOST_BANDS = 100;
const FEWEST_AT_ONCE = 8;

/** Where in the table values are missing. The rows are cut, in order, into bands of nearly equal length. */
export interface MissingMap {
  bandRows: number[];
  /** For each column, its nulls in each band. */
  columns: { name: string; nulls: number[] }[];
}

export function missingMap(plan: Plan, rows: number, run: Run): Promise<MissingMap> {
  return sparingUnreadable(plan, run, (readable) => mapOf(readable, rows, run));
}

async function mapOf(plan: Plan, rows: number, run: Run): Promise<MissingMap> {
  const { fields } = await run.analyze(plan);
  const band = `(row_number() OVER () - 1) * ${Math.min(rows, MOST_BANDS)} // ${rows}`;
  const map: MissingMap = { bandRows: [], columns: [] };
  for (const places of batchesOf([...fields.keys()], columnsAtOnce(rows, FEWEST_AT_ONCE))) {
    const some = places.map((place) => fields[place]);
    const query = await columnsQuery(plan, places, run);
    const counts = await run.queries.values<number[]>(
      `SELECT ${some.map((_, at) => `count(a${at})`).join(", ")}, count(*)
       FROM (SELECT *, ${band} AS band FROM (${query})) GROUP BY band ORDER BY band`,
    );
    map.bandRows = counts.map((row) => row.at(-1)!);
    map.columns.push(
      ...some.map(({ name }, at) => ({ name, nulls: counts.map((row) => row.at(-1)! - row[at]) })),
    );
    run.report({ fraction: map.columns.length / fields.length });
  }
  return map;
}
