// The space in which a Gaussian process measures the distance between rows.
import { KindlingError } from "../../core/errors.ts";
import { centralMoment, mean, nearestQuantile } from "../../core/numbers.ts";
import { featureNames, partSize } from "../../data/vector-type.ts";
import type { Matrix } from "../matrix.ts";

/** A number is nearly linear within this many of its typical distances from the median, and logarithmic beyond. */
const LINEAR_RANGE = 3;
/** A rare flag would otherwise be many deviations long. */
const LEAST_FLAG_DEVIATION = 1 / 6;
/** Offsets are held within this many spreads, so that their squares stay finite. */
export const FARTHEST_OFFSET = 1e6;

export interface Axis {
  feature: number;
  centre: number;
  /** 0 for one level of a category, whose index is the centre. */
  spread: number;
  scale: number;
}

export function placeOn({ centre, spread, scale }: Axis, value: number): number {
  if (spread === 0) return value === centre ? scale : 0;
  return scale * Math.asinh(Math.min(FARTHEST_OFFSET, Math.max(-FARTHEST_OFFSET, (value - centre) / spread)));
}

/** An axis for each number that varies, and for each level of a category. The rows have a deviation of about 1 on them. */
export function axesOf({ parts }: Matrix, columns: readonly Float64Array[]): Axis[] {
  const isCategory = parts.flatMap((part) =>
    Array.from({ length: partSize(part) }, () => part.kind === "number" && (part.levels?.length ?? 0) > 2),
  );
  return columns.flatMap((values, feature) => {
    if (!values.every(Number.isFinite))
      throw new KindlingError(
        `The feature "${featureNames(parts)[feature]}" has values that are NaN or infinite. Fill them in with Imputer, or drop those rows.`,
      );
    const distinct = [...new Set(values)];
    if (distinct.length === 1) return [];
    if (isCategory[feature]) return distinct.map((centre) => ({ feature, centre, spread: 0, scale: 1 }));
    const centre = values.toSorted()[values.length >> 1];
    const gaps = values.map((value) => Math.abs(value - centre)).filter((gap) => gap > 0);
    const spread = Math.min(Number.MAX_VALUE, LINEAR_RANGE * nearestQuantile(gaps.sort(), 0.5)!);
    const axis = { feature, centre, spread, scale: 1 };
    const places = values.map((value) => placeOn(axis, value));
    const jump = mean(places.filter((place) => place !== 0).map(Math.abs));
    const deviation = Math.max(Math.sqrt(centralMoment(places, 2)), LEAST_FLAG_DEVIATION * jump);
    return { ...axis, scale: 1 / deviation };
  });
}
