import type { Job } from "../job.ts";
import { BLOCK_ROWS } from "../matrix.ts";
import { Reduction } from "../reduction.ts";
import type { TrainingSet } from "../training.ts";
import type { LinearModel } from "./margins.ts";

/** The kernel identifies each by its index here. */
const LOSSES = ["logistic", "hinge", "squared", "huber", "weibull"] as const;

/** `softmax` takes a model for each class, and the others a single one. */
export type Loss = (typeof LOSSES)[number] | "softmax";

/** Passes over the rows that give a loss and its gradient, as weighted sums. */
export class GradientPass {
  private readonly reduction: Reduction;
  private readonly stride: number;
  /** Of the models, as the kernels read them: [model][stride]. */
  private readonly address: number;

  constructor(
    private readonly job: Job,
    private readonly rows: TrainingSet,
    private readonly loss: Loss,
    outputs = 1,
  ) {
    this.stride = rows.features.slotCount + 2;
    const bufferBytes = loss === "softmax" ? outputs * BLOCK_ROWS * 8 : 0;
    this.reduction = new Reduction(job, rows.features, outputs * this.stride + 1, bufferBytes);
    this.address = job.allocate(outputs * this.stride * 8);
  }

  get stripesByWorker(): number[] {
    return this.reduction.stripesByWorker;
  }

  /**
   * The loss, and its gradient with respect to each model's coefficients and intercept. Huber's loss also has a `scale`
   * and an `epsilon`, and Weibull's a `scale`, which is given as its logarithm.
   */
  async at(
    models: readonly LinearModel[],
    scale = 0,
    epsilon = 0,
  ): Promise<{ loss: number; gradients: LinearModel[]; byScale: number }> {
    const { job, stride, loss, reduction, address } = this;
    const { features, labels, events, weights = events } = this.rows;
    await job.checkpoint();
    for (const [at, { coefficients, intercept }] of models.entries()) {
      job.heap.doubles(address + at * stride * 8, 1)[0] = intercept;
      features.writeBySlot(coefficients, address + (at * stride + 2) * 8);
    }
    const sums =
      loss === "softmax"
        ? reduction.run("softmaxGradient", labels, weights, address, models.length, stride)
        : reduction.run(
            "linearGradient",
            labels,
            weights,
            address + 16,
            models[0].intercept,
            LOSSES.indexOf(loss),
            scale,
            stride * 8,
            epsilon,
          );
    const gradients = models.map((_, at) => {
      const { slots } = features;
      const coefficients = new Float64Array(slots.length);
      for (let feature = 0; feature < slots.length; feature++)
        coefficients[feature] = sums[at * stride + 2 + slots[feature]];
      return { coefficients, intercept: sums[at * stride] };
    });
    return { loss: sums[1], gradients, byScale: sums.at(-1)! };
  }
}
