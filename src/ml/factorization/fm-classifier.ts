import { notedSummary } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import {
  checkThresholds,
  classScoring,
  PROBABILITY_SPECS,
  type ClassLinks,
  type ProbabilityParams,
} from "../classification/class-scores.ts";
import {
  classifierSummary,
  classifierTrainingSummary,
  type ClassificationSummary,
} from "../classification/summary.ts";
import { BINARY_LABEL } from "../columns.ts";
import { kindOf } from "../params.ts";
import { modelClass, registerPair, withSummary } from "../prediction/model-class.ts";
import { Predictor } from "../prediction/predictor.ts";
import type { Scorer } from "../prediction/scoring.ts";
import * as R from "../row/expr.ts";
import { classified, opposed, type RowPrediction } from "../row/predictions.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import {
  FACTORIZATION_SPECS,
  FactorizationModel,
  factorize,
  readFactorization,
  type FactorizationParams,
} from "./factorization-model.ts";

export interface FMClassifierParams extends FactorizationParams, ProbabilityParams {}

const KIND = kindOf<FMClassifierParams>("classification.FMClassifier", {
  ...FACTORIZATION_SPECS,
  ...PROBABILITY_SPECS,
});

const LINKS: ClassLinks = {
  raw: ([margins]) => [margins.map((margin) => -margin), margins],
  probabilities([negated]) {
    const ofOne = negated.map((value) => 1 / (1 + Math.exp(value)));
    return [ofOne.map((share) => 1 - share), ofOne];
  },
};

/**
 * A factorization machine: tells class 0 from class 1 by the features and by every pair of them, even where they are
 * sparse. Scale the features to about 1 first.
 * @example
 * const rows = [0, 1, 2, 3].map((x) => ({ features: Vectors.dense(x % 2, Number(x > 1)), label: Number(x % 3 > 0) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new FMClassifier({ factorSize: 2, stepSize: 0.1 }).fit(frame);
 * await model.transform(frame).show();
 */
export class FMClassifier extends stageClass(Predictor<FMClassificationModel, FMClassifierParams>, KIND) {
  /** @internal */
  async learn(fitting: Fitting<FMClassifierParams>) {
    const { model, objectiveHistory } = await factorize(fitting, BINARY_LABEL, true);
    return new FMClassificationModel(this.origin(fitting), model, objectiveHistory);
  }
}

/** A fitted factorization machine. `transform` adds `rawPrediction`, `probability` and `prediction`. */
export class FMClassificationModel extends modelClass(
  withSummary(FactorizationModel<FMClassifierParams>, classifierTrainingSummary),
  KIND,
) {
  /** How many classes it tells apart. */
  readonly numClasses: number = checkThresholds(this.params, 2);

  /** The summary's figures for other rows, which must have the features and the label. */
  evaluate(frame: DataFrame): ClassificationSummary {
    return notedSummary(this, "evaluate", [frame], classifierSummary(this, frame));
  }

  /** @internal */
  scorer(params: FMClassifierParams): Scorer {
    return { scorer: "factorizationScores", model: this.learned, ...classScoring(2, params, LINKS) };
  }

  /** @internal */
  predictRow(features: R.RowExpr, { thresholds }: FMClassifierParams): RowPrediction {
    const raw = opposed(this.marginOfRow(features));
    return classified(raw, R.sigmoid(raw), thresholds);
  }
}

registerPair(FMClassifier, FMClassificationModel, readFactorization);
