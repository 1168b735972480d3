// What a recommender does with its factors, for `ALSModel` and for the RDD API.
import type { Factorization, Factors } from "../../compute/recommend/als.ts";
import type { Ranked } from "../../compute/recommend/top-scores.ts";
import { countOf, KindlingError } from "../../core/errors.ts";
import { arrayOf, INT, type SqlType } from "../../data/types.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { runInPool } from "../arrays-in-pool.ts";
import { evenStarts, lazyTable, listData, numberData } from "../list-columns.ts";
import { placeOf } from "./ids.ts";

export const FLOAT: SqlType = { kind: "float" };
const MOST_RECOMMENDATIONS = 2 ** 26;

/** Summed in floats and in order, as Spark does. NaN for a user or an item that the model has not seen. */
export function predictRating({ rank, users, items }: Factorization, user: number, item: number): number {
  const [first, second] = [placeOf(users.ids, user) * rank, placeOf(items.ids, item) * rank];
  if (first < 0 || second < 0) return NaN;
  let total = 0;
  for (let at = 0; at < rank; at++)
    total = Math.fround(total + Math.fround(users.values[first + at] * items.values[second + at]));
  return total;
}

export function factorTable({ ids, values }: Factors, rank: number): Plan {
  const columns = [
    { name: "id", type: INT, nullable: false },
    { name: "features", type: arrayOf(FLOAT, false) },
  ];
  const make = () => [numberData(ids), listData(numberData(values), evenStarts(ids.length, rank))];
  return lazyTable(columns, make, ids.length);
}

/** Undefined unless each id comes once, with `rank` finite values. */
export function factorsFrom(rows: { id: number; features: number[] }[], rank: number): Factors | undefined {
  rows.sort((a, b) => a.id - b.id);
  if (rows.some(({ id, features }, at) => features.length !== rank || id === rows[at - 1]?.id))
    return undefined;
  const values = new Float32Array(rows.length * rank);
  rows.forEach(({ features }, at) => values.set(features, at * rank));
  const isWhole = rows.length > 0 && values.every(Number.isFinite);
  return isWhole ? { ids: Int32Array.from(rows, ({ id }) => id), values } : undefined;
}

/** The factors of those among the `wanted` ids that the model knows. */
export function subsetOf({ ids, values }: Factors, rank: number, wanted: Iterable<number>): Factors {
  const places = Int32Array.from(new Set(wanted), (id) => placeOf(ids, id))
    .filter((place) => place >= 0)
    .sort();
  const kept = new Float32Array(places.length * rank);
  places.forEach((place, at) => kept.set(values.subarray(place * rank, (place + 1) * rank), at * rank));
  return { ids: places.map((place) => ids[place]), values: kept };
}

/** The `count` best candidates for each of `rows`, or all of them if they are fewer. `size` says how many that is. */
export async function bestFor(
  rows: Factors,
  candidates: Factors,
  rank: number,
  count: number,
  run: Run,
): Promise<Ranked & { size: number }> {
  const size = Math.min(count, candidates.ids.length);
  if (rows.ids.length * size > MOST_RECOMMENDATIONS) {
    throw new KindlingError(
      `${countOf(size, "recommendation")} for each of ${countOf(rows.ids.length, "id")} are too many to hold in memory. Ask for fewer, or for a subset of the ids.`,
    );
  }
  return { size, ...(await runInPool("topScores", run, { rank, rows: rows.values, candidates, size })) };
}
