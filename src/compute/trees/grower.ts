// The histogram-based grower behind every tree model. `initRoot` computes each row's gradient and builds the root's
// histogram. Each split then partitions its node's rows, and builds the smaller child's histogram in the same pass. The
// larger child's is the parent's minus that, and both are searched for their best splits.
import { allocateWords, copyToHeap, type Job } from "../job.ts";
import { randomBits } from "../random.ts";
import type { BinnedMatrix } from "./bins.ts";
import { ColumnSampler } from "./column-sampler.ts";
import { TreeArena } from "./tree-arena.ts";
import { SplitSearch, type NodeSums, type Split, type SplitRules } from "./splits.ts";
import { Gradients, type Objective, type GradientSettings } from "./gradients.ts";

/** Past this total, a node that waits to be split drops its histogram, so both its children's are built from rows. */
const MAX_HISTOGRAM_BYTES = 2 ** 28;
/** Leaf sums are doubles, so their stripes must not depend on the number of workers. */
const MOMENT_STRIPES = 32;
const MAX_MOMENT_BYTES = 2 ** 22;
/** The fixed cost of a chunk, as a number of rows partitioned. */
const CHUNK_OVERHEAD_ROWS = 50;
/** About a millisecond of additions. A checkpoint after every small split would keep the helpers idle. */
const CHECKPOINT_WORK = 1_000_000;

export interface GrowerSettings {
  /** 0 for regression trees, which boosting uses too. */
  classes: number;
  maxDepth: number;
  /** With a limit, the tree grows best first. Otherwise it grows depth first. */
  maxLeaves?: number;
  featuresPerNode?: number;
  featuresPerTree?: number;
  rules: SplitRules;
  gradients: GradientSettings;
}

export interface GrowingNode {
  depth: number;
  /** The address of its rows' range in each chunk. */
  rows: number;
  /** The address of its histogram, or 0. */
  histogram: number;
  /** From its parent's split, so the root has none. */
  sums?: NodeSums;
  split?: Split;
  children?: [GrowingNode, GrowingNode];
}

export interface GrownTree {
  root: GrowingNode;
  /** From left to right. */
  leaves: GrowingNode[];
}

/** Grows trees one after another. A tree's rows stay partitioned into its leaves until the next `initRoot`. */
export class TreeGrower {
  readonly gradients: Gradients;
  readonly search: SplitSearch;
  private readonly arena: TreeArena;
  private readonly sampler: ColumnSampler;
  /** Whether each node's histogram has only its own sample of columns, which rules out subtraction. */
  private readonly buildsPerNode: boolean;
  /** Set when histograms have all the columns, and each node picks its split from a sample of this many. */
  private readonly candidatesPerNode?: number;
  private seed = 0;
  private draws = 0;

  constructor(
    private readonly job: Job,
    bins: BinnedMatrix,
    private readonly growth: GrowerSettings,
  ) {
    this.arena = new TreeArena(job, bins, growth.classes);
    this.gradients = new Gradients(this.arena, growth.gradients);
    this.sampler = new ColumnSampler(job, bins);
    this.search = new SplitSearch(this.arena, this.gradients, this.sampler, growth.rules);
    const isSampled = (growth.featuresPerNode ?? Infinity) < this.sampler.featureCount;
    this.buildsPerNode =
      isSampled && (bins.rowBytes === 0 || bins.columns.some(({ kind }) => kind === "oneHot"));
    if (isSampled && !this.buildsPerNode) this.candidatesPerNode = growth.featuresPerNode;
  }

  /** Starts a tree: computes the gradients, and with them the loss so far. A root without a histogram cannot grow. */
  initRoot(objective: Objective, seed: number, buildsHistogram = true): GrowingNode {
    const { arena, sampler, growth } = this;
    [this.seed, this.draws] = [seed, 0];
    arena.nodes.releaseAll();
    arena.histograms.releaseAll();
    const rowSeed = this.nextSeed();
    const features = (this.buildsPerNode ? growth.featuresPerNode : growth.featuresPerTree) ?? Infinity;
    sampler.sample(features, this.nextSeed() + (objective.output ?? 0));
    const histogram = buildsHistogram && growth.maxDepth > 0 ? arena.histograms.acquire() : 0;
    const root = newNode(0, arena.nodes.acquire(), histogram);
    this.gradients.start(objective, rowSeed, root.rows, histogram, sampler);
    return root;
  }

