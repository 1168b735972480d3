import * as v from "valibot";
import type { LinearFit } from "../../compute/linear/elastic-net.ts";
import type { LinearModel } from "../../compute/linear/margins.ts";
import { KindlingError } from "../../core/errors.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import type { VectorPart } from "../../data/vector-type.ts";
import { DenseMatrix, DenseVector } from "../../frame/vector.ts";
import type { ModelAccessors } from "../params.ts";
import { SAVED_BOOLEAN, SAVED_INT, SAVED_MATRIX, SAVED_VECTOR } from "../persistence/data-types.ts";
import { denseMatrixData, denseVectorData, savedMatrix, savedVector } from "../persistence/linear-algebra.ts";
import { registerLoader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { coefficientTable } from "../prediction/coefficients.ts";
import { loaded, type Origin } from "../prediction/feature-model.ts";
import { PredictionModel } from "../prediction/predictor.ts";
import { byClass, isAbove, marginsOf, opposedMargins, type Scoring } from "../prediction/scoring.ts";
import { checkThresholds, classScoring } from "./class-scores.ts";
import { LOGISTIC_MODEL, type LogisticRegressionParams } from "./logistic-params.ts";
import { ClassificationSummary, ClassificationTrainingSummary, summarised } from "./summary.ts";

export interface LogisticRegressionModel extends ModelAccessors<
  LogisticRegressionParams,
  LogisticRegressionModel
> {}

/** A fitted logistic regression. `transform` adds `rawPrediction`, `probability` and `prediction`. */
export class LogisticRegressionModel extends PredictionModel<LogisticRegressionParams> {
  /** How many classes it tells apart. */
  readonly numClasses: number;
  /** A single one for a binomial model, and otherwise one a class. */
  private readonly models: readonly LinearModel[];
  private readonly trainingSummary?: ClassificationTrainingSummary;

  /** @internal */
  constructor({ models, objectiveHistory }: LinearFit, origin: Origin<LogisticRegressionParams>) {
    super(LOGISTIC_MODEL, origin);
    this.models = models;
    this.numClasses = Math.max(2, models.length);
    checkThresholds(this.params, this.numClasses);
    this.trainingSummary =
      origin.frame &&
      new ClassificationTrainingSummary(summarised(this, origin.frame, "probabilityCol"), objectiveHistory);
  }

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
    return new DenseMatrix(this.models.map(({ coefficients }) => coefficients));
  }

  /** The intercept for each row of `coefficientMatrix`. */
  get interceptVector(): DenseVector {
    return new DenseVector(this.models.map(({ intercept }) => intercept));
  }

  /** Each `feature` beside its `coefficient`, with the intercept last. A multinomial model has `class_0`, `class_1`, … */
  get coefficientTable(): DataFrame {
    const nameOf = (at: number) => (this.models.length === 1 ? "coefficient" : `class_${at}`);
    return coefficientTable(
      this.features,
      Object.fromEntries(this.models.map((model, at) => [nameOf(at), model])),
    );
  }

  /** False for a model that was loaded. */
  get hasSummary(): boolean {
    return this.trainingSummary !== undefined;
  }

  /** How the fit went, and how the model does on its training rows. */
  get summary(): ClassificationTrainingSummary {
    return this.requireSummary(this.trainingSummary);
  }

  /** The summary's figures for other rows, which must have the features and the label. */
  evaluate(frame: DataFrame): ClassificationSummary {
    return new ClassificationSummary(summarised(this, frame, "probabilityCol"));
  }

  /** A short description, with its uid. */
  override toString(): string {
    return `LogisticRegressionModel: uid=${this.uid}, numClasses=${this.numClasses}, numFeatures=${this.numFeatures}`;
  }

  /** @internal */
  scoring(parts: readonly VectorPart[], params: LogisticRegressionParams): Scoring {
    const margins = marginsOf(this.models, params.featuresCol, parts);
    const threshold = this.binaryThreshold(params);
    if (this.models.length > 1) return { ...margins, ...classScoring(this.numClasses, params) };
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
  override async writeTo(writer: StageWriter): Promise<void> {
    await this.writeModel(
      writer,
      {
        numClasses: SAVED_INT,
        numFeatures: SAVED_INT,
        interceptVector: SAVED_VECTOR,
        coefficientMatrix: SAVED_MATRIX,
        isMultinomial: SAVED_BOOLEAN,
      },
      {
        numClasses: this.numClasses,
        numFeatures: this.numFeatures,
        interceptVector: denseVectorData(this.interceptVector.values),
        coefficientMatrix: denseMatrixData(this.models.map(({ coefficients }) => coefficients)),
        isMultinomial: this.models.length > 1,
      },
    );
  }

  private binomial(instead: string): LinearModel {
    if (this.models.length === 1) return this.models[0];
    throw new KindlingError(
      `A multinomial model has coefficients and an intercept for each class. Use ${instead}, or coefficientTable.`,
    );
  }

  private binaryThreshold({ threshold, thresholds }: LogisticRegressionParams): number {
    checkThresholds({ thresholds }, this.numClasses);
    const isSet = this.isSet("threshold");
    if (this.models.length > 1 && threshold !== 0.5)
      throw new KindlingError(
        "threshold is for a binomial model. Give a multinomial one thresholds, one a class.",
      );
    if (!thresholds || this.models.length > 1) return threshold;
    const implied = 1 / (1 + thresholds[0] / thresholds[1]);
    if (!isSet || Math.abs(implied - threshold) < 1e-5) return implied;
    throw new KindlingError(
      `threshold is ${threshold}, but thresholds amount to ${implied}. Set only one of the two.`,
    );
  }
}

registerLoader(LOGISTIC_MODEL, async (reader) => {
  const saved = await reader.data(
    v.object({ numFeatures: v.number(), interceptVector: savedVector, coefficientMatrix: savedMatrix }),
  );
  const { numFeatures, interceptVector, coefficientMatrix } = saved;
  reader.require(
    coefficientMatrix[0]?.length === numFeatures && interceptVector.length === coefficientMatrix.length,
    "its coefficients are incomplete",
  );
  const models = coefficientMatrix.map((coefficients, at) => ({
    coefficients,
    intercept: interceptVector[at],
  }));
  return new LogisticRegressionModel({ models, objectiveHistory: [] }, loaded(reader, numFeatures));
});
