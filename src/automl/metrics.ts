import { binaryCurve } from "../compute/binary-curve.ts";
import { winners } from "../ml/classification/class-scores.ts";
import type { Predictions } from "../ml/voting/member-scores.ts";
import type { Scores } from "./report.ts";
import { METRICS, type Metric } from "./settings.ts";

/** scikit-learn's floor, which keeps one confident mistake finite. */
const LEAST_PROBABILITY = Number.EPSILON;
/** Past this many classes, a curve for each is drawn only for the primary metric. */
const MOST_CURVES = 10;

export interface Truth {
  labels: Float64Array;
  weights?: Float64Array;
}

function meanOf({ labels, weights }: Truth, valueOf: (row: number) => number): number {
  let [sum, total] = [0, 0];
  for (let row = 0; row < labels.length; row++) {
    const weight = weights ? weights[row] : 1;
    sum += weight * valueOf(row);
    total += weight;
  }
  return sum / total;
}

const average = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The area under the ROC curve and the average precision: of the second of two classes, or the mean of each against the rest. */
function areas(predictions: Predictions, { labels, weights }: Truth): Scores {
  const classes = predictions.length === 2 ? [1] : [...predictions.keys()];
  const each = classes.flatMap((own) => {
    const isOwn = predictions.length === 2 ? labels : labels.map((label) => Number(label === own));
    const { truePositives: hits, falsePositives: misses } = binaryCurve(predictions[own], isOwn, weights, 0);
    let [roc, precision] = [0, 0];
    for (let at = 0; at < hits.length; at++) {
      const [hitsBefore, missesBefore] = at > 0 ? [hits[at - 1], misses[at - 1]] : [0, 0];
      roc += ((misses[at] - missesBefore) * (hits[at] + hitsBefore)) / 2;
      if (hits[at] > hitsBefore) precision += ((hits[at] - hitsBefore) * hits[at]) / (hits[at] + misses[at]);
    }
    const [positives, negatives] = [hits.at(-1)!, misses.at(-1)!];
    return positives > 0 && negatives > 0 ? [[roc / positives / negatives, precision / positives]] : [];
  });
  return {
    auc: average(each.map(([roc]) => roc)),
    areaUnderPR: average(each.map(([, precision]) => precision)),
  };
}

/** F1 is that of the second of two classes, or the mean over the classes that occur or are predicted. */
function choices(predictions: Predictions, { labels, weights }: Truth): Scores {
  const [actual, chosen, right] = [0, 1, 2].map(() => predictions.map(() => 0));
  winners(predictions).forEach((winner, row) => {
    const weight = weights ? weights[row] : 1;
    actual[labels[row]] += weight;
    chosen[winner] += weight;
    if (winner === labels[row]) right[winner] += weight;
  });
  const f1s = right.map((hits, own) => (2 * hits) / (actual[own] + chosen[own]));
  return {
    accuracy: average(right) / average(actual),
    balancedAccuracy: average(right.map((hits, own) => hits / actual[own]).filter(Number.isFinite)),
    f1: predictions.length === 2 ? f1s[1] || 0 : average(f1s.filter(Number.isFinite)),
  };
}

function errors([predicted]: Predictions, truth: Truth): Scores {
  const { labels } = truth;
  const [squared, mean] = [
    meanOf(truth, (row) => (predicted[row] - labels[row]) ** 2),
    meanOf(truth, (row) => labels[row]),
  ];
  return {
    rmse: Math.sqrt(squared),
    mae: meanOf(truth, (row) => Math.abs(predicted[row] - labels[row])),
    r2: 1 - squared / meanOf(truth, (row) => (labels[row] - mean) ** 2),
  };
}

function logLoss(predictions: Predictions, truth: Truth): Scores {
  return {
    logLoss: meanOf(
      truth,
      (row) => -Math.log(Math.max(LEAST_PROBABILITY, predictions[truth.labels[row]][row])),
    ),
  };
}

const MEASURES = {
  auc: areas,
  areaUnderPR: areas,
  logLoss,
  accuracy: choices,
  balancedAccuracy: choices,
  f1: choices,
  rmse: errors,
  mae: errors,
  r2: errors,
};

export function scoreOf(metric: Metric, predictions: Predictions, truth: Truth): number {
  return MEASURES[metric](predictions, truth)[metric] ?? NaN;
}

export function scoresOf(primary: Metric, predictions: Predictions, truth: Truth): Scores {
  const metrics: readonly Metric[] = predictions.length === 1 ? METRICS.regression : METRICS.classification;
  const measures = new Set(metrics.map((metric) => MEASURES[metric]));
  if (predictions.length > MOST_CURVES && MEASURES[primary] !== areas) measures.delete(areas);
  const scores: Scores = Object.assign({}, ...[...measures].map((measure) => measure(predictions, truth)));
  return Object.fromEntries(
    metrics.flatMap((metric) => (Number.isFinite(scores[metric]) ? [[metric, scores[metric]]] : [])),
  );
}
