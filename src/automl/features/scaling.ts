import { nearestQuantile } from "../../core/numbers.ts";
import type { NumberFeature } from "./feature-spec.ts";

/** The share at each end that does not count towards a column's range. */
const TAIL = 0.002;
/** Values are clipped to this, so that their squares do not overflow. */
const LARGEST = 1e150;

const quantileOf = (sorted: ArrayLike<number>, share: number) => nearestQuantile(sorted, share) ?? 0;

export function scalingOf(sorted: Float64Array, knotCount: number): NumberFeature["scaling"] {
  const tail = quantileOf(sorted, TAIL) < quantileOf(sorted, 1 - TAIL) ? TAIL : 0;
  const [first, last] = [tail, 1 - tail].map((share) =>
    Math.min(LARGEST, Math.max(-LARGEST, quantileOf(sorted, share))),
  );
  const [low, high] = [first - (last - first) / 2, last + (last - first) / 2];
  const distinct: number[] = [];
  let [sum, squares] = [0, 0];
  for (let at = 0; at < sorted.length; at++) {
    const offset = Math.min(high, Math.max(low, sorted[at])) - first;
    sum += offset;
    squares += offset * offset;
    if (at === 0 || sorted[at] !== sorted[at - 1]) distinct.push(sorted[at]);
  }
  const shift = sum / (sorted.length || 1);
  const deviation = Math.sqrt(squares / sorted.length - shift * shift) || 1;
  return { low, high, mean: first + shift, deviation, knots: knotsOf(sorted, distinct, knotCount) };
}

function knotsOf(sorted: Float64Array, distinct: number[], count: number): number[] {
  const spread = (values: ArrayLike<number>) =>
    Array.from({ length: count }, (_, at) =>
      quantileOf(values, TAIL + ((1 - 2 * TAIL) * at) / (count - 1 || 1)),
    );
  let knots = distinct.length <= 1.5 * count ? distinct : [...new Set(spread(sorted))];
  // Where most rows share one value, the others still need knots.
  if (knots.length < count / 2)
    knots = [...new Set([...knots, ...spread(distinct)])].toSorted((a, b) => a - b);
  const usable = knots.filter((knot) => Math.abs(knot) < LARGEST);
  return usable.length > 2 ? usable : [];
}
