import { packTrees, type PackedTrees } from "../../compute/trees/packed.ts";
import { requireKnownOptions, requireText, requireThat } from "../../core/options.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { handleOf, targetOf, type Handle } from "../../frame/handle.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { definePlan } from "../../frame/rules.ts";
import { SparseVector } from "../../frame/vector.ts";
import {
  checkThresholds,
  classScoring,
  sharesOf,
  type ProbabilityParams,
} from "../classification/class-scores.ts";
import { requireFree } from "../columns.ts";
import { vectorColumn } from "../matrices.ts";
import type { Kind } from "../params.ts";
import type { Origin } from "../prediction/feature-model.ts";
import { PredictionModel } from "../prediction/predictor.ts";
import {
  byClass,
  regressionOutputs,
  regressionRow,
  withScores,
  type Finishing,
  type ScoreOutput,
  type Scorer,
  type Scoring,
} from "../prediction/scoring.ts";
import * as R from "../row/expr.ts";
import { classified, shares, type RowPrediction } from "../row/predictions.ts";
import { smallTable } from "../small-table.ts";
import { contributionScorer, type ContributionOptions } from "./contributions.ts";
import { importancesOf, leafNumbersOf, scoresOf, type Ensemble } from "./ensemble.ts";
import type { LeafParams } from "./tree-params.ts";

const treeScores = definePlan("treeScores", (input, fields, scoring: Handle<Scoring>) =>
  withScores(input, fields, targetOf(scoring)),
);

const explained = definePlan(
  "contributions",
  (input, fields, model: Handle<TreeModel>, featuresCol: string, scorer: Handle<Scorer>) => {
    const { parts } = targetOf(model).checkFeatures(fields, { featuresCol });
    requireFree(fields, targetOf(scorer).outputs[0][0]!, "contributions");
    return withScores(input, fields, { ...targetOf(scorer), inputs: [[vectorColumn(featuresCol), parts]] });
  },
);

/** A fitted model of one decision tree or many. */
export abstract class TreeModel<P extends LeafParams = LeafParams> extends PredictionModel<P, Ensemble> {
  /** @internal */
  readonly ensemble: Ensemble = this.learned;
  private packed?: PackedTrees;

  /** @internal */
  constructor(kind: Kind<P>, origin: Origin<P>, ensemble: Ensemble) {
    super(kind, origin, ensemble);
    checkThresholds(this.params, ensemble.classes);
  }

  /** Each feature's share of what the splits gained. The shares add up to 1. */
  get featureImportances(): SparseVector {
    const used = [...importancesOf(this.ensemble)].filter(([, importance]) => importance > 0);
    return new SparseVector(
      this.numFeatures,
      used.map(([feature]) => feature),
      used.map(([, importance]) => importance),
    );
  }

  /** Each `feature` that the model uses beside its `importance`, the most important first. */
  get importanceTable(): DataFrame {
    const names = this.featureNames;
    const ranked = [...importancesOf(this.ensemble)].toSorted(([, a], [, b]) => b - a);
    const columns = [ranked.map(([feature]) => names[feature]), ranked.map(([, importance]) => importance)];
    return smallTable(["feature", "importance"], () => columns, 1);
  }

  /** Every split and leaf, as text. `featureNames` says what each feature's number stands for. */
  get toDebugString(): string {
    return [this.toString(), ...this.debugLines(), ""].join("\n");
  }

  /**
   * Adds a vector with each feature's exact share of the row's prediction (its Shapley value), and last the
   * baseline. They add up to a regressor's prediction, or under the Poisson loss to its logarithm; to the class's
   * probability for a tree or a forest; and to the class's raw prediction for boosted trees.
   */
  contributions(frame: DataFrame, options: ContributionOptions = {}): DataFrame {
    const input = planOf(frame, "contributions");
    const { classes } = this.ensemble;
    requireKnownOptions(options, classes > 0 ? ["outputCol", "classIndex"] : ["outputCol"], "contributions");
    const { outputCol = "contributions", classIndex = 1 } = options;
    requireText(outputCol, "outputCol");
    const isClass = Number.isInteger(classIndex) && classIndex >= 0 && classIndex < classes;
    requireThat(isClass || classes === 0, "classIndex", `a class from 0 to ${classes - 1}`, classIndex);
    const scorer: Scorer = contributionScorer(this.ensemble, this.features, { outputCol, classIndex });
    return new DataFrame(
      explained(input, handleOf<TreeModel>(this), this.params.featuresCol, handleOf(scorer)),
    );
  }

  /** @internal */
  scorer(params: P): Scorer {
    this.packed ??= packTrees(scoresOf(this.ensemble));
    return { scorer: "treeScores", model: this.packed, ...this.outputsOf(params) };
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: P): Plan {
    const { inputs } = this.scoring(this.checkFeatures(fields, params).parts, params);
    let plan = super.extend(input, fields, params);
    for (const [model, output] of this.extraScores(params)) {
      const width = model.baseline.length;
      plan = treeScores(
        plan,
        handleOf<Scoring>({ scorer: "treeScores", model, inputs, width, outputs: [output] }),
      );
    }
    return plan;
  }

  /** @internal The optional output columns, each of which takes a pass of its own. */
  extraScores({ leafCol }: P): [PackedTrees, ScoreOutput][] {
    return leafCol ? [[packTrees(leafNumbersOf(this.ensemble)), this.leafOutput(leafCol)]] : [];
  }

  /** @internal */
  leafOutput(leafCol: string): ScoreOutput {
    return [leafCol, (leaves) => byClass(...leaves)];
  }

  /** @internal */
  outputsOf(params: P): Finishing {
    const { classes } = this.ensemble;
    if (classes === 0) return regressionOutputs(params.predictionCol);
    return classScoring(classes, params as P & ProbabilityParams, { probabilities: sharesOf });
  }

  /** @internal */
  predictRow(features: R.RowExpr, { thresholds }: P & ProbabilityParams): RowPrediction {
    const scores = R.trees(features, scoresOf(this.ensemble));
    return this.ensemble.classes ? classified(scores, shares(scores), thresholds) : regressionRow(scores);
  }

  /** @internal */
  abstract debugLines(): string[];

  /** @internal The end of `toString`. */
  get sizeText(): string {
    const { classes } = this.ensemble;
    return `${classes > 0 ? `numClasses=${classes}, ` : ""}numFeatures=${this.numFeatures}`;
  }

  /** @internal The fields that are saved in the metadata, beside the parameters. */
  get savedFacts(): object {
    const { classes } = this.ensemble;
    return {
      numFeatures: this.numFeatures,
      ...(classes > 0 && { numClasses: classes }),
      kindlingFeatures: this.features,
    };
  }
}
