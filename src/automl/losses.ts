// Row by row, how wrong predictions are, so that two models can be compared with the error of that comparison.
import type { Predictions } from "../ml/voting/member-scores.ts";
import type { Problem } from "./problem.ts";

/** One sure mistake must not outweigh all other rows. */
const LEAST_PROBABILITY = 1e-3;

/** The log loss, or the error as the metric counts it, times what the row counts for in a fit. */
export function rowLosses(
  { target: { labels }, task, metric, trainingWeights }: Problem,
  rows: Uint32Array,
  predictions: Predictions,
): Float64Array {
  return Float64Array.from(rows, (row, at) => {
    const loss =
      task === "classification"
        ? -Math.log(Math.max(LEAST_PROBABILITY, predictions[labels[row]][at]))
        : Math.abs(predictions[0][at] - labels[row]) ** (metric === "mae" ? 1 : 2);
    return loss * (trainingWeights?.[row] ?? 1);
  });
}

/** With the mean's standard error. */
export function meanAndError(values: Float64Array): { mean: number; error: number } {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { mean, error: Math.sqrt(squares / values.length / Math.max(1, values.length - 1)) };
}
