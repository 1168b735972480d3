// Whether a segment changed otherwise than the other rows did, and how much of the change that makes.
import type { Measure } from "./measure.ts";

/**
 * Sums over a set of rows, in `SLOTS` numbers. For each side: the weight, the values and their squares. Then, for the
 * cells of a table of totals: their number, their weight, their changes and the squares of those.
 */
export type Tally = Float64Array;
export const [AFTER, CELLS, SLOTS] = [3, 6, 10];

export interface Evidence {
  /** Its share of the rows changed, or its mean, or the cells of a table of totals. */
  kind: "mix" | "rate" | "cells";
  /** Under an even change, no larger than chi-square with one degree of freedom. */
  statistic: number;
  /** A shift in the mix moves a mean only if the segment's mean is different. This is the statistic for that. */
  relevance: number;
  way: number;
  /** In the measure's units, and about the same for a segment as for all the other rows. */
  effect: number;
  /** How far the other rows moved, as a multiple of how far it did. Above 1, it was left behind. */
  others: number;
  /** Whether the other rows lost much of what it gained, or the reverse. */
  isOffset?: boolean;
}

export interface Setting {
  measure: Pick<Measure, "kind" | "isMean">;
  scales: readonly [number, number];
  /** All rows of both sides, as the mean of their two numbers. */
  rows: number;
}

interface Moments {
  n: number;
  mean: number;
  variance: number;
}

/** Sums of squares lose this much to rounding. */
const ROUNDING = 1e-13;
/** A ratio to a mean means little unless that is so many squared standard errors from 0. */
const CLEAR_OF_ZERO = 9;
const OFFSET = 0.25;

export function momentsOf(tally: Tally, at: number): Moments {
  const [n, total, squares] = [tally[at], tally[at + 1], tally[at + 2]];
  // Subtracting one tally from another leaves crumbs.
  if (n < 1e-6) return { n: 0, mean: 0, variance: 0 };
  const mean = total / n;
  return { n, mean, variance: Math.max(squares / n - mean * mean, (ROUNDING * squares) / n, 1e-300) };
}

const against = (own: number, other: number) => Math.abs(other / own) || 0;
const growth = (before: number, after: number) =>
  (after - before) / (Math.abs(before) + Math.abs(after)) || 0;
const term = (seen: number, expected: number) => (seen > 1e-9 ? seen * Math.log(seen / expected) : 0);

/** The G-test of two by two counts, with Yates's correction. */
function sharesStatistic(a: number, b: number, c: number, d: number): number {
  const all = a + b + c + d;
  const expected = ((a + b) * (a + c)) / all;
  const excess = Math.sign(a - expected) * Math.max(0, Math.abs(a - expected) - 0.5);
  const [eb, ec, ed] = [a + b - expected, a + c - expected, d - a + expected];
  return (
    2 *
    (term(expected + excess, expected) +
      term(eb - excess, eb) +
      term(ec - excess, ec) +
      term(ed + excess, ed))
  );
}

/**
 * The variance of `b.mean - ratio * a.mean`. A small side misses the rare large values, so it is given at least the
 * variance of both. `miss` adds the scatter that there would be if the difference were chance.
 */
function varianceOfChange(a: Moments, b: Moments, ratio: number, miss: number): number {
  const [n, scaled] = [a.n + b.n, ratio * ratio * a.variance];
  const pooled = (a.n * scaled + b.n * b.variance) / n + (a.n * b.n * miss * miss) / (n * n);
  // One row has no scatter to judge it by.
  const ofMean = (variance: number, rows: number) =>
    rows > 1 ? Math.max(variance / (rows - 1), pooled / rows) : Infinity;
  return ofMean(scaled, a.n) + ofMean(b.variance, b.n);
}

