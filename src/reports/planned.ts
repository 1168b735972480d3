// A report after a look at its tables: what each tile asks, and how to show the answer. It is plain JSON.
import type { ChartRequest, Dimension, Key, Measure } from "../charts/builder/request.ts";
import type { NumberFormat } from "../charts/numbers.ts";
import type { Answer, Query } from "./cube/query.ts";
import type { Comparison } from "./format.ts";
import type { Coverage, Spans } from "./periods.ts";
import type { Selection, TileResult } from "./results.ts";

/** A way to group a table's rows that a filter or a click can choose from. */
export interface PlannedField {
  id: string;
  label: string;
  dimension: Dimension;
  isFilter: boolean;
}

/** A measure, with its place among those of its query. A count of rows has none. */
export interface PlannedFigure {
  measure: Measure;
  at?: number;
  label: string;
  format: NumberFormat;
}

export interface PlannedChart {
  kind: "chart";
  request: ChartRequest;
  query: Query;
  /** A box plot's outliers. */
  dots?: Query;
  /** The field that a click on a mark chooses from. */
  picks?: string;
}

export interface PlannedNumber {
  kind: "number";
  figure: PlannedFigure;
  /** Over all rows. With a comparison it is asked only while dates are chosen. */
  query?: Query;
  /** Its query gives 0 as the key of the earlier span, and 1 as that of the current one. */
  compare?: { comparison: Comparison; coverage: Coverage; spans: Spans; query: Query };
}

export interface PlannedSummary {
  kind: "table";
  dimensions: Dimension[];
  figures: PlannedFigure[];
  query: Query;
  total?: Query;
}

export interface PlannedList {
  kind: "rows";
  /** A text's place is among the query's fields, and any other's among its measures. */
  columns: { dimension: Dimension; type: string; at: number }[];
  query: Query;
}

export type Computation = PlannedChart | PlannedNumber | PlannedSummary | PlannedList;
/** `table` is a place among the report's tables. */
export type LiveTile = { id: string; title: string; table: number } & Computation;
export type PlannedTile = LiveTile | { id: string; kind: "done"; result: TileResult; smallestGroup?: number };

export type PlannedFilter = { id: string; label: string } & (
  { table: number; field: string } | { message: string }
);

export interface PlannedTable {
  path: string;
  files: string[];
  rows: number;
  fields: PlannedField[];
  /** Whether several values of a field can be chosen at once. */
  multiple: boolean;
}

export interface PlannedReport {
  tables: PlannedTable[];
  filters: PlannedFilter[];
  tiles: PlannedTile[];
}

/** Where a table's figures come from. */
export interface Figures {
  keys: Record<string, Key[]>;
  ask(query: Query, wanted: Record<string, number[]>): Answer;
}

/** What a tile is drawn from. */
export interface Asking {
  table: PlannedTable;
  keys: Figures["keys"];
  /** The chosen values of the table's fields, none of them empty. */
  chosen: Selection;
  ask(query: Query, chosen?: Selection): Answer;
}

export const COUNT_ROWS: Query = { by: [], measures: [] };

export function queriesOf(tile: Computation): Query[] {
  const others =
    tile.kind === "chart"
      ? tile.dots
      : tile.kind === "number"
        ? tile.compare?.query
        : tile.kind === "table" && tile.total;
  return [tile.query, others].flatMap((query) => query || []);
}

/** Whether choosing from the field can cut a period short. Weekdays and hours of the day come round in each. */
export function cutsTime({ dimension: { holds, unit } }: PlannedField): boolean {
  return holds === "times" && unit !== "dayOfWeek" && unit !== "hourOfDay";
}
