import type { Range } from "./bins.ts";
import type { ColumnProfile } from "./types.ts";

/** A column's values, wherever they are held, and what a profile asks about them. */
export interface Tally {
  present: number;
  distinct: number;
  /** Whether `distinct`, the quantiles and the choice of top values come from a sample. */
  isEstimated?: boolean;
  /** Of text or booleans. */
  top(count: number): Promise<Pick<ColumnProfile, "min" | "max" | "top">>;
  /** The rest are of numbers and times, and only of those that have a place on an axis. */
  bounds(): Promise<Bounds>;
  quantiles(shares: readonly number[]): Promise<number[]>;
  areWhole(): Promise<boolean>;
  sums(scales: Scales): Promise<Sums>;
}

export interface Bounds extends Range {
  finite: number;
  /** The same two values exactly, as the engine's text. */
  least: string;
  greatest: string;
}

export interface Scales {
  edges: readonly number[];
  fences: Range;
  /** A value's offset is `value / scale - centre`. */
  scale: number;
  centre: number;
}

export interface Sums {
  /** As in a `Histogram`. */
  counts: number[];
  offsets: number;
  squares: number;
  /** The values beyond the fences. */
  below: number;
  above: number;
}

/** Interpolated quantiles of `total` values, from the value at each rank. */
export function quantilesBy(
  shares: readonly number[],
  total: number,
  valueAt: (rank: number) => number,
): number[] {
  return shares.map((share) => {
    const place = share * (total - 1);
    const [low, high, part] = [valueAt(Math.floor(place)), valueAt(Math.ceil(place)), place % 1];
    return low === high ? low : low * (1 - part) + high * part;
  });
}
