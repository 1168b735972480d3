// Tiles flow in reading order into rows of twelve columns, so none can cover another.
import { GRID_COLUMNS, MOST_TILE_HEIGHT, type Report, type Tile } from "../../reports/format.ts";
import type { NewTile } from "./pin.tsx";

export type Size = Pick<Tile, "width" | "height">;

const SIZES: Partial<Record<Tile["kind"], Size>> = {
  number: { width: 3, height: 2 },
  text: { width: 12, height: 1 },
  rows: { width: 12, height: 4 },
  change: { width: 12, height: 5 },
};

function sizeOf(tile: NewTile): Size {
  if (tile.kind !== "fixed" || tile.output.kind !== "table")
    return SIZES[tile.kind] ?? { width: 6, height: 5 };
  const { columns, rows } = tile.output;
  return { width: columns.length === 1 ? 3 : columns.length > 4 ? 12 : 6, height: rows.length > 1 ? 3 : 2 };
}

export const newId = () => crypto.randomUUID().slice(0, 8);

export function placed(tile: NewTile): Tile {
  return { ...tile, id: newId(), ...sizeOf(tile) };
}

export function withTile(report: Report, tile: Tile, after?: string): Report {
  const { tiles } = report;
  // Headline numbers belong together, at the top.
  const at =
    after !== undefined
      ? tiles.findIndex(({ id }) => id === after)
      : tile.kind === "number"
        ? tiles.findLastIndex(({ kind }) => kind === "number")
        : tiles.length - 1;
  return { ...report, tiles: tiles.toSpliced(at + 1, 0, tile) };
}

export function withChange(report: Report, id: string, change: Partial<Tile>): Report {
  return {
    ...report,
    tiles: report.tiles.map((tile) => (tile.id === id ? ({ ...tile, ...change } as Tile) : tile)),
  };
}

/** The nearest size at which a tile can be read. */
export function fitting(kind: Tile["kind"], { width, height }: Size): Size {
  const isSmall = kind === "number" || kind === "text" || kind === "fixed";
  const within = (value: number, least: number, most: number) =>
    Math.min(most, Math.max(least, Math.round(value)));
  return {
    width: within(width, isSmall ? 2 : 3, GRID_COLUMNS),
    height: within(height, kind === "text" ? 1 : isSmall ? 2 : 3, MOST_TILE_HEIGHT),
  };
}

export function movedTo(report: Report, id: string, place: number): Report {
  const tile = report.tiles.find((other) => other.id === id);
  if (!tile) return report;
  return {
    ...report,
    tiles: report.tiles.filter((other) => other !== tile).toSpliced(Math.max(0, place), 0, tile),
  };
}

/** Each tile's row, and the column that it starts in. */
export function cellsOf(tiles: readonly Size[]): { row: number; column: number }[] {
  let [row, next] = [0, 0];
  return tiles.map(({ width }) => {
    if (next + width > GRID_COLUMNS) [row, next] = [row + 1, 0];
    next += width;
    return { row, column: next - width };
  });
}

/** The place of the tile above or below the one at `place`, or of the first or last tile if there is none. */
export function placeInNextRow(tiles: readonly Size[], place: number, step: 1 | -1): number {
  const cells = cellsOf(tiles);
  const own = cells[place];
  const found = cells.findLastIndex(({ row, column }) => row === own.row + step && column <= own.column);
  return found >= 0 ? found : step > 0 ? tiles.length - 1 : 0;
}