  async grow(root: GrowingNode): Promise<GrownTree> {
    const { maxLeaves = Infinity } = this.growth;
    const splittable: GrowingNode[] = [];
    this.search.prepare();
    if (root.histogram) {
      this.search.run(root.histogram, 0, 1, this.nextSeed());
      this.pickSplit(root, 0, splittable);
    }
    for (let leaves = 2, work = 0; leaves <= maxLeaves && splittable.length > 0; leaves++) {
      const node = maxLeaves < Infinity ? takeBest(splittable) : splittable.pop()!;
      work += this.maxWork(node.split!);
      this.splitNode(node, leaves < maxLeaves, splittable);
      if (work < CHECKPOINT_WORK) continue;
      work = 0;
      await this.job.checkpoint();
    }
    await this.job.checkpoint();
    return { root, leaves: leavesOf(root) };
  }

  rowCount({ rows }: GrowingNode): number {
    return this.job.heap.words(rows, this.arena.chunks).reduce((sum, range) => sum + (range >>> 16), 0);
  }

  addToScores(leaves: readonly GrowingNode[], values: Float64Array, output = 0): void {
    const { arena, gradients } = this;
    const scores = gradients.scores + output * gradients.scoreBytes;
    this.job.scoped((job) => {
      const args = [arena.address, leafList(job, leaves), leaves.length, copyToHeap(job, values), scores];
      job.parallelFor("addLeafValues", arena.stripesFor(arena.bins.rows), args);
    });
  }

  /** [leaf][class] of weights. For regression, [leaf][3]: the targets' weight, sum and sum of squares. */
  leafMoments(leaves: readonly GrowingNode[]): Float64Array[] {
    const { arena } = this;
    const width = arena.classes || 3;
    const length = leaves.length * width;
    const stripes = Math.min(arena.chunks, MOMENT_STRIPES, Math.ceil(MAX_MOMENT_BYTES / length / 8));
    const totals = new Float64Array(length);
    this.job.scoped((job) => {
      const out = job.allocate(stripes * length * 8);
      const inputs = [arena.address, leafList(job, leaves), leaves.length, this.gradients.exactTargets];
      job.parallelFor("leafMoments", stripes, [...inputs, width, out]);
      const partials = job.heap.doubles(out, stripes * length);
      for (let start = 0; start < partials.length; start += length)
        for (let at = 0; at < length; at++) totals[at] += partials[start + at];
    });
    return leaves.map((_, at) => totals.subarray(at * width, (at + 1) * width));
  }

  /** For each leaf: a weighted quantile of its rows' residuals. */
  leafQuantiles(leaves: readonly GrowingNode[], quantile: number): Float64Array {
    const { arena } = this;
    const starts = new Uint32Array(leaves.length);
    for (let at = 1; at < leaves.length; at++) starts[at] = starts[at - 1] + leaves[at - 1].sums!.count;
    return this.job.scoped((job) => {
      const [buffer, out] = [job.allocate(arena.bins.rows * 16), job.allocate(leaves.length * 8)];
      const inputs = [arena.address, leafList(job, leaves), this.gradients.exactTargets, quantile];
      job.parallelFor("leafQuantiles", leaves.length, [...inputs, buffer, copyToHeap(job, starts), out]);
      return job.heap.doubles(out, leaves.length).slice();
    });
  }

