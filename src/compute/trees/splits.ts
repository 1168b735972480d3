import { allocateDoubles } from "../job.ts";
import type { BinnedColumn } from "./bins.ts";
import type { ColumnSampler } from "./column-sampler.ts";
import type { TreeArena } from "./tree-arena.ts";
import type { Gradients } from "./gradients.ts";
import { isLargerSide, type TreeNode, type NodeSplit, type CategorySplit } from "./tree.ts";

/** The indices of the doubles of `SplitInfo` in workers/kernels/tree-split-info.ts. */
const [GAIN, POSITION, IS_FLIPPED, EXTRA_L2, LEFT, RIGHT, SPLIT_INFO_DOUBLES] = [0, 1, 2, 3, 4, 8, 16];
const GOES_RIGHT = 1;
/** The defaults of LightGBM's `cat_smooth` and `min_data_per_group`. */
const CATEGORY_SMOOTHING = 10;
const MIN_CATEGORY_GROUP = 100;

/** `Rules` in workers/kernels/tree-split-info.ts explains the fields. */
export interface SplitRules {
  minCount: number;
  minWeight: number;
  /** A split must gain at least this, and more than 0. Spark's gain is divided by the node's weight. */
  minGain: number;
  /** The penalties of second-order boosting. */
  newton?: { l1: number; l2: number };
  isEntropy?: boolean;
  maxUnordered?: number;
  isRandom?: boolean;
}

/** Sums over a node's rows. In second-order boosting, `weight` is the sum of the hessians. */
export interface NodeSums {
  gradient: number;
  weight: number;
  count: number;
  isPure: boolean;
}

export interface Split {
  column: BinnedColumn;
  gain: number;
  /** This and `isFlipped` are as in the kernels' `SplitInfo`. */
  position: number;
  isFlipped: boolean;
  /** For a split of categories: those on the left, or with `isFlipped` on the right. */
  categories?: number[];
  extraL2: number;
  left: NodeSums;
  right: NodeSums;
}

/** Finds the best split of a node from its histogram. */
export class SplitSearch {
  private readonly ruleFields: Float64Array;
  /** [column][child][SPLIT_INFO_DOUBLES] */
  private readonly splitInfos: Float64Array;
  private readonly categoryOrder: Float64Array;
  private readonly sides: Uint8Array;

  constructor(
    private readonly arena: TreeArena,
    private readonly gradients: Gradients,
    private readonly sampler: ColumnSampler,
    private readonly rules: SplitRules,
  ) {
    const { job, bins } = arena;
    const maxBins = bins.columns.reduce((largest, column) => Math.max(largest, column.bins), 0);
    this.ruleFields = allocateDoubles(job, 9);
    this.splitInfos = allocateDoubles(job, bins.columns.length * 2 * SPLIT_INFO_DOUBLES);
    this.categoryOrder = allocateDoubles(job, bins.totalBins * 4);
    this.sides = job.heap.bytes(job.allocate(maxBins), maxBins);
  }

  /** Call it for each tree, once the gradients have their scales. */
  prepare(): void {
    const { minCount, minWeight, newton, isEntropy, maxUnordered = 0, isRandom } = this.rules;
    const { gradientScale, weightScale } = this.gradients;
    const fields = {
      minCount,
      minWeight: Math.max(1, minWeight * weightScale),
      l1: (newton?.l1 ?? 0) * gradientScale,
      l2: (newton?.l2 ?? 0) * weightScale,
      smoothing: newton ? CATEGORY_SMOOTHING * weightScale : 0,
      // Smaller in a small table, where categories could otherwise never be split.
      minGroupCount: Math.min(MIN_CATEGORY_GROUP, Math.ceil(this.arena.bins.rows / 50)),
      isEntropy: isEntropy ? 1 : 0,
      maxUnordered,
      isRandom: isRandom ? 1 : 0,
    };
    this.ruleFields.set(Object.values(fields));
  }

