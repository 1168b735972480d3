// Columns that would pose as causes: those that restate the measure, and those that restate the two sides.
import { Matrix, solve } from "ml-matrix";
import { centralMoment, mean, sortedWithoutNaN } from "../core/numbers.ts";
import type { Dimension } from "./dimensions.ts";

/** Fewer rows cannot show that one column follows another. */
const FEWEST_ROWS = 12;
const MOST_TERMS = 30;

function ranksOf(values: Float64Array): Float64Array {
  const [first, last] = [new Map<number, number>(), new Map<number, number>()];
  for (const [at, value] of sortedWithoutNaN(values).entries()) {
    if (!first.has(value)) first.set(value, at);
    last.set(value, at);
  }
  return values.map((value) => (first.get(value)! + last.get(value)!) / 2);
}

/** The size of Spearman's correlation, over the rows that have the first. */
export function rankLikeness(values: Float64Array, others: Float64Array): number {
  const [a, b] = [values, others].map((own) => ranksOf(own.filter((_, at) => !Number.isNaN(values[at]))));
  if (a.length < FEWEST_ROWS) return 0;
  const centre = mean(a);
  const product = mean(a.map((rank, at) => (rank - centre) * (b[at] - centre)));
  return Math.abs(product / Math.sqrt(centralMoment(a, 2) * centralMoment(b, 2))) || 0;
}

/**
 * Whether the labels only cut `values` into bands, as "small" and "large" do to a size. A price list is no such
 * thing: its values lie apart, where bands touch.
 */
export function isBanding(labels: ArrayLike<number>, values: Float64Array): boolean {
  const bands = new Map<number, { low: number; high: number }>();
  for (const [at, value] of values.entries()) {
    if (Number.isNaN(value)) continue;
    const { low, high } = bands.get(labels[at]) ?? { low: value, high: value };
    bands.set(labels[at], { low: Math.min(low, value), high: Math.max(high, value) });
  }
  const sorted = [...bands.values()].toSorted((a, b) => a.low - b.low);
  if (sorted.length < 2 || values.length < FEWEST_ROWS * sorted.length) return false;
  const touching = sorted.slice(1).map(({ low, high }, at) => {
    const gap = low - sorted[at].high;
    return gap <= 0 ? -Infinity : gap <= Math.max(high - low, sorted[at].high - sorted[at].low) / 4 ? 1 : -1;
  });
  return mean(touching) > 0;
}

/** Whether the level tells a value of 0 or 1 almost without fail. */
export function tellsFlag(codes: ArrayLike<number>, flags: Float64Array): boolean {
  const counts = new Map<number, [number, number]>();
  for (const [at, flag] of flags.entries())
    (counts.get(codes[at]) ?? counts.set(codes[at], [0, 0]).get(codes[at])!)[flag]++;
  let [within, ones] = [0, 0];
  for (const [no, yes] of counts.values()) [within, ones] = [within + (no * yes) / (no + yes), ones + yes];
  return flags.length >= 4 * counts.size && within < 0.05 * ones * (1 - ones / flags.length);
}

/** Whether the two sides have hardly a level in common, as with a month's name, a file's name or a row number. */
export function tellsSide({ codes, levels }: Dimension, sides: Uint8Array): boolean {
  const [counts, totals] = [new Float64Array(2 * (levels + 2)), [0, 0]];
  for (let row = 0; row < codes.length; row++) counts[2 * codes[row] + sides[row]]++;
  for (const [at, count] of counts.entries()) totals[at % 2] += count;
  let shared = 0;
  for (let at = 0; at < counts.length; at += 2)
    shared += Math.min(counts[at] / totals[0], counts[at + 1] / totals[1]);
  return shared < 0.12;
}

/** The columns that add up to the measure or differ by it, as a fare, a tip and a total do. */
export function termsOf(measure: Float64Array, columns: ReadonlyMap<string, Float64Array>): string[] {
  const varying = [...columns]
    .map(([name, values]) => ({ name, values: values.map((value) => (Number.isFinite(value) ? value : 0)) }))
    .filter(({ values }) => centralMoment(values, 2) > 0)
    .slice(0, MOST_TERMS);
  if (varying.length < 2 || measure.length < 4 * varying.length || !(centralMoment(measure, 2) > 0))
    return [];
  const spreads = varying.map(({ values }) => Math.sqrt(centralMoment(values, 2)));
  const centred = (values: Float64Array, spread: number, centre = mean(values)) =>
    values.map((value) => (value - centre) / spread);
  const across = new Matrix(varying.map(({ values }, at) => centred(values, spreads[at])));
  const [down, target] = [across.transpose(), Matrix.columnVector(centred(measure, 1))];
  const fit = solve(across.mmul(down), across.mmul(target), true);
  if (down.mmul(fit).sub(target).norm() > 0.15 * target.norm()) return [];
  const terms = varying.filter((_, at) => Math.abs(Math.abs(fit.get(at, 0) / spreads[at]) - 1) < 0.1);
  return terms.length > 1 ? terms.map(({ name }) => name) : [];
}
