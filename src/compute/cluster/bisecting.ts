import { allocateZeros, type Job } from "../job.ts";
import type { Matrix } from "../matrix.ts";
import { randomBits, randomShare } from "../random.ts";
import { readRows } from "../rows.ts";
import type { Unlabelled } from "../training.ts";
import { asCentre, assignRows, spaceOf, type Cluster, type Space } from "./centres.ts";
import type { KMeansSettings } from "./k-means.ts";
import { lloyd } from "./lloyd.ts";

/** A cluster, and those that it was divided into. */
export interface ClusterNode {
  centre: Float64Array;
  rows: number;
  cost: number;
  children: ClusterNode[];
}

type BisectingSettings = Omit<KMeansSettings, "initMode" | "initSteps" | "tol"> & {
  minDivisibleClusterSize: number;
};

export function leavesOf<Node extends { children: Node[] }>(node: Node): Node[] {
  return node.children.length === 0 ? [node] : node.children.flatMap(leavesOf);
}

/** Moves the rows down a tree, a level at a time. `groups` holds the index of each row's node in the current level. */
class TreeWalk {
  readonly within: { groups: number; centresPerGroup: number };
  private readonly nearest: number;

  constructor(
    private readonly job: Job,
    private readonly space: Space,
  ) {
    this.within = { groups: allocateZeros(job, space.features.rows * 4), centresPerGroup: 2 };
    this.nearest = job.allocate(space.features.rows * 4);
  }

  /** `pairs` has two centres for each node. */
  divide(pairs: Float64Array[]): Cluster[] {
    return assignRows(this.job, this.space, pairs, { within: this.within, nearest: this.nearest });
  }

  /** Call it after `divide`. Rows of the `children` that are in `next` go on to that level, and the rest are done. */
  advance(children: ClusterNode[], next: ClusterNode[], onDone?: (row: number, child: number) => void): void {
    const { rows } = this.space.features;
    const [groups, nearest] = [this.within.groups, this.nearest].map((at) => this.job.heap.words(at, rows));
    const [indices, done] = [children.map((child) => next.indexOf(child)), 2 ** 30];
    for (let row = 0; row < rows; row++) {
      if (groups[row] === done) continue;
      const index = indices[nearest[row]];
      groups[row] = index < 0 ? done : index;
      if (index < 0) onDone?.(row, nearest[row]);
    }
  }
}

/** Like Spark, it splits all the clusters of a level at once, or only the largest when fewer are needed. */
export async function fitBisecting(
  job: Job,
  rows: Unlabelled,
  { k, distanceMeasure, maxIter, seed, minDivisibleClusterSize: minSize }: BisectingSettings,
): Promise<ClusterNode> {
  const space = spaceOf(job, rows, distanceMeasure);
  const [first] = readRows(job, rows.features, [0]);
  const [centre] = (await lloyd(job, space, [asCentre(space, first) ?? first], { maxIter: 1, tol: 0 }))
    .centres;
  const root = nodeOf(centre, assignRows(job, space, [centre])[0]);
  const minRows = Math.ceil(minSize >= 1 ? minSize : minSize * root.rows);
  const isDivisible = (node: ClusterNode) => node.rows >= minRows && node.cost > Number.EPSILON * node.rows;

  const walk = new TreeWalk(job, space);
  for (let leaves = 1, level = [root].filter(isDivisible); level.length > 0;) {
    const start = level.flatMap((node, at) => perturbedPair(space, node, randomBits(seed, leaves + at)));
    job.report(() => ({ fraction: leaves / k, detail: `${leaves} of ${k} clusters` }));
    const { centres } = await lloyd(job, space, start, { maxIter, tol: 0, within: walk.within });
    const children = walk.divide(centres).map((cluster, at) => nodeOf(centres[at], cluster));
    for (const [at, node] of level.entries()) {
      const pair = children.slice(2 * at, 2 * at + 2);
      if (pair.every((child) => child.rows > 0)) [node.children, leaves] = [pair, leaves + 1];
    }
    level = level
      .flatMap((node) => node.children.filter(isDivisible))
      .toSorted((a, b) => b.rows - a.rows)
      .slice(0, k - leaves);
    walk.advance(children, level);
  }
  return root;
}

function nodeOf(centre: Float64Array, { rows, cost }: Cluster): ClusterNode {
  return { centre, rows, cost, children: [] };
}

/** Two centres close to the node's, on either side of it. */
function perturbedPair(space: Space, { centre, cost, rows }: ClusterNode, seed: number): Float64Array[] {
  const step = 1e-4 * Math.sqrt(cost / rows);
  return [-step, step].map((side) => {
    const perturbed = centre.map((value, at) => value + side * randomShare(seed, at));
    return asCentre(space, perturbed)!;
  });
}

const isDivided = ({ children }: ClusterNode) => children.length > 0;

/** The leaf that each row ends in, going to the nearer child at every node. */
export function bisectingScores(
  job: Job,
  [features]: Matrix[],
  { root, isCosine }: { root: ClusterNode; isCosine: boolean },
): Float64Array[] {
  const [space, leaves] = [{ features, isCosine }, leavesOf(root)];
  const [walk, leafOfRow] = [new TreeWalk(job, space), new Float64Array(features.rows)];
  for (let level = [root].filter(isDivided); level.length > 0;) {
    // Spark can leave a node with one child.
    const children = level.flatMap((node) => [node.children[0], node.children.at(-1)!]);
    const leafNumbers = children.map((child) => leaves.indexOf(child));
    walk.divide(children.map(({ centre }) => asCentre(space, centre) ?? centre));
    level = [...new Set(children)].filter(isDivided);
    walk.advance(children, level, (row, child) => (leafOfRow[row] = leafNumbers[child]));
  }
  return [leafOfRow];
}
