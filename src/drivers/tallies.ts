// Sums over the rows that no cause has taken yet, and over their segments.
import { rowsWhere, take } from "../data/row-lists.ts";
import { AFTER, CELLS, SLOTS, type Tally } from "./contrast.ts";
import { type Cut, type Dimension, hasLevel } from "./dimensions.ts";
import type { Measure } from "./measure.ts";
import { type CellChange, cellChanges } from "./panel.ts";
import type { Rows } from "./read-rows.ts";
import { withTailsDrawnIn } from "./tails.ts";

/** Some of the rows, and the cells among them. */
export interface Subset {
  rows: Uint32Array;
  cells: CellChange[];
}

export function within({ rows, cells }: Subset, cut: Cut): Subset {
  const { codes, levels } = cut.dimension;
  const holds = (code: number) => hasLevel(cut, code, levels);
  return {
    rows: rowsWhere(rows, (row) => holds(codes[row])),
    cells: cells.filter(({ row }) => holds(codes[row])),
  };
}

/** How many segments `eachCut` gives, at most. */
export function cutCount({ order, levels }: Dimension): number {
  return order === "none" || levels <= 2 ? levels : (levels * (levels + 1)) / (order === "line" ? 2 : 1);
}

export function minus(whole: Tally, part: Tally): Tally {
  const rest = new Float64Array(SLOTS);
  for (let at = 0; at < SLOTS; at++) rest[at] = whole[at] - part[at];
  return rest;
}

export class Tallies {
  readonly all: Subset;
  /** For the tests. Their tails are drawn in, except in a table of totals, whose large rows are no accidents. */
  readonly values: Float64Array;

  constructor(
    private readonly table: Rows,
    private readonly measure: Measure,
    rows: Uint32Array,
  ) {
    const isPlain = table.panel || measure.kind === "count" || measure.kind === "share";
    this.values = isPlain ? table.values : new Float64Array(table.values.length);
    if (!isPlain) {
      const sides = new Uint8Array(rows.length);
      for (let at = 0; at < rows.length; at++) sides[at] = table.sides[rows[at]];
      const drawn = withTailsDrawnIn(take(table.values, rows), sides);
      for (let at = 0; at < rows.length; at++) this.values[rows[at]] = drawn[at];
    }
    this.all = { rows, cells: this.cellsOf(rows) };
  }

  private cellsOf(rows: Uint32Array): CellChange[] {
    const { panel, sides, weights, values, scales } = this.table;
    if (!panel) return [];
    const sums = panel.rows.map(() => [0, 0, 0, 0]);
    for (const row of rows) {
      sums[panel.cells[row]][sides[row]] += weights[row];
      sums[panel.cells[row]][2 + sides[row]] += weights[row] * values[row];
    }
    return cellChanges(
      sums.flatMap(([n, m, before, after], cell) => {
        const row = panel.rows[cell];
        if (!this.measure.isMean) return { row, before: before * scales[0], after: after * scales[1] };
        return n > 0 && m > 0 ? { row, before: before / n, after: after / m } : [];
      }),
    );
  }

  /** A tally for each of the dimension's codes, end to end. With no dimension, one of the whole subset. */
  byLevel({ rows, cells }: Subset, dimension?: Dimension): Float64Array {
    const [{ sides, weights, panel }, { values }] = [this.table, this];
    const codes = dimension?.codes ?? new Uint16Array(sides.length);
    const sums = new Float64Array(SLOTS * (dimension ? dimension.levels + 2 : 1));
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      const slot = SLOTS * codes[row] + AFTER * sides[row];
      const weighted = weights[row] * values[row];
      sums[slot] += weights[row];
      sums[slot + 1] += weighted;
      sums[slot + 2] += weighted * values[row];
    }
    for (const { row, change, weight } of !dimension || panel?.dimensions.includes(dimension) ? cells : []) {
      const slot = SLOTS * codes[row] + CELLS;
      sums[slot]++;
      sums[slot + 1] += weight;
      sums[slot + 2] += weight * change;
      sums[slot + 3] += weight * change * change;
    }
    return sums;
  }
}

function addLevel(tally: Tally, sums: Float64Array, level: number): void {
  for (let at = 0; at < SLOTS; at++) tally[at] += sums[SLOTS * level + at];
}

export function tallyOf(cut: Cut, sums: Float64Array): Tally {
  const [tally, { levels }] = [new Float64Array(SLOTS), cut.dimension];
  const last = cut.from <= cut.to ? cut.to : cut.to + levels;
  for (let level = cut.from; level <= last; level++)
    addLevel(tally, sums, level > cut.to ? level % levels : level);
  return tally;
}

/** Visits each segment of a dimension that starts and ends on a level with rows. The tally is reused. */
export function eachCut(
  dimension: Dimension,
  sums: Float64Array,
  visit: (cut: Cut, tally: Tally) => void,
): void {
  const { levels, order } = dimension;
  const hasRows = (level: number) => sums[SLOTS * level] + sums[SLOTS * level + AFTER] > 0;
  const tally = new Float64Array(SLOTS);
  for (let from = 0; from <= levels; from++) {
    if (!hasRows(from)) continue;
    const isAlone = order === "none" || from === levels;
    const longest = isAlone ? 1 : order === "cycle" ? levels - 1 : levels - Math.max(1, from);
    tally.fill(0);
    for (let length = 0; length < Math.max(1, longest); length++) {
      const to = isAlone ? from : (from + length) % levels;
      if (!hasRows(to)) continue;
      addLevel(tally, sums, to);
      visit({ dimension, from, to }, tally);
    }
  }
}
