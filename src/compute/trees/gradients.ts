// Throughout the tree engine, "gradient" is the negative gradient of the loss: the residual, under the squared loss.
import { KindlingError } from "../../core/errors.ts";
import { allocateZeros, copyToHeap } from "../job.ts";
import { BLOCK_ROWS } from "../matrix.ts";
import type { TrainingSet } from "../training.ts";
import type { LabelSummary } from "./labels.ts";
import type { HistogramColumns, TreeArena } from "./tree-arena.ts";

/** The kernel identifies each by its index here. Under `label`, a tree fits the labels themselves. */
const LOSSES = ["label", "squared", "quantile", "logistic", "poisson", "softmax"] as const;
const MAX_DRAWS = 8;
/** The kernel can round only numbers below 2^51, so the scaled sum over all rows is kept below that. */
const QUANTIZED_BITS = 51;
/** How many bits of precision may go unused before the scale is chosen again. */
const SLACK_BITS = 7;

export interface Objective {
  loss: (typeof LOSSES)[number];
  /** The class that a softmax tree is for. */
  output?: number;
  /** The quantile, or under `label` a number near the labels' mean. */
  parameter?: number;
  /** Under `quantile`, the gradient of a row whose score equals its label. */
  gradientAtTie?: number;
}

export interface Totals {
  /** The sum of the gradients' absolute values. */
  gradients: number;
  weights: number;
}

/** Plain data, with addresses in the shared memory. */
export interface GradientSettings {
  labels: number;
  weights: number;
  /** The address of a byte a row, with 1 for a validation row. 0 when there are none. */
  isValidation: number;
  /** How many scores each row keeps from tree to tree. */
  outputs: number;
  /** Whether a row's weight is multiplied by its hessian. */
  isNewton: boolean;
  /** Whether to keep each row's unquantized target, which in second-order boosting is its residual. */
  keepsExactTargets: boolean;
  samplingRate: number;
  withReplacement: boolean;
  /** An estimate, from which the first scales are chosen. A bad one costs a second pass. */
  expected: Totals;
}

/** The settings of plain regression targets, which each kind of model then adjusts. */
export function gradientSettings(
  rows: TrainingSet,
  labels: LabelSummary,
  samplingRate: number,
): GradientSettings {
  const weights = labels.weight * samplingRate;
  return {
    labels: rows.labels.address(),
    weights: rows.weights?.address() ?? 0,
    isValidation: labels.isValidation,
    outputs: 0,
    isNewton: false,
    keepsExactTargets: true,
    samplingRate,
    withReplacement: false,
    expected: { gradients: weights * labels.deviation, weights },
  };
}

/** Each row's gradient and weight for the next tree, quantized to the integers that histograms add. */
export class Gradients {
  /** The address of the rows' scores so far: [output][row], with `scoreBytes` for each output. */
  readonly scores: number;
  readonly scoreBytes: number;
  readonly exactTargets: number;
  /** What gradients and weights are multiplied by before rounding. Powers of two, so that integers stay exact. */
  gradientScale = 1;
  weightScale = 1;
  /** Weighted sums, at the scores before the tree. */
  loss = 0;
  validationLoss = 0;
  private readonly address: number;
  private readonly totals: Float64Array;
  private readonly expected: Totals[];

  constructor(
    private readonly arena: TreeArena,
    private readonly settings: GradientSettings,
  ) {
    const { job, bins } = arena;
    const { labels, weights, isValidation, outputs } = settings;
    const blocks = Math.ceil(bins.rows / BLOCK_ROWS);
    this.scoreBytes = blocks * BLOCK_ROWS * 8;
    this.scores = outputs > 0 ? allocateZeros(job, outputs * this.scoreBytes) : 0;
    this.exactTargets = settings.keepsExactTargets ? job.allocate(bins.rows * 16) : 0;
    this.expected = Array.from({ length: Math.max(outputs, 1) }, () => settings.expected);
    const isSampled = settings.withReplacement || settings.samplingRate < 1;
    // Must agree with `Targets` in workers/kernels/tree-root.ts.
    const fields = {
      labels,
      weights,
      isValidation,
      scores: this.scores,
      scoreBytes: this.scoreBytes,
      outputs,
      logSumExps: outputs > 1 ? job.allocate(this.scoreBytes) : 0,
      exactTargets: this.exactTargets,
      isNewton: Number(settings.isNewton),
      drawThresholds: isSampled ? copyToHeap(job, drawThresholds(settings)) : 0,
      totals: job.allocate(blocks * 32),
    };
    this.totals = job.heap.doubles(fields.totals, blocks * 4);
    this.address = copyToHeap(job, Uint32Array.from(Object.values(fields)));
  }

