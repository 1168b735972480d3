// A short table's columns are read together and summed up here. The engine would spend longer planning than counting.
import type { Data } from "apache-arrow";
import { isFloating, isInteger, type SqlType } from "../data/types.ts";
import { textReader } from "../frame/results/read-text.ts";
import type { Run } from "../frame/run.ts";
import { quantilesBy, type Bounds, type Scales, type Sums, type Tally } from "./tally.ts";
import { kindOf, onAxis } from "./values.ts";

const unasked = () => Promise.reject(new Error("This kind of column has no such figure."));

/** A tally for each of a query's columns `a0`, `a1`, …. It is undefined for one that only the engine can count exactly. */
export async function memoryTallies(
  query: string,
  types: readonly SqlType[],
  run: Run,
): Promise<(Tally | undefined)[]> {
  const kinds = types.map(kindOf);
  const items = types.map((type, at) => {
    if (kinds[at] === "other") return "NULL::DOUBLE";
    if (kinds[at] === "text" || kinds[at] === "boolean") return `a${at}::VARCHAR`;
    return isFloating(type) ? `a${at}::DOUBLE` : onAxis(`a${at}`, type);
  });
  const table = await run.queries.table(
    `SELECT ${items.map((item, at) => `${item} AS v${at}`).join(", ")} FROM (${query})`,
  );
  const ends = await exactEnds(query, types, run);
  return types.map((type, at) => {
    const chunks = table.batches.flatMap(({ data, numRows }) => (numRows > 0 ? data.children[at] : []));
    if (kinds[at] === "text" || kinds[at] === "boolean") return textTally(chunks, kinds[at] === "boolean");
    return kinds[at] === "other" ? undefined : numberTally(chunks, type, ends.get(at));
  });
}

/** The least and greatest values as text, of the columns whose doubles do not spell them. */
async function exactEnds(query: string, types: readonly SqlType[], run: Run): Promise<Map<number, string[]>> {
  const places = [...types.keys()].filter((at) => /^(float|decimal|date|timestamp)$/.test(types[at].kind));
  if (places.length === 0) return new Map();
  const items = places.flatMap((at) => {
    const value = `CASE WHEN ${onAxis(`a${at}`, types[at])} IS NOT NULL THEN a${at} END`;
    return [`min(${value})::VARCHAR`, `max(${value})::VARCHAR`];
  });
  const [texts] = await run.queries.values<string[]>(`SELECT ${items.join(", ")} FROM (${query})`);
  return new Map(places.map((place, at) => [place, texts.slice(2 * at, 2 * at + 2)]));
}

function numberTally(chunks: readonly Data[], type: SqlType, ends?: string[]): Tally | undefined {
  const all = new Float64Array(chunks.reduce((rows, { length, nullCount }) => rows + length - nullCount, 0));
  let present = 0;
  for (const chunk of chunks) {
    const { length, nullCount, values } = chunk;
    for (let row = 0; row < length; row++)
      if (nullCount === 0 || chunk.getValid(row)) all[present++] = values[row] + 0;
  }
  // The infinities sort to the ends, and NaN last.
  all.sort();
  let distinct = 0;
  for (let at = 0; at < present; at++)
    if (at === 0 || (all[at] !== all[at - 1] && !Number.isNaN(all[at - 1]))) distinct++;
  const sorted = all.subarray(
    Math.max(0, all.findIndex(Number.isFinite)),
    all.findLastIndex(Number.isFinite) + 1,
  );
  const [low, high] = [sorted[0], sorted.at(-1)!];
  if (Math.max(-low, high) >= largestExact(type)) return undefined;
  const [least, greatest] = ends ?? [String(low), String(high)];
  const bounds: Bounds = { finite: sorted.length, low, high, least, greatest };
  return {
    present,
    distinct,
    top: unasked,
    bounds: async () => bounds,
    quantiles: async (shares) => quantilesBy(shares, sorted.length, (rank) => sorted[rank]),
    areWhole: async () => sorted.every(Number.isInteger),
    sums: async (scales) => sumsOf(sorted, scales),
  };
}

/** Below this size, values of the type that differ have different places on an axis. */
function largestExact(type: SqlType): number {
  if (isInteger(type)) return 2 ** 53;
  if (type.kind === "decimal") return 2 ** 50 / 10 ** type.scale;
  return type.kind === "timestamp" ? 2 ** 42 : Infinity;
}

function sumsOf(sorted: Float64Array, { edges, fences, scale, centre }: Scales): Sums {
  const sums = {
    counts: Array<number>(edges.length + 1).fill(0),
    offsets: 0,
    squares: 0,
    below: 0,
    above: 0,
  };
  let slot = 0;
  for (const value of sorted) {
    while (slot < edges.length && value >= edges[slot]) slot++;
    sums.counts[slot]++;
    const offset = value / scale - centre;
    sums.offsets += offset;
    sums.squares += offset * offset;
    if (value < fences.low) sums.below++;
    if (value > fences.high) sums.above++;
  }
  return sums;
}

function textTally(chunks: readonly Data[], isBoolean: boolean): Tally {
  const counts = new Map<string, number>();
  let present = 0;
  for (const chunk of chunks) {
    const read = textReader(chunk);
    for (let row = 0; row < chunk.length; row++) {
      if (!chunk.getValid(row)) continue;
      const text = read(row);
      counts.set(text, (counts.get(text) ?? 0) + 1);
      present++;
    }
  }
  return {
    present,
    distinct: counts.size,
    async top(count) {
      const sorted = [...counts.keys()].toSorted(byCodePoints);
      const [min, max] = [sorted[0], sorted.at(-1)!].map((text) => (isBoolean ? text === "true" : text));
      const commonest = sorted.toSorted((a, b) => counts.get(b)! - counts.get(a)!).slice(0, count);
      return { min, max, top: commonest.map((value) => ({ value, rows: counts.get(value)! })) };
    },
    bounds: unasked,
    quantiles: unasked,
    areWhole: unasked,
    sums: unasked,
  };
}

/** The order of Spark's text. JavaScript's own puts an emoji before some letters. */
function byCodePoints(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}
