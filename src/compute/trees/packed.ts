import { copyToHeap, type Job } from "../job.ts";
import { BLOCK_ROWS, type Matrix } from "../matrix.ts";
import { stripesOf } from "../reduction.ts";
import { COLUMN_KINDS } from "./bins.ts";
import { LEAF, type Tree } from "./tree.ts";

/** The indices of the words of `Node` in workers/kernels/tree-score.ts, after its f64 threshold. */
const [SOURCE, RIGHT, OTHERS_LEFT, LEVELS, SIDES, NODE_WORDS] = [2, 3, 4, 5, 6, 8];

/** Trees whose leaves add up to columns of scores. */
export interface TreeSum {
  trees: readonly Tree[];
  baseline: readonly number[];
  /** The sums are divided by this. */
  divisor: number;
  /** A leaf's value for every column. A single value goes to the column `tree % baseline.length`. */
  valuesOf(tree: number, leaf: number): ArrayLike<number>;
}

/** A `TreeSum` as a few flat arrays, which are quick to send to a worker and to read. */
export interface PackedTrees extends Pick<TreeSum, "baseline" | "divisor"> {
  nodes: Uint32Array;
  /** Each tree's first node and first column. */
  roots: Uint32Array;
  /** The features that the trees split on. */
  features: number[];
  sides: Uint8Array;
  values: Float64Array;
  width: number;
}

export function packTrees({ trees, baseline, divisor, valuesOf }: TreeSum): PackedTrees {
  const nodeCount = trees.reduce((sum, { feature }) => sum + feature.length, 0);
  const width = trees.length > 0 ? valuesOf(0, trees[0].feature.indexOf(LEAF)).length : 1;
  const nodes = new Uint32Array(nodeCount * NODE_WORDS);
  const thresholds = new Float64Array(nodes.buffer);
  const values = new Float64Array(((nodeCount + trees.length) / 2) * width);
  const roots = new Uint32Array(trees.length * 2);
  const sources = new Map<number, number>();
  const lefts: number[] = [];
  let [at, nextValue, sideCount] = [0, 0, 0];
  trees.forEach((tree, index) => {
    roots.set([at / NODE_WORDS, width > 1 ? 0 : index % baseline.length], index * 2);
    for (let node = 0; node < tree.feature.length; node++, at += NODE_WORDS) {
      const feature = tree.feature[node];
      if (feature === LEAF) {
        nodes[at + SOURCE] = LEAF;
        nodes[at + RIGHT] = nextValue;
        values.set(valuesOf(index, node), nextValue);
        nextValue += width;
        continue;
      }
      if (!sources.has(feature)) sources.set(feature, sources.size);
      thresholds[at / 2] = tree.threshold[node];
      nodes[at + SOURCE] = sources.get(feature)!;
      nodes[at + RIGHT] = tree.right[node] - node;
      nodes[at + OTHERS_LEFT] = tree.othersLeft[node];
      const categories = tree.categories.get(node);
      if (!categories) continue;
      nodes[at + LEVELS] = categories.levels;
      nodes[at + SIDES] = sideCount;
      for (const level of categories.left) lefts.push(sideCount + level);
      sideCount += categories.levels;
    }
  });
  const sides = new Uint8Array(sideCount);
  for (const left of lefts) sides[left] = 1;
  return { nodes, roots, features: [...sources.keys()], sides, values, width, baseline, divisor };
}

export function treeScores(job: Job, [matrix]: Matrix[], packed: PackedTrees): Float64Array[] {
  const { nodes, roots, sides, values, width, baseline, divisor } = packed;
  const columnBytes = matrix.blockCount * BLOCK_ROWS * 8;
  return job.scoped((scope) => {
    const out = scope.allocate(baseline.length * columnBytes);
    const columns = baseline.map((score, at) =>
      job.heap.doubles(out + at * columnBytes, matrix.rows).fill(score),
    );
    const [sources, ...model] = [sourcesOf(matrix, packed.features), nodes, roots].map((array) =>
      copyToHeap(scope, array),
    );
    const leaves = [copyToHeap(scope, sides), copyToHeap(scope, values), width];
    const args = [matrix.address(), sources, ...model, roots.length / 2, ...leaves, out, columnBytes];
    job.parallelFor("scoreTrees", stripesOf(matrix), args);
    return columns.map((column) => (divisor === 1 ? column.slice() : column.map((sum) => sum / divisor)));
  });
}

function sourcesOf(matrix: Matrix, features: readonly number[]): Uint32Array {
  const partAtSlot = new Uint32Array(matrix.slotCount);
  matrix.layout.forEach(({ firstSlot, size }, at) => partAtSlot.fill(at, firstSlot, firstSlot + size));
  return Uint32Array.from(
    features.flatMap((feature) => {
      const slot = matrix.slots[feature];
      const { kind, byteOffset } = matrix.layout[partAtSlot[slot]];
      return [COLUMN_KINDS.indexOf(kind), byteOffset, slot, 0];
    }),
  );
}
