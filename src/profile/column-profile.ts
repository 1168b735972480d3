import { UnreadableColumnError } from "../data/segments/unreadable-column.ts";
import { doubleLiteral, quoteText } from "../data/sql-text.ts";
import { isInteger, typeName, type SqlType } from "../data/types.ts";
import { toTextSql } from "../frame/expr/to-text.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { mainRange, numberEdges, RANGE_SHARES, slotSql, timeEdges } from "./bins.ts";
import type { ColumnProfile, Outliers, TopValue } from "./types.ts";
import { columnsQuery, kindOf, onAxis, quantilesOf } from "./values.ts";

const MOST_BARS = 30;
const TOP_VALUES = 8;
/** Counting more distinct values than this one by one would risk the engine's memory. */
const MOST_EXACT_VALUES = 8_000_000;
const SAMPLE_ROWS = 1_000_000;

/** Queries of a column's values `v` and how often each occurs, `n`. A value may be listed more than once. */
interface Tally {
  all: string;
  /** What quartiles and top values are found in: `all`, or a sample of it. */
  ranked: string;
  estimatedDistinct?: number;
}

/** Every figure comes from one count of each value, which for most columns is far smaller than the rows. */
export async function profileColumn(
  plan: Plan,
  place: number,
  rows: number,
  run: Run,
  mostExact = MOST_EXACT_VALUES,
): Promise<ColumnProfile> {
  const { name, type } = (await run.analyze(plan)).fields[place];
  const kind = kindOf(type);
  const blank = {
    name,
    type: typeName(type),
    nulls: 0,
    distinct: 0,
    min: null,
    max: null,
    mean: null,
    kind,
    nonFinite: 0,
  };
  let tally: Tally;
  try {
    tally = await tallyOf(await columnsQuery(plan, [place], run), rows, mostExact, run);
  } catch (error) {
    if (error instanceof UnreadableColumnError) return { ...blank, kind: "other", unreadable: error.message };
    throw error;
  }
  const [[present, listed]] = await run.queries.values<number[]>(
    `SELECT coalesce(sum(n), 0)::BIGINT, count(*) FROM (${tally.all})`,
  );
  const basics: ColumnProfile = {
    ...blank,
    nulls: rows - present,
    distinct: Math.min(tally.estimatedDistinct ?? listed, present),
    ...(tally.estimatedDistinct !== undefined && { estimated: true }),
  };
  if (present === 0 || kind === "other") return basics;
  const isOrdered = kind === "number" || kind === "time";
  return {
    ...basics,
    ...(await (isOrdered ? spreadOf(tally, type, present, run) : topOf(tally, type, run))),
  };
}

