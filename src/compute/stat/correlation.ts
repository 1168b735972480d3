import { countOf, KindlingError } from "../../core/errors.ts";
import { covariances } from "../covariances.ts";
import { visitValues } from "../feature-statistics.ts";
import type { Job } from "../job.ts";
import type { Matrix } from "../matrix.ts";
import { moments } from "../moments.ts";
import { argsort } from "../order.ts";
import { temporaryMatrix } from "../rows.ts";
import type { Unlabelled } from "../training.ts";

const MAX_FEATURES = 2048;
const MAX_RANKS = 2 ** 27;

/** As in Spark, a constant feature has NaN with every other, and 1 with itself. */
export async function correlationMatrix(
  job: Job,
  { features }: Unlabelled,
  method: "pearson" | "spearman",
): Promise<Float64Array[]> {
  const { rows, slots } = features;
  if (rows < 2)
    throw new KindlingError(
      "A correlation needs at least 2 rows, but there is 1. Check the filters before it.",
    );
  if (slots.length > MAX_FEATURES) {
    throw new KindlingError(
      `A correlation matrix takes up to ${MAX_FEATURES} features, but there are ${slots.length}. Choose some with VectorSlicer.`,
    );
  }
  const { mean, variance } = moments(job, features);
  const products =
    method === "pearson"
      ? covariances(job, { features }, mean, rows)
      : covariances(job, { features: await ranked(job, features) }, mean.fill((rows - 1) / 2), rows);
  const deviation = variance.map((value, at) => (value > 0 ? Math.sqrt(products[at][at]) : NaN));
  return products.map((row, a) =>
    row.map((value, b) => (a === b ? 1 : Math.max(-1, Math.min(1, value / (deviation[a] * deviation[b]))))),
  );
}

/** Each value's rank in its feature, from 0. Ties share the mean of theirs. */
async function ranked(job: Job, features: Matrix): Promise<Matrix> {
  const { rows, slots } = features;
  if (rows * slots.length > MAX_RANKS) {
    throw new KindlingError(
      `There is not enough memory to rank ${countOf(slots.length, "feature")} in ${countOf(rows, "row")}. Use a sample, as in df.sample(0.1), or fewer features.`,
    );
  }
  const columns = Array.from(slots, () => new Float64Array(rows));
  // Adding 0 turns -0 into 0, so that the two tie.
  await visitValues(job, features, (feature, value, row) => (columns[feature][row] = value + 0));
  for (const column of columns) {
    await job.checkpoint();
    const order = argsort(column);
    for (let first = 0, end = 1; first < rows; first = end++) {
      while (end < rows && column[order[end]] === column[order[first]]) end++;
      for (let at = first; at < end; at++) column[order[at]] = (first + end - 1) / 2;
    }
  }
  return temporaryMatrix(job, columns);
}
