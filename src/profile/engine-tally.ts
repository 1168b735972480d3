// Every figure comes from one count of each value, which for most columns is far smaller than the rows.
import { doubleLiteral, quoteText } from "../data/sql-text.ts";
import type { SqlType } from "../data/types.ts";
import { toTextSql } from "../frame/expr/to-text.ts";
import type { Run } from "../frame/run.ts";
import { slotSql } from "./bins.ts";
import { quantilesBy, type Scales, type Sums, type Tally } from "./tally.ts";
import { onAxis } from "./values.ts";

const SAMPLE_ROWS = 1_000_000;

/** Queries of a column's values `v` and how often each occurs, `n`. A value may be listed more than once. */
interface Counts {
  all: string;
  /** What quartiles and top values are found in: `all`, or a sample of it. */
  ranked: string;
  estimatedDistinct?: number;
}

/** The tally of a query's column `a0`, which stays in the engine. Past `mostExact` distinct values it is sampled. */
export async function engineTally(
  query: string,
  type: SqlType,
  rows: number,
  mostExact: number,
  run: Run,
): Promise<Tally> {
  const counts = await countsOf(query, rows, mostExact, run);
  const [[present, listed]] = await run.queries.values<number[]>(
    `SELECT coalesce(sum(n), 0)::BIGINT, count(*) FROM (${counts.all})`,
  );
  const value = onAxis("v", type);
  const placed = (from: string) => `FROM (SELECT v, n, ${value} AS x FROM (${from})) WHERE x IS NOT NULL`;
  return {
    present,
    distinct: Math.min(counts.estimatedDistinct ?? listed, present),
    isEstimated: counts.estimatedDistinct !== undefined,
    top: (count) => topOf(counts, type, count, run),
    async bounds() {
      const [[finite, low, high, least, greatest]] = await run.queries.values<
        [number, number, number, string, string]
      >(
        `SELECT coalesce(sum(n), 0)::BIGINT, min(x), max(x), min(v)::VARCHAR, max(v)::VARCHAR FROM (${placed(counts.all)})`,
      );
      return { finite, low, high, least, greatest };
    },
    quantiles: (shares) => quantilesOf(placed(counts.ranked), shares, run),
    areWhole: async () =>
      (await run.queries.rowCount(`FROM (${counts.ranked}) WHERE ${value} <> floor(${value}) LIMIT 1`)) === 0,
    sums: (scales) => sumsOf(placed(counts.all), scales, run),
  };
}

async function countsOf(query: string, rows: number, mostExact: number, run: Run): Promise<Counts> {
  const present = `SELECT a0 AS v FROM (${query}) WHERE a0 IS NOT NULL`;
  const counted = async (from: string) =>
    `FROM ${await run.scratchTable(`SELECT v, count(*) AS n FROM (${from}) GROUP BY v`)}`;
  if (rows > mostExact) {
    // Sampling values by hash ignores their frequency, so the distinct count scales up without bias.
    const parts = Math.ceil(rows / SAMPLE_ROWS);
    const [[inOnePart]] = await run.queries.values<[number]>(
      `SELECT count(DISTINCT hash(v)) FROM (${present}) WHERE (hash(v) >> 20) % ${parts} = 0`,
    );
    if (inOnePart * parts > mostExact) {
      return {
        all: `SELECT v, 1 AS n FROM (${present})`,
        ranked: await counted(`FROM (${present}) USING SAMPLE ${100 / parts}% (bernoulli, 1)`),
        estimatedDistinct: inOnePart * parts,
      };
    }
  }
  const all = await counted(present);
  return { all, ranked: all };
}

async function topOf(counts: Counts, type: SqlType, count: number, run: Run): ReturnType<Tally["top"]> {
  const [[min, max]] = await run.queries.values<(string | boolean)[]>(
    `SELECT min(v), max(v) FROM (${counts.all})`,
  );
  const commonest = (from: string) =>
    run.queries.values<[string, number]>(
      `SELECT v::VARCHAR, n::BIGINT FROM (${from}) ORDER BY n DESC, v LIMIT ${count}`,
    );
  let found = await commonest(counts.ranked);
  if (counts.ranked !== counts.all) {
    const chosen = found.map(([value]) => quoteText(value)).join(", ");
    const text = toTextSql("v", type, type.kind === "binary" ? "try" : "plain");
    found = await commonest(
      `SELECT v, sum(n) AS n FROM (${counts.all}) WHERE ${text} IN (${chosen}) GROUP BY v`,
    );
  }
  return { min, max, top: found.map(([value, rows]) => ({ value, rows })) };
}

async function quantilesOf(placed: string, shares: readonly number[], run: Run): Promise<number[]> {
  const ranked = `SELECT x, n, sum(n) OVER (ORDER BY x ROWS UNBOUNDED PRECEDING)::BIGINT AS upto FROM (${placed})`;
  const [[total]] = await run.queries.values<[number]>(`SELECT coalesce(sum(n), 0)::BIGINT FROM (${placed})`);
  const ranks = shares.flatMap((share) => [Math.floor, Math.ceil].map((round) => round(share * (total - 1))));
  const holding = ranks.map((rank) => `min(x) FILTER (upto > ${rank} AND upto - n <= ${rank})`);
  const [found] = await run.queries.values<number[]>(`SELECT ${holding.join(", ")} FROM (${ranked})`);
  return quantilesBy(shares, total, (rank) => found[ranks.indexOf(rank)]);
}

async function sumsOf(placed: string, { edges, fences, scale, centre }: Scales, run: Run): Promise<Sums> {
  const offset = `(x / ${doubleLiteral(scale)} - ${doubleLiteral(centre)})`;
  const slots = await run.queries.values<number[]>(
    `SELECT ${slotSql("x", edges)}, sum(n)::BIGINT, fsum(n * ${offset}), fsum(n * ${offset} * ${offset}),
       sum(CASE WHEN x < ${doubleLiteral(fences.low)} THEN n ELSE 0 END)::BIGINT,
       sum(CASE WHEN x > ${doubleLiteral(fences.high)} THEN n ELSE 0 END)::BIGINT
     FROM (${placed}) GROUP BY 1 ORDER BY 1`,
  );
  const total = (figure: number) => slots.reduce((sum, slot) => sum + slot[figure], 0);
  const counts = Array<number>(edges.length + 1).fill(0);
  for (const [slot, rows] of slots) counts[slot] = rows;
  return { counts, offsets: total(2), squares: total(3), below: total(4), above: total(5) };
}
