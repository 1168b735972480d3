// The score on the holdout rows, which took no part in any choice, with its confidence interval.
import { randomShare } from "../compute/random.ts";
import { mean, nearestQuantile } from "../core/numbers.ts";
import { take, rowsWhere } from "../data/row-lists.ts";
import { scoreOf, scoresOf } from "./metrics.ts";
import type { Problem } from "./problem.ts";
import type { Headline, HeldOut } from "./report.ts";
import { isLargerBetter } from "./settings.ts";
import { classCounts } from "./target.ts";

const [LEAST_RESAMPLES, MOST_RESAMPLES] = [60, 1000];
const RESAMPLED_VALUES = 1_200_000;
/** A gain of this many standard deviations comes by chance about once in 160 times. */
const SURE_DEVIATIONS = 2.5;

/** With fewer rows of a class, a bootstrap understates the uncertainty. */
const SCARCE_ROWS = 10;
const Z = 1.96;

/** What one would predict from the other rows' labels alone: the mean, for MAE the median, or the classes' shares. */
function guesses({ target, weights, rows, metric }: Problem, held: Uint32Array): Float64Array[] {
  const isHeld = new Uint8Array(target.labels.length);
  for (const row of held) isHeld[row] = 1;
  const others = rowsWhere(rows, (row) => !isHeld[row]);
  const sums = new Float64Array(target.classes.length || 1);
  let total = 0;
  for (const row of others) {
    const weight = weights?.[row] ?? 1;
    if (target.classes.length > 0) sums[target.labels[row]] += weight;
    else sums[0] += weight * target.labels[row];
    total += weight;
  }
  const values =
    metric === "mae"
      ? [take(target.labels, others).toSorted()[others.length >> 1]]
      : Array.from(sums, (sum) => sum / total);
  return values.map((value) => new Float64Array(held.length).fill(value));
}

/** Undefined where the held-out rows have no such score, as when all are of one class. */
export function headlineOf(
  problem: Problem,
  held: HeldOut,
  clusterOf: (row: number) => number,
): { headline: Headline; beatsGuessing: boolean } | undefined {
  const { metric } = problem;
  const { labels, predictions, positions } = held;
  const guessed = guesses(problem, positions);
  const [score, baseline] = [predictions, guessed].map((own) => scoreOf(metric, own, held));
  if (!Number.isFinite(score)) return undefined;

  const weights = held.weights ?? new Float64Array(labels.length).fill(1);
  const codes = new Map<number, number>();
  const codeOf = (cluster: number) => codes.get(cluster) ?? codes.set(cluster, codes.size).size - 1;
  const clusters = { of: positions.map((row) => codeOf(clusterOf(row))), count: codes.size };
  const count = Math.min(
    MOST_RESAMPLES,
    Math.max(LEAST_RESAMPLES, RESAMPLED_VALUES / labels.length / predictions.length),
  );
  const [scores, gains]: number[][] = [[], []];
  for (let draw = 0; draw < count; draw++) {
    const truth = { labels, weights: resampled(weights, draw, clusters) };
    const own = scoreOf(metric, predictions, truth);
    if (!Number.isFinite(own)) continue;
    scores.push(own);
    gains.push(own - (metric === "auc" ? baseline : scoreOf(metric, guessed, truth)));
  }
  scores.sort((a, b) => a - b);
  const ends = [0.025, 0.975].map((share) => nearestQuantile(scores, share) ?? score);
  const { bounds, scarce } = smallSampleBounds(problem, held, score, baseline);
  const deviation = Math.sqrt(mean(gains.map((gain) => (gain - (score - baseline)) ** 2)));
  const gain = isLargerBetter(metric) ? score - baseline : baseline - score;
  return {
    headline: {
      score,
      low: Math.min(...ends, ...bounds, score),
      high: Math.max(...ends, ...bounds, score),
      baseline,
      rows: labels.length,
      ...(scarce && { scarce }),
      scores: scoresOf(metric, predictions, held),
    },
    beatsGuessing: gain > SURE_DEVIATIONS * deviation,
  };
}

/** The weights of a bootstrap sample. Rows of the same cluster are drawn together. */
export function resampled(
  weights: Float64Array,
  seed: number,
  clusters?: { of: Uint32Array; count: number },
): Float64Array {
  const draws = new Float64Array(clusters?.count ?? weights.length);
  for (let at = 0; at < draws.length; at++) draws[Math.floor(randomShare(seed, at) * draws.length)]++;
  return weights.map((weight, row) => weight * draws[clusters ? clusters.of[row] : row]);
}

/** Wilson's 95% interval for a share of `count` rows. */
export function wilson(share: number, count: number): number[] {
  const shrinkage = Z ** 2 / count;
  const margin = Z * Math.sqrt((share * (1 - share)) / count + shrinkage / count / 4);
  return [-margin, margin].map((own) =>
    Math.min(1, Math.max(0, (share + shrinkage / 2 + own) / (1 + shrinkage))),
  );
}

/**
 * Bounds that a classifier's interval must include where the bootstrap fails: when no row is wrong, or a class has few
 * rows. One positive row that ranks first gives an AUC of 1 in every resample.
 */
function smallSampleBounds(
  { target, copies, metric }: Problem,
  { positions }: HeldOut,
  score: number,
  baseline: number,
): { bounds: number[]; scarce?: Headline["scarce"] } {
  if (target.classes.length === 0) return { bounds: [] };
  const distinct = copies ? Uint32Array.from(new Set(positions.map((row) => copies[row]))) : positions;
  const counts = classCounts(target, distinct);
  const present = counts.filter((count) => count > 0);
  const isPair = counts.length === 2;
  const least = Math.min(...(isPair ? counts : present));
  // The effective sample size of a mean over the classes.
  const support = isPair ? least : present.length ** 2 / present.reduce((sum, count) => sum + 1 / count, 0);
  if (metric === "accuracy") return { bounds: wilson(score, distinct.length) };
  if (support >= SCARCE_ROWS)
    return { bounds: score === 1 && metric !== "logLoss" ? wilson(1, support) : [] };
  const scarce = { className: target.classes[counts.indexOf(least)], rows: least };
  if (metric !== "logLoss") return { bounds: support > 0 ? wilson(score, support) : [0, 1], scarce };
  // So few rows cannot rule out that this share of the class is predicted no better than by a guess.
  const doubt = 1 - wilson(1, Math.max(support, 1e-9))[0];
  return { bounds: [score + doubt * Math.abs(baseline - score)], scarce };
}
