// Every tile and filter of a report under a selection. Nothing here reaches the engine.
import { inNameOrder } from "../charts/builder/levels.ts";
import type { Key } from "../charts/builder/request.ts";
import { KindlingError } from "../core/errors.ts";
import {
  type Asking,
  COUNT_ROWS,
  type Figures,
  type LiveTile,
  type PlannedField,
  type PlannedFilter,
  type PlannedReport,
  type PlannedTable,
} from "./planned.ts";
import type { Choice, FilterResult, Results, Selection, TileContent } from "./results.ts";
import { chartResult } from "./tiles/chart.ts";
import { numberResult } from "./tiles/number.ts";
import { groupLabel, listResult, summaryResult } from "./tiles/table.ts";

/** `figures` has an entry for each of the report's tables. */
export function resultsOf(report: PlannedReport, figures: readonly Figures[], selection: Selection): Results {
  const askings = report.tables.map((table, at) => askingOf(table, figures[at], selection));
  const counts = askings.map(({ ask }) => ask(COUNT_ROWS).rows[0] ?? 0);
  const tiles = report.tiles.map((tile) => {
    if (tile.kind === "done") return [tile.id, tile.result];
    return [tile.id, { title: tile.title, ...contentOf(tile, askings[tile.table]) }];
  });
  return {
    tiles: Object.fromEntries(tiles),
    filters: Object.fromEntries(report.filters.map((filter) => [filter.id, filterResult(filter, askings)])),
    chosen: askings.flatMap(({ table, chosen }) =>
      table.fields
        .filter(({ id }) => chosen[id])
        .map((field) => ({
          field: field.id,
          label: field.label,
          values: choicesOf(field, chosen[field.id]),
          isFilter: field.isFilter,
        })),
    ),
    tables: report.tables.map(({ path, files, rows }, at) => ({ path, files, rows: counts[at], of: rows })),
  };
}

function askingOf(table: PlannedTable, { keys, ask }: Figures, selection: Selection): Asking {
  const chosen = Object.fromEntries(
    table.fields.flatMap(({ id }) => (selection[id]?.length ? [[id, [...new Set(selection[id])]]] : [])),
  );
  if (!table.multiple && Object.values(chosen).some((values) => values.length > 1))
    throw new KindlingError("This page's filters take one value at a time.");
  return {
    table,
    keys,
    chosen,
    ask(query, own = chosen) {
      const wanted = Object.entries(own)
        .filter(([id]) => !query.ignores?.includes(id))
        .map(([id, values]) => [id, values.map((key) => keys[id].indexOf(key)).filter((code) => code >= 0)]);
      return ask(query, Object.fromEntries(wanted));
    },
  };
}

function contentOf(tile: LiveTile, asking: Asking): TileContent {
  const empty = { kind: "empty", message: "No rows pass these filters." } as const;
  try {
    if (tile.kind === "number") return numberResult(tile, asking);
    if (tile.kind === "chart") return chartResult(tile, asking) ?? empty;
    const result = tile.kind === "table" ? summaryResult(tile, asking) : listResult(tile, asking);
    if (result.rows.length > 0) return result;
    return asking.table.rows > 0 ? empty : { ...empty, message: "The table has no rows." };
  } catch (error) {
    if (error instanceof KindlingError) return { kind: "error", message: error.message };
    throw error;
  }
}

function choicesOf({ dimension }: PlannedField, keys: readonly Key[]): Choice[] {
  return inNameOrder(keys).map((value) => ({ value, label: groupLabel(dimension, value) }));
}

function filterResult(filter: PlannedFilter, askings: readonly Asking[]): FilterResult {
  const { label } = filter;
  if ("message" in filter) return { label, message: filter.message };
  const { table, keys } = askings[filter.table];
  const field = table.fields.find(({ id }) => id === filter.field)!;
  return { label, field: field.id, multiple: table.multiple, options: choicesOf(field, keys[field.id]) };
}
