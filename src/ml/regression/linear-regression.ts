import type { LeastSquaresFit } from "../../compute/linear/least-squares.ts";
import { KindlingError } from "../../core/errors.ts";
import { notedSummary } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { FINITE } from "../columns.ts";
import type { Outlined } from "../outline.ts";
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
  /** `"huber"` counts large errors by their size and not their square, so outliers pull less. Default: `"squaredError"`. */
  loss: "squaredError" | "huber";
  /** With the Huber loss, an error is large beyond this many times the model's `scale`. Default: 1.35. */
  epsilon: number;
}

const KIND = kindOf<LinearRegressionParams>("regression.LinearRegression", {
  ...OPTIMISER_SPECS,
  elasticNetParam: param.number(0, 1),
  solver: param.choice("auto", "normal", "l-bfgs"),
  loss: param.choice("squaredError", "huber"),
  epsilon: param.real(1.35, "a number above 1", (given) => given > 1 && given < Infinity),
});

/**
 * Learns the weighted sum of the features that comes closest to a number, by least squares or the Huber loss.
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
  override outputs(fields: readonly Field[], params: LinearRegressionParams): Outlined[] {
    if (params.loss === "huber" && params.solver === "normal")
      throw new KindlingError(
        'The solver "normal" cannot fit the Huber loss. Use "l-bfgs", or leave solver out.',
      );
    if (params.loss === "huber" && params.elasticNetParam > 0)
      throw new KindlingError("The Huber loss takes only the L2 penalty. Set elasticNetParam to 0.");
    return super.outputs(fields, params);
  }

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
  /** The typical size of an error, as the Huber loss learns it. With the squared error it is 1. */
  readonly scale: number = this.learned.scale ?? 1;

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
    return { ...super.savedColumns, scale: [SAVED_DOUBLE, this.scale] };
  }
}

registerPair(LinearRegression, LinearRegressionModel, readLinear);
