// What to tell the sender of a page: what it holds, how it differs from the screen, and how to make it smaller.
import { AXES, type Dimension } from "../../charts/builder/request.ts";
import { TIME_UNITS } from "../../charts/builder/settings.ts";
import { countOf } from "../../core/errors.ts";
import type { Query } from "../cube/query.ts";
import type { Rows } from "../cube/rows.ts";
import type { Report } from "../format.ts";
import { type LiveTile, type PlannedReport, type PlannedTable, queriesOf } from "../planned.ts";
import type { PageSummary } from "../results.ts";
import { VIEWER_BYTES } from "./html.ts";
import type { PageTable } from "./open-page.ts";
import { countGroups, groupSizes } from "./page-tables.ts";

/** The figures of a group with fewer rows than this can give its rows away. */
const FEW_ROWS = 5;

/** A table's part in a page. */
export interface TablePart {
  table: PlannedTable;
  tiles: LiveTile[];
  queries: Query[];
  rows: Rows;
  /** Absent when it would be too large. */
  held?: PageTable;
  /** Set when the page holds the rows. */
  cellsOfRows?: number;
  /** The tiles that limit its filters to one value at a time. */
  singling: LiveTile[];
}

const listed = (names: readonly string[]) => new Intl.ListFormat("en-GB").format(new Set(names));
const titlesOf = (tiles: readonly { title: string }[]) => listed(tiles.map(({ title }) => `"${title}"`));

export function sizeText(bytes: number): string {
  return bytes < 999_500
    ? `${Math.round(bytes / 1000)} kB`
    : `${(bytes / 1e6).toFixed(bytes < 1e8 ? 1 : 0)} MB`;
}

function sourceOf({ files }: PlannedTable): string {
  return files.length > 3 ? `${files[0]} and ${files.length - 1} more files` : listed(files);
}

/** The columns whose values a tile shows or groups by, and those that it measures. */
function columnsOf(tile: LiveTile): { named: Dimension[]; measured: (string | undefined)[] } {
  switch (tile.kind) {
    case "chart": {
      const { dimensions, measure } = tile.request;
      return { named: AXES.flatMap((axis) => dimensions[axis] ?? []), measured: [measure.column] };
    }
    case "number":
      return { named: [], measured: [tile.figure.measure.column, tile.compare?.comparison.column] };
    case "table":
      return {
        named: tile.dimensions,
        measured: tile.figures.map(({ measure }) => measure.column),
      };
    case "rows":
      return { named: tile.columns.map(({ dimension }) => dimension), measured: [] };
  }
}

function groupingText({ column, by, unit }: Dimension): string {
  return by === "range"
    ? `ranges of ${column}`
    : unit
      ? `${TIME_UNITS[unit].toLowerCase()} of ${column}`
      : column;
}

/** The sizes of the groups that a page holds. Tiles that group the rows alike share theirs. */
function groupingsOf({ held, queries }: TablePart): Float64Array[] {
  if (!held || !("stores" in held)) return [];
  const entries = queries.map((query): [string, Float64Array] => {
    const store = held.stores[JSON.stringify(query)];
    const grouping =
      "joined" in store ? [store.filters, query.by, query.top] : Object.keys(store.fields).toSorted();
    return [JSON.stringify(grouping), groupSizes(store, query)[0]];
  });
  return [...new Map(entries).values()];
}

const countUnder = (rows: number, sizes: Float64Array) =>
  sizes.reduce((count, size) => count + Number(size < rows), 0);

export function holdsOf(report: Report, planned: PlannedReport, parts: readonly TablePart[]): string[] {
  const ofTables = parts.flatMap((part) => {
    const { table, tiles, cellsOfRows } = part;
    const columns = tiles.map(columnsOf);
    const named = [...table.fields.map(({ dimension }) => dimension), ...columns.flatMap((own) => own.named)];
    const all = [
      ...named.map(({ column }) => column),
      ...columns.flatMap(({ measured }) => measured.flatMap((name) => name ?? [])),
    ];
    const whole = `${countOf(table.rows, "row")} of ${sourceOf(table)}`;
    if (cellsOfRows !== undefined)
      return all.length === 0
        ? `The count of the ${whole}.`
        : `Each of the ${whole}, in the columns that it uses: ${listed(all)}.`;
    const groupings = groupingsOf(part);
    const groups = groupings.reduce((sum, { length }) => sum + length, 0);
    const isMostlyRows = groupings.some((sizes) => countUnder(2, sizes) > table.rows / 2);
    const lists = tiles.filter((tile) => queriesOf(tile).some(({ list }) => list));
    const rows =
      lists.length > 0 ? "" : isMostlyRows ? ". Many of the groups are single rows" : ", and no row";
    return [
      `Figures for ${groups ? countOf(groups, "group") : "groups"} of the ${whole}${rows}.`,
      ...(named.length > 0 ? [`The groups are by ${listed(named.map(groupingText))}.`] : []),
      ...(lists.length > 0 ? [`The rows in ${titlesOf(lists)}, which the table's steps have grouped.`] : []),
    ];
  });
  const snapshots = planned.tiles.flatMap((tile, at) => {
    const own = report.tiles[at];
    if (own.kind !== "fixed" || tile.kind !== "done") return [];
    const { output, from } = own;
    const what =
      output.kind === "table"
        ? countOf(output.rows.length, "row")
        : output.kind === "chart"
          ? "A chart with its data"
          : "A picture";
    return `${what}${tile.result.title && ` in "${tile.result.title}"`}, as pinned from ${from}.`;
  });
  return [...ofTables, ...snapshots];
}

