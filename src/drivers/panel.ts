// A table of totals has one row for each cell, such as a region and a product, on each date. Its rows are no random
// draws, and its cells differ far more from each other than from one period to the next. So each cell is compared with
// itself, and the scatter of those changes is the noise.
import { median, sum } from "../core/numbers.ts";
import type { Dimension } from "./dimensions.ts";

export interface Panel {
  /** Each row's cell. */
  cells: Int32Array;
  /** A row of each cell. */
  rows: number[];
  /** Those that never vary within a cell. */
  dimensions: Dimension[];
}

/** A cell's change, on the scale where cells vary alike, and how much it counts. */
export interface CellChange {
  row: number;
  change: number;
  weight: number;
}

const FEWEST_CELLS = 4;
/** The share of all cells and dates that must have a row. */
const FILLED = 0.6;

export function panelOf(dimensions: Dimension[], sides: Uint8Array, days?: Float64Array): Panel | undefined {
  const dateOf = (row: number) => (days ? days[row] : sides[row]);
  const dates = new Map([...new Set(days ?? sides)].map((date, at) => [date, at]));
  const most = sides.length / dates.size / FILLED;
  let [cells, count] = [new Int32Array(sides.length), 1];
  const keys = dimensions
    .filter(({ isBinned, isCalendar, levels }) => !isBinned && !(isCalendar && levels !== 24))
    .toSorted((a, b) => +(a.order === "line") - +(b.order === "line") || b.levels - a.levels);
  for (const { codes, levels } of keys) {
    const [places, finer] = [new Map<number, number>(), new Int32Array(sides.length)];
    for (let row = 0; row < sides.length && places.size <= most; row++) {
      const key = cells[row] * (levels + 2) + codes[row];
      finer[row] = places.get(key) ?? places.set(key, places.size).size - 1;
    }
    if (places.size <= most) [cells, count] = [finer, places.size];
  }
  if (count < FEWEST_CELLS || count * dates.size < 0.98 * sides.length) return undefined;
  const [isTaken, rows] = [new Uint8Array(count * dates.size), Array<number>(count)];
  for (let row = 0; row < sides.length; row++) {
    isTaken[cells[row] * dates.size + dates.get(dateOf(row))!] = 1;
    rows[cells[row]] = row;
  }
  if (sum(isTaken) < 0.98 * sides.length) return undefined;
  const isFixed = ({ codes }: Dimension) => codes.every((code, row) => code === codes[rows[cells[row]]]);
  return { cells, rows, dimensions: dimensions.filter((own) => !own.isBinned && isFixed(own)) };
}

/**
 * An even change may add the same to each cell or multiply each, and the noise may grow with a cell's size or not.
 * This takes the form that fits best, by a likelihood with heavy tails, so that a cause does not sway the choice.
 */
export function cellChanges(cells: readonly { row: number; before: number; after: number }[]): CellChange[] {
  const sized = cells
    .map((cell) => ({ ...cell, size: (Math.abs(cell.before) + Math.abs(cell.after)) / 2 }))
    .filter(({ size }) => size > 0);
  if (sized.length < FEWEST_CELLS) return [];
  const forms = [1, 0].flatMap((relative) =>
    [1, 0.5, 0].map((power) => {
      const changes = sized.map(({ row, before, after, size }) => ({
        row,
        change: (after - before) / size ** relative,
        weight: size ** (2 * (relative - power)),
      }));
      const usual = median(changes.map(({ change }) => change));
      const misses = changes.map(({ change, weight }) => Math.abs(change - usual) * Math.sqrt(weight));
      const least = 1e-9 * median(sized.map(({ size }) => size ** (1 - power)));
      const scale = Math.max(median(misses), least);
      const costs = misses.map(
        (miss, at) => Math.log(scale * sized[at].size ** power) + 2 * Math.log1p((miss / scale) ** 2 / 5),
      );
      // Proportions are the usual case, and a few cells cannot show otherwise.
      return { changes, cost: sum(costs) + (relative ? 0 : 2) + (power === 1 ? 0 : 2) };
    }),
  );
  return forms.reduce((best, form) => (form.cost < best.cost ? form : best)).changes;
}
