// @ts-expect-error -- jStat ships no types.
import untyped from "jstat";
import { betaShare, gammaShareAbove } from "./special-functions.ts";

export { logGamma } from "./special-functions.ts";

const jStat: {
  normal: Record<"pdf" | "cdf" | "inv", (x: number, mean: number, deviation: number) => number>;
} = untyped;

export const normalDensity = (x: number): number => jStat.normal.pdf(x, 0, 1);
export const normalShareBelow = (x: number): number => jStat.normal.cdf(x, 0, 1);
export const normalQuantile = (share: number): number => jStat.normal.inv(share, 0, 1);

/** The chance of a statistic this far from 0, by Student's t. With infinite freedom that is the normal law. */
export function twoSidedP(statistic: number, freedom: number): number {
  if (Number.isNaN(statistic) || !(freedom > 0)) return NaN;
  if (!Number.isFinite(statistic)) return 0;
  if (freedom === Infinity) return 2 * normalShareBelow(-Math.abs(statistic));
  return betaShare(freedom, statistic ** 2, freedom / 2, 0.5);
}

/** How many standard errors a 95% interval reaches to each side, by Student's t. */
export function criticalValue(freedom: number): number {
  if (!(freedom > 0)) return NaN;
  let [low, high] = [1.9, 13];
  while (twoSidedP(high, freedom) > 0.05) high *= 2;
  while (high - low > 1e-13 * high) {
    const middle = (low + high) / 2;
    if (twoSidedP(middle, freedom) > 0.05) low = middle;
    else high = middle;
  }
  return high;
}

/** The chance of a chi-square statistic this large. */
export function chiSquareP(statistic: number, freedom: number): number {
  return freedom === 0 ? 1 : gammaShareAbove(statistic / 2, freedom / 2);
}

/** The chance of an F statistic this large. */
export function fisherP(statistic: number, between: number, within: number): number {
  return Number.isNaN(statistic) ? NaN : betaShare(within, between * statistic, within / 2, between / 2);
}
