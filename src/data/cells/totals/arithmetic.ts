// Evidence is counted in bits: n bits say that an ordinary row would fit so well about once in 2 ** n times.
import type { Figures, RowSums, Tally } from "./row-sums.ts";

const MAX_BITS_A_COLUMN = 20;
const SLACK = 1e-11;
/** A figure that is neither sum nor mean may still be a ratio, if it lies among the others. */
const [AMONG_OTHERS, OUTSIDE_OTHERS] = [-1, -2.5];

export interface Fit {
  bits: number;
  /** `copy` is the total of a group of one row. */
  kind: "sum" | "copy" | "mean";
}

/** How well a row's figures sum up a run. Nothing if no column is its sum, or its mean where `takesMeans`. */
export function fitOf({ values, units }: Figures, run: RowSums, takesMeans = false): Fit | undefined {
  const { tallies } = run;
  if (!takesMeans && !hasSum(values, units, tallies)) return undefined;
  let [bits, sums, copies, means] = [0, 0, 0, 0];
  for (const [at, tally] of tallies.entries()) {
    const [value, unit] = [values[at], units[at]];
    if (Number.isNaN(value) || tally.count === 0) continue;
    if (isSum(value, unit, tally)) {
      if (tally.terms > 1) sums++;
      else copies++;
      if (tally.terms > 1 || run.rows === 1) bits += Math.min(sumBits(value, unit, tally), MAX_BITS_A_COLUMN);
    } else if (tally.least === tally.most && value === tally.most) continue;
    else if (Math.abs(value - tally.sum / tally.count) <= unit / 2 + slack(tally)) {
      means++;
      bits += Math.min(Math.max(0, Math.log2((tally.most - tally.least) / unit) - 2), MAX_BITS_A_COLUMN);
    } else if (value !== run.rows || continues(value, tally)) {
      const isAmong = value !== 0 && value >= tally.least && value <= tally.most;
      bits += isAmong ? AMONG_OTHERS : OUTSIDE_OTHERS;
    }
  }
  if (sums > 0) return { bits, kind: "sum" };
  if (copies > 0 && run.rows === 1) return { bits, kind: "copy" };
  return takesMeans && means > 0 && run.rows > 1 ? { bits, kind: "mean" } : undefined;
}

/** It runs for every row that is held, and nearly all are far from any sum. */
function hasSum(values: readonly number[], units: readonly number[], tallies: readonly Tally[]): boolean {
  for (let at = 0; at < tallies.length; at++) {
    const tally = tallies[at];
    const gap = values[at] - tally.sum;
    const farthest = units[at] + tally.unit * tally.count + SLACK * tally.size;
    if (gap <= farthest && -gap <= farthest && isSum(values[at], units[at], tally)) return true;
  }
  return false;
}

/** Whether each figure that a row has is the sum of several of the run's. */
export function isSumThroughout({ values, units }: Figures, { tallies }: RowSums): boolean {
  return tallies.every(
    (tally, at) => Number.isNaN(values[at]) || (tally.terms > 1 && isSum(values[at], units[at], tally)),
  );
}

/** Whether every figure of a row is well above all of the run's, as those of a total that is out of date are. */
export function dwarfs({ values }: Figures, { tallies }: RowSums): boolean {
  const filled = tallies.flatMap((tally, at) =>
    Number.isNaN(values[at]) ? [] : { tally, value: values[at] },
  );
  return filled.every(
    ({ tally, value }) => value > 1.2 * tally.most && Math.abs(value / tally.sum - 1) < 0.5,
  );
}

/** A bound on the floating-point error of the sum. */
const slack = ({ size }: Tally) => SLACK * size;

const largestOf = ({ least, most }: Tally) => Math.max(Math.abs(least), Math.abs(most));

/** How far a total may be from the sum of figures that were each rounded for display. */
function rounding(unit: number, tally: Tally): number {
  return unit / 2 + tally.unit * Math.min(tally.count / 2, Math.sqrt(tally.count));
}

function isSum(value: number, unit: number, tally: Tally): boolean {
  if (value === 0 || tally.terms === 0) return false;
  const gap = Math.abs(value - tally.sum);
  if (tally.terms === 1) return gap <= slack(tally);
  // Where the other figures vanish beside the largest, a repeat of that one would pass for their sum.
  const isWithin = (allowed: number) => gap <= allowed && tally.size - largestOf(tally) > 2 * allowed;
  const allowed = rounding(unit, tally);
  return (
    isWithin(slack(tally)) || (isWithin(allowed) && Math.abs(value) >= 40 * allowed && !doubles(value, tally))
  );
}

/** The value continues an arithmetic series, as 3 does after 1 and 2. */
const continues = (value: number, tally: Tally) =>
  Math.abs(value - 2 * tally.last + tally.beforeLast) <= slack(tally);

/** The value continues a doubling series. In 1, 2, 4, 8 each is about the sum of all before it, and yet no total. */
const doubles = (value: number, { last, beforeLast }: Tally) =>
  Math.abs(value / last - 2) < 0.02 && Math.abs(last / beforeLast - 2) < 0.02;

function sumBits(value: number, unit: number, tally: Tally): number {
  if (continues(value, tally)) return Math.abs(value - tally.last) === 1 ? -2 : 2;
  if (doubles(value, tally)) return 0;
  const largest = largestOf(tally);
  const size = Math.max(Math.abs(value), largest);
  const finest = Math.min(unit, tally.unit);
  const isExact = Math.abs(value - tally.sum) <= slack(tally);
  // 100 + 200 = 300 is no more surprising than 1 + 2 = 3.
  const step = isExact
    ? finest * commonDivisor([value, tally.least, tally.most, tally.last].map((own) => own / finest))
    : 2 * rounding(unit, tally);
  if (tally.terms === 1) return Math.log2(size / finest) / 2;
  const beyond =
    size > largest ? (tally.terms - 1) * Math.log2(size / largest) + Math.log2(tally.terms + 1) : 0;
  return Math.log2(size / step) + beyond;
}

function commonDivisor(numbers: number[]): number {
  const wholes = numbers.map((number) => Math.abs(Math.round(number)));
  if (!wholes.every(Number.isSafeInteger)) return 1;
  return (
    wholes.reduce((a, b) => {
      while (b > 0) [a, b] = [b, a % b];
      return a;
    }) || 1
  );
}
