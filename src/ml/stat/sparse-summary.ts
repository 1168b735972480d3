import { sum } from "../../core/numbers.ts";

/** @internal A row's values in one sparse part or category. Those that it leaves out are 0. */
export interface SparseRow {
  indices: number[];
  values: number[];
  weight: number;
}

/** One feature's values that are not 0, with their weights. */
interface NonZeros {
  values: number[];
  weights: number[];
}

interface Totals {
  rows: number;
  weight: number;
  /** What a sum of squares is divided by for the sample's variance. */
  freedom: number;
}

const weighted = ({ values, weights }: NonZeros, of: (value: number) => number) =>
  sum(values.map((value, at) => weights[at] * of(value)));

function variance(feature: NonZeros, { rows, weight, freedom }: Totals): number {
  const mean = weighted(feature, Number) / weight;
  const zeros = feature.values.length < rows ? weight - sum(feature.weights) : 0;
  return rows > 1 ? (weighted(feature, (value) => (value - mean) ** 2) + zeros * mean ** 2) / freedom : 0;
}

/** NaN is ignored, as in Spark. */
const extreme =
  (pick: (a: number, b: number) => number) =>
  (feature: NonZeros, { rows }: Totals) =>
    feature.values.reduce(
      (found, value) => (Number.isNaN(found) ? value : Number.isNaN(value) ? found : pick(found, value)),
      feature.values.length < rows ? 0 : NaN,
    );

const MEASURES = {
  mean: (feature, { weight }) => weighted(feature, Number) / weight,
  sum: (feature) => weighted(feature, Number),
  variance,
  std: (feature, totals) => Math.sqrt(variance(feature, totals)),
  numNonZeros: ({ values }) => values.length,
  max: extreme(Math.max),
  min: extreme(Math.min),
  normL1: (feature) => weighted(feature, Math.abs),
  normL2: (feature) => Math.sqrt(weighted(feature, (value) => value ** 2)),
} satisfies Record<string, (feature: NonZeros, totals: Totals) => number>;

/** @internal Every metric is 0 for a feature that is 0 in every row, so the result is sparse too. */
export function summariseSparse(
  metrics: readonly (keyof typeof MEASURES)[],
  rows: readonly SparseRow[],
  size: number,
): Omit<SparseRow, "weight">[] {
  const features = new Map<number, NonZeros>();
  for (const { indices, values, weight } of rows) {
    for (const [at, index] of indices.entries()) {
      if (values[at] === 0 || index >= size) continue;
      if (!features.has(index)) features.set(index, { values: [], weights: [] });
      features.get(index)!.values.push(values[at]);
      features.get(index)!.weights.push(weight);
    }
  }
  const weight = sum(rows.map((row) => row.weight));
  const totals = {
    rows: rows.length,
    weight,
    freedom: weight - sum(rows.map((row) => row.weight ** 2)) / weight,
  };
  const indices = [...features.keys()].toSorted((a, b) => a - b);
  return metrics.map((metric) => ({
    indices,
    values: indices.map((index) => MEASURES[metric](features.get(index)!, totals)),
  }));
}
