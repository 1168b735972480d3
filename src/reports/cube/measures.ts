// A figure for each group of rows. NaN stands for a figure that there is no value to compute from.
import { gathered, type Groups, type Places, type Rows, startsOf } from "./rows.ts";

/** `known` counts the values. A box's whiskers end at the last values within 1.5 boxes of it. */
export type Operation = Part | "mean" | "distinct" | keyof typeof OF_ORDER;
/** The figures that can be worked out from those of a group's parts. */
type Part = "known" | "sum" | "min" | "max";

export interface Measure {
  operation: Operation;
  /** The id of the values. For `distinct`, they are whole numbers from 0 that stand for the real ones. */
  of: string;
}

/** What to keep of each part of a group, so that the measure can be had from them. Undefined if nothing will do. */
export function partsOf({ operation, of }: Measure): Measure[] | undefined {
  if (operation === "mean") return (["sum", "known"] as const).map((part) => ({ operation: part, of }));
  return operation in OF_VALUES ? [{ operation, of }] : undefined;
}

/** Its id among the values of rows that have weights. */
export const partId = ({ operation, of }: Measure) => `${operation} ${of}`;

export function measured(rows: Rows, groups: Groups, measures: readonly Measure[]): Float64Array[] {
  const [done, lists] = [new Map<string, Float64Array>(), new Map<string, Float64Array[]>()];
  const listsOf = (of: string) =>
    lists.get(of) ?? lists.set(of, valuesByGroup(groups, rows.values[of])).get(of)!;
  const compute = ({ operation, of }: Measure): Float64Array => {
    if (operation === "mean") {
      const [sum, known] = partsOf({ operation, of })!.map(figures);
      return sum.map((total, group) => total / known[group]);
    }
    if (operation === "distinct") return Float64Array.from(listsOf(of), distinctCounter(rows.values[of]));
    if (!isPart(operation)) {
      // A quartile lies a whole number of quarters between two values.
      const scale = 100 * (decimalScale(rows.values[of]) ?? 0);
      return Float64Array.from(listsOf(of), (list) =>
        list.length > 0 ? rounded(OF_ORDER[operation](list), scale) : NaN,
      );
    }
    if (!rows.weights) return OF_VALUES[operation](groups, rows.values[of]);
    return OF_VALUES[operation === "known" ? "sum" : operation](
      groups,
      rows.values[partId({ operation, of })],
    );
  };
  const figures = (measure: Measure): Float64Array =>
    done.get(partId(measure)) ?? done.set(partId(measure), compute(measure)).get(partId(measure))!;
  return measures.map(figures);
}

/** How many of the table's rows each group has. */
export function rowCounts({ weights }: Rows, groups: Groups): Float64Array {
  return weights ? sums(groups, weights) : groups.sizes;
}

const isPart = (operation: Operation): operation is Part => operation in OF_VALUES;

/** A column's values at some places, side by side. */
interface Picked {
  values: Float64Array;
  hasMissing: boolean;
}

/** Fetching scattered values takes longer than any sum of them, so the tiles under one filter share it. */
const picks = new WeakMap<Places, Map<Float64Array, Picked>>();

function picked(places: Places, column: Float64Array): Picked {
  const known = picks.get(places) ?? picks.set(places, new Map()).get(places)!;
  if (!known.has(column)) {
    const values = places.length === column.length ? column : gathered(column, places);
    known.set(column, { values, hasMissing: hasMissing(values) });
  }
  return known.get(column)!;
}

function hasMissing(values: Float64Array): boolean {
  for (let at = 0; at < values.length; at++) if (Number.isNaN(values[at])) return true;
  return false;
}

const OF_VALUES: Record<Part, (groups: Groups, column: Float64Array) => Float64Array> = {
  known: knownCounts,
  sum: sums,
  min: (groups, column) => extremes(groups, column, -1),
  max: (groups, column) => extremes(groups, column, 1),
};

function knownCounts({ places, of, sizes }: Groups, column: Float64Array): Float64Array {
  const { values, hasMissing: lacksAny } = picked(places, column);
  if (!lacksAny) return sizes;
  const counts = sizes.slice();
  for (let at = 0; at < of.length; at++) if (Number.isNaN(values[at])) counts[of[at]]--;
  return counts;
}

function sums(groups: Groups, column: Float64Array): Float64Array {
  const [totals, errors] = [new Float64Array(groups.sizes.length), new Float64Array(groups.sizes.length)];
  addUp(groups.of, picked(groups.places, column).values, totals, errors);
  const scale = decimalScale(column);
  return knownCounts(groups, column).map((count, group) =>
    count > 0 ? rounded(totals[group] + errors[group], scale) : NaN,
  );
}

export const SCALES = [1, 10, 100, 1e3, 1e4, 1e5, 1e6];
const scales = new WeakMap<Float64Array, number | undefined>();

/** 100 for a column of cents. Its sums are cents too: 0.1 + 0.2 − 0.3 is 0, however the rows were grouped first. */
function decimalScale(column: Float64Array): number | undefined {
  if (!scales.has(column))
    scales.set(
      column,
      SCALES.find((scale) => isWholeAt(column, scale)),
    );
  return scales.get(column);
}

