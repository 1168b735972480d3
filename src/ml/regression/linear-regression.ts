import type { LeastSquaresFit } from "../../compute/linear/least-squares.ts";
import { notedSummary } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { FINITE } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_DOUBLE, type SavedType } from "../persistence/data-types.ts";
import { modelClass, registerPair, withSummary } from "../prediction/model-class.ts";
import { OPTIMISER_SPECS, type ElasticNetParams } from "../prediction/optimiser-params.ts";
import { Predictor, train } from "../prediction/predictor.ts";
import { regressionOutputs, type Scorer } from "../prediction/scoring.ts";
import { readLinear, SingleLinearModel } from "../prediction/single-linear-model.ts";
import type { RowExpr } from "../row/expr.ts";
import { margin, type RowPrediction } from "../row/predictions.ts";
import { stageClass } from "../stage-class.ts";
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

const KIND = kindOf<LinearRegressionParams>("regression.LinearRegression", {
  ...OPTIMISER_SPECS,
  elasticNetParam: param.number(0, 1),
  solver: param.choice("auto", "normal", "l-bfgs"),
  loss: param.choice("squaredError"),
  epsilon: param.number(1.35),
});

/**
 * Learns the weighted sum of the features that comes closest to a number, by least squares.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new LinearRegression().fit(frame);
 * await model.coefficientTable.show();
 * console.log(await model.summary.r2);
 */
export class LinearRegression extends stageClass(
  Predictor<LinearRegressionModel, LinearRegressionParams>,
  KIND,
) {
  /** @internal */
  async learn(fitting: Fitting<LinearRegressionParams>) {
    const fit = await train("fitLeastSquares", fitting, FINITE, fitting.params);
    return new LinearRegressionModel(this.origin(fitting), fit, fit);
  }
}

/** A fitted linear regression. `transform` adds `prediction`. */
export class LinearRegressionModel extends modelClass(
  withSummary(
    SingleLinearModel<LinearRegressionParams>,
    (model, frame, fit: LeastSquaresFit) =>
      new LinearRegressionTrainingSummary(model.scored(frame, "predictionCol"), fit),
  ),
  KIND,
) {
  /** The summary's figures for other rows, which must have the features and the label. */
  evaluate(frame: DataFrame): LinearRegressionSummary {
    const summary = new LinearRegressionSummary(this.scored(frame, "predictionCol"));
    return notedSummary(this, "evaluate", [frame], summary);
  }

  /** @internal */
  scorer(params: LinearRegressionParams): Scorer {
    return { scorer: "linearScores", model: [this.learned], ...regressionOutputs(params.predictionCol) };
  }

  /** @internal */
  predictRow(features: RowExpr): RowPrediction {
    return { prediction: margin(features, this.learned) };
  }

  /** @internal */
  override get savedColumns(): Record<string, [SavedType, unknown]> {
    return { ...super.savedColumns, scale: [SAVED_DOUBLE, 1] };
  }
}

registerPair(LinearRegression, LinearRegressionModel, readLinear);
