// Statistics of numbers in memory. Sums run from left to right, so results are reproducible to the bit.

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += values[at];
  return total;
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

/** Of an even number of values, the mean of the middle two. Of none, NaN. */
export function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The mean of the distances from the mean, each raised to `power`. The second is the population variance. */
export function centralMoment(values: ArrayLike<number>, power: number): number {
  const centre = mean(values);
  let total = 0;
  for (let at = 0; at < values.length; at++) total += (values[at] - centre) ** power;
  return total / values.length;
}

/** The standard error of the mean. */
export function standardError(values: ArrayLike<number>): number {
  return Math.sqrt(centralMoment(values, 2) / Math.max(1, values.length - 1));
}

/** A sorted copy of the values that are not NaN. */
export function sortedWithoutNaN(values: Float64Array): Float64Array {
  return values.filter((value) => !Number.isNaN(value)).sort();
}

/** The value that has `share` of the values before it. `share` is below 1. */
export function quantile(sorted: ArrayLike<number>, share: number): number {
  return sorted[Math.floor(share * sorted.length)];
}

/** The value nearest to `share` of the way from the first to the last. */
export function nearestQuantile(sorted: ArrayLike<number>, share: number): number | undefined {
  return sorted[Math.round(share * (sorted.length - 1))];
}

/** Every n-th item from the first, with the smallest n that leaves at most `most`. */
export function thinned<
  Items extends { length: number; filter(keeps: (item: unknown, at: number) => boolean): unknown },
>(items: Items, most: number): Items {
  const step = Math.ceil(items.length / most);
  return items.filter((_, at) => at % step === 0) as Items;
}
