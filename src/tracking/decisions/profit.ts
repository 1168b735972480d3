// The profit of acting above each threshold, the best threshold, and what it is likely to earn on new rows.
import { randomShare } from "../../compute/random.ts";
import { sum } from "../../core/numbers.ts";
import { calibrationOf, chanceOf } from "./calibration.ts";
import type { Costs, Decision } from "./decision.ts";
import { varianceOfMean, weightedMean, Z, type Outcomes } from "./outcomes.ts";

/** What one way of acting earns on the rows. With weights, each row counts as its weight. */
export interface Profit {
  /** How many rows are acted on. */
  actions: number;
  /** How many of those are successes. */
  successes: number;
  /** `value * successes - cost * actions`. */
  profit: number;
  /** The same for 1,000 rows, of which only some may be acted on. */
  perThousand: number;
}

/** A profit for 1,000 new rows, with its 95% interval. */
export interface Estimate {
  /** The profit to expect. */
  perThousand: number;
  /** The lower end of the interval. */
  low: number;
  /** Its upper end. */
  high: number;
}

/** What acting earns at each threshold. Its own `threshold` is the best one. Acting on nobody earns 0. */
export interface ProfitCurve extends Decision {
  /** How many rows it is measured on. */
  rows: number;
  /** Acting above the best threshold. It flatters, since the same rows chose that threshold. */
  best: Profit;
  /** Acting on every row. */
  everyone: Profit;
  /** What to expect of the best threshold. Each row is judged by a threshold that the other rows chose. */
  expected: Estimate;
  /** How much more that is than acting on everyone or on nobody, whichever is better. */
  advantage: Estimate;
  /** The curve, from the highest threshold down. */
  points: (Profit & { threshold: number })[];
}

const [FOLDS, REPEATS] = [10, 10];

/** Hundredths, and two digits near either end, where the best threshold for a rare or a balanced class lies. */
const THRESHOLDS = (() => {
  const upTo = (count: number) => [...Array(count).keys()];
  const small = [3, 4, 5, 6].flatMap((power) => upTo(90).map((at) => Number(`${at + 10}e-${power}`)));
  const all = [...upTo(101).map((at) => at / 100), ...small, ...small.map((own) => +(1 - own).toFixed(6))];
  return Float64Array.from(new Set(all)).sort();
})();

/** How many thresholds lie below a score. A row is acted on at just those. */
function thresholdsBelow(score: number): number {
  let [low, high] = [0, THRESHOLDS.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (THRESHOLDS[middle] < Math.min(score, 1)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** For each threshold, the sum over the rows above it. */
function sumsAbove(places: Uint16Array, valueOf: (row: number) => number): Float64Array {
  const sums = new Float64Array(THRESHOLDS.length);
  places.forEach((place, row) => place > 0 && (sums[place - 1] += valueOf(row)));
  for (let at = sums.length - 2; at >= 0; at--) sums[at] += sums[at + 1];
  return sums;
}

function profitOf(actions: number, successes: number, total: number, { cost, value }: Costs): Profit {
  const profit = value * successes - cost * actions;
  return { actions, successes, profit, perThousand: (1000 * profit) / total };
}

/** Acting on the rows whose score is above any one threshold. */
export function profitAbove(
  { scores, successes, weights }: Outcomes,
  costs: Costs,
  threshold: number,
): Profit {
  const acted = weights.map((weight, row) => (scores[row] > threshold ? weight : 0));
  return profitOf(sum(acted), sum(acted.map((weight, row) => weight * successes[row])), sum(weights), costs);
}

/** `isBalanced` says that the model was trained as if each class were as common, which distorts its probabilities. */
export function profitCurveOf(
  outcomes: Outcomes,
  costs: Costs & { className: string },
  isBalanced = false,
): ProfitCurve {
  const { scores, successes, weights, groups } = outcomes;
  const { className, cost, value } = costs;
  const [total, places] = [sum(weights), Uint16Array.from(scores, thresholdsBelow)];
  const gains = successes.map((success) => value * success - cost);
  const calibration = calibrationOf(outcomes, isBalanced);

  // Of thresholds that earn the same, a round one comes first, and then that nearest to where an action just pays.
  const remoteness = THRESHOLDS.map(
    (own) =>
      Number(own !== +own.toFixed(2)) + Math.abs(chanceOf(own, calibration) - Math.min(1, cost / value)),
  );
  const preferred = [...THRESHOLDS.keys()].sort((a, b) => remoteness[a] - remoteness[b]);
  const bestAmong = (counts: (row: number) => boolean) => {
    const profits = sumsAbove(places, (row) => (counts(row) ? weights[row] * gains[row] : 0));
    return preferred.reduce((best, at) => (profits[at] > profits[best] ? at : best));
  };
  const best = bestAmong(() => true);

  const earned = new Float64Array(scores.length);
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    const folds = places.map((_, row) => Math.floor(FOLDS * randomShare(repeat, groups?.[row] ?? row)));
    const chosen = Array.from({ length: FOLDS }, (_, fold) => bestAmong((row) => folds[row] !== fold));
    folds.forEach((fold, row) => places[row] > chosen[fold] && (earned[row] += gains[row] / REPEATS));
  }
  const atBest = gains.map((gain, row) => (places[row] > best ? gain : 0));
  const mean = Math.min(weightedMean(earned, outcomes), weightedMean(atBest, outcomes));
  const estimateOver = (rival: Float64Array): Estimate => {
    // Averaging the repeats smooths the rows' profits, which would narrow the interval.
    const variances = [earned, atBest].map((own) =>
      varianceOfMean(
        own.map((gain, row) => gain - rival[row]),
        outcomes,
      ),
    );
    const perThousand = 1000 * (mean - weightedMean(rival, outcomes));
    const margin = 1000 * Z * Math.sqrt(Math.max(...variances));
    return { perThousand, low: perThousand - margin, high: perThousand + margin };
  };

  const actions = sumsAbove(places, (row) => weights[row]);
  const found = sumsAbove(places, (row) => weights[row] * successes[row]);
  const profitAt = (at: number) => profitOf(actions[at], found[at], total, costs);
  const everyone = profitOf(total, sum(weights.map((weight, row) => weight * successes[row])), total, costs);
  const nothing = new Float64Array(scores.length);
  return {
    className,
    cost,
    value,
    threshold: THRESHOLDS[best],
    ...(calibration && { calibration }),
    rows: scores.length,
    best: profitAt(best),
    everyone,
    expected: estimateOver(nothing),
    advantage: estimateOver(everyone.profit > 0 ? gains : nothing),
    points: [...THRESHOLDS.keys()]
      .filter((at) => at === best || (actions[at] !== actions[at + 1] && actions[at] !== actions[best]))
      .map((at) => ({ threshold: THRESHOLDS[at], ...profitAt(at) }))
      .reverse(),
  };
}
