import { place, type Job } from "../job.ts";
import { randomBits } from "../random.ts";
import type { Bins } from "./bins.ts";
import { ColumnChoice } from "./column-choice.ts";
import { Plot } from "./plot.ts";
import { SplitSearch, type Side, type Split, type SplitRules } from "./splits.ts";
import { Targets, type Aim, type TargetSettings } from "./targets.ts";

/** Past this, a waiting node gives up its histogram, and both its children are counted. */
const MOST_HISTOGRAM_BYTES = 2 ** 28;
/** Leaf sums are doubles, so their stripes must not depend on the number of workers. */
const MOMENT_STRIPES = 32;
const MOST_MOMENT_BYTES = 2 ** 22;
/** Starting on a chunk costs about as much as dividing this many rows. */
const CHUNK_ROWS_WORTH = 50;
/** About a millisecond's additions. A checkpoint after each small split would keep every worker waiting. */
const CHECKPOINT_WORK = 1_000_000;

export interface Growth {
  /** 0 for trees that fit a number. */
  classes: number;
  maxDepth: number;
  /** With a limit, the leaf that gains most is split first. */
  maxLeaves?: number;
  featuresPerNode?: number;
  featuresPerTree?: number;
  rules: SplitRules;
  targets: TargetSettings;
}

/** A node while its tree grows. */
export interface Sprout {
  depth: number;
  /** The address of its rows' ranges. */
  rows: number;
  histogram: number;
  /** Its sums, which a root does not know. */
  side?: Side;
  split?: Split;
  children?: [Sprout, Sprout];
}

export interface Sapling {
  root: Sprout;
  /** From left to right. */
  leaves: Sprout[];
}

/** Grows trees one after another. A tree's rows stay sorted into its leaves until the next is planted. */
export class Grower {
  readonly targets: Targets;
  readonly search: SplitSearch;
  private readonly plot: Plot;
  private readonly choice: ColumnChoice;
  /** Where each node has its own columns, no histogram can be had from a parent's. */
  private readonly choosesByNode: boolean;
  /** Or else all are counted, and so many of their offers are considered. */
  private readonly offersPerNode?: number;
  private seed = 0;
  private draws = 0;

  constructor(
    private readonly job: Job,
    bins: Bins,
    private readonly growth: Growth,
  ) {
    this.plot = new Plot(job, bins, growth.classes);
    this.targets = new Targets(this.plot, growth.targets);
    this.choice = new ColumnChoice(job, bins);
    this.search = new SplitSearch(this.plot, this.targets, this.choice, growth.rules);
    const isPartial = (growth.featuresPerNode ?? Infinity) < this.choice.featureCount;
    this.choosesByNode =
      isPartial && (bins.rowBytes === 0 || bins.columns.some(({ kind }) => kind === "oneHot"));
    if (isPartial && !this.choosesByNode) this.offersPerNode = growth.featuresPerNode;
  }

  /** Takes the targets for a new tree, which also measures the loss so far. Only a counted root can grow. */
  plant(aim: Aim, seed: number, isCounted = true): Sprout {
    const { plot, choice, growth } = this;
    [this.seed, this.draws] = [seed, 0];
    plot.nodes.giveBackAll();
    plot.histograms.giveBackAll();
    const rowSeed = this.nextSeed();
    const features = (this.choosesByNode ? growth.featuresPerNode : growth.featuresPerTree) ?? Infinity;
    choice.chooseAtRandom(features, this.nextSeed() + (aim.output ?? 0));
    const histogram = isCounted && growth.maxDepth > 0 ? plot.histograms.take() : 0;
    const root = sprout(0, plot.nodes.take(), histogram);
    this.targets.start(aim, rowSeed, root.rows, histogram, choice);
    return root;
  }

  async grow(root: Sprout): Promise<Sapling> {
    const { maxLeaves = Infinity } = this.growth;
    const open: Sprout[] = [];
    this.search.prepare();
    if (root.histogram) {
      this.search.run(root.histogram, 0, 1, this.nextSeed());
      this.takeOffer(root, 0, open);
    }
    for (let leaves = 2, work = 0; leaves <= maxLeaves && open.length > 0; leaves++) {
      const node = maxLeaves < Infinity ? takeBest(open) : open.pop()!;
      work += this.mostWork(node.split!);
      this.divide(node, leaves < maxLeaves, open);
      if (work < CHECKPOINT_WORK) continue;
      work = 0;
      await this.job.checkpoint();
    }
    await this.job.checkpoint();
    return { root, leaves: leavesOf(root) };
  }

  rowCount({ rows }: Sprout): number {
    return this.job.heap.words(rows, this.plot.chunks).reduce((sum, range) => sum + (range >>> 16), 0);
  }

  addToScores(leaves: readonly Sprout[], values: Float64Array, output = 0): void {
    const { plot, targets } = this;
    const scores = targets.scores + output * targets.scoreBytes;
    this.job.briefly((job) => {
      const args = [plot.address, listed(job, leaves), leaves.length, place(job, values), scores];
      job.team.pass("addLeafValues", plot.stripesFor(plot.bins.rows), args);
    });
  }

  /** For each leaf: the weight of each class, or else the targets' weight, sum and sum of squares. */
  leafMoments(leaves: readonly Sprout[]): Float64Array[] {
    const { plot } = this;
    const width = plot.classes || 3;
    const length = leaves.length * width;
    const stripes = Math.min(plot.chunks, MOMENT_STRIPES, Math.ceil(MOST_MOMENT_BYTES / length / 8));
    const totals = new Float64Array(length);
    this.job.briefly((job) => {
      const out = job.allocate(stripes * length * 8);
      const args = [plot.address, listed(job, leaves), leaves.length, this.targets.exact, width, out];
      job.team.pass("leafMoments", stripes, args);
      const partials = job.heap.doubles(out, stripes * length);
      for (let start = 0; start < partials.length; start += length)
        for (let at = 0; at < length; at++) totals[at] += partials[start + at];
    });
    return leaves.map((_, at) => totals.subarray(at * width, (at + 1) * width));
  }

