import { KindlingError } from "../core/errors.ts";
import type { Job } from "./job.ts";
import { allWeightsZero } from "./moments.ts";
import { argsort } from "./order.ts";
import type { TrainingSet } from "./training.ts";

/** The corners of a line that never falls, or never rises. */
export interface IsotonicModel {
  boundaries: number[];
  predictions: number[];
}

/** A run of sorted rows that share one prediction. */
interface Pool {
  first: number;
  last: number;
  weight: number;
  total: number;
}

const meanOf = ({ total, weight }: Pool) => total / weight;

/** Least squares under an order, by pooling adjacent violators. */
export async function fitIsotonic(
  job: Job,
  { features, labels, weights }: TrainingSet,
  { isotonic, index, featuresCol }: { isotonic: boolean; index: number; featuresCol: string },
): Promise<IsotonicModel> {
  const values = new Float64Array(features.rows);
  for (let block = 0; block < features.blockCount; block++) {
    await job.checkpoint();
    // Adding 0 turns -0 into 0.
    features.visitBlock(block, (feature, value, row) => feature === index && (values[row] = value + 0));
  }
  if (!values.every(Number.isFinite))
    throw new KindlingError(
      `"${featuresCol}" has values that are NaN or infinite. Filter those rows out, or replace the values, before the fit.`,
    );
  const [order, label, weight, sign] = [
    argsort(values),
    labels.column(),
    weights?.column(),
    isotonic ? 1 : -1,
  ];
  await job.checkpoint();

  const pools: Pool[] = [];
  for (let at = 0; at < order.length;) {
    const value = values[order[at]];
    const pool = { first: value, last: value, weight: 0, total: 0 };
    for (; at < order.length && values[order[at]] === value; at++) {
      const own = weight ? weight[order[at]] : 1;
      pool.weight += own;
      pool.total += own * sign * label[order[at]];
    }
    if (pool.weight === 0) continue;
    while (pools.length > 0 && meanOf(pools.at(-1)!) >= meanOf(pool)) {
      const before = pools.pop()!;
      pool.first = before.first;
      pool.weight += before.weight;
      pool.total += before.total;
    }
    pools.push(pool);
  }
  if (pools.length === 0) throw allWeightsZero();
  const cornersOf = ({ first, last }: Pool) => (first < last ? [first, last] : [first]);
  return {
    boundaries: pools.flatMap(cornersOf),
    predictions: pools.flatMap((pool) => cornersOf(pool).map(() => sign * meanOf(pool) + 0)),
  };
}