/** `screen` is the report before it was cut down for the page. */
export function differencesOf(screen: PlannedReport, parts: readonly TablePart[]): string[] {
  const charts = parts.flatMap(({ tiles }) => tiles.filter((tile) => tile.kind === "chart"));
  const lost = (part: "picks" | "dots") =>
    charts.filter(
      (tile) =>
        !tile[part] && screen.tiles.some((own) => own.id === tile.id && own.kind === "chart" && own[part]),
    );
  const singling = parts.flatMap((part) => part.singling);
  const [clicks, dots] = [lost("picks"), lost("dots")];
  return [
    singling.length > 0 &&
      `Each filter takes one value or all, since the figures of ${titlesOf(singling)} are worked out beforehand for each choice.`,
    clicks.length > 0 &&
      `A click on ${titlesOf(clicks)} narrows nothing. Only a chart of a column that has a filter takes clicks.`,
    dots.length > 0 && `No outlier is drawn in ${titlesOf(dots)}.`,
  ].filter((text) => text !== false);
}

export function faultsOf({ filters, tiles }: PlannedReport): string[] {
  const ofTiles = tiles.flatMap((tile, at) => {
    if (tile.kind !== "done" || tile.result.kind !== "error") return [];
    return `${tile.result.title ? `"${tile.result.title}"` : `Tile ${at + 1}`}: ${tile.result.message}`;
  });
  return [
    ...filters.flatMap((own) => ("message" in own ? `The filter "${own.label}": ${own.message}` : [])),
    ...ofTiles,
  ];
}

export function smallestGroupOf(
  { tiles }: PlannedReport,
  parts: readonly TablePart[],
): PageSummary["smallestGroup"] {
  let rows = Infinity;
  let title: string | undefined;
  for (const tile of tiles)
    if (tile.kind === "done" && (tile.smallestGroup ?? Infinity) < rows)
      [rows, title] = [tile.smallestGroup!, tile.result.title];
  for (const { held, queries, tiles: own } of parts) {
    if (!held || !("stores" in held)) return undefined;
    // The count of rows comes first among the queries, and has no tile to name.
    for (const query of queries.toReversed()) {
      const text = JSON.stringify(query);
      const sizes = groupSizes(held.stores[text], query);
      const least = Math.min(
        ...sizes.map((column) =>
          column.reduce((best, size) => (size > 0 && size < best ? size : best), Infinity),
        ),
      );
      if (least < rows)
        [rows, title] = [
          least,
          own.find((tile) => queriesOf(tile).some((other) => JSON.stringify(other) === text))?.title,
        ];
    }
  }
  if (rows === Infinity) return undefined;
  const few = parts.flatMap(groupingsOf).reduce((count, sizes) => count + countUnder(FEW_ROWS, sizes), 0);
  const risk =
    rows < FEW_ROWS
      ? ` A figure of so few rows can reveal their values${few > 1 ? `, and ${countOf(few, "group")} have under ${FEW_ROWS}` : ""}. Fewer filters or coarser groups make them larger.`
      : "";
  const hasSnapshots = tiles.some((tile) => tile.kind === "done" && tile.result.from !== undefined);
  const lead = hasSnapshots ? "Snapshots aside, the" : "The";
  return {
    rows,
    text: `${lead} smallest group has ${countOf(rows, "row")}${title ? `, in "${title}"` : ""}.${risk}`,
  };
}

export function adviceOn(
  bytes: number,
  mostBytes: number,
  planned: PlannedReport,
  parts: readonly TablePart[],
): PageSummary["tooLarge"] {
  const lead = `At about ${sizeText(bytes)}, the page is too large to ${parts.every(({ held }) => held) ? "mail" : "make"}.`;
  if (parts.some(({ cellsOfRows }) => cellsOfRows)) return { text: `${lead} Leave the rows out.` };
  const groupsOf = ({ table, rows }: TablePart, queries: readonly Query[], without?: string) => {
    const filters = table.fields.map(({ id }) => id).filter((id) => id !== without);
    return queries.reduce((sum, query) => sum + countGroups(rows, filters, query), 0);
  };
  const sizes = parts.map((part) => groupsOf(part, part.queries));
  const all = sizes.reduce((sum, size) => sum + size, 0);
  // Snapshots, and not groups, make a page large when it has few of those.
  if (all < (bytes - VIEWER_BYTES) / 100) return { text: `${lead} Remove a picture or a snapshot.` };
  const savings = planned.filters.flatMap((filter) => {
    if ("message" in filter) return [];
    const part = parts[filter.table];
    const keys = part.rows.fields[filter.field].size;
    return { filter, keys, share: (sizes[filter.table] - groupsOf(part, part.queries, filter.field)) / all };
  });
  const [best] = savings.toSorted((a, b) => b.share - a.share || b.keys - a.keys);
  if (best) {
    const left = VIEWER_BYTES + (bytes - VIEWER_BYTES) * (1 - best.share);
    const then = left > mostBytes ? ", and then another" : `, which leaves about ${sizeText(left)}`;
    return { text: `${lead} Drop the filter "${best.filter.label}"${then}.`, filter: best.filter.id };
  }
  const tiles = parts.flatMap((part) =>
    part.tiles.map((tile) => ({ tile, groups: groupsOf(part, queriesOf(tile)) })),
  );
  const [{ tile }] = tiles.toSorted((a, b) => b.groups - a.groups);
  return { text: `${lead} Remove "${tile.title}", or give it fewer groups.` };
}
