import * as v from "valibot";
import type { Bounds } from "../../compute/linear/classifiers.ts";
import type { LinearModel } from "../../compute/linear/margins.ts";
import { KindlingError } from "../../core/errors.ts";
import { notedSummary } from "../../frame/boundary.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { DenseMatrix, DenseVector, type Vector } from "../../frame/vector.ts";
import { BINARY_LABEL, CLASS_LABEL } from "../columns.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_BOOLEAN, SAVED_INT, SAVED_MATRIX, SAVED_VECTOR } from "../persistence/data-types.ts";
import { denseMatrixData, denseVectorData, savedMatrix, savedVector } from "../persistence/linear-algebra.ts";
import type { StageWriter } from "../persistence/save.ts";
import { coefficientTable } from "../prediction/coefficients.ts";
import { modelClass, registerPair, withSummary } from "../prediction/model-class.ts";
import { OPTIMISER_SPECS, type ElasticNetParams } from "../prediction/optimiser-params.ts";
import { PredictionModel, Predictor, train } from "../prediction/predictor.ts";
import { byClass, isAbove, opposedMargins, type Scorer } from "../prediction/scoring.ts";
import * as R from "../row/expr.ts";
import { classified, opposed, softmax, type RowPrediction } from "../row/predictions.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import { checkThresholds, classScoring, PROBABILITY_SPECS, type ProbabilityParams } from "./class-scores.ts";
import { ClassificationSummary, classifierSummary, classifierTrainingSummary } from "./summary.ts";

export interface LogisticRegressionParams extends ElasticNetParams, ProbabilityParams {
  /** With two classes, a probability above this predicts 1. Default: 0.5. */
  threshold: number;
  /** `"binomial"` has one set of coefficients, and `"multinomial"` one for each class. Default: `"auto"`, which is binomial for two classes. */
  family: "auto" | "binomial" | "multinomial";
  /** The least value of each coefficient: a row for each class, or one row for a binomial model. */
  lowerBoundsOnCoefficients?: readonly (readonly number[])[] | DenseMatrix;
  /** The greatest value of each coefficient, in the same shape. */
  upperBoundsOnCoefficients?: readonly (readonly number[])[] | DenseMatrix;
  /** The least value of each intercept. */
  lowerBoundsOnIntercepts?: readonly number[] | Vector;
  /** The greatest value of each intercept. */
  upperBoundsOnIntercepts?: readonly number[] | Vector;
}

const KIND = kindOf<LogisticRegressionParams>("classification.LogisticRegression", {
  ...OPTIMISER_SPECS,
  ...PROBABILITY_SPECS,
  elasticNetParam: param.number(0, 1),
  threshold: { ...param.number(0.5, 1), meaning: "with two classes, a probability above this predicts 1" },
  family: param.choice("auto", "binomial", "multinomial"),
  lowerBoundsOnCoefficients: { ...param.matrix(), meaning: "the least value of each coefficient" },
  upperBoundsOnCoefficients: { ...param.matrix(), meaning: "the greatest value of each coefficient" },
  lowerBoundsOnIntercepts: { ...param.vector(), meaning: "the least value of each intercept" },
  upperBoundsOnIntercepts: { ...param.vector(), meaning: "the greatest value of each intercept" },
});

/**
 * Learns the probability of each class from a weighted sum of the features. The classes are 0, 1, 2, …
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new LogisticRegression({ regParam: 0.1 }).fit(frame);
 * await model.coefficientTable.show();
 * await model.transform(frame).show();
 */
export class LogisticRegression extends stageClass(
  Predictor<LogisticRegressionModel, LogisticRegressionParams>,
  KIND,
) {
  /** @internal */
  override outputs(fields: readonly Field[], params: LogisticRegressionParams): Outlined[] {
    const onIntercepts = params.lowerBoundsOnIntercepts ?? params.upperBoundsOnIntercepts;
    if (onIntercepts && !params.fitIntercept)
      throw new KindlingError(
        "There are bounds on the intercepts, but fitIntercept is off. Leave out one or the other.",
      );
    if (
      (onIntercepts ?? params.lowerBoundsOnCoefficients ?? params.upperBoundsOnCoefficients) &&
      params.elasticNetParam > 0
    )
      throw new KindlingError("A fit with bounds takes only the L2 penalty. Set elasticNetParam to 0.");
    return super.outputs(fields, params);
  }

  /** @internal */
  async learn(fitting: Fitting<LogisticRegressionParams>) {
    const params = fitting.params as LogisticRegressionParams & Bounds;
    const label = params.family === "binomial" ? BINARY_LABEL : CLASS_LABEL;
    const { models, objectiveHistory } = await train("fitLogistic", fitting, label, params);
    return new LogisticRegressionModel(this.origin(fitting), models, objectiveHistory);
  }
}

