// Stacking: fits the ensemble's weights on predictions for rows that the models had not seen.
import { lbfgs } from "../../compute/optimize/methods.ts";
import { minimize } from "../../compute/optimize/minimize.ts";
import { dot } from "../../compute/optimize/vectors.ts";
import { centralMoment, sum } from "../../core/numbers.ts";
import { concat, evenlySpaced, everyRow, take } from "../../data/row-lists.ts";
import type { Predictions } from "../../ml/trial.ts";
import { LEAST_VOTE } from "../../ml/voting/blend.ts";
import type { Problem } from "../problem.ts";
import type { Result } from "./result.ts";

/** The votes of one trial that are weighed: so many for each second of the time limit, up to the most. */
const [VOTES_PER_SECOND, MOST_VOTES, LEAST_ROWS] = [3000, 90_000, 1000];
/** Weights are drawn towards being equal, and the temperature towards 1, as if by this many rows. */
const [WEIGHT_PRIOR, TEMPERATURE_PRIOR] = [4, 3];
const MOST_REPEATED_SHARE = 0.25;
/** Rounds off the corner of the absolute error, as a share of the label's deviation. */
const CORNER = 1e-3;

export class Stacker {
  /** Places among the validation rows. */
  private readonly sample: Uint32Array;
  /** Of the sample, and then of the repeats. The weights add up to 1. */
  private readonly labels: Float64Array;
  private readonly weights: Float64Array;
  private readonly deviation: number;

  /**
   * No validation row has a copy among the training rows, but new rows will, about as often as the table's own. So
   * `repeats`, which the models have seen, make up that share of the loss.
   */
  constructor(
    private readonly problem: Problem,
    validation: Uint32Array,
    repeats: Uint32Array,
    repeatedShare: number,
  ) {
    const { target, params, trainingWeights } = problem;
    const votes = Math.min(MOST_VOTES, VOTES_PER_SECOND * params.timeLimitSeconds);
    const count = Math.max(LEAST_ROWS, Math.round(votes / Math.max(2, target.classes.length)));
    this.sample = evenlySpaced(everyRow(validation.length), count);
    const fresh = this.sample.map((at) => validation[at]);
    const weightsOf = (rows: Uint32Array, share: number) => {
      const own = Float64Array.from(rows, (row) => trainingWeights?.[row] ?? 1);
      const total = sum(own);
      return own.map((weight) => (share * weight) / total);
    };
    const share = Math.min(MOST_REPEATED_SHARE, repeatedShare);
    this.labels = take(target.labels, concat(Uint32Array, [fresh, repeats]));
    this.weights = concat(Float64Array, [weightsOf(fresh, 1 - share), weightsOf(repeats, share)]);
    this.deviation = Math.sqrt(centralMoment(this.labels, 2)) || 1;
  }

  /** [row][class] of log probabilities, or each row's error. An ensemble's are the weighted mean of its members'. */
  votesOf(validation: Predictions, repeats: Predictions): Float32Array {
    const { labels, sample } = this;
    const votes = new Float32Array(labels.length * validation.length);
    for (const [column, values] of validation.entries())
      for (let row = 0; row < labels.length; row++) {
        const value = row < sample.length ? values[sample[row]] : repeats[column][row - sample.length];
        votes[row * validation.length + column] =
          validation.length > 1 ? Math.log(value + LEAST_VOTE) : (value - labels[row]) / this.deviation;
      }
    return votes;
  }

  /** A weight for each trial. They add up to 1. */
  async weigh(results: readonly Result[]): Promise<Float64Array> {
    if (results.length === 1) return Float64Array.of(1);
    const kin = results.map((result) => results.filter(({ family }) => family === result.family).length);
    const priors = Float64Array.from(kin, (count) => -0.5 * Math.log(count));
    const votes = results.map((result) => result.votes!);
    return (await this.fit(votes, priors, this.labels.length)).weights;
  }

