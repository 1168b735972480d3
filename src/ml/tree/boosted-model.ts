import * as v from "valibot";
import type { BoostingResult } from "../../compute/trees/boosted.ts";
import { classScoring, softmaxColumns, type ProbabilityParams } from "../classification/class-scores.ts";
import type { Kind } from "../params.ts";
import type { StageReader } from "../persistence/load.ts";
import type { Origin } from "../prediction/feature-model.ts";
import { regressionOutputs, regressionRow, type Finishing } from "../prediction/scoring.ts";
import * as R from "../row/expr.ts";
import { classified, opposed, softmax, type RowPrediction } from "../row/predictions.ts";
import type { DecisionTreeRegressionModel } from "./decision-tree.ts";
import { readEnsemble, TreeEnsembleModel } from "./ensemble-model.ts";
import { scoresOf } from "./ensemble.ts";
import type { LeafParams } from "./tree-params.ts";

/** Fitted boosted trees, each of which corrects the sum of those before. */
export abstract class BoostedModel<P extends LeafParams = LeafParams> extends TreeEnsembleModel<
  P,
  DecisionTreeRegressionModel
> {
  /** The mean loss on the training rows after each iteration. It is empty in a model that Spark saved. */
  readonly trainingLoss: readonly number[];
  /** The same on the rows that were held out, if any were. It goes on past the iterations that were kept. */
  readonly validationLoss: readonly number[];
  /** @internal What raw predictions are multiplied by before the softmax. */
  readonly softmaxFactor: number = 1;
  private readonly isLogarithm = "lossType" in this.params && this.params.lossType === "poisson";

  /** @internal */
  constructor(kind: Kind<P>, origin: Origin<P>, boosted: BoostingResult) {
    const { trees, weights, baseline } = boosted;
    const classes = "probabilityCol" in kind.specs ? Math.max(2, baseline.length) : 0;
    super(kind, origin, { trees, weights, baseline, classes, rule: "boosted" });
    this.trainingLoss = boosted.trainingLoss;
    this.validationLoss = boosted.validationLoss;
  }

  /** How many trees it has. Early stopping may keep fewer than `maxIter`. */
  getNumTrees(): number {
    return this.ensemble.trees.length;
  }

  /** @internal */
  override outputsOf(params: P & ProbabilityParams): Finishing {
    const { classes } = this.ensemble;
    if (classes === 0) return regressionOutputs(params.predictionCol, this.isLogarithm);
    return classScoring(classes, params, {
      raw: (scores) => (classes > 2 ? scores : [scores[0].map((value) => -value), scores[0]]),
      probabilities: (raw) => softmaxColumns(raw, this.softmaxFactor),
    });
  }

  /** @internal */
  override predictRow(features: R.RowExpr, { thresholds }: P & ProbabilityParams): RowPrediction {
    const { ensemble, softmaxFactor } = this;
    const scores = R.trees(features, scoresOf(ensemble));
    if (ensemble.classes === 0) return regressionRow(scores, this.isLogarithm);
    const raw = ensemble.classes > 2 ? scores : opposed(R.element(scores, 0));
    return classified(raw, softmax(softmaxFactor === 1 ? raw : R.multiply(raw, softmaxFactor)), thresholds);
  }

  /** @internal */
  override get savedFacts(): object {
    const { trainingLoss, validationLoss } = this;
    return {
      ...super.savedFacts,
      kindlingBoosting: { baseline: this.ensemble.baseline, trainingLoss, validationLoss },
    };
  }
}

const numbers = v.array(v.number());
const BoostingFacts = v.object({
  kindlingBoosting: v.optional(
    v.object({ baseline: v.pipe(numbers, v.minLength(1)), trainingLoss: numbers, validationLoss: numbers }),
    { baseline: [0], trainingLoss: [], validationLoss: [] },
  ),
});

/** @internal */
export async function readBoosted(reader: StageReader): Promise<[number, BoostingResult]> {
  const { numFeatures, ...ensemble } = await readEnsemble(reader, false);
  return [numFeatures, { ...ensemble, ...reader.facts(BoostingFacts).kindlingBoosting }];
}
