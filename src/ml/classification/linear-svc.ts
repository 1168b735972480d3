import type { LinearFit } from "../../compute/linear/elastic-net.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import type { VectorPart } from "../../data/vector-type.ts";
import { BINARY_LABEL } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { param } from "../param-specs.ts";
import { kindsOf, type Accessors, type ModelAccessors } from "../params.ts";
import { SAVED_DOUBLE, SAVED_VECTOR } from "../persistence/data-types.ts";
import { registerLoader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { fitted, loaded, type Origin } from "../prediction/feature-model.ts";
import { OPTIMISER_SPECS, type OptimiserParams } from "../prediction/optimiser-params.ts";
import { Predictor, trainingColumns } from "../prediction/predictor.ts";
import { isAbove, marginsOf, opposedMargins, type Scoring } from "../prediction/scoring.ts";
import { readLinear, SingleLinearModel } from "../prediction/single-linear-model.ts";
import type { Fitting } from "../stage.ts";
import { ClassificationSummary, ClassificationTrainingSummary, summarised } from "./summary.ts";

export interface LinearSVCParams extends OptimiserParams {
  /** A margin above this predicts 1. Default: 0. */
  threshold: number;
  /** The score of each class. Default: `"rawPrediction"`. Empty text leaves the column out. */
  rawPredictionCol: string;
}

const [ESTIMATOR, MODEL] = kindsOf<LinearSVCParams>("classification.LinearSVC", {
  ...OPTIMISER_SPECS,
  threshold: param.real(0),
  rawPredictionCol: param.column("rawPrediction"),
});

export interface LinearSVC extends Accessors<LinearSVCParams, LinearSVC> {}

/**
 * A support vector machine: learns the plane that parts class 0 from class 1 by the widest margin.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new LinearSVC({ regParam: 0.1 }).fit(frame);
 * await model.transform(frame).show();
 */
export class LinearSVC extends Predictor<LinearSVCModel, LinearSVCParams> {
  constructor(params: Partial<LinearSVCParams> = {}) {
    super(ESTIMATOR, params);
  }

  /** @internal */
  async learn(fitting: Fitting<LinearSVCParams>): Promise<LinearSVCModel> {
    const { params } = fitting;
    const fit = await learnInPool(
      "fitSupportVectors",
      fitting,
      trainingColumns(params, BINARY_LABEL),
      params,
    );
    return new LinearSVCModel(fit, fitted(fitting, this.uid));
  }
}

export interface LinearSVCModel extends ModelAccessors<LinearSVCParams, LinearSVCModel> {}

/** A fitted support vector machine. `transform` adds `rawPrediction` and `prediction`; it gives no probabilities. */
export class LinearSVCModel extends SingleLinearModel<LinearSVCParams> {
  /** How many classes it tells apart. */
  readonly numClasses: number = 2;
  private readonly trainingSummary?: ClassificationTrainingSummary;

  /** @internal */
  constructor({ models, objectiveHistory }: LinearFit, origin: Origin<LinearSVCParams>) {
    super(MODEL, models[0], origin);
    this.trainingSummary =
      origin.frame &&
      new ClassificationTrainingSummary(summarised(this, origin.frame, "rawPredictionCol"), objectiveHistory);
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
    return new ClassificationSummary(summarised(this, frame, "rawPredictionCol"));
  }

  /** @internal */
  scoring(parts: readonly VectorPart[], params: LinearSVCParams): Scoring {
    return {
      ...marginsOf([this.linear], params.featuresCol, parts),
      outputs: [opposedMargins(params.rawPredictionCol), isAbove(params.predictionCol, params.threshold)],
    };
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    await this.writeModel(writer, { coefficients: SAVED_VECTOR, intercept: SAVED_DOUBLE }, this.savedLinear);
  }
}

registerLoader(ESTIMATOR, (reader) => reader.restore(new LinearSVC()));
registerLoader(MODEL, async (reader) => {
  const model = await readLinear(reader);
  return new LinearSVCModel(
    { models: [model], objectiveHistory: [] },
    loaded(reader, model.coefficients.length),
  );
});
