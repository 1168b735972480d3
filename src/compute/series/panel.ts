import { centralMoment, mean } from "../../core/numbers.ts";

/** One series on a regular calendar. */
export interface Series {
  /** The period of its first value, counted from the panel's first. */
  first: number;
  /** NaN where a period has no value. The first and the last have one. */
  values: Float64Array;
  /** Columns that are known in advance, from its first period to the end of its forecast. */
  known: Float64Array[];
}

/** Series that are forecast together. */
export interface Panel {
  series: Series[];
  horizon: number;
  /** The seasons that the calendar suggests, in periods, shortest first. Left out if there is no calendar. */
  seasons?: number[];
  /** Such as the day of the week, for each period from the panel's first to the end of its last forecast. */
  calendar: Float64Array[];
}

/** What a method is given: the past alone, with no gaps. */
export interface History extends Series {
  /** The seasons that it shows, shortest first. */
  seasons: number[];
  /** The naive guess repeats so many of the last values: a season if that has done better than the last value alone. */
  lag: number;
  /** Its usual change over that lag. Always above 0. */
  scale: number;
  /** The same of its latest values alone, which may be 0. */
  recentScale: number;
}

export const variance = (values: Float64Array): number => centralMoment(values, 2);

export function differences(values: Float64Array, lag: number): Float64Array {
  return values.subarray(lag).map((value, at) => value - values[at]);
}

export function meanChange(values: Float64Array, lag: number): number {
  return mean(differences(values, lag).map(Math.abs));
}

export const repeat = (value: number, length: number) => new Float64Array(length).fill(value);

export function joined(past: Float64Array, future: Float64Array): Float64Array {
  const all = new Float64Array(past.length + future.length);
  all.set(past);
  all.set(future, past.length);
  return all;
}

export function isIntermittent(values: Float64Array): boolean {
  return (
    values.every((value) => value >= 0) && values.filter((value) => value === 0).length >= values.length / 4
  );
}
