import { ChartColumn, ChartNoAxesGantt, Hash, type LucideIcon, Pin, Rows3, Table2, Type } from "lucide-react";
import type { SampledTable } from "../../../charts/builder/change-settings.ts";
import { withColumnTypes } from "../../../charts/builder/column-types.ts";
import { suggestChart } from "../../../charts/builder/suggest-chart.ts";
import { chartTitle } from "../../../charts/builder/titles.ts";
import type { Tile } from "../../../reports/format.ts";
import { changeFor } from "../../data/groups/question.ts";
import type { NewTile } from "../pin.tsx";

export const TILE_KINDS: Record<Tile["kind"], { label: string; icon: LucideIcon }> = {
  number: { label: "Headline number", icon: Hash },
  chart: { label: "Chart", icon: ChartColumn },
  table: { label: "Summary table", icon: Table2 },
  rows: { label: "Table of rows", icon: Rows3 },
  text: { label: "Text", icon: Type },
  change: { label: "Why it changed", icon: ChartNoAxesGantt },
  fixed: { label: "Snapshot", icon: Pin },
};

/** The kinds that are made in the editor. Snapshots are pinned. */
export const ADDED_KINDS = ["number", "chart", "table", "rows", "change", "text"] as const;
export type AddedKind = (typeof ADDED_KINDS)[number];

const FIRST_COLUMNS = 6;

/** A name for a tile whose result is not at hand. */
export function nameOfTile(tile: Tile): string {
  return tile.title || (tile.kind === "chart" ? chartTitle(tile.settings) : TILE_KINDS[tile.kind].label);
}

/** A first guess at a tile of a table. */
export function newTile(kind: Exclude<AddedKind, "text">, table: string, sample: SampledTable): NewTile {
  const bars = suggestChart("bar", sample);
  switch (kind) {
    case "number":
      return { kind, table, measure: {} };
    case "chart":
      return { kind, table, settings: withColumnTypes(bars, sample.columns) };
    case "table":
      return { kind, table, groupBy: bars.x === undefined ? [] : [{ column: bars.x }], measures: [{}] };
    case "change":
      return { kind, table, question: changeFor(undefined, sample.columns) };
    case "rows":
      return { kind, table, columns: sample.columns.slice(0, FIRST_COLUMNS).map(({ name }) => name) };
  }
}