  scoresOf(output: number): Float64Array {
    return this.arena.job.heap.doubles(this.scores + output * this.scoreBytes, this.arena.bins.rows);
  }

  /** Computes the gradients, puts the sampled rows in the node `root`, and builds `histogram` unless that is 0. */
  start(
    objective: Objective,
    seed: number,
    root: number,
    histogram: number,
    columns: HistogramColumns,
  ): void {
    const { arena } = this;
    const { loss, output = 0, parameter = 0, gradientAtTie = 0 } = objective;
    const weightBits = Math.min(QUANTIZED_BITS, 62 - arena.countBits);
    const stripes = arena.stripesFor(arena.bins.rows * 10);
    let totals = this.expected[output];
    for (let attempt = 0; attempt < 2; attempt++) {
      this.gradientScale = scaleFor(totals.gradients, QUANTIZED_BITS);
      this.weightScale = scaleFor(totals.weights, weightBits);
      const addresses = [arena.address, arena.requestHistogram(histogram, columns), root, this.address];
      const options = [LOSSES.indexOf(loss), output, seed, this.gradientScale, this.weightScale];
      arena.job.parallelFor("initRoot", stripes, [...addresses, ...options, parameter, gradientAtTie]);
      totals = this.addTotals();
      if (
        fits(totals.gradients * this.gradientScale, QUANTIZED_BITS) &&
        fits(totals.weights * this.weightScale, weightBits)
      )
        break;
    }
    // A forest's trees must not depend on which others their worker grew before.
    if (this.settings.outputs > 0) this.expected[output] = totals;
  }

  private addTotals(): Totals {
    const { totals } = this;
    let [gradients, weights, loss, validationLoss] = [0, 0, 0, 0];
    for (let at = 0; at < totals.length; at += 4) {
      gradients += totals[at];
      weights += totals[at + 1];
      loss += totals[at + 2];
      validationLoss += totals[at + 3];
    }
    if (!Number.isFinite(gradients + weights + loss)) {
      throw new KindlingError(
        "The labels or weights are too large to add up. Divide them by a power of ten, or fit their logarithm.",
      );
    }
    [this.loss, this.validationLoss] = [loss, validationLoss];
    return { gradients, weights };
  }
}

function scaleFor(total: number, bits: number): number {
  return total > 0 ? 2 ** Math.min(bits - 2 - Math.ceil(Math.log2(total)), 500) : 1;
}

function fits(scaled: number, bits: number): boolean {
  return scaled === 0 || (scaled < 2 ** bits && scaled > 2 ** (bits - SLACK_BITS));
}

/** The probabilities that a row is drawn at least 1, 2, … times, scaled to 2^32. With replacement they are Poisson. */
function drawThresholds({ samplingRate, withReplacement }: GradientSettings): Uint32Array {
  const thresholds = new Uint32Array(MAX_DRAWS);
  if (!withReplacement) return thresholds.fill(samplingRate * 2 ** 32, 0, 1);
  let [probability, tail] = [Math.exp(-samplingRate), 1];
  for (let draws = 0; draws < MAX_DRAWS; draws++) {
    tail -= probability;
    thresholds[draws] = Math.max(tail, 0) * 2 ** 32;
    probability *= samplingRate / (draws + 1);
  }
  return thresholds;
}
