import * as v from "valibot";
import type { BoostingResult } from "../../compute/trees/boosted.ts";
import type { Kind } from "../params.ts";
import type { StageReader } from "../persistence/load.ts";
import type { Origin } from "../prediction/feature-model.ts";
import type { DecisionTreeRegressionModel } from "./decision-tree.ts";
import { readEnsemble, TreeEnsembleModel } from "./ensemble-model.ts";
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

/**
 * @internal Turns the one margin of two classes into the raw prediction [-margin, margin]. More classes' margins stay.
 */
export function opposed(scores: Float64Array[]): Float64Array[] {
  return scores.length > 1 ? scores : [scores[0].map((margin) => -margin), scores[0]];
}
