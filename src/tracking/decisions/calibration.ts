// Platt scaling, for a model whose probabilities cannot be taken as chances.
import { sum } from "../../core/numbers.ts";
import type { Calibration } from "./decision.ts";
import type { Outcomes } from "./outcomes.ts";

const NONE: Calibration = { slope: 1, intercept: 0 };
const LEAST_PROBABILITY = 1e-6;
/** The precisions of normal priors around no correction. They keep the fit finite where the classes separate. */
const [SLOPE_PRIOR, INTERCEPT_PRIOR] = [1, 0.01];
/** Half of chi-squared with two degrees of freedom: true probabilities gain this much once in 100 times. */
const SURE_GAIN = Math.log(100);
const MOST_STEPS = 100;

function logOdds(probability: number): number {
  const kept = Math.min(1 - LEAST_PROBABILITY, Math.max(LEAST_PROBABILITY, probability));
  return Math.log(kept / (1 - kept));
}

const logistic = (x: number) => 1 / (1 + Math.exp(-x));

/** The chance of a success, for a row to which the model gives this probability. */
export function chanceOf(probability: number, calibration?: Calibration): number {
  return calibration
    ? logistic(calibration.intercept + calibration.slope * logOdds(probability))
    : probability;
}

/** Undefined if the rows give no clear sign that the probabilities are off, unless they are known to be. */
export function calibrationOf(
  { scores, successes, weights }: Outcomes,
  isOff: boolean,
): Calibration | undefined {
  const rows = [...scores.keys()].filter((row) => !Number.isNaN(scores[row]));
  const xs = scores.map(logOdds);
  // Weights count for as many rows as they are worth, whatever their unit.
  const scale = sum(weights) / sum(weights.map((weight) => weight ** 2));
  const lossOf = ({ slope, intercept }: Calibration) => {
    let loss = (SLOPE_PRIOR * (slope - 1) ** 2 + INTERCEPT_PRIOR * intercept ** 2) / 2;
    for (const row of rows) {
      const margin = (intercept + slope * xs[row]) * (successes[row] ? -1 : 1);
      loss += scale * weights[row] * (Math.max(margin, 0) + Math.log1p(Math.exp(-Math.abs(margin))));
    }
    return loss;
  };
  const newtonStep = ({ slope, intercept }: Calibration): Calibration => {
    let [bySlope, byIntercept] = [SLOPE_PRIOR * (slope - 1), INTERCEPT_PRIOR * intercept];
    let [xx, x1, ones] = [SLOPE_PRIOR, 0, INTERCEPT_PRIOR];
    for (const row of rows) {
      const [x, weight] = [xs[row], scale * weights[row]];
      const chance = logistic(intercept + slope * x);
      const [miss, curvature] = [weight * (chance - successes[row]), weight * chance * (1 - chance)];
      [bySlope, byIntercept] = [bySlope + miss * x, byIntercept + miss];
      [xx, x1, ones] = [xx + curvature * x * x, x1 + curvature * x, ones + curvature];
    }
    const determinant = xx * ones - x1 * x1;
    return {
      slope: (ones * bySlope - x1 * byIntercept) / determinant,
      intercept: (xx * byIntercept - x1 * bySlope) / determinant,
    };
  };

  const before = lossOf(NONE);
  let [fit, loss] = [NONE, before];
  for (let count = 0, size = 1, step = newtonStep(fit); count < MOST_STEPS; count++) {
    const next = { slope: fit.slope - size * step.slope, intercept: fit.intercept - size * step.intercept };
    const own = lossOf(next);
    if (Math.abs(own - loss) <= 1e-10 * loss) break;
    if (own < loss) [fit, loss, size, step] = [next, own, 1, newtonStep(next)];
    else size /= 2;
  }
  return isOff || before - loss > SURE_GAIN ? fit : undefined;
}