/** How far a segment's later mean lies from what the others' change, as a sum or else as a factor, would make it. */
function missOf([a, b, c, d]: Moments[], isFactor: boolean): { miss: number; statistic: number } | undefined {
  const isClear = ({ n, mean, variance }: Moments) => n * mean * mean > CLEAR_OF_ZERO * variance;
  if (isFactor && !(c.mean * d.mean > 0 && isClear(c) && isClear(d))) return undefined;
  const [ratio, leverage] = isFactor ? [d.mean / c.mean, a.mean / c.mean] : [1, 1];
  const miss = b.mean - ratio * a.mean - (d.mean - ratio * c.mean);
  const isSmaller = a.n + b.n <= c.n + d.n;
  const variance =
    varianceOfChange(a, b, ratio, isSmaller ? miss : 0) +
    leverage * leverage * varianceOfChange(c, d, ratio, isSmaller || !leverage ? 0 : miss / leverage);
  return { miss, statistic: (miss * miss) / variance || 0 };
}

/** Adding the same everywhere is an even change, and so is multiplying. A segment must stand out from each. */
function rateMiss(four: Moments[], isShare: boolean): { miss: number; statistic: number } {
  const [added, multiplied] = [missOf(four, false)!, missOf(four, true)];
  const opposite = isShare
    ? missOf(
        four.map((own) => ({ ...own, mean: 1 - own.mean })),
        true,
      )
    : undefined;
  let { miss, statistic } = added;
  for (const other of [multiplied, opposite && { ...opposite, miss: -opposite.miss }]) {
    if (!other) continue;
    statistic = other.miss * added.miss > 0 ? Math.min(statistic, other.statistic) : 0;
    if (Math.abs(other.miss) < Math.abs(miss)) miss = other.miss;
  }
  // Few rows, or few rare events, give less evidence than the normal curve would. None is clearer than a perfect split.
  const [a, b] = four;
  const expected = Math.min(1, Math.max(0, b.mean - added.miss));
  const most = isShare
    ? sharesStatistic(a.n * expected, a.n * (1 - expected), b.n * b.mean, b.n * (1 - b.mean))
    : sharesStatistic(a.n, 0, 0, b.n);
  return { miss, statistic: Math.min(statistic, most) };
}

/** The segment's mean less the others', over both sides. */
function gapOf([a, b, c, d]: Moments[]): { gap: number; statistic: number } {
  const n = a.n + b.n;
  const gap = (a.n * (a.mean - c.mean) + b.n * (b.mean - d.mean)) / n;
  const [own, others] = [
    (a.n * a.variance + b.n * b.variance) / n,
    (c.n * c.variance + d.n * d.variance) / (c.n + d.n),
  ];
  const share = n / (n + c.n + d.n);
  const pooled = share * own + (1 - share) * (others + share * gap * gap);
  const variance =
    Math.max(own, pooled) / n + Math.max(others, pooled) * ((a.n / n) ** 2 / c.n + (b.n / n) ** 2 / d.n);
  return { gap, statistic: (gap * gap) / variance };
}

/** Student's t as the chi-square of about the same p-value, by Wallace's formula. */
export const asChiSquare = (squaredT: number, freedom: number) =>
  freedom * Math.log1p(squaredT / freedom) * ((8 * freedom + 1) / (8 * freedom + 3)) ** 2;

function cellsMiss(segment: Tally, others: Tally): { miss: number; statistic: number } | undefined {
  const [count, otherCount] = [Math.round(segment[CELLS]), Math.round(others[CELLS])];
  if (count === 0 || otherCount === 0 || count + otherCount < 4) return undefined;
  const [own, rest] = [segment, others].map((tally) => {
    const [weight, total, squares] = [tally[CELLS + 1], tally[CELLS + 2], tally[CELLS + 3]];
    return {
      weight,
      mean: total / weight,
      scatter: Math.max(squares - (total * total) / weight, ROUNDING * squares, 1e-300),
    };
  });
  const freedom = count + otherCount - 2;
  const pooled = (own.scatter + rest.scatter) / freedom;
  const variance =
    Math.max(pooled, count > 2 ? own.scatter / (count - 1) : 0) / own.weight +
    Math.max(pooled, otherCount > 2 ? rest.scatter / (otherCount - 1) : 0) / rest.weight;
  const miss = own.mean - rest.mean;
  return { miss, statistic: asChiSquare((miss * miss) / variance, freedom) || 0 };
}