  /** Finds each column's best split in the histogram just built (bit 0 of `wanted`), and in its sibling's (bit 1). */
  run(histogram: number, sibling: number, wanted: number, seed: number): void {
    const { arena, sampler } = this;
    const { length } = sampler.columns;
    // Each worker may have left a partial histogram to add.
    const work = sampler.binCount * (16 + 2 * arena.job.workers);
    arena.job.parallelFor("searchSplits", arena.stripesFor(work, length), [
      arena.address,
      this.ruleFields.byteOffset,
      sampler.list,
      length,
      sampler.allowed,
      histogram,
      sibling,
      wanted,
      this.splitInfos.byteOffset,
      this.categoryOrder.byteOffset,
      seed,
    ]);
  }

  /** The best split that `run` found for that node (0) or its sibling (1). On a tie, the first column wins. */
  best(child: number, among?: readonly number[]): Split | undefined {
    const { splitInfos, arena } = this;
    const { columns } = this.sampler;
    let [best, bestGain] = [-1, 0];
    for (let next = 0; next < (among ?? columns).length; next++) {
      const index = among ? among[next] : next;
      const gain = splitInfos[(index * 2 + child) * SPLIT_INFO_DOUBLES + GAIN];
      if (gain > bestGain) [best, bestGain] = [index, gain];
    }
    if (best < 0) return undefined;
    const [column, at] = [columns[best], (best * 2 + child) * SPLIT_INFO_DOUBLES];
    const { gradientScale, weightScale } = this.gradients;
    const [left, right] = [this.sumsAt(at + LEFT), this.sumsAt(at + RIGHT)];
    const reduction = (bestGain * weightScale) / gradientScale / gradientScale;
    const gain =
      arena.classes > 0 ? bestGain : reduction / (this.rules.newton ? 1 : left.weight + right.weight);
    if (gain < this.rules.minGain) return undefined;
    const position = splitInfos[at + POSITION];
    const firstEntry = column.firstBin * 2 + child * column.bins;
    const categories: number[] | undefined = column.edges ? undefined : [];
    for (let rank = 0; categories && rank <= position; rank++)
      categories.push(this.categoryOrder[(firstEntry + rank) * 2 + 1]);
    const [isFlipped, extraL2] = [splitInfos[at + IS_FLIPPED] === 1, splitInfos[at + EXTRA_L2] / weightScale];
    return { column, gain, position, isFlipped, categories, extraL2, left, right };
  }

  /** The address of a byte for each of the column's bins: 0 to go left, 1 to go right. */
  sidesOf({ column, position, isFlipped, categories }: Split): number {
    const { sides } = this;
    if (categories) {
      sides.fill(isFlipped ? 0 : GOES_RIGHT, 0, column.bins);
      for (const bin of categories) sides[bin] = isFlipped ? GOES_RIGHT : 0;
    } else {
      sides.fill(0, 0, position + 1).fill(GOES_RIGHT, position + 1, column.bins);
      if (isFlipped) sides[column.bins - 1] = 0;
    }
    return this.sides.byteOffset;
  }

  /** The split as part of a finished tree: in terms of the feature's values, and not of its bins. */
  nodeSplitOf(
    { column, position, isFlipped, categories }: Split,
    gain: number,
    left: TreeNode,
    right: TreeNode,
  ): NodeSplit {
    let [feature, threshold, othersLeft] = [column.feature, 0, false];
    let subset: CategorySplit | undefined;
    if (!categories) {
      threshold = this.arena.job.heap.doubles(column.edges + position * 8, 1)[0];
      othersLeft = isFlipped;
    } else if (column.kind === "oneHot") {
      feature += categories[0];
      subset = { left: [isFlipped ? 0 : 1], levels: 2 };
    } else {
      subset = { left: categories.toSorted((a, b) => a - b), levels: column.bins - 1 };
      othersLeft = !this.rules.newton && isLargerSide(subset);
    }
    return { feature, threshold, categories: subset, othersLeft, gain, left, right };
  }

  private sumsAt(at: number): NodeSums {
    const { splitInfos, gradients } = this;
    return {
      gradient: splitInfos[at] / gradients.gradientScale,
      weight: splitInfos[at + 1] / gradients.weightScale,
      count: splitInfos[at + 2],
      isPure: splitInfos[at + 3] === 1,
    };
  }
}
