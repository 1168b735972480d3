// An exported page's side: its figures, and the results that they give.
import type { Key } from "../../charts/builder/request.ts";
import type { Rows } from "../cube/rows.ts";
import { type Ask, askerOf, type Store } from "../cube/stores.ts";
import type { Tile } from "../format.ts";
import type { Figures, PlannedReport } from "../planned.ts";
import { resultsOf } from "../results-of.ts";
import type { Results, Selection } from "../results.ts";
import { type Packable, unpack } from "./packing.ts";

export interface Layout {
  title: string;
  subtitle?: string;
  filters: { id: string }[];
  tiles: (Pick<Tile, "id" | "kind" | "width" | "height"> & { lowerIsBetter?: boolean })[];
}

/** A table's rows, or else a store for each query, under its JSON. */
export type PageTable = { keys: Record<string, Key[]> } & (
  { rows: Rows } | { stores: Record<string, Store> }
);

export type PageContent = Packable<{ layout: Layout; made: string; planned: PlannedReport }, PageTable[]>;

export interface OpenedPage {
  layout: Layout;
  /** The day, in words. */
  made: string;
  results(selection: Selection): Results;
}

function figuresOf(table: PageTable): Figures {
  const { keys } = table;
  if ("rows" in table) return { keys, ask: askerOf(table.rows) };
  const askers = new Map<string, Ask>(
    Object.entries(table.stores).map(([query, store]) => [query, askerOf(store)]),
  );
  return { keys, ask: (query, wanted) => askers.get(JSON.stringify(query))!(query, wanted) };
}

export function pageOf({ plain: { layout, made, planned }, columnar }: PageContent): OpenedPage {
  const figures = columnar.map(figuresOf);
  return { layout, made, results: (selection) => resultsOf(planned, figures, selection) };
}

export async function openPage(data: string): Promise<OpenedPage> {
  return pageOf(await unpack(data));
}
