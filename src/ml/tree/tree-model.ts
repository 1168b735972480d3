import { packTrees, type PackedTrees } from "../../compute/trees/packed.ts";
import { requireKnownOptions, requireText, requireThat } from "../../core/options.ts";
import type { VectorPart } from "../../data/vector-type.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { SparseVector } from "../../frame/vector.ts";
import { checkThresholds, classScoring, sharesOf } from "../classification/class-scores.ts";
import type { ProbabilityParams } from "../classification/class-scores.ts";
import { requireFree, requireVectorOfSize } from "../columns.ts";
import { vectorColumn } from "../matrices.ts";
import type { Kind } from "../params.ts";
import type { Origin } from "../prediction/feature-model.ts";
import { PredictionModel } from "../prediction/predictor.ts";
import { byClass, plainScore, withScores } from "../prediction/scoring.ts";
import type { Finishing, ScoreOutput, Scoring } from "../prediction/scoring.ts";
import { smallTable } from "../small-table.ts";
import { contributionScoring, type ContributionOptions } from "./contributions.ts";
import { importancesOf, leafNumbersOf, scoresOf, type Ensemble } from "./ensemble.ts";
import type { LeafParams } from "./tree-params.ts";

/** A fitted model of one decision tree or many. */
export abstract class TreeModel<P extends LeafParams = LeafParams> extends PredictionModel<P> {
  /** @internal */
  readonly ensemble: Ensemble;
  private packed?: PackedTrees;

  /** @internal */
  constructor(kind: Kind<P>, ensemble: Ensemble, origin: Origin<P>) {
    super(kind, origin);
    this.ensemble = ensemble;
    checkThresholds(this.params, ensemble.classes);
  }

  /** @internal */
  get grove(): Ensemble {
    return this.ensemble;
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
    const scoring = contributionScoring(this.ensemble, this.features, { outputCol, classIndex });
    const { featuresCol } = this.params;
    const expand = (fields: readonly Field[]) => {
      const { parts } = requireVectorOfSize(fields, featuresCol, "The model's featuresCol", this.numFeatures);
      requireFree(fields, outputCol, "contributions");
      return withScores(input, fields, { ...scoring, inputs: [[vectorColumn(featuresCol), parts]] });
    };
    return new DataFrame({ kind: "derived", input, expand });
  }

  /** @internal */
  scoring(parts: readonly VectorPart[], params: P): Scoring {
    this.packed ??= packTrees(scoresOf(this.ensemble));
    const inputs: Scoring["inputs"] = [[vectorColumn(params.featuresCol), parts]];
    return { scorer: "treeScores", model: this.packed, inputs, ...this.outputsOf(params) };
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: P): Plan {
    const { parts } = this.checkColumns(fields, params);
    const inputs: Scoring["inputs"] = [[vectorColumn(params.featuresCol), parts]];
    return this.furtherScores(params).reduce(
      (before: Plan, [model, output]): Plan => {
        const scoring = {
          scorer: "treeScores",
          model,
          inputs,
          width: model.baseline.length,
          outputs: [output],
        } as const;
        return { kind: "derived", input: before, expand: (all) => withScores(before, all, scoring) };
      },
      super.extend(input, fields, params),
    );
  }

  /** @internal The columns that are seldom wanted, each from a pass of its own. */
  furtherScores({ leafCol }: P): [PackedTrees, ScoreOutput][] {
    return leafCol ? [[packTrees(leafNumbersOf(this.ensemble)), this.leafOutput(leafCol)]] : [];
  }

  /** @internal */
  leafOutput(leafCol: string): ScoreOutput {
    return [leafCol, (leaves) => byClass(...leaves)];
  }

  /** @internal */
  outputsOf(params: P): Finishing {
    const { classes } = this.ensemble;
    if (classes === 0) return { width: 1, outputs: [plainScore(params.predictionCol)] };
    return classScoring(classes, params as P & ProbabilityParams, { probabilities: sharesOf });
  }

  /** @internal */
  abstract debugLines(): string[];

  /** @internal The end of `toString`. */
  get sizeText(): string {
    const { classes } = this.ensemble;
    return `${classes > 0 ? `numClasses=${classes}, ` : ""}numFeatures=${this.numFeatures}`;
  }

  /** @internal What Spark keeps beside the parameters. */
  get savedFacts(): object {
    const { classes } = this.ensemble;
    return {
      numFeatures: this.numFeatures,
      ...(classes > 0 && { numClasses: classes }),
      kindlingFeatures: this.features,
    };
  }
}
