import * as v from "valibot";
import { linearModelsOf, type BayesModel, type BayesType } from "../../compute/naive-bayes.ts";
import { sum } from "../../core/numbers.ts";
import { DenseMatrix, DenseVector } from "../../frame/vector.ts";
import { CLASS_LABEL } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_MATRIX, SAVED_VECTOR } from "../persistence/data-types.ts";
import { denseMatrixData, denseVectorData, savedMatrix, savedVector } from "../persistence/linear-algebra.ts";
import type { StageWriter } from "../persistence/save.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import {
  PredictionModel,
  Predictor,
  PREDICTOR_SPECS,
  train,
  type WeightParams,
} from "../prediction/predictor.ts";
import type { Scorer } from "../prediction/scoring.ts";
import * as R from "../row/expr.ts";
import { classified, logSoftmax, margin, softmax, type RowPrediction } from "../row/predictions.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import { checkThresholds, classScoring, PROBABILITY_SPECS, type ProbabilityParams } from "./class-scores.ts";

export interface NaiveBayesParams extends ProbabilityParams, WeightParams {
  /** `"multinomial"` and `"complement"` take counts, `"bernoulli"` zeros and ones, and `"gaussian"` any numbers. Default: `"multinomial"`. */
  modelType: BayesType;
  /** What is added to every count, so that an unseen word rules no class out. Default: 1. */
  smoothing: number;
}

const KIND = kindOf<NaiveBayesParams>("classification.NaiveBayes", {
  ...PREDICTOR_SPECS,
  ...PROBABILITY_SPECS,
  modelType: param.choice("multinomial", "complement", "bernoulli", "gaussian"),
  smoothing: param.number(1),
});

/**
 * Learns how each class's features are spread, as if they were independent. It is quick, and suits counted
 * words.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new NaiveBayes({ modelType: "gaussian" }).fit(frame);
 * await model.transform(frame).show();
 */
export class NaiveBayes extends stageClass(Predictor<NaiveBayesModel, NaiveBayesParams>, KIND) {
  /** @internal */
  async learn(fitting: Fitting<NaiveBayesParams>) {
    const learned = await train("fitNaiveBayes", fitting, CLASS_LABEL, fitting.params);
    return new NaiveBayesModel(this.origin(fitting), learned);
  }
}

/** A fitted naive Bayes model. `transform` adds `rawPrediction`, `probability` and `prediction`. */
export class NaiveBayesModel extends modelClass(PredictionModel<NaiveBayesParams, BayesModel>, KIND) {
  /** The logarithm of each class's share of the rows. */
  readonly pi: DenseVector = new DenseVector(this.learned.pi);
  /** A row for each class: the logarithm of each feature's probability, or in a Gaussian model its mean. */
  readonly theta: DenseMatrix = new DenseMatrix(this.learned.theta);
  /** In a Gaussian model, a row for each class with each feature's variance. Otherwise it is empty. */
  readonly sigma: DenseMatrix = new DenseMatrix(this.learned.sigma);
  /** How many classes it tells apart. */
  readonly numClasses: number = checkThresholds(this.params, this.learned.pi.length);

  /** @internal */
  override get shownFacts(): object {
    return { modelType: this.params.modelType, ...super.shownFacts };
  }

  /** @internal */
  scorer(params: NaiveBayesParams): Scorer {
    return { scorer: "bayesScores", model: this.learned, ...classScoring(this.numClasses, params) };
  }

  /** @internal */
  predictRow(features: R.RowExpr, { thresholds }: NaiveBayesParams): RowPrediction {
    const { modelType } = this.learned;
    const scores = (modelType === "gaussian" ? gaussianScores : countScores)(features, this.learned);
    return classified(modelType === "complement" ? logSoftmax(scores) : scores, softmax(scores), thresholds);
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    const { pi, theta, sigma } = this.learned;
    await this.writeModel(writer, {
      pi: [SAVED_VECTOR, denseVectorData(pi)],
      theta: [SAVED_MATRIX, denseMatrixData(theta)],
      sigma: [SAVED_MATRIX, denseMatrixData(sigma)],
    });
  }
}

function gaussianScores(features: R.RowExpr, { pi, theta, sigma }: BayesModel): R.RowExpr {
  const scores = theta.map((means, at) => {
    const centred = R.subtract(features, means);
    const coefficients = sigma[at].map((variance) => -0.5 / variance);
    const intercept = pi[at] - sum(sigma[at].map(Math.log)) / 2;
    return margin(R.multiply(centred, centred), { coefficients, intercept });
  });
  return R.concat(scores);
}

function countScores(features: R.RowExpr, model: BayesModel): R.RowExpr {
  const isBinary = model.modelType === "bernoulli";
  // Each part of the condition is false at 0, so a sparse vector stays sparse.
  const isInvalid = isBinary
    ? R.where(R.equal(features, 1), 0, R.or(R.greater(R.abs(features), 0), R.isNaN(features)))
    : R.or(R.less(features, 0), R.isNaN(features));
  return R.check(R.margins(features, linearModelsOf(model)), isInvalid, features, {
    explain: (value) =>
      `This NaiveBayes takes features that are ${isBinary ? "0 or 1" : "0 or more"}, but one is ${value}.`,
  });
}

registerPair(NaiveBayes, NaiveBayesModel, async (reader) => {
  const { pi, theta, sigma } = await reader.data(
    v.object({ pi: savedVector, theta: savedMatrix, sigma: savedMatrix }),
  );
  const { modelType = "multinomial" } = reader.params<Partial<NaiveBayesParams>>();
  const isWhole =
    pi.length > 0 && theta.length === pi.length && (modelType !== "gaussian" || sigma.length === pi.length);
  reader.require(isWhole, "its tables are incomplete");
  return [theta[0].length, { modelType, pi: Float64Array.from(pi), theta, sigma }];
});