async function tallyOf(query: string, rows: number, mostExact: number, run: Run): Promise<Tally> {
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

async function topOf(tally: Tally, type: SqlType, run: Run): Promise<Partial<ColumnProfile>> {
  const [[min, max]] = await run.queries.values<(string | boolean)[]>(
    `SELECT min(v), max(v) FROM (${tally.all})`,
  );
  const commonest = (from: string) =>
    run.queries.values<[string, number]>(
      `SELECT v::VARCHAR, n::BIGINT FROM (${from}) ORDER BY n DESC, v LIMIT ${TOP_VALUES}`,
    );
  let found = await commonest(tally.ranked);
  if (tally.ranked !== tally.all) {
    const chosen = found.map(([value]) => quoteText(value)).join(", ");
    const text = toTextSql("v", type, type.kind === "binary" ? "try" : "plain");
    found = await commonest(
      `SELECT v, sum(n) AS n FROM (${tally.all}) WHERE ${text} IN (${chosen}) GROUP BY v`,
    );
  }
  return { min, max, top: found.map(([value, rows]): TopValue => ({ value, rows })) };
}

async function spreadOf(
  tally: Tally,
  type: SqlType,
  present: number,
  run: Run,
): Promise<Partial<ColumnProfile>> {
  const placed = (from: string) =>
    `FROM (SELECT v, n, ${onAxis("v", type)} AS x FROM (${from})) WHERE x IS NOT NULL`;
  const all = placed(tally.all);
  const [[finite, low, high, least, greatest]] = await run.queries.values<
    [number, number, number, string, string]
  >(`SELECT coalesce(sum(n), 0)::BIGINT, min(x), max(x), min(v)::VARCHAR, max(v)::VARCHAR FROM (${all})`);
  if (finite === 0) return { nonFinite: present };

  const quantiles = await quantilesOf(placed(tally.ranked), RANGE_SHARES, run);
  const [, lower, median, upper] = quantiles;
  const isNumber = kindOf(type) === "number";
  const isWhole = isNumber && (isInteger(type) || (await allWhole(tally, type, run)));
  const range = isWhole && high - low < MOST_BARS ? { low, high } : mainRange({ low, high }, quantiles);
  const edges = isNumber
    ? numberEdges(range, MOST_BARS, isWhole)
    : timeEdges(range, MOST_BARS, type.kind === "date");
  const fences = { low: lower - 1.5 * (upper - lower), high: upper + 1.5 * (upper - lower) };
  // Centred on the median and scaled by a power of two, to avoid cancellation and overflow in the squares.
  const scale = 2 ** Math.min(1023, Math.ceil(Math.log2(high / 2 - low / 2 || 1)));
  const offset = `(x / ${doubleLiteral(scale)} - ${doubleLiteral(median / scale)})`;
  const slots = await run.queries.values<number[]>(
    `SELECT ${slotSql("x", edges)}, sum(n)::BIGINT, fsum(n * ${offset}), fsum(n * ${offset} * ${offset}),
       sum(CASE WHEN x < ${doubleLiteral(fences.low)} THEN n ELSE 0 END)::BIGINT,
       sum(CASE WHEN x > ${doubleLiteral(fences.high)} THEN n ELSE 0 END)::BIGINT
     FROM (${all}) GROUP BY 1 ORDER BY 1`,
  );
  const total = (figure: number) => slots.reduce((sum, slot) => sum + slot[figure], 0);
  const counts = Array<number>(edges.length + 1).fill(0);
  for (const [slot, rows] of slots) counts[slot] = rows;
  const outliers: Outliers = { ...fences, below: total(4), above: total(5) };
  const variance = Math.max(0, total(3) - total(2) ** 2 / finite) / (finite - 1);
  return {
    min: plainBound(least, type),
    max: plainBound(greatest, type),
    nonFinite: present - finite,
    quartiles: [lower, median, upper],
    histogram: { edges, counts, ...(isWhole && edges[1] - edges[0] === 1 && { single: true }) },
    // Where most rows share one value, every other value would be called an outlier.
    ...(upper > lower && { outliers }),
    ...(isNumber && { mean: (median / scale + total(2) / finite) * scale }),
    ...(isNumber && finite > 1 && { deviation: Math.sqrt(variance) * scale }),
  };
}

/** Whether every value is whole. Such doubles get one bar per number, as integers do. */
async function allWhole({ ranked }: Tally, type: SqlType, run: Run): Promise<boolean> {
  const value = onAxis("v", type);
  return (await run.queries.rowCount(`FROM (${ranked}) WHERE ${value} <> floor(${value}) LIMIT 1`)) === 0;
}

function plainBound(text: string, type: SqlType): number | string {
  if (type.kind === "date") return text;
  if (type.kind === "timestamp") return text.replace(/ (\d\d:[\d:.]+)$/, "T$1Z");
  if (type.kind === "double" || type.kind === "float" || Number.isSafeInteger(Number(text.replace(".", ""))))
    return Number(text);
  const digits = text
    .replace(/(\.\d*?)0+$/, "$1")
    .replace(/\D/g, "")
    .replace(/^0+/, "");
  return digits.length <= 15 ? Number(text) : text;
}
