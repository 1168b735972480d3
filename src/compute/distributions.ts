// @ts-expect-error -- jStat ships no types.
import untyped from "jstat";
import { regularizedBeta, regularizedGammaQ } from "./special-functions.ts";

const jStat: {
  normal: Record<"pdf" | "cdf" | "inv", (x: number, mean: number, deviation: number) => number>;
} = untyped;

export const normalDensity = (x: number): number => jStat.normal.pdf(x, 0, 1);
export const normalCdf = (x: number): number => jStat.normal.cdf(x, 0, 1);
export const normalQuantile = (probability: number): number => jStat.normal.inv(probability, 0, 1);

/** The two-sided p-value of Student's t. With infinite degrees of freedom it is the normal distribution's. */
export function twoSidedP(statistic: number, freedom: number): number {
  if (Number.isNaN(statistic) || !(freedom > 0)) return NaN;
  if (!Number.isFinite(statistic)) return 0;
  if (freedom === Infinity) return 2 * normalCdf(-Math.abs(statistic));
  return regularizedBeta(freedom, statistic ** 2, freedom / 2, 0.5);
}

/** The 97.5% quantile of Student's t, by bisection of `twoSidedP`, so that intervals and p-values agree. */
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

/** The upper tail of the chi-square distribution. */
export function chiSquareP(statistic: number, freedom: number): number {
  return freedom === 0 ? 1 : regularizedGammaQ(statistic / 2, freedom / 2);
}

/** The upper tail of the F distribution. `between` and `within` are its degrees of freedom. */
export function fisherP(statistic: number, between: number, within: number): number {
  return Number.isNaN(statistic)
    ? NaN
    : regularizedBeta(within, between * statistic, within / 2, between / 2);
}