  /** What calibrates an ensemble with these votes, on new rows alone. Undefined for regression. */
  async temperatureOf(votes: Float32Array): Promise<number | undefined> {
    if (this.problem.task === "regression") return undefined;
    const { sharpness } = await this.fit([votes], Float64Array.of(0), this.sample.length);
    return Number((1 / sharpness).toPrecision(3));
  }

  /** The unknowns are the logarithms of the weights, up to a constant, and then that of the sharpness, or 1 / temperature. */
  private async fit(votes: readonly Float32Array[], logPriors: Float64Array, rows: number) {
    const isRegression = this.problem.task === "regression";
    const mixed = new Float64Array(rows * (this.problem.target.classes.length || 1));
    const priors = shares(logPriors);
    const read = (x: Float64Array) => ({
      weights: shares(x.subarray(0, -1)),
      sharpness: Math.exp(x.at(-1)!),
    });
    const objective = async (x: Float64Array) => {
      const [{ weights, sharpness }, logSharpness] = [read(x), x.at(-1)!];
      mixed.fill(0);
      for (const [at, own] of votes.entries()) {
        const factor = isRegression ? weights[at] : sharpness * weights[at];
        for (let place = 0; place < mixed.length; place++) mixed[place] += factor * own[place];
      }
      const loss = isRegression ? this.errorLoss(mixed) : this.logLoss(mixed, rows);
      const byVotes = Float64Array.from(votes, (own) => (isRegression ? 1 : sharpness) * dot(mixed, own));
      const logRatios = weights.map((weight, at) => Math.log(weight / priors[at] + 1e-300));
      const slopes = byVotes.map((slope, at) => slope + (WEIGHT_PRIOR * logRatios[at]) / rows);
      const usual = dot(weights, slopes);
      const bySharpness = isRegression
        ? 0
        : dot(weights, byVotes) + (2 * TEMPERATURE_PRIOR * logSharpness) / rows;
      return {
        value: loss + (WEIGHT_PRIOR * dot(weights, logRatios) + TEMPERATURE_PRIOR * logSharpness ** 2) / rows,
        gradient: Float64Array.of(...weights.map((weight, at) => weight * (slopes[at] - usual)), bySharpness),
      };
    };
    const limits = { maxIter: votes.length > 1 ? 20 : 5, tol: 1e-5 };
    return read((await minimize(lbfgs(objective), Float64Array.of(...logPriors, 0), limits)).x);
  }

  /** The logarithm of the RMSE or the MAE. It replaces the errors with its slopes by them. */
  private errorLoss(errors: Float64Array): number {
    const { weights } = this;
    const isAbsolute = this.problem.metric === "mae";
    let total = 1e-30;
    for (let row = 0; row < errors.length; row++) {
      const error = errors[row];
      const size = isAbsolute ? Math.sqrt(error * error + CORNER * CORNER) : error * error;
      total += weights[row] * size;
      errors[row] = (weights[row] * error) / (isAbsolute ? size : 1);
    }
    for (let row = 0; row < errors.length; row++) errors[row] /= total;
    return Math.log(total) / (isAbsolute ? 1 : 2);
  }

  /** The log loss of the scores' softmax. It replaces the scores with its slopes by them. */
  private logLoss(scores: Float64Array, rows: number): number {
    const { weights, labels } = this;
    const classes = scores.length / rows;
    let loss = 0;
    for (let row = 0, start = 0; row < rows; row++, start += classes) {
      let [largest, total] = [-Infinity, 0];
      for (let at = start; at < start + classes; at++) largest = Math.max(largest, scores[at]);
      const margin = largest - scores[start + labels[row]];
      for (let at = start; at < start + classes; at++) total += scores[at] = Math.exp(scores[at] - largest);
      for (let at = start; at < start + classes; at++) scores[at] *= weights[row] / total;
      scores[start + labels[row]] -= weights[row];
      loss += weights[row] * (margin + Math.log(total));
    }
    return loss;
  }
}

function shares(logs: Float64Array): Float64Array {
  const largest = Math.max(...logs);
  const powers = logs.map((log) => Math.exp(log - largest));
  const total = sum(powers);
  return powers.map((power) => power / total);
}
