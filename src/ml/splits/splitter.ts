// Splits of rows in memory. Each row gets a position from 0 up to 1, and each side of a split is a range of positions.
// Rows that must stay together share a position.
import { argsort } from "../../compute/order.ts";
import { randomShare } from "../../compute/random.ts";
import { rowsWhere, take } from "../../data/row-lists.ts";

export interface Fold {
  training: Uint32Array;
  validation: Uint32Array;
}

/** The share of the rows before a fold. By time, the earlier half only trains. */
export function foldStart(fold: number, count: number, isByTime: boolean): number {
  return isByTime ? 0.5 + (0.5 * fold) / count : fold / count;
}

/** The lists that it gives keep the order of `rows`. Shuffle those, and any first part of a list is a random sample. */
export class Splitter {
  private constructor(
    private readonly rows: Uint32Array,
    /** By row number. */
    readonly positions: Float64Array,
    private readonly isByTime = false,
  ) {}

  /**
   * Spreads each class evenly over the positions, in the order of `rows`. Without `classes`, that is a plain random split.
   * A row goes where its entry in `originals` goes. `size` is the number of rows in the table.
   */
  static stratified(
    rows: Uint32Array,
    size: number,
    classes?: Float64Array,
    originals?: Uint32Array,
  ): Splitter {
    const distinct = originals ? rowsWhere(rows, (row) => originals[row] === row) : rows;
    const classOf = (row: number) => (classes ? classes[row] : 0);
    const [totals, seen]: number[][] = [[], []];
    for (const row of distinct) totals[classOf(row)] = (totals[classOf(row)] ?? 0) + 1;
    const positions = new Float64Array(size);
    for (const row of distinct) {
      const own = classOf(row);
      seen[own] ??= 0;
      positions[row] = (seen[own]++ + 0.5) / totals[own];
    }
    if (originals) for (const row of rows) positions[row] = positions[originals[row]];
    return new Splitter(rows, positions);
  }

  /** Puts the groups in a random order, and keeps each whole. */
  static grouped(rows: Uint32Array, groups: Int32Array, seed: number): Splitter {
    const keys = Float64Array.from(rows, (row) => randomShare(seed, groups[row]));
    return new Splitter(rows, ranksOf(keys, rows, groups.length));
  }

  /** Rows whose time is NaN come first, so they only train. The latest time lies past `holdoutStart`, however many rows share it. */
  static byTime(rows: Uint32Array, times: Float64Array, holdoutStart: number): Splitter {
    const keys = take(times, rows).map((time) => (Number.isNaN(time) ? -Number.MAX_VALUE : time));
    const positions = ranksOf(keys, rows, times.length);
    const last = rows.reduce((most, row) => Math.max(most, positions[row]), 0);
    if (last < holdoutStart) for (const row of rows) positions[row] *= (1 + holdoutStart) / 2 / last;
    return new Splitter(rows, positions, true);
  }

  /** The same splits, with their rows in this order. */
  inOrder(rows: Uint32Array): Splitter {
    return new Splitter(rows, this.positions, this.isByTime);
  }

  between(start: number, end = Infinity): Uint32Array {
    const { positions } = this;
    return rowsWhere(this.rows, (row) => positions[row] >= start && positions[row] < end);
  }

  /** Validates on one range, and trains on all before it. */
  holdout(start: number, end: number): Fold {
    return { training: this.between(0, start), validation: this.between(start, end) };
  }

  /** Folds of the rows before `end`. By time, they are successive periods of the later half, and each trains on all earlier rows. */
  folds(count: number, end: number): Fold[] {
    const { positions, isByTime } = this;
    const cut = (fold: number) => end * foldStart(fold, count, isByTime);
    return Array.from({ length: count }, (_, fold) => {
      const [from, to] = [cut(fold), cut(fold + 1)];
      if (isByTime) return this.holdout(from, to);
      const isOutside = (row: number) =>
        positions[row] < from || (positions[row] >= to && positions[row] < end);
      return { training: rowsWhere(this.rows, isOutside), validation: this.between(from, to) };
    });
  }
}

/** By row number, the mean rank of the rows with the same key, as a share. `keys` has one for each of `rows`. */
function ranksOf(keys: Float64Array, rows: Uint32Array, size: number): Float64Array {
  const ranks = new Float64Array(size);
  const order = argsort(keys);
  for (let first = 0, end = 0; first < order.length; first = end) {
    while (end < order.length && keys[order[end]] === keys[order[first]]) end++;
    for (let at = first; at < end; at++) ranks[rows[order[at]]] = (first + end) / 2 / order.length;
  }
  return ranks;
}
