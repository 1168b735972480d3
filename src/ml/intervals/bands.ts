// How far below and above a prediction its label tends to lie, as functions of the prediction.
import { argsort } from "../../compute/order.ts";
import { sum } from "../../core/numbers.ts";
import { take } from "../../data/row-lists.ts";

/** With fewer rows, an interval has one width, and the prediction in its middle. */
export const LEAST_SHAPED_ROWS = 40;
const MOST_KNOTS = 24;
/** A skew is measured in bins of at least this many rows, and in at most this many. */
const [SKEW_ROWS, MOST_SKEW_BINS] = [400, 10];
/** A skew counts half where it rests on this many rows. */
const SKEW_PRIOR_ROWS = 50;
/** The least share of an interval on either side of the prediction. */
const LEAST_SIDE = 0.05;

/** The errors of predictions for rows that the predicting model had not seen. */
export interface Errors {
  predictions: Float64Array;
  /** The label less the prediction. */
  errors: Float64Array;
  weights: Float64Array;
}

/** Straight between its knots, and level beyond them. */
export interface Curve {
  knots: number[];
  values: number[];
}

/** The distances from a prediction to its interval's ends, at each knot. */
export interface Bands {
  knots: number[];
  below: number[];
  above: number[];
}

export function valueAt(knots: readonly number[], values: readonly number[], x: number): number {
  const next = knots.findIndex((knot) => knot > x);
  if (next <= 0) return values.at(next)!;
  const share = (x - knots[next - 1]) / (knots[next] - knots[next - 1]);
  return values[next - 1] + share * (values[next] - values[next - 1]);
}

/** The least value that has this share of the weight at or below it. */
export function weightedQuantile(values: Float64Array, weights: Float64Array, share: number): number {
  const order = argsort(values);
  let left = share * sum(weights) * (1 - 1e-12);
  for (const at of order) if ((left -= weights[at]) <= 0) return values[at];
  return values[order.at(-1)!];
}

/** The bound that a new score stays within with probability `level`, if it is like these. */
export function conformalBound(scores: Float64Array, weights: Float64Array, level: number): number {
  const count = sum(weights) ** 2 / sum(weights.map((weight) => weight * weight));
  const share = (level * (count + 1)) / count;
  // Too few scores cannot reach the level, so the largest is stretched as an exponential tail would be.
  const stretch = share > 1 + 1e-9 ? Math.log(1 - level) / Math.log(1 / (count + 1)) : 1;
  return stretch * weightedQuantile(scores, weights, Math.min(1, share));
}

/** The rows by rising prediction, cut at these shares. Equal predictions stay together. */
function binsOf(predictions: Float64Array, rows: Uint32Array, shares: readonly number[]): Uint32Array[] {
  const sorted = argsort(take(predictions, rows)).map((at) => rows[at]);
  const bins: Uint32Array[] = [];
  let start = 0;
  for (const share of shares) {
    let end = Math.round(share * sorted.length);
    if (end <= start) continue;
    while (end < sorted.length && predictions[sorted[end]] === predictions[sorted[end - 1]]) end++;
    // A bin of the few rows after a long tie would be all noise.
    if (sorted.length - end < LEAST_SHAPED_ROWS / 4) end = sorted.length;
    bins.push(sorted.subarray(start, (start = end)));
  }
  return bins;
}

const middleOf = (predictions: Float64Array, bin: Uint32Array) => predictions[bin[bin.length >> 1]];
const steps = (count: number) => Array.from({ length: count }, (_, at) => (at + 1) / count);

/** The typical size of these rows' errors, by prediction. It is above 0. */
export function spreadOf({ predictions, errors, weights }: Errors, rows: Uint32Array): Curve {
  const sizeOf = (bin: Uint32Array) => {
    const [sizes, own] = [take(errors, bin).map(Math.abs), take(weights, bin)];
    const cap = weightedQuantile(sizes, own, 0.95);
    return sum(sizes.map((size, at) => Math.min(size, cap) * own[at])) / sum(own);
  };
  const count = Math.max(1, Math.min(MOST_KNOTS, Math.floor(Math.sqrt(rows.length) / 5)));
  // The bins are narrow at both ends, where predictions spread out and errors change fastest.
  const shares = steps(count).map((share) => (1 - Math.cos(Math.PI * share)) / 2);
  const bins = binsOf(predictions, rows, shares);
  const least = 0.01 * sizeOf(rows) || Number.EPSILON;
  return {
    knots: bins.map((bin) => middleOf(predictions, bin)),
    values: bins.map((bin) => Math.max(least, sizeOf(bin))),
  };
}

/** Bands that leave about as many of these rows' labels below as above. Each row's are multiplied by its `scales`. */
export function bandsOf(
  { predictions, errors, weights }: Errors,
  rows: Uint32Array,
  { knots, values: spreads }: Curve,
  level: number,
  scales?: Float64Array,
): Bands {
  const count = Math.max(
    1,
    Math.min(MOST_SKEW_BINS, Math.floor((rows.length * (1 - level) * 10) / SKEW_ROWS)),
  );
  const bins = binsOf(predictions, rows, steps(count));
  const sides = bins.map((bin) => {
    const scaled = Float64Array.from(
      bin,
      (row) => errors[row] / valueAt(knots, spreads, predictions[row]) / (scales?.[row] ?? 1),
    );
    const [low, high] = [-level, level].map((own) =>
      weightedQuantile(scaled, take(weights, bin), (1 + own) / 2),
    );
    const [below, above] = [Math.max(0, -low), Math.max(0, high)];
    const width = below + above || 1;
    const skew = (((above - below) / width) * bin.length) / (bin.length + SKEW_PRIOR_ROWS);
    return [-skew, skew].map((own) => width * Math.max(LEAST_SIDE, (1 + own) / 2));
  });
  const middles = bins.map((bin) => middleOf(predictions, bin));
  const [below, above] = [0, 1].map((side) => {
    const values = sides.map((both) => both[side]);
    return knots.map((knot, at) => spreads[at] * valueAt(middles, values, knot));
  });
  return { knots, below, above };
}

/** How many times its band on that side the error is. */
export function scoreOf({ knots, below, above }: Bands, prediction: number, error: number): number {
  return Math.abs(error) / valueAt(knots, error < 0 ? below : above, prediction);
}

export function widthOf({ knots, below, above }: Bands, prediction: number): number {
  return valueAt(knots, below, prediction) + valueAt(knots, above, prediction);
}

export function scaled({ knots, below, above }: Bands, factor: number): Bands {
  const times = (values: number[]) => values.map((value) => factor * value);
  return { knots, below: times(below), above: times(above) };
}

/** What no label goes beyond: an end at which many lie, as at a cap, or 0 where none is negative. */
export function limitsOf(labels: Float64Array): { floor?: number; ceiling?: number } {
  const sorted = labels.toSorted();
  const many = Math.max(10, Math.ceil(0.01 * sorted.length));
  const [least, most] = [sorted[0], sorted.at(-1)!];
  return {
    ...(sorted[many] === least ? { floor: least } : least >= 0 && { floor: 0 }),
    ...(sorted.at(-1 - many) === most && { ceiling: most }),
  };
}
