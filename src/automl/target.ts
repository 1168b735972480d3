import { countOf, KindlingError } from "../core/errors.ts";
import { sum } from "../core/numbers.ts";
import type { Texts } from "../data/memory-columns.ts";
import { isNumeric, typeName, type SqlType } from "../data/types.ts";
import { orderClasses } from "../ml/voting/classes.ts";
import { plainRole } from "./inputs.ts";
import { METRICS, type AutoMLParams, type Task } from "./settings.ts";

export const MOST_CLASSES = 200;
const MOST_CODED_CLASSES = 10;

/** What is to be learned. */
export interface Target {
  /** Empty for regression. */
  classes: readonly string[];
  /** The number or the class's index, and NaN in a row that takes no part. */
  labels: Float64Array;
}

/** The task, if it follows from the settings or the label's type. Otherwise the label's values must decide. */
export function knownTask(
  { task, metric, labelCol }: Pick<AutoMLParams, "task" | "metric" | "labelCol">,
  type: SqlType,
): Task | undefined {
  if (!plainRole(type))
    throw new KindlingError(
      `The label "${labelCol}" is ${typeName(type)}. Choose a column of numbers or of classes.`,
    );
  const ofMetric =
    metric && ((METRICS.regression as readonly string[]).includes(metric) ? "regression" : "classification");
  if (task && ofMetric && task !== ofMetric)
    throw new KindlingError(
      `The metric "${metric}" is for ${ofMetric}. For ${task}, choose one of ${METRICS[task].join(", ")}.`,
    );
  const asked = task ?? ofMetric;
  if (isNumeric(type)) return asked;
  if (asked !== "regression") return "classification";
  throw new KindlingError(
    `Regression predicts a number, but "${labelCol}" is ${typeName(type)}. Cast it, or choose classification.`,
  );
}

/** Two distinct values are classes, and so are a few whole numbers that start at -1, 0 or 1. */
export function detectTask(labels: Float64Array): Task {
  const seen = new Set<number>();
  for (const label of labels)
    if (!Number.isNaN(label) && seen.add(label).size > MOST_CODED_CLASSES) return "regression";
  const areCodes = [...seen].every(Number.isInteger) && Math.abs(Math.min(...seen)) <= 1;
  return seen.size <= 2 || areCodes ? "classification" : "regression";
}

export function classesOf(
  counts: readonly [name: string, count: number][],
  type: SqlType,
  labelCol: string,
  leastRows = 1,
): string[] {
  const kept = new Map(counts.filter(([, count]) => count >= leastRows));
  const rows = sum([...kept.values()]);
  if (kept.size > MOST_CLASSES || (kept.size > 20 && kept.size > rows / 2)) {
    throw new KindlingError(
      `The label "${labelCol}" has ${kept.size.toLocaleString("en-US")} different values in ${countOf(rows, "row")}, which is too many for classes. ` +
        `If it is an amount, make it a number and choose regression. Otherwise merge its rare values, or raise minClassRows.`,
    );
  }
  if (kept.size > 1) return orderClasses(kept, type);
  const has = kept.size === 1 ? `only the class "${[...kept.keys()][0]}"` : "no class";
  throw new KindlingError(
    `The label "${labelCol}" has ${has}${leastRows > 1 ? ` with ${leastRows} rows or more` : ""}, so there is nothing to tell apart. Choose another column, or check the filters before the search.`,
  );
}

export function classTarget({ codes, values }: Texts, classes: readonly string[]): Target {
  const indexOf = new Map(classes.map((name, at) => [name, at]));
  const indices = values.map((value) => indexOf.get(value) ?? NaN);
  return {
    classes,
    labels: new Float64Array(codes.length).map((_, row) => (codes[row] < 0 ? NaN : indices[codes[row]])),
  };
}

export function classCounts({ classes, labels }: Target, rows: Uint32Array): number[] {
  const counts = classes.map(() => 0);
  if (classes.length > 0) for (const row of rows) counts[labels[row]]++;
  return counts;
}
