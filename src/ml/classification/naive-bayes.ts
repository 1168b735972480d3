import * as v from "valibot";
import type { BayesModel, BayesType } from "../../compute/naive-bayes.ts";
import type { VectorPart } from "../../data/vector-type.ts";
import { DenseMatrix, DenseVector } from "../../frame/vector.ts";
import { CLASS_LABEL } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { vectorColumn } from "../matrices.ts";
import { param } from "../param-specs.ts";
import { kindsOf, type Accessors, type ModelAccessors } from "../params.ts";
import { SAVED_MATRIX, SAVED_VECTOR } from "../persistence/data-types.ts";
import { denseMatrixData, denseVectorData, savedMatrix, savedVector } from "../persistence/linear-algebra.ts";
import { registerLoader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { fitted, loaded, type Origin } from "../prediction/feature-model.ts";
import type { WeightParams } from "../prediction/predictor.ts";
import { PREDICTOR_SPECS, PredictionModel, Predictor, trainingColumns } from "../prediction/predictor.ts";
import { type Scoring } from "../prediction/scoring.ts";
import type { Fitting } from "../stage.ts";
import { checkThresholds, classScoring, PROBABILITY_SPECS, type ProbabilityParams } from "./class-scores.ts";

export interface NaiveBayesParams extends ProbabilityParams, WeightParams {
  /** `"multinomial"` and `"complement"` take counts, `"bernoulli"` zeros and ones, and `"gaussian"` any numbers. Default: `"multinomial"`. */
  modelType: BayesType;
  /** What is added to every count, so that an unseen word rules no class out. Default: 1. */
  smoothing: number;
}

const [ESTIMATOR, MODEL] = kindsOf<NaiveBayesParams>("classification.NaiveBayes", {
  ...PREDICTOR_SPECS,
  ...PROBABILITY_SPECS,
  modelType: param.choice("multinomial", "complement", "bernoulli", "gaussian"),
  smoothing: param.number(1),
});

export interface NaiveBayes extends Accessors<NaiveBayesParams, NaiveBayes> {}

/**
 * Learns how each class's features are spread, as if they were independent. It is quick, and suits counted
 * words.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new NaiveBayes({ modelType: "gaussian" }).fit(frame);
 * await model.transform(frame).show();
 */
export class NaiveBayes extends Predictor<NaiveBayesModel, NaiveBayesParams> {
  constructor(params: Partial<NaiveBayesParams> = {}) {
    super(ESTIMATOR, params);
  }

  /** @internal */
  async learn(fitting: Fitting<NaiveBayesParams>): Promise<NaiveBayesModel> {
    const { params } = fitting;
    const tables = await learnInPool("fitNaiveBayes", fitting, trainingColumns(params, CLASS_LABEL), params);
    return new NaiveBayesModel(tables, fitted(fitting, this.uid));
  }
}

export interface NaiveBayesModel extends ModelAccessors<NaiveBayesParams, NaiveBayesModel> {}

/** A fitted naive Bayes model. `transform` adds `rawPrediction`, `probability` and `prediction`. */
export class NaiveBayesModel extends PredictionModel<NaiveBayesParams> {
  /** The logarithm of each class's share of the rows. */
  readonly pi: DenseVector;
  /** A row for each class: the logarithm of each feature's probability, or in a Gaussian model its mean. */
  readonly theta: DenseMatrix;
  /** In a Gaussian model, a row for each class with each feature's variance. Otherwise it is empty. */
  readonly sigma: DenseMatrix;
  /** How many classes it tells apart. */
  readonly numClasses: number;

  /** @internal */
  constructor(
    private readonly tables: BayesModel,
    origin: Origin<NaiveBayesParams>,
  ) {
    super(MODEL, origin);
    this.pi = new DenseVector(tables.pi);
    this.theta = new DenseMatrix(tables.theta);
    this.sigma = new DenseMatrix(tables.sigma);
    this.numClasses = tables.pi.length;
    checkThresholds(this.params, this.numClasses);
  }

  /** @internal */
  scoring(parts: readonly VectorPart[], params: NaiveBayesParams): Scoring {
    return {
      scorer: "bayesScores",
      model: this.tables,
      inputs: [[vectorColumn(params.featuresCol), parts]],
      ...classScoring(this.numClasses, params),
    };
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    const { pi, theta, sigma } = this.tables;
    await this.writeModel(
      writer,
      { pi: SAVED_VECTOR, theta: SAVED_MATRIX, sigma: SAVED_MATRIX },
      { pi: denseVectorData(pi), theta: denseMatrixData(theta), sigma: denseMatrixData(sigma) },
    );
  }
}

registerLoader(ESTIMATOR, (reader) => reader.restore(new NaiveBayes()));
registerLoader(MODEL, async (reader) => {
  const { pi, theta, sigma } = await reader.data(
    v.object({ pi: savedVector, theta: savedMatrix, sigma: savedMatrix }),
  );
  const { modelType = "multinomial" } = reader.params<Partial<NaiveBayesParams>>();
  const isWhole =
    pi.length > 0 && theta.length === pi.length && (modelType !== "gaussian" || sigma.length === pi.length);
  reader.require(isWhole, "its tables are incomplete");
  return new NaiveBayesModel(
    { modelType, pi: Float64Array.from(pi), theta, sigma },
    loaded(reader, theta[0].length),
  );
});
