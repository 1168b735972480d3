// Chooses the trials that make up the delivered model.
import { sum } from "../../core/numbers.ts";
import { blend } from "../../ml/voting/blend.ts";
import type { Result } from "./result.ts";
import type { Stacker } from "./stacker.ts";

const MOST_CANDIDATES = 16;
const MOST_MEMBERS = 10;
/** A trial with this many times the best one's loss cannot help, and would only slow the weights' fit. */
const HOPELESS_LOSS = 50;
const LEAST_WEIGHT = 0.025;

export interface EnsembleMember {
  result: Result;
  weight: number;
}

export interface Ensemble {
  /** By falling weight. */
  members: EnsembleMember[];
  /** For classes, as `VotingClassifier` takes it. */
  temperature?: number;
}

export function blendOf(
  members: readonly EnsembleMember[],
  predictionsOf: (result: Result) => ArrayLike<number>[],
  temperature?: number,
) {
  const weights = members.map(({ weight }) => weight);
  return blend(
    members.map(({ result }) => predictionsOf(result)),
    weights,
    temperature,
  );
}

/** The best two of each family, and then the best of the rest, apart from kernels, which are slow to score. */
export function shortlist(results: readonly Result[]): Result[] {
  const ranked = results
    .filter(({ votes }) => votes)
    .toSorted((a, b) => a.loss - b.loss || a.index - b.index);
  const placeOf = (result: Result) => ranked.filter(({ family }) => family === result.family).indexOf(result);
  const leaders = ranked.filter((result) => placeOf(result) < 2);
  const others = ranked.filter(({ family }) => family !== "kernel");
  const chosen = new Set([...new Set([...leaders, ...others])].slice(0, MOST_CANDIDATES));
  return ranked.filter((result) => chosen.has(result));
}

/** `isAffordable` says whether there is time to train these members on all rows. */
export async function chooseEnsemble(
  results: readonly Result[],
  stacker: Stacker,
  isAffordable: (members: readonly Result[]) => boolean,
): Promise<Ensemble> {
  const all = shortlist(results);
  if (all.length === 0) return { members: [] };
  let chosen = all.filter((result) => isAffordable([result]));
  if (chosen.length === 0) chosen = all.toSorted((a, b) => a.refitSeconds - b.refitSeconds).slice(0, 1);
  const leastLoss = chosen[0].loss;
  chosen = chosen.filter(({ loss }) => loss <= HOPELESS_LOSS * leastLoss);
  for (;;) {
    const weights = await stacker.weigh(chosen);
    const members = chosen
      .map((result, at) => ({ result, weight: weights[at] }))
      .toSorted((a, b) => b.weight - a.weight);
    const kept = members.filter(({ weight }, at) => weight >= LEAST_WEIGHT && at < MOST_MEMBERS);
    chosen = kept.map(({ result }) => result);
    if (kept.length === 1 || isAffordable(chosen)) {
      const rounded = withRoundWeights(kept);
      const votes = blendOf(rounded, (result) => [result.votes!])[0];
      return { members: rounded, temperature: await stacker.temperatureOf(Float32Array.from(votes)) };
    }
    // Those that give least for their time go, and the others are weighed again, as they can stand in for them.
    const worth = ({ result, weight }: EnsembleMember) => weight / Math.sqrt(result.refitSeconds);
    const worthiest = kept.toSorted((a, b) => worth(b) - worth(a)).map(({ result }) => result);
    const fewer = (count: number) => worthiest.slice(0, count);
    let count = kept.length - 1;
    while (count > 0.7 * kept.length && !isAffordable(fewer(count))) count--;
    chosen = fewer(count);
  }
}

/** Rounds the weights to thousandths that add up to 1. */
export function withRoundWeights(members: readonly EnsembleMember[]): EnsembleMember[] {
  const total = sum(members.map(({ weight }) => weight));
  const thousandths = members.map(({ weight }) => Math.round((1000 * weight) / total));
  thousandths[0] += 1000 - sum(thousandths);
  return members.map(({ result }, at) => ({ result, weight: thousandths[at] / 1000 }));
}
