import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";
import { batchesOf, columnsAtOnce } from "./batches.ts";
import type { ColumnProfile, Warning } from "./types.ts";
import { columnsQuery, onAxis } from "./values.ts";

/** More columns than this with the same figures are told apart by a hash first, as flags of 0 and 1 must be. */
const MOST_UNHASHED = 3;

/** A warning for each column that equals an earlier one in every row. */
export async function duplicateColumns(
  plan: Plan,
  rows: number,
  columns: readonly ColumnProfile[],
  run: Run,
): Promise<Warning[]> {
  const places = [...columns.keys()].filter((place) => {
    const { unreadable, nulls, distinct } = columns[place];
    return !unreadable && nulls < rows && (distinct > 1 || nulls > 0);
  });
  // Only columns whose figures all agree are compared row by row.
  const alike = groupsOf(places, (place) => {
    const { kind, type, nulls, min, max, histogram, top } = columns[place];
    return JSON.stringify([kind === "other" ? type : kind, nulls, min, max, histogram, top]);
  });
  const hashed = alike.filter(({ length }) => length > MOST_UNHASHED).flat();
  const hashes = await hashesOf(plan, rows, hashed, columns, run);
  let groups = alike.flatMap((group) => groupsOf(group, (place) => hashes.get(place)));

  const originals = new Map<number, number>();
  while (groups.length > 0) {
    const pairs = groups.flatMap(([first, ...others]) => others.map((place) => [place, first]));
    for (const some of batchesOf(pairs, columnsAtOnce(rows, 2))) {
      const read = [...new Set(some.flat())];
      const tests = some.map(
        (pair) =>
          `bool_and(${pair.map((place) => `a${read.indexOf(place)}`).join(" IS NOT DISTINCT FROM ")})`,
      );
      const [areEqual] = await run.queries.values<boolean[]>(
        `SELECT ${tests.join(", ")} FROM (${await columnsQuery(plan, read, run)})`,
      );
      for (const [at, [place, first]] of some.entries()) if (areEqual[at]) originals.set(place, first);
    }
    groups = groups
      .map((group) => group.slice(1).filter((place) => !originals.has(place)))
      .filter(({ length }) => length > 1);
  }
  return columns.flatMap(({ name }, place): Warning[] => {
    if (!originals.has(place)) return [];
    return [
      {
        kind: "duplicate-column",
        column: name,
        text: `"${name}" is a copy of "${columns[originals.get(place)!].name}".`,
      },
    ];
  });
}

/** The groups of two or more places that have one key. */
function groupsOf(places: readonly number[], keyOf: (place: number) => unknown): number[][] {
  const groups = new Map<unknown, number[]>();
  for (const place of places) {
    const key = keyOf(place);
    (groups.get(key) ?? groups.set(key, []).get(key)!).push(place);
  }
  return [...groups.values()].filter(({ length }) => length > 1);
}

/** A hash of each column's values in their order. Equal numbers or times of two types have the same. */
async function hashesOf(
  plan: Plan,
  rows: number,
  places: readonly number[],
  columns: readonly ColumnProfile[],
  run: Run,
): Promise<Map<number, string>> {
  const [{ fields }, hashes] = [await run.analyze(plan), new Map<number, string>()];
  for (const some of batchesOf(places, columnsAtOnce(rows, 4))) {
    const items = some.map((place, at) => {
      const [{ kind }, { type }] = [columns[place], fields[place]];
      const value =
        kind === "number" ? `a${at}::DOUBLE` : kind === "time" ? onAxis(`a${at}`, type) : `a${at}`;
      return `bit_xor(hash(hash(${value}, turn)))::VARCHAR`;
    });
    const [found] = await run.queries.values<string[]>(
      `SELECT ${items.join(", ")} FROM (SELECT *, row_number() OVER () AS turn FROM (${await columnsQuery(plan, some, run)}))`,
    );
    some.forEach((place, at) => hashes.set(place, found[at]));
  }
  return hashes;
}
