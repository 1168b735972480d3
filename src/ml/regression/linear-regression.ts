import type { LeastSquaresFit } from "../../compute/linear/least-squares.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import type { VectorPart } from "../../data/vector-type.ts";
import { FINITE } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { param } from "../param-specs.ts";
import { kindsOf, type Accessors, type ModelAccessors } from "../params.ts";
import { SAVED_DOUBLE, SAVED_VECTOR } from "../persistence/data-types.ts";
import { registerLoader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { fitted, loaded, type Origin } from "../prediction/feature-model.ts";
import type { ElasticNetParams } from "../prediction/optimiser-params.ts";
import { OPTIMISER_SPECS } from "../prediction/optimiser-params.ts";
import { Predictor, trainingColumns } from "../prediction/predictor.ts";
import { marginsOf, plainScore, type Scoring } from "../prediction/scoring.ts";
import { readLinear, SingleLinearModel } from "../prediction/single-linear-model.ts";
import type { Fitting } from "../stage.ts";
import { LinearRegressionSummary, LinearRegressionTrainingSummary } from "./linear-summary.ts";

export interface LinearRegressionParams extends ElasticNetParams {
  /** `"normal"` reads the rows once and gives standard errors. `"l-bfgs"` iterates. Default: `"auto"`, which is normal up to 4,096 features. */
  solver: "auto" | "normal" | "l-bfgs";
  /** The squared error is the only loss. */
  loss: "squaredError";
  /** Belongs to Spark's Huber loss, and has no effect here. */
  epsilon: number;
}

const [ESTIMATOR, MODEL] = kindsOf<LinearRegressionParams>("regression.LinearRegression", {
  ...OPTIMISER_SPECS,
  elasticNetParam: param.number(0, 1),
  solver: param.choice("auto", "normal", "l-bfgs"),
  loss: param.choice("squaredError"),
  epsilon: param.number(1.35),
});

export interface LinearRegression extends Accessors<LinearRegressionParams, LinearRegression> {}

/**
 * Learns the weighted sum of the features that comes closest to a number, by least squares.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new LinearRegression().fit(frame);
 * await model.coefficientTable.show();
 * console.log(await model.summary.r2);
 */
export class LinearRegression extends Predictor<LinearRegressionModel, LinearRegressionParams> {
  constructor(params: Partial<LinearRegressionParams> = {}) {
    super(ESTIMATOR, params);
  }

  /** @internal */
  async learn(fitting: Fitting<LinearRegressionParams>): Promise<LinearRegressionModel> {
    const { params } = fitting;
    const fit = await learnInPool("fitLeastSquares", fitting, trainingColumns(params, FINITE), params);
    return new LinearRegressionModel(fit, fitted(fitting, this.uid));
  }
}

export interface LinearRegressionModel extends ModelAccessors<
  LinearRegressionParams,
  LinearRegressionModel
> {}

/** A fitted linear regression. `transform` adds `prediction`. */
export class LinearRegressionModel extends SingleLinearModel<LinearRegressionParams> {
  private readonly trainingSummary?: LinearRegressionTrainingSummary;

  /** @internal */
  constructor(fit: LeastSquaresFit, origin: Origin<LinearRegressionParams>) {
    super(MODEL, fit, origin);
    this.trainingSummary =
      origin.frame && new LinearRegressionTrainingSummary(this.summarised(origin.frame), fit);
  }

  /** False for a model that was loaded. */
  get hasSummary(): boolean {
    return this.trainingSummary !== undefined;
  }

  /** How the fit went, how sure it is of each coefficient, and how the model does on its training rows. */
  get summary(): LinearRegressionTrainingSummary {
    return this.requireSummary(this.trainingSummary);
  }

  /** The summary's figures for other rows, which must have the features and the label. */
  evaluate(frame: DataFrame): LinearRegressionSummary {
    return new LinearRegressionSummary(this.summarised(frame));
  }

  /** @internal */
  scoring(parts: readonly VectorPart[], params: LinearRegressionParams): Scoring {
    return {
      ...marginsOf([this.linear], params.featuresCol, parts),
      outputs: [plainScore(params.predictionCol)],
    };
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    await this.writeModel(
      writer,
      { intercept: SAVED_DOUBLE, coefficients: SAVED_VECTOR, scale: SAVED_DOUBLE },
      { ...this.savedLinear, scale: 1 },
    );
  }

  private summarised(frame: DataFrame) {
    const { score, columns } = this.scored(frame, "predictionCol");
    return { score, ...columns, features: this.features };
  }
}

registerLoader(ESTIMATOR, (reader) => reader.restore(new LinearRegression()));
registerLoader(MODEL, async (reader) => {
  const model = await readLinear(reader);
  return new LinearRegressionModel(
    { ...model, objectiveHistory: [] },
    loaded(reader, model.coefficients.length),
  );
});
