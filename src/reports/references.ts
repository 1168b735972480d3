// The tables and columns that a report names, and how it follows them when they are renamed.
import { renamedChart } from "../charts/builder/column-types.ts";
import { renamedQuestion } from "../drivers/question.ts";
import type { Rename } from "../recipe/renames.ts";
import type { Report, Tile } from "./format.ts";

export function tablesOf({ tiles, filters }: Report): string[] {
  return [...new Set([...tiles, ...filters].flatMap((part) => ("table" in part ? part.table : [])))];
}

function withTables(report: Report, tableFor: (table: string) => string): Report {
  const changed = <Part extends object>(part: Part): Part =>
    "table" in part && typeof part.table === "string" ? { ...part, table: tableFor(part.table) } : part;
  return { ...report, filters: report.filters.map(changed), tiles: report.tiles.map(changed) };
}

/** `from` is a table's file, or a folder that holds some. A workbook's sheets go with it. */
export function withTableRenamed(report: Report, from: string, to: string): Report {
  return withTables(report, (table) => {
    const rest = table.slice(from.length);
    return table.startsWith(from) && /^($|\/|::)/.test(rest) ? to + rest : table;
  });
}

/** Only that very table: a workbook's further sheets are tables of their own. */
export function withTableReplaced(report: Report, from: string, to: string): Report {
  return withTables(report, (table) => (table === from ? to : table));
}

export function withColumnsRenamed(report: Report, table: string, rename: Rename): Report {
  const renamed = <Part extends { column?: string }>(part: Part): Part =>
    part.column === undefined ? part : { ...part, column: rename(part.column) };
  const renamedTile = (tile: Tile): Tile => {
    if (!("table" in tile) || tile.table !== table) return tile;
    switch (tile.kind) {
      case "chart":
        return { ...tile, settings: renamedChart(tile.settings, rename) };
      case "number":
        return { ...tile, measure: renamed(tile.measure), compare: tile.compare && renamed(tile.compare) };
      case "table":
        return { ...tile, groupBy: tile.groupBy.map(renamed), measures: tile.measures.map(renamed) };
      case "rows":
        return { ...tile, columns: tile.columns.map((name) => rename(name)) };
      case "change":
        return { ...tile, question: renamedQuestion(tile.question, rename) };
    }
  };
  const filters = report.filters.map((filter) => (filter.table === table ? renamed(filter) : filter));
  return { ...report, filters, tiles: report.tiles.map(renamedTile) };
}
