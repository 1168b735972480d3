// What the view needs of a report. An exported page carries no more of it: no paths, and no settings.
import type { Tile } from "../../../reports/format.ts";
import type { Selection } from "../../../reports/results.ts";

export type ShownTile = Pick<Tile, "id" | "kind" | "width" | "height"> & { lowerIsBetter?: boolean };

export interface ShownReport {
  title: string;
  subtitle?: string;
  filters: readonly { id: string }[];
  tiles: readonly ShownTile[];
}

export interface Choosing {
  selection: Selection;
  onSelect(selection: Selection): void;
}
