// Exact Shapley values, as in path-dependent TreeSHAP (Lundberg et al., 2020). An absent feature follows both sides of
// its splits, weighted by the training rows. A leaf's contribution is then the integral of a polynomial.
import type { Job, Task } from "../job.ts";
import { BLOCK_ROWS, Matrix, type MatrixHandle } from "../matrix.ts";
import { LEAF, testOf, type Tree } from "./tree.ts";

const MAX_TASK_BLOCKS = 4;

export interface Explained {
  trees: readonly Tree[];
  /** The leaves' values: [tree][node]. */
  values: readonly Float64Array[];
  /** The features that the trees split on. */
  features: readonly number[];
}

/** The features on the path to a node, each with the fraction of training rows that its splits let through. */
interface Path {
  features: number[];
  fractions: number[];
  /** Rows that pass the same features' splits get the same values, so they are computed once, as a group. */
  groupOf: Uint16Array;
  /** Whether a group passes a feature's splits: [group][feature on the path]. */
  passes: Uint8Array[];
}

/** The contributions: [feature of `model.features`][row]. */
export async function treeContributions(
  job: Job,
  [matrix]: Matrix[],
  model: Explained,
): Promise<Float64Array[]> {
  const step = Math.min(MAX_TASK_BLOCKS, Math.ceil(matrix.blockCount / job.workers));
  const columns = model.features.map(() => new Float64Array(matrix.rows));
  const tasks = Array.from({ length: step && Math.ceil(matrix.blockCount / step) }, async (_, at) => {
    const blocks = { first: at * step, end: Math.min((at + 1) * step, matrix.blockCount) };
    const part = await job.submit(EXPLAIN_ROWS, { handle: matrix.handle(), ...blocks, model });
    part.forEach((values, column) => columns[column].set(values, blocks.first * BLOCK_ROWS));
  });
  await Promise.all(tasks);
  return columns;
}

type BlockRange = { handle: MatrixHandle; first: number; end: number; model: Explained };

export const EXPLAIN_ROWS: Task<BlockRange, Float64Array[]> = { name: "explainRows", run: explainRows };

async function explainRows(job: Job, { handle, first, end, model }: BlockRange): Promise<Float64Array[]> {
  const matrix = Matrix.fromHandle(job.heap, handle);
  const rows = Math.min(end * BLOCK_ROWS, matrix.rows) - first * BLOCK_ROWS;
  const columnsByFeature = () => new Map(model.features.map((feature) => [feature, new Float64Array(rows)]));
  const [inputs, outputs] = [columnsByFeature(), columnsByFeature()];
  for (let block = first; block < end; block++) {
    matrix.visitBlock(block, (feature, value, row) => {
      const column = inputs.get(feature);
      if (column) column[row - first * BLOCK_ROWS] = value;
    });
  }
  const root = { features: [], fractions: [], groupOf: new Uint16Array(rows), passes: [new Uint8Array(0)] };
  for (const [at, tree] of model.trees.entries()) {
    const visit = async (node: number, path: Path): Promise<void> => {
      const feature = tree.feature[node];
      if (feature === LEAF) return addLeaf(model.values[at][node], path, outputs);
      await job.checkpoint();
      const [values, test] = [inputs.get(feature)!, testOf(tree, node)];
      const goesLeft = new Uint8Array(rows);
      for (let row = 0; row < rows; row++) goesLeft[row] = Number(test(values[row]));
      const fraction = leftFraction(tree, node);
      await visit(node + 1, extend(path, feature, fraction, goesLeft, 1));
      await visit(tree.right[node], extend(path, feature, 1 - fraction, goesLeft, 0));
    };
    await visit(0, root);
  }
  return [...outputs.values()];
}

/** The tree's mean value over the rows that it was trained on. */
export function expectedValue(tree: Tree, values: Float64Array, node = 0): number {
  if (tree.feature[node] === LEAF) return values[node];
  const fraction = leftFraction(tree, node);
  return (
    fraction * expectedValue(tree, values, node + 1) +
    (1 - fraction) * expectedValue(tree, values, tree.right[node])
  );
}

function leftFraction({ weight, right }: Tree, node: number): number {
  const total = weight[node + 1] + weight[right[node]];
  return total > 0 ? weight[node + 1] / total : 0.5;
}

function extend(path: Path, feature: number, fraction: number, goesLeft: Uint8Array, side: number): Path {
  const isNew = !path.features.includes(feature);
  const features = isNew ? [...path.features, feature] : path.features;
  const index = features.indexOf(feature);
  const fractions = isNew
    ? [...path.fractions, fraction]
    : path.fractions.with(index, path.fractions[index] * fraction);
  const groupOf = new Uint16Array(goesLeft.length);
  const passes: Uint8Array[] = [];
  const successors = new Int32Array(path.passes.length * 2).fill(-1);
  for (let row = 0; row < groupOf.length; row++) {
    const before = path.passes[path.groupOf[row]];
    const passed = (1 ^ goesLeft[row] ^ side) & (isNew ? 1 : before[index]);
    const key = path.groupOf[row] * 2 + passed;
    if (successors[key] < 0) {
      const flags = new Uint8Array(features.length);
      flags.set(before);
      flags[index] = passed;
      successors[key] = passes.push(flags) - 1;
    }
    groupOf[row] = successors[key];
  }
  return { features, fractions, groupOf, passes };
}

function addLeaf(
  value: number,
  { features, fractions, groupOf, passes }: Path,
  outputs: Map<number, Float64Array>,
): void {
  const depth = features.length;
  const table = new Float64Array(passes.length * depth);
  const factors = new Float64Array(depth);
  for (const [point, weight] of gaussPoints(Math.ceil(depth / 2))) {
    passes.forEach((passed, group) => {
      let product = value * weight;
      for (let at = 0; at < depth; at++)
        product *= factors[at] = fractions[at] + (passed[at] - fractions[at]) * point;
      for (let at = 0; at < depth && product !== 0; at++)
        table[at * passes.length + group] += (product / factors[at]) * (passed[at] - fractions[at]);
    });
  }
  features.forEach((feature, at) => {
    const [column, offset] = [outputs.get(feature)!, at * passes.length];
    for (let row = 0; row < column.length; row++) column[row] += table[offset + groupOf[row]];
  });
}

const cachedPoints: [point: number, weight: number][][] = [];

/** Gauss-Legendre quadrature from 0 to 1, which is exact for polynomials of a degree below 2 · count. */
function gaussPoints(count: number): [point: number, weight: number][] {
  return (cachedPoints[count] ??= Array.from({ length: count }, (_, index) => {
    let [root, slope] = [Math.cos((Math.PI * (index + 0.75)) / (count + 0.5)), 0];
    for (let round = 0; round < 8; round++) {
      let [current, previous] = [1, 0];
      for (let degree = 1; degree <= count; degree++)
        [current, previous] = [
          ((2 * degree - 1) * root * current - (degree - 1) * previous) / degree,
          current,
        ];
      slope = (count * (root * current - previous)) / (root * root - 1);
      root -= current / slope;
    }
    return [(1 + root) / 2, 1 / ((1 - root * root) * slope * slope)];
  }));
}
