// Spark's random numbers come in sequence, so they are made here and put beside the rows.
import { makeVector } from "apache-arrow";
import { columnsToIpc } from "../../data/memory-source.ts";
import { ROW_ID, type DataAccess } from "../../data/source.ts";
import { STRING } from "../../data/types.ts";
import { toArrow } from "../io/to-arrow.ts";
import { MOST_SMALL_ROWS, PLACE, type Draw, type FragmentOf, type Query } from "../plan/fragment.ts";
import type { Plan } from "../plan/plan.ts";
import { poissonCounts } from "./spark-poisson.ts";
import { normals, uniforms } from "./spark-random.ts";
import { randomTexts } from "./spark-texts.ts";

/** How many numbers each partition takes. */
type Lengths = [partition: number, length: number][];

/** SQL for the rows of `from`, with a column for each draw. */
export async function addDraws(
  { draws }: FragmentOf<"draws">,
  from: string,
  run: DataAccess,
): Promise<string> {
  const [{ reach }] = draws;
  const lengths = await lengthsOf(draws[0], from, run);
  if (!lengths)
    return `SELECT *, ${draws.map(({ hashed, id }) => `${hashed} AS ${id}`).join(", ")} FROM (${from})`;
  const tables = await Promise.all(draws.map((draw) => numbersTable(draw, lengths, run)));
  if (reach) {
    // A row that is not reached sees the next number, and leaves it for the next row that is.
    const taken = `count(CASE WHEN ${reach} THEN 1 END) OVER (ORDER BY ${ROW_ID} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)`;
    const numbers = `SELECT rowid AS turn, a0 AS ${draws[0].id} FROM ${tables[0]}`;
    return `SELECT * EXCLUDE (turn) FROM (SELECT *, ${taken} AS turn FROM (${from})) JOIN (${numbers}) USING (turn)`;
  }
  const beside = draws.map(({ id }, at) => `POSITIONAL JOIN (SELECT a0 AS ${id} FROM ${tables[at]})`);
  // Numbering the rows makes the engine read them in order, and tells them from the padding beside spare numbers.
  const rows = `SELECT * EXCLUDE (turn) FROM (SELECT *, row_number() OVER () AS turn FROM (${from}))`;
  // The sort shields that from a later join, under which DuckDB reads a union's branches or a file's groups in any order.
  return `${rows} ${beside.join(" ")} WHERE turn IS NOT NULL ORDER BY turn`;
}

/** Undefined if the rows turn out to be too many. */
async function lengthsOf(
  { table: { mostRows, partitions }, reach = "true" }: Pick<Draw, "table" | "reach">,
  from: string,
  { queries }: DataAccess,
): Promise<Lengths | undefined> {
  if (mostRows !== undefined && !partitions) return [[0, mostRows]];
  const counts = await queries.values<[number, number, number]>(
    `SELECT part, count(reached), count(*) FROM (
       SELECT ${partitions?.id ?? 0} AS part, CASE WHEN ${reach} THEN 1 END AS reached FROM (${from}) LIMIT ${MOST_SMALL_ROWS + 1}
     ) GROUP BY part ORDER BY part`,
  );
  const rows = counts.reduce((sum, [, , own]) => sum + own, 0);
  return rows > MOST_SMALL_ROWS ? undefined : counts.map(([partition, reached]) => [partition, reached]);
}

function numbersTable(draw: Draw, lengths: Lengths, { queries, tables }: DataAccess): Promise<string> {
  const { sequence, seed } = draw;
  return tables.findOrLoad(`draws/${JSON.stringify(sequence)}/${seed}/${lengths}`, async () => {
    // One is spare, for rows after the last that is reached.
    const count = lengths.reduce((sum, [, length]) => sum + length, 1);
    const filled = <T, All extends Record<number, T>>(
      values: All,
      drawsOf: (partition: number) => () => T,
    ) => {
      let at = 0;
      for (const [partition, length] of lengths) {
        const next = drawsOf(partition);
        for (const end = at + length; at < end; at++) (values as Record<number, T>)[at] = next();
      }
      return values;
    };
    const own = (partition: number) => seed + BigInt(partition);
    const column =
      typeof sequence === "object"
        ? toArrow(
            filled(Array(count).fill(""), (partition) => randomTexts(own(partition), sequence.letters)),
            STRING,
            "randstr()",
          )
        : makeVector(
            filled(new Float64Array(count), (partition) =>
              typeof sequence === "number"
                ? poissonCounts(seed, partition, sequence)
                : (sequence === "rand" ? uniforms : normals)(own(partition)),
            ),
          );
    const ipc = columnsToIpc([column]);
    const bytes = ipc.byteLength;
    const table = await queries.createTable((name) => queries.insertArrow(name, ipc, true));
    return { table, bytes, owner: new WeakRef(draw) };
  });
}

const orderKeys = new WeakMap<Plan, string>();
let nextKey = 1;

/** Each row's place in a split's order. It is kept, so that all parts and all their actions share one sort. */
export async function splitOrder(
  { plan, table, sorted, unsorted }: FragmentOf<"splitOrder">,
  run: DataAccess,
  execute: (query: Query) => Promise<string>,
): Promise<string> {
  if (!orderKeys.has(plan)) orderKeys.set(plan, `splitOrder/${nextKey++}`);
  const key = orderKeys.get(plan)!;
  const rows = unsorted && !run.tables.find(key) && (await execute(unsorted));
  if (rows && !(await lengthsOf({ table }, rows, run)))
    return `SELECT *, ${ROW_ID} AS ${PLACE} FROM (${rows})`;
  const stored = await run.tables.findOrLoad(key, async () => ({
    table: await run.queries.createTable(
      `SELECT *, row_number() OVER () - 1 AS ${PLACE} FROM (${await execute(sorted)})`,
    ),
    bytes: 16 * (table.mostRows ?? MOST_SMALL_ROWS),
    owner: new WeakRef(plan),
  }));
  return `FROM ${stored}`;
}