/** A fitted logistic regression. `transform` adds `rawPrediction`, `probability` and `prediction`. */
export class LogisticRegressionModel extends modelClass(
  withSummary(PredictionModel<LogisticRegressionParams, LinearModel[]>, classifierTrainingSummary),
  KIND,
) {
  /** How many classes it tells apart. */
  readonly numClasses: number = checkThresholds(this.params, Math.max(2, this.learned.length));

  /** Of a binomial model: one weight a feature, in the features' own units. */
  get coefficients(): DenseVector {
    return new DenseVector(this.binomial("coefficientMatrix").coefficients);
  }

  /** Of a binomial model: the log odds of class 1 when every feature is 0. */
  get intercept(): number {
    return this.binomial("interceptVector").intercept;
  }

  /** A row of weights for each class, or a single row for a binomial model. */
  get coefficientMatrix(): DenseMatrix {
    return new DenseMatrix(this.learned.map(({ coefficients }) => coefficients));
  }

  /** The intercept for each row of `coefficientMatrix`. */
  get interceptVector(): DenseVector {
    return new DenseVector(this.learned.map(({ intercept }) => intercept));
  }

  /** Each `feature` beside its `coefficient`, with the intercept last. A multinomial model has `class_0`, `class_1`, … */
  get coefficientTable(): DataFrame {
    const nameOf = (at: number) => (this.learned.length === 1 ? "coefficient" : `class_${at}`);
    const models = Object.fromEntries(this.learned.map((model, at) => [nameOf(at), model]));
    return coefficientTable(this.features, models);
  }

  /** The summary's figures for other rows, which must have the features and the label. */
  evaluate(frame: DataFrame): ClassificationSummary {
    return notedSummary(this, "evaluate", [frame], classifierSummary(this, frame));
  }

  /** @internal */
  scorer(params: LogisticRegressionParams): Scorer {
    const margins = { scorer: "linearScores", model: this.learned, width: this.learned.length } as const;
    const threshold = this.binaryThreshold(params);
    if (this.learned.length > 1) return { ...margins, ...classScoring(this.numClasses, params) };
    return {
      ...margins,
      outputs: [
        opposedMargins(params.rawPredictionCol),
        [
          params.probabilityCol,
          ([margin]) => byClass(`1 / (1 + exp(${margin}))`, `1 - 1 / (1 + exp(${margin}))`),
        ],
        isAbove(params.predictionCol, Math.log(threshold / (1 - threshold))),
      ],
    };
  }

  /** @internal */
  predictRow(features: R.RowExpr, { threshold, thresholds }: LogisticRegressionParams): RowPrediction {
    const scores = R.margins(features, this.learned);
    if (this.learned.length > 1) return classified(scores, softmax(scores), thresholds);
    const value = R.element(scores, 0);
    const raw = opposed(value);
    const odds = thresholds ? thresholds[1] / thresholds[0] : threshold / (1 - threshold);
    return { raw, probability: R.sigmoid(raw), prediction: R.greater(value, Math.log(odds)) };
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    await this.writeModel(writer, {
      numClasses: [SAVED_INT, this.numClasses],
      numFeatures: [SAVED_INT, this.numFeatures],
      interceptVector: [SAVED_VECTOR, denseVectorData(this.interceptVector.values)],
      coefficientMatrix: [
        SAVED_MATRIX,
        denseMatrixData(this.learned.map(({ coefficients }) => coefficients)),
      ],
      isMultinomial: [SAVED_BOOLEAN, this.learned.length > 1],
    });
  }

  private binomial(instead: string): LinearModel {
    if (this.learned.length === 1) return this.learned[0];
    throw new KindlingError(
      `A multinomial model has coefficients and an intercept for each class. Use ${instead}, or coefficientTable.`,
    );
  }

  private binaryThreshold({ threshold, thresholds }: LogisticRegressionParams): number {
    checkThresholds({ thresholds }, this.numClasses);
    const isSet = this.isSet("threshold");
    if (this.learned.length > 1 && threshold !== 0.5)
      throw new KindlingError(
        "threshold is for a binomial model. Give a multinomial one thresholds, one a class.",
      );
    if (!thresholds || this.learned.length > 1) return threshold;
    const implied = 1 / (1 + thresholds[0] / thresholds[1]);
    if (!isSet || Math.abs(implied - threshold) < 1e-5) return implied;
    throw new KindlingError(
      `threshold is ${threshold}, but thresholds amount to ${implied}. Set only one of the two.`,
    );
  }
}

registerPair(LogisticRegression, LogisticRegressionModel, async (reader) => {
  const { numFeatures, interceptVector, coefficientMatrix } = await reader.data(
    v.object({ numFeatures: v.number(), interceptVector: savedVector, coefficientMatrix: savedMatrix }),
  );
  reader.require(
    coefficientMatrix[0]?.length === numFeatures && interceptVector.length === coefficientMatrix.length,
    "its coefficients are incomplete",
  );
  return [
    numFeatures,
    coefficientMatrix.map((coefficients, at) => ({ coefficients, intercept: interceptVector[at] })),
  ];
});
