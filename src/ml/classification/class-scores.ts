import { requireThat } from "../../core/options.ts";
import { param } from "../param-specs.ts";
import type { ParamSpecs } from "../params.ts";
import type { PredictorParams } from "../prediction/predictor.ts";
import { byClass, plainScore, type Finishing } from "../prediction/scoring.ts";

export interface ProbabilityParams extends PredictorParams {
  /** The probability of each class. Default: `"probability"`. Empty text leaves the column out. */
  probabilityCol: string;
  /** The score of each class. Default: `"rawPrediction"`. Empty text leaves the column out. */
  rawPredictionCol: string;
  /** One a class. Each class's probability is divided by its threshold, and the largest wins. */
  thresholds?: readonly number[];
}

/** @internal */
export const PROBABILITY_SPECS: ParamSpecs<Omit<ProbabilityParams, keyof PredictorParams>> = {
  probabilityCol: param.column("probability"),
  rawPredictionCol: param.column("rawPrediction"),
  thresholds: param.list(
    param.number(0),
    "an array of numbers above 0, of which one may be 0",
    (thresholds) => thresholds.filter((threshold) => threshold === 0).length <= 1,
  ),
};

/** @internal Checks that there is a threshold for each class, if there are any. Returns `classes`. */
export function checkThresholds({ thresholds }: Partial<ProbabilityParams>, classes: number): number {
  const fits = !thresholds || thresholds.length === classes;
  requireThat(fits, "thresholds", `a number for each of the ${classes} classes`, thresholds);
  return classes;
}

type Columns = Float64Array[];

/** @internal How a model's scores become raw predictions, and how those become probabilities. */
export interface ClassLinks {
  raw?(scores: Columns): Columns;
  probabilities?(raw: Columns): Columns;
}

/** @internal Turns a scorer's columns into raw predictions, probabilities and the predicted class. */
export function classScoring(classes: number, params: ProbabilityParams, links: ClassLinks = {}): Finishing {
  checkThresholds(params, classes);
  return {
    width: 2 * classes + 1,
    finish(scores) {
      const raw = links.raw?.(scores) ?? scores;
      const probabilities = (links.probabilities ?? softmaxColumns)(raw);
      const { thresholds } = params;
      const ranked = thresholds
        ? probabilities.map((column, index) => column.map((value) => value / thresholds[index]))
        : raw;
      return [...raw, ...probabilities, winners(ranked)];
    },
    outputs: [
      [params.rawPredictionCol, (scores) => byClass(...scores.slice(0, classes)), (scores) => scores[1]],
      [
        params.probabilityCol,
        (scores) => byClass(...scores.slice(classes, -1)),
        (scores) => scores[classes + 1],
      ],
      plainScore(params.predictionCol, 2 * classes),
    ],
  };
}

/** @internal The argmax of each row. On a tie, the first class wins. */
export function winners(scores: Columns): Float64Array {
  const classes = new Float64Array(scores[0].length);
  for (let row = 0; row < classes.length; row++) {
    let best = 0;
    for (let index = 1; index < scores.length; index++)
      if (scores[index][row] > scores[best][row]) best = index;
    classes[row] = best;
  }
  return classes;
}

/** @internal */
export function softmaxColumns(raw: Columns, factor = 1): Columns {
  const best = winners(raw);
  const powers = raw.map((column) => new Float64Array(column.length));
  for (const [index, column] of raw.entries()) {
    for (let row = 0; row < column.length; row++)
      powers[index][row] = Math.exp(factor * (column[row] - raw[best[row]][row]));
  }
  return sharesOf(powers);
}

/** @internal Each row's values, scaled to add up to 1. */
export function sharesOf(columns: Columns): Columns {
  const totals = new Float64Array(columns[0].length);
  for (const column of columns) for (let row = 0; row < totals.length; row++) totals[row] += column[row];
  return columns.map((column) => {
    const shares = new Float64Array(column.length);
    for (let row = 0; row < totals.length; row++) shares[row] = column[row] / totals[row];
    return shares;
  });
}
