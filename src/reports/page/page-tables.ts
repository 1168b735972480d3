// Chooses what a page holds of a table, so that each figure is exact under each filter that it offers.
import type { Key } from "../../charts/builder/request.ts";
import type { Run } from "../../frame/run.ts";
import type { Query } from "../cube/query.ts";
import { allPlaces, grouped, type Rows } from "../cube/rows.ts";
import { addsUp, answersFor, partsFor, type Store } from "../cube/stores.ts";
import type { Loaded } from "../plan/load-rows.ts";
import type { PageTable } from "./open-page.ts";

/** A top list keeps the figures of all its names, so that filters can take several values, up to these sizes. */
const MOST_RANKED = { names: 1000, groups: 100_000 };

/** The filters that narrow a query. */
const narrowing = (filters: readonly string[], { ignores }: Query) =>
  filters.filter((id) => !ignores?.includes(id));

const groupsIn = (store: Store) => ("joined" in store ? store.joined.rows.length : store.length);

/** How many combinations of the filters' values and the query's groups have rows. */
export function countGroups(rows: Rows, filters: readonly string[], query: Query): number {
  const count = (ids: string[]) =>
    grouped(
      allPlaces(rows.length),
      [...new Set(ids)].map((id) => rows.fields[id]),
    ).sizes.length;
  return count([...narrowing(filters, query), ...query.by]);
}

/** Whether the query is answered beforehand for each choice, which allows only one value of each filter. */
export function needsAnswers(rows: Rows, filters: readonly string[], query: Query): boolean {
  if (narrowing(filters, query).length === 0) return false;
  if (!addsUp(query)) return true;
  if (!query.top) return false;
  const names = countGroups(rows, [], { ...query, by: query.by.slice(0, query.top.fields) });
  return (
    names > query.top.most &&
    (names > MOST_RANKED.names || countGroups(rows, filters, query) > MOST_RANKED.groups)
  );
}

/** Undefined when the stores would have more than `most` groups. */
export async function summedTable(
  { rows, keys }: Loaded,
  filters: readonly string[],
  queries: readonly Query[],
  { multiple, most }: { multiple: boolean; most: number },
  run: Run,
): Promise<Extract<PageTable, { stores: unknown }> | undefined> {
  const stores: Record<string, Store> = {};
  const used = new Map<string, Set<number>>();
  let room = most;
  for (const [at, query] of queries.entries()) {
    run.report({ label: "Summing up for the page", fraction: at / queries.length });
    const own = narrowing(filters, query);
    const isCut = query.top && (own.length === 0 || !multiple);
    const store =
      addsUp(query) && !isCut
        ? partsFor(rows, own, query)
        : await answersFor(rows, own, query, room, run.yieldToEvents);
    if (!store || (room -= groupsIn(store)) < 0) return undefined;
    stores[JSON.stringify(query)] = store;
    for (const [place, id] of query.by.entries()) {
      const codes = used.get(id) ?? used.set(id, new Set()).get(id)!;
      for (const code of "joined" in store ? store.joined.codes[place] : store.fields[id].codes)
        codes.add(code);
    }
    await run.yieldToEvents();
  }
  // A name that no answer has, such as the eleventh of a top ten, stays out of the page.
  const shown = [...used].map(([id, codes]): [string, Key[]] => [
    id,
    keys[id].map((key, code) => (codes.has(code) ? key : 0)),
  ]);
  return { stores, keys: Object.fromEntries([...shown, ...filters.map((id) => [id, keys[id]])]) };
}

/** Only the columns that these fields and queries read, since more may be in memory. */
export function wholeTable({ rows, keys }: Loaded, fields: readonly string[], queries: readonly Query[]) {
  const only = <T>(all: Record<string, T>, ids: string[]) =>
    Object.fromEntries(ids.map((id) => [id, all[id]]));
  const ids = [...fields, ...queries.flatMap(({ by }) => by)];
  const values = queries.flatMap(({ measures }) => measures.map(({ of }) => of));
  return {
    keys: only(keys, ids),
    rows: { length: rows.length, fields: only(rows.fields, ids), values: only(rows.values, values) },
  };
}

/** The counts of rows, and of known values, that a store's figures were computed from. */
export function groupSizes(store: Store, query: Query): Float64Array[] {
  if (!("joined" in store))
    return [
      store.weights!,
      ...Object.keys(store.values).flatMap((id) => (id.startsWith("known") ? [store.values[id]] : [])),
    ];
  const { rows, figures, rest } = store.joined;
  if (query.list) return [rows.map(() => 1)];
  const known = figures.filter((_, at) => query.measures[at].operation === "known");
  const restLength = 2 + (query.top?.measuresRest ? query.measures.length : 0);
  return [rows, ...known, rest.filter((_, at) => at % restLength === 1)];
}
