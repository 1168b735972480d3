/** How many products of `features` have a degree up to `degree`, the empty one included. */
export function productCount(features: number, degree: number): number {
  let count = Number.isNaN(features) ? NaN : 1;
  for (let step = 1; step <= Math.min(features, degree); step++)
    count = (count * (Math.max(features, degree) + step)) / step;
  return count;
}

/** Visits the products of the listed features in Spark's order, which sorts by the last feature's power first. */
export function eachProduct<T>(
  features: readonly number[],
  degree: number,
  one: T,
  times: (product: T, at: number, power: number) => T,
  visit: (index: number, product: T) => void,
): void {
  const extend = (product: T, index: number, before: number, left: number): void => {
    for (let at = 0; at < before && left > 0; at++) {
      for (let power = 1, place = index; power <= left; power++) {
        place += productCount(features[at], left - power + 1);
        const next = times(product, at, power);
        visit(place - 1, next);
        extend(next, place, at, left - power);
      }
    }
  };
  extend(one, 0, features.length, degree);
}
