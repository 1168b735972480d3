import { pilotOf } from "./dimensions.ts";

/** Where the usual values end on one side of the median, and how far from it that is. */
interface Tail {
  end: number;
  reach: number;
}

/** The usual values reach this many times as far from the median as the quartile does: 4 deviations of a normal curve. */
const USUAL = 6;
/** An extreme value lies this many times as far from the median as the last percentile does. */
const EXTREME = 15;

/** The lower and the upper tail. Each is judged by the values on its side, so a column of mostly zeros has one too. */
function tailsOf(values: Float64Array, share: number, times: number): Tail[] {
  const sorted = pilotOf(values).toSorted();
  const median = sorted[sorted.length >> 1];
  const halves = [
    sorted.filter((value) => value < median).reverse(),
    sorted.filter((value) => value > median),
  ];
  return halves.map((outward, at) => {
    if (outward.length < 5) return { end: at === 0 ? -Infinity : Infinity, reach: 0 };
    const reach =
      times * (outward[Math.min(Math.floor(share * outward.length), outward.length - 3)] - median);
    return { end: median + reach, reach: Math.abs(reach) };
  });
}

/**
 * Draws the tails in, by a logarithm, so that a few huge values neither make a cause nor hide one. Each side's tails
 * start in proportion to its values, so that an even rise stays even.
 */
export function withTailsDrawnIn(values: Float64Array, sides: Uint8Array): Float64Array {
  const drawn = new Float64Array(values.length);
  const [low, high] = tailsOf(values, 0.5, USUAL);
  let scales = [1, 1];
  for (let pass = 0; pass < 3; pass++) {
    const [sizes, counts] = [new Float64Array(2), new Float64Array(2)];
    for (let row = 0; row < values.length; row++) {
      const scale = scales[sides[row]];
      const value = values[row] / scale;
      if (value > high.end)
        drawn[row] = scale * (high.end + high.reach * Math.log1p((value - high.end) / high.reach));
      else if (value < low.end)
        drawn[row] = scale * (low.end - low.reach * Math.log1p((low.end - value) / low.reach));
      else drawn[row] = values[row];
      sizes[sides[row]] += Math.abs(drawn[row]);
      counts[sides[row]]++;
    }
    const usual = (sizes[0] + sizes[1]) / values.length;
    scales = [0, 1].map((side) => sizes[side] / counts[side] / usual || 1);
  }
  return drawn;
}

/** A value outside this range is extreme. */
export function ordinaryRange(values: Float64Array): [number, number] {
  const [low, high] = tailsOf(values, 0.98, EXTREME);
  const margin = Math.max(low.reach, high.reach);
  return [low.end + low.reach - margin, high.end - high.reach + margin];
}