function isWholeAt(column: Float64Array, scale: number): boolean {
  for (let at = 0; at < column.length; at++) {
    const value = column[at] * scale;
    if (Math.abs(value - Math.round(value)) > 4 * Number.EPSILON * Math.abs(value)) return false;
  }
  return true;
}

function rounded(value: number, scale: number | undefined): number {
  return scale && Math.abs(value * scale) < 2 ** 50 ? Math.round(value * scale) / scale + 0 : value;
}

/** Each addition's rounding error is kept apart (Knuth's two-sum), so millions of cents add up to the cent. */
function addUp(of: Uint32Array, values: Float64Array, totals: Float64Array, errors: Float64Array): void {
  for (let at = 0; at < of.length; at++) {
    const value = values[at];
    if (Number.isNaN(value)) continue;
    const group = of[at];
    const before = totals[group];
    const after = before + value;
    const added = after - before;
    errors[group] += before - (after - added) + (value - added);
    totals[group] = after;
  }
}

function extremes({ places, of, sizes }: Groups, column: Float64Array, sign: 1 | -1): Float64Array {
  const [{ values }, best] = [picked(places, column), new Float64Array(sizes.length).fill(-Infinity)];
  for (let at = 0; at < of.length; at++)
    if (sign * values[at] > best[of[at]]) best[of[at]] = sign * values[at];
  return best.map((value) => (value === -Infinity ? NaN : sign * value));
}

/** Copies of each group's known values. */
export function valuesByGroup({ places, of, sizes }: Groups, column: Float64Array): Float64Array[] {
  const starts = startsOf(sizes);
  const [ends, sorted] = [starts.slice(), new Float64Array(places.length)];
  dealOut(of, picked(places, column).values, sorted, ends);
  return Array.from(starts, (start, group) => sorted.subarray(start, ends[group]));
}

function dealOut(of: Uint32Array, values: Float64Array, sorted: Float64Array, ends: Uint32Array): void {
  for (let at = 0; at < of.length; at++) if (!Number.isNaN(values[at])) sorted[ends[of[at]]++] = values[at];
}

/** For each value of a column, the last list that held it. It is kept, since clearing it would cost more than a list. */
const sightings = new WeakMap<Float64Array, { last: Uint32Array; lists: number }>();

function distinctCounter(values: Float64Array): (list: Float64Array) => number {
  const seen = sightings.get(values) ?? { last: new Uint32Array(largestOf(values) + 1), lists: 0 };
  sightings.set(values, seen);
  return (list) => {
    const [last, own] = [seen.last, ++seen.lists];
    let count = 0;
    for (let at = 0; at < list.length; at++) {
      const value = list[at] | 0;
      count += Number(last[value] !== own);
      last[value] = own;
    }
    return count;
  };
}

function largestOf(values: Float64Array): number {
  let largest = 0;
  for (let at = 0; at < values.length; at++) if (values[at] > largest) largest = values[at];
  return largest;
}

/** Each reorders its list. */
const OF_ORDER = {
  median: (list: Float64Array) => quantile(list, 0.5),
  q1: (list: Float64Array) => quantile(list, 0.25),
  q3: (list: Float64Array) => quantile(list, 0.75),
  lowWhisker: (list: Float64Array) => boxOf(list).low,
  highWhisker: (list: Float64Array) => boxOf(list).high,
  outliers: (list: Float64Array) => boxOf(list).outliers,
};

const boxes = new WeakMap<Float64Array, { low: number; high: number; outliers: number }>();

export function boxOf(list: Float64Array): { low: number; high: number; outliers: number } {
  if (boxes.has(list)) return boxes.get(list)!;
  const [q1, q3] = [quantile(list, 0.25), quantile(list, 0.75)];
  const [least, most] = [q1 - 1.5 * (q3 - q1), q3 + 1.5 * (q3 - q1)];
  const box = { low: Infinity, high: -Infinity, outliers: 0 };
  for (let at = 0; at < list.length; at++) {
    const value = list[at];
    if (value < least || value > most) box.outliers++;
    else {
      if (value < box.low) box.low = value;
      if (value > box.high) box.high = value;
    }
  }
  boxes.set(list, box);
  return box;
}

/** Between the two nearest values, as the engine's `quantile_cont` is. */
function quantile(list: Float64Array, share: number): number {
  const place = share * (list.length - 1);
  const rank = Math.floor(place);
  const below = select(list, rank);
  if (rank === place) return below;
  let above = Infinity;
  for (let at = rank + 1; at < list.length; at++) if (list[at] < above) above = list[at];
  return below + (above - below) * (place - rank);
}

/** Hoare's selection: puts the value of this rank in its place, with no smaller one after it. */
export function select(list: Float64Array, rank: number): number {
  let [start, end] = [0, list.length - 1];
  while (start < end) {
    // A random pivot, so that no order of rows is slow. The result does not depend on it.
    const pivot = list[start + Math.floor(Math.random() * (end - start + 1))];
    let low = start;
    let high = end;
    while (low <= high) {
      while (list[low] < pivot) low++;
      while (list[high] > pivot) high--;
      if (low > high) break;
      const moved = list[low];
      list[low++] = list[high];
      list[high--] = moved;
    }
    if (rank <= high) end = high;
    else if (rank >= low) start = low;
    else break;
  }
  return list[rank];
}
