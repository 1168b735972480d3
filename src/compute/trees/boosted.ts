import { countOf } from "../../core/errors.ts";
import type { ProgressChange } from "../../core/progress.ts";
import type { TreeGrower } from "./grower.ts";
import type { LabelSummary } from "./labels.ts";
import type { Tree } from "./tree.ts";

/** The mean loss after each round of boosting. */
export class LossHistory {
  readonly training: number[] = [];
  /** Empty where no rows are held out. */
  readonly validation: number[] = [];

  constructor(
    private readonly labels: LabelSummary,
    private readonly rows: number,
    private readonly maxIter: number,
    private readonly factor = 1,
  ) {}

  /** Call it after `initRoot` for a round's first tree, which computes the loss of the round before. */
  record({ gradients }: TreeGrower): void {
    const { weight, isValidation, validationWeight } = this.labels;
    this.training.push((this.factor * gradients.loss) / weight);
    if (isValidation) this.validation.push((this.factor * gradients.validationLoss) / validationWeight);
  }

  readonly progress = (): ProgressChange => ({
    loss: this.training,
    fraction: this.training.length / Math.max(1, this.maxIter),
    detail: `${countOf(this.rows, "row")}, ${countOf(this.training.length, "iteration")}`,
  });
}

export interface BoostingResult {
  /** With more than two classes, each round has a tree for each class in turn. */
  trees: Tree[];
  weights: number[];
  /** Each output's score before the first tree. */
  baseline: number[];
  trainingLoss: number[];
  validationLoss: number[];
}
