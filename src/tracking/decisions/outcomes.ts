// What a model said of rows whose labels are known, and how sure a mean over those rows is.
import { sum } from "../../core/numbers.ts";

export interface Weighted {
  /** None is 0. */
  weights: Float64Array;
  /** Rows that share a number, from 0, are not independent. */
  groups?: Int32Array;
}

/** For one class. */
export interface Outcomes extends Weighted {
  /** Its probability, or NaN for a row that the model skips. */
  scores: Float64Array;
  /** 1 for a row of the class, and otherwise 0. */
  successes: Float64Array;
}

/** For a 95% interval. */
export const Z = 1.96;

export function weightedMean(values: Float64Array, { weights }: Weighted): number {
  return sum(values.map((value, row) => value * weights[row])) / sum(weights);
}

/** The variance of `weightedMean`. A group's deviations are added up first, so it counts as one draw. */
export function varianceOfMean(values: Float64Array, rows: Weighted): number {
  const { weights, groups } = rows;
  const centre = weightedMean(values, rows);
  const deviations = new Float64Array(
    groups ? groups.reduce((a, b) => Math.max(a, b), 0) + 1 : values.length,
  );
  values.forEach((value, row) => (deviations[groups?.[row] ?? row] += weights[row] * (value - centre)));
  const draws = groups ? new Set(groups).size : values.length;
  const squares = sum(deviations.map((deviation) => deviation ** 2));
  return ((draws / Math.max(1, draws - 1)) * squares) / sum(weights) ** 2;
}