export function contrast(segment: Tally, others: Tally, { measure, scales, rows }: Setting): Evidence[] {
  const four = [
    momentsOf(segment, 0),
    momentsOf(segment, AFTER),
    momentsOf(others, 0),
    momentsOf(others, AFTER),
  ];
  const [a, b, c, d] = four;
  if (a.n + b.n === 0 || c.n === 0 || d.n === 0) return [];
  const [before, after] = [a.n / (a.n + c.n), b.n / (b.n + d.n)];
  const share = (before + after) / 2;
  const size = ((a.n + c.n) * scales[0] + (b.n + d.n) * scales[1]) / 2 / (measure.isMean ? rows : 1);
  const grown = (from: number, to: number) => growth(from * scales[0], to * scales[1]);

  const statistic = sharesStatistic(a.n, b.n, c.n, d.n);
  const lag = measure.isMean ? share / (1 - share) : against(grown(a.n, b.n), grown(c.n, d.n));
  const [gain, loss] = [b.n * scales[1] - a.n * scales[0], c.n * scales[0] - d.n * scales[1]];
  const chance = 2 * Math.sqrt(c.n * scales[0] ** 2 + d.n * scales[1] ** 2);
  const isOffset = !measure.isMean && loss * Math.sign(gain) - chance > OFFSET * Math.abs(gain);
  const mix = { kind: "mix" as const, statistic, way: Math.sign(after - before), others: lag, isOffset };
  const shift = size * Math.abs(after - before);
  if (measure.kind === "count") return [{ ...mix, relevance: Infinity, effect: shift }];
  const found: Evidence[] = [];
  if (measure.isMean) {
    const { gap, statistic: relevance } = gapOf(four);
    found.push({ ...mix, relevance, effect: shift * Math.abs(gap) });
  } else {
    const [own, rest] = [
      [a, b],
      [c, d],
    ].map(([x, y]) => Math.abs(x.n * x.mean + y.n * y.mean) / (x.n + y.n));
    found.push({ ...mix, relevance: Infinity, effect: shift * (lag <= 1 ? own : Math.min(own, rest)) });
  }

  const meanLag = against(b.mean - a.mean, d.mean - c.mean);
  const weight = a.n > 0 && b.n > 0 ? size * share * (1 - share) : 0;
  if (weight > 0) {
    const { miss, ...test } = rateMiss(four, measure.kind === "share");
    found.push({
      kind: "rate",
      ...test,
      relevance: Infinity,
      way: Math.sign(miss),
      effect: weight * Math.abs(miss),
      others: meanLag,
    });
  }
  const cells = cellsMiss(segment, others);
  if (cells) {
    const evidence = {
      kind: "cells" as const,
      statistic: cells.statistic,
      relevance: Infinity,
      way: Math.sign(cells.miss),
    };
    const [ownBefore, ownAfter, restBefore, restAfter] = four.map(
      ({ n, mean }, at) => n * mean * scales[at % 2],
    );
    const part = Math.abs(ownBefore) / (Math.abs(ownBefore) + Math.abs(restBefore)) || 0;
    found.push(
      measure.isMean
        ? { ...evidence, effect: weight * Math.abs(b.mean - a.mean - (d.mean - c.mean)), others: meanLag }
        : {
            ...evidence,
            effect: Math.abs((ownAfter - ownBefore) * (1 - part) - (restAfter - restBefore) * part),
            others: against(growth(ownBefore, ownAfter), growth(restBefore, restAfter)),
          },
    );
  }
  return found;
}
