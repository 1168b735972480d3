// Greedy selection with replacement (Caruana and others, 2004), on predictions for rows that a model had not seen.
import { randomShare } from "../../compute/random.ts";
import { sum } from "../../core/numbers.ts";
import { blend } from "../../ml/voting/blend.ts";
import type { Metric } from "../settings.ts";
import type { Result } from "./result.ts";

const ROUNDS = 12;
const MOST_CANDIDATES = 16;
const MOST_MEMBERS = 8;
const LEAST_WEIGHT = 0.04;
/** With fewer rows, the selection is bagged, or it would overfit them. */
const BAGGED_ROWS = 20_000;
const MOST_BAGS = 12;

export interface EnsembleMember {
  result: Result;
  weight: number;
}

export function blendOf(
  members: readonly EnsembleMember[],
  predictionsOf: (result: Result) => ArrayLike<number>[],
) {
  const weights = members.map(({ weight }) => weight);
  return blend(
    members.map(({ result }) => predictionsOf(result)),
    weights,
  );
}

/** The total loss of the mean outcomes `scale` × (`sums` + `added`). */
export function mixedLoss(
  metric: Metric,
  weights: Float64Array,
  added: Float32Array,
  sums?: Float64Array,
  scale = 1,
): number {
  const isError = metric === "rmse" || metric === "r2" || metric === "mae";
  let loss = 0;
  for (let row = 0; row < added.length; row++) {
    if (weights[row] === 0) continue;
    const mixed = scale * (added[row] + (sums ? sums[row] : 0));
    loss +=
      weights[row] *
      (!isError ? -Math.log(mixed + 1e-9) : metric === "mae" ? Math.abs(mixed) : mixed * mixed);
  }
  return loss;
}

/** The best two of each family, and then the best of the rest. */
export function shortlist(results: readonly Result[]): Result[] {
  const ranked = results
    .filter(({ outcomes }) => outcomes)
    .toSorted((a, b) => a.loss - b.loss || a.index - b.index);
  const leaders = ranked.filter(
    (result, at) => ranked.slice(0, at).filter(({ family }) => family === result.family).length < 2,
  );
  const chosen = new Set([...new Set([...leaders, ...ranked])].slice(0, MOST_CANDIDATES));
  return ranked.filter((result) => chosen.has(result));
}

/** The members, by falling weight. `isAffordable` says whether there is time to train these members on all rows. */
export function chooseEnsemble(
  results: readonly Result[],
  metric: Metric,
  weights: Float64Array,
  isAffordable: (members: readonly Result[]) => boolean,
): EnsembleMember[] {
  const all = shortlist(results);
  const affordable = all.filter((result) => isAffordable([result]));
  const candidates =
    affordable.length > 0 ? affordable : all.toSorted((a, b) => a.refitSeconds - b.refitSeconds).slice(0, 1);
  const bags = Math.min(MOST_BAGS, Math.ceil(BAGGED_ROWS / weights.length));
  const totals = new Map<Result, number>();
  for (let bag = 0; bag < bags && candidates.length > 0; bag++) {
    const picks = greedyPicks(candidates, metric, bags > 1 ? resampled(weights, bag) : weights, isAffordable);
    for (const pick of picks) totals.set(pick, (totals.get(pick) ?? 0) + 1 / picks.length / bags);
  }
  const members: EnsembleMember[] = [];
  for (const [result, weight] of [...totals].toSorted(([, a], [, b]) => b - a)) {
    const fits =
      weight >= LEAST_WEIGHT &&
      members.length < MOST_MEMBERS &&
      isAffordable([...members.map((member) => member.result), result]);
    if (members.length === 0 || fits) members.push({ result, weight });
  }
  return withRoundWeights(members);
}

/** Rounds the weights to thousandths that add up to 1. */
export function withRoundWeights(members: readonly EnsembleMember[]): EnsembleMember[] {
  const total = sum(members.map(({ weight }) => weight));
  const thousandths = members.map(({ weight }) => Math.round((1000 * weight) / total));
  thousandths[0] += 1000 - sum(thousandths);
  return members.map(({ result }, at) => ({ result, weight: thousandths[at] / 1000 }));
}

function greedyPicks(
  candidates: readonly Result[],
  metric: Metric,
  weights: Float64Array,
  isAffordable: (members: readonly Result[]) => boolean,
): Result[] {
  const sums = new Float64Array(weights.length);
  const picks: Result[] = [];
  let best = { loss: Infinity, count: 1 };
  for (let round = 1; round <= ROUNDS; round++) {
    const open =
      round === 1
        ? candidates
        : candidates.filter((result) => picks.includes(result) || isAffordable([...new Set(picks), result]));
    const losses = open.map(({ outcomes }) => mixedLoss(metric, weights, outcomes!, sums, 1 / round));
    const loss = Math.min(...losses);
    picks.push(open[Math.max(0, losses.indexOf(loss))]);
    picks.at(-1)!.outcomes!.forEach((outcome, row) => (sums[row] += outcome));
    if (loss < best.loss) best = { loss, count: round };
  }
  return picks.slice(0, best.count);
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
