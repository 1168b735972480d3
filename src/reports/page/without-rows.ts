// What becomes of the tiles that show single rows, in a page that is to hold none.
import { chartTitle } from "../../charts/builder/titles.ts";
import { type Report, showsRows, type Tile } from "../format.ts";
import { snapshotResult } from "../plan/whole-tiles.ts";

/** `grouped` are the tables whose steps sum their rows up, so that each row is an aggregate already. */
export function withoutRows(
  report: Report,
  grouped: ReadonlySet<string>,
): { report: Report; differences: string[] } {
  const differences: string[] = [];
  const tiles = report.tiles.flatMap((tile): Tile[] => {
    if ("table" in tile && grouped.has(tile.table)) return [tile];
    if (tile.kind === "rows") {
      differences.push(`${tile.title ? `"${tile.title}"` : "A table"} shows single rows, so it is left out.`);
      return [];
    }
    if (tile.kind === "fixed" && showsRows(tile)) {
      const { title } = snapshotResult(tile);
      const name = title ? `"${title}"` : `A snapshot from ${tile.from}`;
      differences.push(
        `${name} may hold single rows, so it is left out. If it is a summary, say so in its settings.`,
      );
      return [];
    }
    if (tile.kind !== "chart" || tile.settings.type !== "scatter") return [tile];
    const { x, y, facet, subtitle, xTitle, yTitle, xFormat, wholeRange, madeFor } = tile.settings;
    const title = tile.title || chartTitle({ ...tile.settings, color: undefined });
    differences.push(`"${title}" counts its rows in a grid, with no dots, colours or lines.`);
    const settings = {
      type: "heatmap",
      x,
      y,
      facet,
      subtitle,
      xTitle,
      yTitle,
      xFormat,
      wholeRange,
      madeFor,
    } as const;
    return [{ ...tile, title, settings }];
  });
  return { report: { ...report, tiles }, differences };
}
