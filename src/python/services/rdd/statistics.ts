// The statistics and metrics of `pyspark.mllib`.
import { chiSquareP, normalCdf } from "../../../compute/distributions.ts";
import { kolmogorovP } from "../../../compute/stat/kolmogorov.ts";
import { independence, type TestResult } from "../../../compute/stat/tests.ts";
import { KindlingError } from "../../../core/errors.ts";
import { sum } from "../../../core/numbers.ts";
import { BinaryMetrics, DEFAULT_BINS } from "../../../ml/evaluation/binary-metrics.ts";
import { ClassMetrics } from "../../../ml/evaluation/class-metrics.ts";
import type { ComparedValues } from "../../../ml/evaluation/compared-columns.ts";
import { RegressionMetrics } from "../../../ml/evaluation/regression-metrics.ts";
import { visitBatch, type Examples } from "./examples.ts";

/** Unlike the pool's moments, it lets a NaN or an infinity through to its own column's figures. */
export function columnSummary({ batches }: Examples) {
  const [{ size }, count] = [batches[0], sum(batches.map(({ rows }) => rows))];
  const [numNonzeros, total, normL1, squares, gaps] = [0, 1, 2, 3, 4].map(() => new Float64Array(size));
  const [min, max] = [Infinity, -Infinity].map((start) => new Float64Array(size).fill(start));
  const visitNonzeros = (visit: (feature: number, value: number) => void) =>
    batches.forEach((batch) => visitBatch(batch, (feature, value) => value !== 0 && visit(feature, value)));
  visitNonzeros((feature, value) => {
    numNonzeros[feature]++;
    total[feature] += value;
    normL1[feature] += Math.abs(value);
    squares[feature] += value * value;
    if (value < min[feature]) min[feature] = value;
    if (value > max[feature]) max[feature] = value;
  });
  const zeros = numNonzeros.map((own) => count - own);
  zeros.forEach((own, at) => own > 0 && ([min[at], max[at]] = [Math.min(min[at], 0), Math.max(max[at], 0)]));
  // Rounding must not give a constant a variance.
  const mean = total.map((own, at) => (min[at] === max[at] && !Number.isNaN(own) ? min[at] : own / count));
  visitNonzeros((feature, value) => (gaps[feature] += (value - mean[feature]) ** 2));
  const variance = gaps.map((own, at) => (count > 1 ? (own + zeros[at] * mean[at] ** 2) / (count - 1) : 0));
  return { count, mean, variance, numNonzeros, min, max, normL1, normL2: squares.map(Math.sqrt) };
}

/** The expected counts are scaled to the total of the observed. */
export function goodnessOfFit(observed: Float64Array, expected: Float64Array): TestResult {
  if (expected.some((count, at) => count === 0 && observed[at] === 0))
    throw new KindlingError("A category is 0 in both the observed and the expected counts. Leave it out.");
  const scale = sum(observed) / sum(expected);
  const statistic = sum(
    observed.map((count, at) => (count - scale * expected[at]) ** 2 / (scale * expected[at])),
  );
  const degreesOfFreedom = observed.length - 1;
  return {
    statistic,
    degreesOfFreedom,
    pValue: statistic === Infinity ? 0 : chiSquareP(statistic, degreesOfFreedom),
  };
}

export function contingency(table: Float64Array[]): TestResult {
  if (table.some((row) => sum(row) === 0) || table[0].some((_, at) => table.every((row) => row[at] === 0)))
    throw new KindlingError(
      "A row or a column of the table is all zeros, so the test is undefined. Leave it out.",
    );
  return independence(table);
}

export function normalityTest(values: Float64Array, mean: number, deviation: number): TestResult {
  const statistic = values.toSorted().reduce((distance, value, at) => {
    const share = normalCdf((value - mean) / deviation);
    return Math.max(distance, share - at / values.length, (at + 1) / values.length - share);
  }, 0);
  return { statistic, degreesOfFreedom: 0, pValue: kolmogorovP(statistic, values.length) };
}

export function binaryAreas(compared: ComparedValues): { roc: number; pr: number } {
  if (compared.values.includes(NaN))
    throw new KindlingError("A score is NaN. Filter out the points whose features are missing.");
  const metrics = BinaryMetrics.ofValues(compared, DEFAULT_BINS);
  if (metrics) return { roc: metrics.areaUnderROC, pr: metrics.areaUnderPR };
  throw new KindlingError(
    "BinaryClassificationMetrics compares the scores of both classes, but the labels have only one. Check that each pair is (score, label).",
  );
}

export function regressionErrors(compared: ComparedValues) {
  const metrics = RegressionMetrics.ofValues(compared);
  return { ...metrics, r2: metrics.r2AsSpark(false) };
}

/** All the predictions that are no row's label count as one last class. */
export function classMetrics({ values, labels, weights }: ComparedValues) {
  const actual = [...new Set(labels)].toSorted((a, b) => a - b);
  const places = new Map(actual.map((label, at) => [label, at]));
  const placed = (column: Float64Array) => column.map((label) => places.get(label) ?? actual.length);
  return new ClassMetrics([...actual, NaN], { values: placed(values), labels: placed(labels), weights });
}
