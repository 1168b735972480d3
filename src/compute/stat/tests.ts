// Tests of each feature against a label.
import { countOf, KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { featureNames } from "../../data/vector-type.ts";
import { clusterMeans } from "../cluster/silhouette.ts";
import { chiSquareP, fisherP } from "../distributions.ts";
import { visitValues } from "../feature-statistics.ts";
import type { Job } from "../job.ts";
import { moments, weightTotals } from "../moments.ts";
import { addScaled } from "../optimize/vectors.ts";
import { Reduction } from "../reduction.ts";
import { numberedGroups, temporaryMatrix } from "../rows.ts";
import type { TrainingSet } from "../training.ts";

/** Spark's limit. */
const MAX_CATEGORIES = 10_000;

export interface TestResult {
  pValue: number;
  degreesOfFreedom: number;
  statistic: number;
}

/** Pearson's test of independence. A constant feature has the p-value 1. */
export async function chiSquareTests(
  job: Job,
  { features, labels }: TrainingSet,
  labelCol: string,
): Promise<TestResult[]> {
  moments(job, features);
  const { values, groups } = numberedGroups(labels);
  if (values.length > MAX_CATEGORIES) throw tooManyCategories(labelCol);
  const labelTotals = new Float64Array(values.length);
  for (const group of groups) labelTotals[group]++;

  // Zeros are not counted here. They are each label's remaining rows.
  const tables: (Map<number, Float64Array> | undefined)[] = Array.from(features.slots, () => undefined);
  await visitValues(job, features, (feature, value, row) => {
    if (value === 0) return;
    const table = (tables[feature] ??= new Map());
    let counts = table.get(value);
    if (!counts) {
      if (table.size === MAX_CATEGORIES) throw tooManyCategories(featureNames(features.parts)[feature]);
      table.set(value, (counts = new Float64Array(values.length)));
    }
    counts[groups[row]]++;
  });
  return tables.map((table) => {
    const nonZero = [...(table?.values() ?? [])];
    const zeros = nonZero.reduce((left, counts) => addScaled(left, -1, counts), labelTotals.slice());
    return independence(sum(zeros) > 0 ? [...nonZero, zeros] : nonZero);
  });
}

/** The chi-square test of a contingency table that has no empty row or column. */
export function independence(table: readonly Float64Array[]): TestResult {
  const totals = table.reduce((all, counts) => addScaled(all, 1, counts), new Float64Array(table[0].length));
  const [rows, degreesOfFreedom] = [sum(totals), (table.length - 1) * (totals.length - 1)];
  const terms = table.map((counts) => {
    const share = sum(counts) / rows;
    return sum(totals.map((total, at) => (counts[at] - share * total) ** 2 / (share * total)));
  });
  const statistic = degreesOfFreedom === 0 ? 0 : sum(terms);
  return { pValue: chiSquareP(statistic, degreesOfFreedom), degreesOfFreedom, statistic };
}

/** One-way analysis of variance. As in Spark, the degrees of freedom are those between and within groups together. */
export async function anovaTests(job: Job, rows: TrainingSet, labelCol: string): Promise<TestResult[]> {
  const { mean, variance, groups } = await clusterMeans(job, rows);
  const count = rows.features.rows;
  const [between, within] = [groups.length - 1, count - groups.length];
  if (between === 0 || within === 0) {
    throw new KindlingError(
      `An analysis of variance needs at least 2 groups, and more rows than groups, but "${labelCol}" makes ${countOf(groups.length, "group")} of ${countOf(count, "row")}. Choose another column of categories.`,
    );
  }
  return Array.from(variance, (total, feature) => {
    const explained = sum(groups.map((group) => group.rows * (group.mean[feature] - mean[feature]) ** 2));
    return fTest(total > 0 ? explained / (count * total) : NaN, between, within, count - 1);
  });
}

/** The F test of a univariate linear regression on each feature. */
export async function regressionTests(job: Job, { features, labels }: TrainingSet): Promise<TestResult[]> {
  const { rows, slots, slotCount, numbers } = features;
  if (rows < 3)
    throw new KindlingError(`An F test needs at least 3 rows, but has ${rows}. Check the filters before it.`);
  const totals = weightTotals(job, rows);
  const [{ mean, variance }, label] = [features, labels].map((matrix) =>
    moments(job, matrix, undefined, totals),
  );
  const centredLabels = labels.column().map((value) => value - label.mean[0]);
  const centres = job.allocate(slotCount * 8);
  features.writeBySlot(mean, centres);
  const asWeights = temporaryMatrix(job, [centredLabels]);
  const sums = new Reduction(job, features, slotCount).run("columnSums", asWeights, centres);
  const residualSum = sum(centredLabels);
  return Array.from(slots, (slot, feature) => {
    const covariance = (sums[slot] - (slot < numbers ? 0 : mean[feature] * residualSum)) / rows;
    const spread = variance[feature] * label.variance[0];
    return fTest(spread > 0 ? covariance ** 2 / spread : NaN, 1, rows - 2, rows - 2);
  });
}

function fTest(r2: number, between: number, within: number, degreesOfFreedom: number): TestResult {
  const statistic = (r2 * within) / (Math.max(1 - r2, 0) * between);
  return { pValue: fisherP(statistic, between, within), degreesOfFreedom, statistic };
}

function tooManyCategories(name: string): KindlingError {
  return new KindlingError(
    `A chi-square test needs categories, but "${name}" has more than ${countOf(MAX_CATEGORIES, "distinct value")}. Cut it into ranges with QuantileDiscretizer, or use ANOVATest or FValueTest.`,
  );
}
