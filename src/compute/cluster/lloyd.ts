import { sum } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import { asCentre, assignRows, type AssignOptions, type Space } from "./centres.ts";
import { IncrementalLloyd } from "./incremental-lloyd.ts";

interface LloydOptions extends Pick<AssignOptions, "within"> {
  maxIter: number;
  /** It ends when no centre moves further than this. */
  tol: number;
  /** Receives the cost before each iteration so far. */
  onStep?(costs: number[]): void;
}

export function squaredDistance(a: Float64Array, b: ArrayLike<number>): number {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += (a[at] - b[at]) ** 2;
  return total;
}

/** Lloyd's algorithm: moves each centre to the mean of its rows until none moves. An empty cluster's centre stays. */
export async function lloyd(
  job: Job,
  space: Space,
  start: Float64Array[],
  { maxIter, tol, within, onStep }: LloydOptions,
): Promise<{ centres: Float64Array[]; costs: number[] }> {
  const tolerance = space.isCosine ? 2 * tol : tol ** 2;
  const costs: number[] = [];
  const incremental = within ? undefined : IncrementalLloyd.of(job, space, start.length);
  let centres = start;
  for (let isMoving = true; isMoving && costs.length < maxIter;) {
    await job.checkpoint();
    const before = centres;
    const { moved, cost, noise } = incremental?.isWorthwhile
      ? { ...incremental.step(before), noise: [] }
      : step(job, space, before, within);
    isMoving = moved.some(
      (centre, at) => squaredDistance(centre, before[at]) > Math.max(tolerance, noise[at] ?? 0),
    );
    centres = moved;
    costs.push(cost);
    onStep?.(costs);
  }
  return { centres, costs };
}

/** `noise` is how far rounding alone can move each centre, squared. */
function step(job: Job, space: Space, centres: Float64Array[], within: AssignOptions["within"]) {
  const clusters = assignRows(job, space, centres, { wantsMeans: true, within });
  return {
    moved: clusters.map(({ mean }, at) => asCentre(space, mean) ?? centres[at]),
    cost: sum(clusters.map(({ cost }) => cost)),
    noise: clusters.map(({ cost, weight }) => (1e-24 * cost) / (weight || 1)),
  };
}
