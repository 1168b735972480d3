// The search's metrics, under scikit-learn's conventions. The formulas are the evaluators'.
import { mean } from "../core/numbers.ts";
import { take } from "../data/row-lists.ts";
import { winners } from "../ml/classification/class-scores.ts";
import { BinaryMetrics } from "../ml/evaluation/binary-metrics.ts";
import { ClassMetrics } from "../ml/evaluation/class-metrics.ts";
import type { Truth } from "../ml/evaluation/compared-columns.ts";
import { logLossOfValues, rowLogLoss } from "../ml/evaluation/log-loss.ts";
import { RegressionMetrics } from "../ml/evaluation/regression-metrics.ts";
import type { Predictions } from "../ml/trial.ts";
import type { Problem } from "./problem.ts";
import type { Scores } from "./report.ts";
import { METRICS, type Metric } from "./settings.ts";

/** Past this many classes, the curves are only computed if the primary metric needs them. */
const MOST_CURVES = 10;
/** When models are compared row by row, one confident mistake must not outweigh all other rows. */
const LEAST_COMPARED_PROBABILITY = 1e-3;

export function truthOf({ target, weights }: Problem, rows: Uint32Array): Truth {
  return { labels: take(target.labels, rows), weights: weights && take(weights, rows) };
}

/** Each metric as a function, so that only those which are asked for are computed. */
function metricsOf(predictions: Predictions, { labels, weights }: Truth): Record<Metric, () => number> {
  const isBinary = predictions.length === 2;
  let [curves, classes, errors]: [BinaryMetrics[]?, ClassMetrics?, RegressionMetrics?] = [];
  // Of the second of two classes, or else of each class against the rest.
  const curvesOf = () =>
    (curves ??= (isBinary ? [1] : [...predictions.keys()]).flatMap((own) => {
      const isOwn = isBinary ? labels : labels.map((label) => Number(label === own));
      return BinaryMetrics.ofValues({ values: predictions[own], labels: isOwn, weights }, 0) ?? [];
    }));
  const classesOf = () =>
    (classes ??= new ClassMetrics([...predictions.keys()], {
      values: winners(predictions),
      labels,
      weights,
    }));
  const errorsOf = () => (errors ??= RegressionMetrics.ofValues({ values: predictions[0], labels, weights }));
  return {
    auc: () => mean(curvesOf().map((curve) => curve.areaUnderROC)),
    areaUnderPR: () => mean(curvesOf().map((curve) => curve.averagePrecision)),
    logLoss: () => logLossOfValues(predictions, { labels, weights }, Number.EPSILON),
    accuracy: () => classesOf().accuracy,
    balancedAccuracy: () => classesOf().balancedAccuracy,
    f1: () => (isBinary ? classesOf().binaryF1 : classesOf().macroF1),
    rmse: () => errorsOf().rmse,
    mae: () => errorsOf().mae,
    r2: () => errorsOf().r2(false),
  };
}

export function scoreOf(metric: Metric, predictions: Predictions, truth: Truth): number {
  return metricsOf(predictions, truth)[metric]();
}

export function scoresOf(primary: Metric, predictions: Predictions, truth: Truth): Scores {
  const needsCurves = (metric: Metric) => metric === "auc" || metric === "areaUnderPR";
  const skipsCurves = predictions.length > MOST_CURVES && !needsCurves(primary);
  const metrics = metricsOf(predictions, truth);
  const scores = METRICS[predictions.length === 1 ? "regression" : "classification"]
    .filter((metric) => !(skipsCurves && needsCurves(metric)))
    .map((metric) => [metric, metrics[metric]()]);
  return Object.fromEntries(scores.filter(([, score]) => Number.isFinite(score)));
}

/** Each row's log loss, or its absolute or squared error, times its training weight. */
export function rowLosses(
  { target: { labels }, task, metric, trainingWeights }: Problem,
  rows: Uint32Array,
  predictions: Predictions,
): Float64Array {
  return Float64Array.from(rows, (row, at) => {
    const loss =
      task === "classification"
        ? rowLogLoss(predictions[labels[row]][at], LEAST_COMPARED_PROBABILITY)
        : Math.abs(predictions[0][at] - labels[row]) ** (metric === "mae" ? 1 : 2);
    return loss * (trainingWeights?.[row] ?? 1);
  });
}
