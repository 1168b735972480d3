import { doubleLiteral } from "../data/sql-text.ts";
import { isNumeric } from "../data/types.ts";
import type { Plan } from "../frame/plan/plan.ts";
import { sparingUnreadable } from "../frame/results/spare-unreadable.ts";
import type { Run } from "../frame/run.ts";
import { columnsQuery, onAxis } from "./values.ts";

const MOST_COLUMNS = 40;
/** Rows times pairs of columns. This many take a few seconds. */
const MOST_PRODUCTS = 200_000_000;

export interface Correlations {
  names: string[];
  /** Pearson's r over the rows that have both numbers. Null where either does not vary there. */
  matrix: (number | null)[][];
  /** The number columns past the limit. */
  columnsLeftOut: number;
  /** The size of the random sample, where not all rows were used. */
  sampledRows?: number;
}

export function correlations(plan: Plan, rows: number, run: Run): Promise<Correlations> {
  return sparingUnreadable(plan, run, (readable) => correlationsOf(readable, rows, run));
}

async function correlationsOf(plan: Plan, rows: number, run: Run): Promise<Correlations> {
  const { fields } = await run.analyze(plan);
  const numbers = fields.flatMap(({ name, type }, place) => (isNumeric(type) ? [{ name, type, place }] : []));
  const used = numbers.slice(0, MOST_COLUMNS);
  const found = { names: used.map(({ name }) => name), columnsLeftOut: numbers.length - used.length };
  if (used.length < 2) return { ...found, matrix: [] };

  const pairs = used.flatMap((_, a) => used.slice(0, a + 1).map((__, b) => [a, b]));
  const share = MOST_PRODUCTS / (rows * Math.max(pairs.length, 40));
  const source: Plan = share < 1 ? { kind: "sample", input: plan, from: 0, to: share, seed: 1 } : plan;
  const places = used.map(({ place }) => place);
  const items = used.map(({ type }, at) => `${onAxis(`a${at}`, type)} AS x${at}`).join(", ");
  const table = await run.scratchTable(`SELECT ${items} FROM (${await columnsQuery(source, places, run)})`);
  const [[count, ...sizes]] = await run.queries.values<number[]>(
    `SELECT count(*), ${used.map((_, at) => `max(abs(x${at}))`).join(", ")} FROM ${table}`,
  );
  // Scaled by a power of two, which is exact, so that no square overflows.
  const scaled = sizes.map(
    (size, at) => `x${at} / ${doubleLiteral(2 ** Math.floor(Math.log2(size || 1) - 1e-9))} AS x${at}`,
  );
  const [values] = await run.queries.values<(number | null)[]>(
    `SELECT ${pairs.map(([a, b]) => `corr(x${a}, x${b})`).join(", ")} FROM (SELECT ${scaled.join(", ")} FROM ${table})`,
  );
  const matrix = used.map(() => Array<number | null>(used.length));
  for (const [at, [a, b]] of pairs.entries())
    matrix[a][b] = matrix[b][a] = Number.isFinite(values[at]) ? Math.max(-1, Math.min(1, values[at]!)) : null;
  return { ...found, matrix, ...(share < 1 && { sampledRows: count }) };
}
