// What a report shows under some filters: plain data with finished text, the same on the screen and in a page.
import type { Key } from "../charts/builder/request.ts";
import type { ChartOutput, ImageOutput } from "../core/output.ts";

/**
 * The chosen values of each field, by its id. A field is a way to group a table's rows, which a filter and a chart's
 * marks may share. One that is absent, empty or no longer in the report narrows nothing.
 */
export type Selection = Readonly<Record<string, readonly Key[]>>;

export interface Choice {
  value: Key;
  label: string;
}

/** What a filter, or a click on a chart's marks, chooses from. */
export interface Choosable {
  field: string;
  /** Whether several values can be chosen at once. */
  multiple: boolean;
}

export type FilterResult = { label: string } & ((Choosable & { options: Choice[] }) | { message: string });

export interface Change {
  /** Such as "+12.5%", or "−1.2 points" for a share. */
  text: string;
  direction: "up" | "down" | "none";
  earlier: number;
  earlierText: string;
  earlierPeriod: string;
}

export interface NumberResult {
  kind: "number";
  value: number | null;
  text: string;
  /** The value with all its digits. */
  exact: string;
  /** The time that the value covers, unless that is all of it. */
  period?: string;
  change?: Change;
  note?: string;
}

export interface TableResult {
  kind: "table";
  columns: { name: string; numeric: boolean }[];
  rows: string[][];
  /** A last row, over all groups. */
  total?: string[];
  note?: string;
}

export type TileContent =
  | NumberResult
  | TableResult
  /** With `picks`, a click on a mark toggles its `xKey`. The chart dims the other marks, and is not narrowed by them. */
  | { kind: "chart"; chart: ChartOutput; picks?: Choosable; summary?: string[] }
  | ImageOutput
  | { kind: "text"; markdown: string }
  /** No row passes the filters, or the page holds no rows to show. */
  | { kind: "empty"; message: string }
  | { kind: "error"; message: string };

/** `title` is the tile's own, or else one made from what it shows. A text has none unless it was given one. */
export type TileResult = TileContent & {
  title: string;
  /** Where a snapshot came from. */
  from?: string;
  isUnfiltered?: true;
};

export interface Results {
  /** By id. */
  tiles: Record<string, TileResult>;
  filters: Record<string, FilterResult>;
  /** All that narrows the report, by a filter or by a click. */
  chosen: { field: string; label: string; values: Choice[]; isFilter: boolean }[];
  /** The files behind each table, and how many of its rows pass. */
  tables: { path: string; files: string[]; rows: number; of: number }[];
}

/** The selection after a click on a value. */
export function toggled(selection: Selection, { field, multiple }: Choosable, value: Key): Selection {
  const chosen = selection[field] ?? [];
  if (chosen.includes(value)) return { ...selection, [field]: chosen.filter((other) => other !== value) };
  return { ...selection, [field]: multiple ? [...chosen, value] : [value] };
}

/** An exported page, and what to tell its sender before it is saved. */
export interface PageSummary {
  /** The size of the whole file. It is an estimate for a page that was too large to make. */
  bytes: number;
  /** What each table and snapshot puts in the page, as sentences. */
  holds: string[];
  /** How the page differs from the screen, as sentences. */
  differences: string[];
  /** The tiles and filters that could not be computed, each with its cause. */
  faults: string[];
  /** The fewest rows behind any figure in the page, and a sentence on it. Absent when it holds rows, or no table. */
  smallestGroup?: { rows: number; text: string };
  /** Set when the page is too large to mail. `filter` is the id of the one to drop, if that would help. */
  tooLarge?: { text: string; filter?: string };
}
