import { requireKnownOptions, requireThat } from "../../core/options.ts";
import { newSeed } from "../expr/random.ts";
import type { Plan } from "../plan/plan.ts";

/** A large table's draw has a branch for each likely number of copies. */
const MOST_COPIES = 10_000;

export interface SampleOptions {
  /** The share of the rows to pick. */
  fraction: number;
  /** Whether a row may be picked more than once. Default: false. */
  withReplacement?: boolean;
  /** The same seed picks the same rows. By default one is drawn at random. */
  seed?: number | bigint;
}

function requireSeed(seed: number | bigint): void {
  const isWhole = typeof seed === "bigint" ? BigInt.asIntN(64, seed) === seed : Number.isSafeInteger(seed);
  requireThat(isWhole, "The seed", "a whole number of up to 64 bits", seed);
}

/** @internal */
export function samplePlan(input: Plan, options: SampleOptions): Plan {
  requireKnownOptions(options, ["fraction", "withReplacement", "seed"], "sample");
  const { fraction, withReplacement, seed = newSeed() } = options;
  const most = withReplacement ? MOST_COPIES : 1;
  requireThat(
    typeof fraction === "number" && fraction >= 0 && fraction <= most,
    "The fraction",
    `from 0 to ${most}`,
    fraction,
  );
  requireSeed(seed);
  return withReplacement
    ? { kind: "resample", input, fraction, seed }
    : { kind: "sample", input, from: 0, to: fraction, seed, likeSpark: "sample" };
}

/** @internal */
export function splitPlans(input: Plan, weights: readonly number[], seed: number | bigint): Plan[] {
  const usable =
    Array.isArray(weights) &&
    weights.every((weight) => Number.isFinite(weight) && weight >= 0) &&
    weights.some(Boolean);
  requireThat(usable, "The weights of randomSplit", "an array of shares, such as [0.7, 0.3]", weights);
  requireSeed(seed);
  const edges = [0];
  for (const weight of weights) edges.push(edges.at(-1)! + weight);
  const shares = edges.map((edge) => edge / edges.at(-1)!);
  return weights.map((_, at) => ({
    kind: "sample",
    input,
    from: shares[at],
    to: shares[at + 1],
    seed,
    likeSpark: "randomSplit",
  }));
}