  /** For each leaf: a weighted quantile of its rows' residuals. */
  leafQuantiles(leaves: readonly Sprout[], quantile: number): Float64Array {
    const { plot } = this;
    const starts = new Uint32Array(leaves.length);
    for (let at = 1; at < leaves.length; at++) starts[at] = starts[at - 1] + leaves[at - 1].side!.count;
    return this.job.briefly((job) => {
      const [room, out] = [job.allocate(plot.bins.rows * 16), job.allocate(leaves.length * 8)];
      const args = [
        plot.address,
        listed(job, leaves),
        this.targets.exact,
        quantile,
        room,
        place(job, starts),
        out,
      ];
      job.team.pass("leafQuantiles", leaves.length, args);
      return job.heap.doubles(out, leaves.length).slice();
    });
  }

  private divide(node: Sprout, mayGrowOn: boolean, open: Sprout[]): void {
    const { plot, search, choice } = this;
    const split = node.split!;
    const depth = node.depth + 1;
    const left = sprout(depth, node.rows, 0, split.left);
    const right = sprout(depth, plot.nodes.take(), 0, split.right);
    node.children = [left, right];
    const smaller = split.left.count <= split.right.count ? left : right;
    const larger = smaller === left ? right : left;
    const wanted =
      node.histogram && mayGrowOn ? Number(this.grows(smaller)) + 2 * Number(this.grows(larger)) : 0;
    if (wanted) smaller.histogram = plot.histograms.take();
    larger.histogram = node.histogram;

    const work =
      (split.left.count + split.right.count + plot.chunks * CHUNK_ROWS_WORTH) * 2 +
      (wanted ? this.countingWork(smaller) : 0);
    this.job.team.pass("splitRows", plot.stripesFor(work), [
      plot.address,
      plot.announce(smaller.histogram, choice),
      left.rows,
      right.rows,
      split.column.address,
      search.sidesOf(split),
      wanted ? smaller.rows : 0,
    ]);
    if (!node.histogram) {
      for (const child of node.children) if (mayGrowOn && this.grows(child)) this.countAndSearch(child, open);
      return;
    }
    if (wanted) search.run(smaller.histogram, larger.histogram, wanted, this.nextSeed());
    if (wanted & 2) this.takeOffer(larger, 1, open);
    else plot.histograms.giveBack(larger.histogram);
    if (wanted & 1) this.takeOffer(smaller, 0, open);
    else plot.histograms.giveBack(smaller.histogram);
  }

  private grows({ depth, side }: Sprout): boolean {
    const { maxDepth, rules } = this.growth;
    return depth < maxDepth && !side!.isPure && side!.count >= 2 * rules.minCount;
  }

  private mostWork({ left, right }: Split): number {
    const { columns, binCount } = this.choice;
    return (left.count + right.count) * columns.length + binCount * Math.max(16, this.plot.classes);
  }

  private countAndSearch(node: Sprout, open: Sprout[]): void {
    const { plot, choice } = this;
    if (this.choosesByNode) choice.chooseAtRandom(this.growth.featuresPerNode!, this.nextSeed());
    node.histogram = plot.histograms.take();
    const args = [plot.address, plot.announce(node.histogram, choice), node.rows];
    this.job.team.pass("countRows", plot.stripesFor(this.countingWork(node)), args);
    this.search.run(node.histogram, 0, 1, this.nextSeed());
    this.takeOffer(node, 0, open);
  }

  /** Less what each further worker costs: it must clear a histogram, which is then added to the node's. */
  private countingWork({ side }: Sprout): number {
    return Math.max(0, side!.count * (this.choice.columns.length + 4) - this.choice.binCount * 2);
  }

  private takeOffer(node: Sprout, child: number, open: Sprout[]): void {
    const { histograms } = this.plot;
    const among = this.offersPerNode ? this.choice.draw(this.offersPerNode, this.nextSeed()) : undefined;
    node.split = this.search.best(child, among);
    if (node.split) open.push(node);
    if (node.split && !this.choosesByNode && histograms.inUse * histograms.bytes < MOST_HISTOGRAM_BYTES)
      return;
    histograms.giveBack(node.histogram);
    node.histogram = 0;
  }

  private nextSeed(): number {
    return randomBits(this.seed, this.draws++);
  }
}

/** With every field from the start, so that all have one shape. */
function sprout(depth: number, rows: number, histogram: number, side?: Side): Sprout {
  return { depth, rows, histogram, side, split: undefined, children: undefined };
}

/** Removes the node whose split gains most. */
function takeBest(open: Sprout[]): Sprout {
  let best = open.length - 1;
  for (let at = 0; at < open.length; at++) if (open[at].split!.gain > open[best].split!.gain) best = at;
  const node = open[best];
  for (let at = best + 1; at < open.length; at++) open[at - 1] = open[at];
  open.pop();
  return node;
}

function leavesOf(node: Sprout, leaves: Sprout[] = []): Sprout[] {
  if (!node.children) leaves.push(node);
  else for (const child of node.children) leavesOf(child, leaves);
  return leaves;
}

function listed(job: Job, leaves: readonly Sprout[]): number {
  const address = job.allocate(leaves.length * 4);
  const list = job.heap.words(address, leaves.length);
  for (let at = 0; at < leaves.length; at++) list[at] = leaves[at].rows;
  return address;
}