  private splitNode(node: GrowingNode, hasLeavesLeft: boolean, splittable: GrowingNode[]): void {
    const { arena, search, sampler } = this;
    const split = node.split!;
    const depth = node.depth + 1;
    const left = newNode(depth, node.rows, 0, split.left);
    const right = newNode(depth, arena.nodes.acquire(), 0, split.right);
    node.children = [left, right];
    const smaller = split.left.count <= split.right.count ? left : right;
    const larger = smaller === left ? right : left;
    // Which children to search: bit 0 for the smaller, and bit 1 for the larger.
    const wanted =
      node.histogram && hasLeavesLeft
        ? Number(this.isSplittable(smaller)) + 2 * Number(this.isSplittable(larger))
        : 0;
    if (wanted) smaller.histogram = arena.histograms.acquire();
    larger.histogram = node.histogram;

    const work =
      (split.left.count + split.right.count + arena.chunks * CHUNK_OVERHEAD_ROWS) * 2 +
      (wanted ? this.histogramWork(smaller) : 0);
    this.job.parallelFor("splitRows", arena.stripesFor(work), [
      arena.address,
      arena.requestHistogram(smaller.histogram, sampler),
      left.rows,
      right.rows,
      split.column.address,
      search.sidesOf(split),
      wanted ? smaller.rows : 0,
    ]);
    if (!node.histogram) {
      for (const child of node.children)
        if (hasLeavesLeft && this.isSplittable(child)) this.buildAndSearch(child, splittable);
      return;
    }
    if (wanted) search.run(smaller.histogram, larger.histogram, wanted, this.nextSeed());
    if (wanted & 2) this.pickSplit(larger, 1, splittable);
    else arena.histograms.release(larger.histogram);
    if (wanted & 1) this.pickSplit(smaller, 0, splittable);
    else arena.histograms.release(smaller.histogram);
  }

  private isSplittable({ depth, sums }: GrowingNode): boolean {
    const { maxDepth, rules } = this.growth;
    return depth < maxDepth && !sums!.isPure && sums!.count >= 2 * rules.minCount;
  }

  private maxWork({ left, right }: Split): number {
    const { columns, binCount } = this.sampler;
    return (left.count + right.count) * columns.length + binCount * Math.max(16, this.arena.classes);
  }

  private buildAndSearch(node: GrowingNode, splittable: GrowingNode[]): void {
    const { arena, sampler } = this;
    if (this.buildsPerNode) sampler.sample(this.growth.featuresPerNode!, this.nextSeed());
    node.histogram = arena.histograms.acquire();
    const args = [arena.address, arena.requestHistogram(node.histogram, sampler), node.rows];
    this.job.parallelFor("buildHistogram", arena.stripesFor(this.histogramWork(node)), args);
    this.search.run(node.histogram, 0, 1, this.nextSeed());
    this.pickSplit(node, 0, splittable);
  }

  /** Less the overhead of another worker, which must clear a partial histogram that is then added to the node's. */
  private histogramWork({ sums }: GrowingNode): number {
    return Math.max(0, sums!.count * (this.sampler.columns.length + 4) - this.sampler.binCount * 2);
  }

  private pickSplit(node: GrowingNode, child: number, splittable: GrowingNode[]): void {
    const { histograms } = this.arena;
    const among = this.candidatesPerNode
      ? this.sampler.draw(this.candidatesPerNode, this.nextSeed())
      : undefined;
    node.split = this.search.best(child, among);
    if (node.split) splittable.push(node);
    if (node.split && !this.buildsPerNode && histograms.inUse * histograms.bytes < MAX_HISTOGRAM_BYTES)
      return;
    histograms.release(node.histogram);
    node.histogram = 0;
  }

  private nextSeed(): number {
    return randomBits(this.seed, this.draws++);
  }
}

/** Sets every field, so that all nodes share one hidden class in V8. */
function newNode(depth: number, rows: number, histogram: number, sums?: NodeSums): GrowingNode {
  return { depth, rows, histogram, sums, split: undefined, children: undefined };
}

/** Removes the node whose split gains most. */
function takeBest(splittable: GrowingNode[]): GrowingNode {
  let best = splittable.length - 1;
  for (let at = 0; at < splittable.length; at++)
    if (splittable[at].split!.gain > splittable[best].split!.gain) best = at;
  const node = splittable[best];
  for (let at = best + 1; at < splittable.length; at++) splittable[at - 1] = splittable[at];
  splittable.pop();
  return node;
}

function leavesOf(node: GrowingNode, leaves: GrowingNode[] = []): GrowingNode[] {
  if (!node.children) leaves.push(node);
  else for (const child of node.children) leavesOf(child, leaves);
  return leaves;
}

function leafList(job: Job, leaves: readonly GrowingNode[]): number {
  const list = allocateWords(job, leaves.length);
  for (let at = 0; at < leaves.length; at++) list[at] = leaves[at].rows;
  return list.byteOffset;
}
