// The points that a model keeps. Each is the mean of several nearby rows, so a model that is handed over holds no row.
import { addScaled, dot } from "../optimize/vectors.ts";

const LEAST_GROUP = 3;
/** Neighbours are looked for among about this many groups' rows. */
const BUCKET_GROUPS = 200;

/** At most `most` means of distinct `points`, which are in random order. `scales` weighs the axes in their distances. */
export function inducingPoints(
  points: readonly Float64Array[],
  scales: Float64Array,
  most: number,
): Float64Array[] {
  const size = Math.max(LEAST_GROUP, Math.ceil(points.length / most));
  const squares = scales.map((scale) => scale * scale);
  const distance = (one: Float64Array, other: Float64Array) => {
    let total = 0;
    for (let axis = 0; axis < squares.length; axis++) total += squares[axis] * (one[axis] - other[axis]) ** 2;
    return total;
  };
  const groupsOf = (some: readonly Float64Array[]): Float64Array[][] => {
    if (some.length <= Math.max(BUCKET_GROUPS * LEAST_GROUP, 2 * size))
      return nearestGroups(some, size, distance);
    const farthest = (from: Float64Array) =>
      some.reduce((far, point) => (distance(point, from) > distance(far, from) ? point : far));
    const end = farthest(some[0]);
    const direction = addScaled(farthest(end).slice(), -1, end).map((gap, axis) => gap * squares[axis]);
    const places = some.map((point) => dot(direction, point));
    const order = [...some.keys()].toSorted((a, b) => places[a] - places[b]);
    const half = size * Math.round(some.length / size / 2);
    return [order.slice(0, half), order.slice(half)].flatMap((part) =>
      groupsOf(part.toSorted((a, b) => a - b).map((at) => some[at])),
    );
  };
  return groupsOf(points).map((group) =>
    group.reduce((mean, point) => addScaled(mean, 1 / group.length, point), new Float64Array(scales.length)),
  );
}

/** Each point in turn takes its nearest free neighbours. The last group also takes what is left over. */
function nearestGroups(
  points: readonly Float64Array[],
  size: number,
  distance: (one: Float64Array, other: Float64Array) => number,
): Float64Array[][] {
  const [free, groups] = [[...points], [] as Float64Array[][]];
  while (free.length >= 2 * size) {
    const gaps = free.map((point) => distance(point, free[0]));
    const takeNearest = () => {
      const at = gaps.indexOf(Math.min(...gaps));
      gaps.splice(at, 1);
      return free.splice(at, 1)[0];
    };
    groups.push(Array.from({ length: size }, takeNearest));
  }
  return [...groups, free];
}
