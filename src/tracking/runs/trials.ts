import type { AutoMLReport, Trial } from "../../automl/report.ts";
import { isLargerBetter, type Metric } from "../../automl/settings.ts";

/** Whether `trial` beats `other`. A score from more rows always does, since the two do not compare. */
function isBetter(trial: Trial, other: Trial | undefined, metric: Metric): boolean {
  const [score, known] = [trial.scores[metric], other?.scores[metric]];
  if (score === undefined || known === undefined) return score !== undefined;
  if (trial.rows !== other!.rows) return trial.rows > other!.rows;
  return isLargerBetter(metric) ? score > known : score < known;
}

/** The best first, and those with no score last. */
export function rankedTrials({ trials, metric: primary }: AutoMLReport, metric = primary): Trial[] {
  return trials.toSorted((a, b) => Number(isBetter(b, a, metric)) - Number(isBetter(a, b, metric)));
}

/** The trial that is the delivered model: the ensemble, or its only member. */
export function deliveredTrial({ trials, ensemble = [] }: AutoMLReport): Trial | undefined {
  return trials.findLast(
    ({ family, iteration }) =>
      family === "ensemble" || (ensemble.length === 1 && ensemble[0].iteration === iteration),
  );
}

/** After each trial, the score of the best one yet. */
export function bestSoFar({ trials, metric }: AutoMLReport): (number | undefined)[] {
  let best: Trial | undefined;
  return trials.map((trial) => (best = isBetter(trial, best, metric) ? trial : best)?.scores[metric]);
}

export function settingsText(params: object): string {
  return Object.entries(params)
    .map(
      ([name, value]) =>
        `${name} ${typeof value === "number" ? +value.toPrecision(4) : Array.isArray(value) ? `[${value.join(", ")}]` : value}`,
    )
    .join(", ");
}
