import { dot } from "../../compute/optimize/vectors.ts";
import { requireThat } from "../../core/options.ts";
import { doubleLiteral } from "../../data/sql-text.ts";
import { DenseVector, SparseVector, type Vector } from "../../frame/vector.ts";
import type { NumberRule } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_DOUBLE, type SavedType } from "../persistence/data-types.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import { OPTIMISER_SPECS, type OptimiserParams } from "../prediction/optimiser-params.ts";
import { Predictor, train, UNWEIGHTED_SPECS } from "../prediction/predictor.ts";
import { byClass, regressionOutputs, type Scorer } from "../prediction/scoring.ts";
import { readLinear, SingleLinearModel } from "../prediction/single-linear-model.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { margin, type RowPrediction } from "../row/predictions.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";

export interface AFTSurvivalRegressionParams extends Omit<
  OptimiserParams,
  "weightCol" | "regParam" | "standardization"
> {
  /** 1 where the event happened at the label's time, and 0 where it had not happened by then. Default: `"censor"`. */
  censorCol: string;
  /** The chances for which `quantilesCol` gives a time. Default: nine, from 0.01 to 0.99. */
  quantileProbabilities: readonly number[];
  /** The column to add for the times by which the event has happened with those chances. By default there is none. */
  quantilesCol?: string;
}

const { maxIter, tol, fitIntercept, aggregationDepth, maxBlockSizeInMB } = OPTIMISER_SPECS;

const KIND = kindOf<AFTSurvivalRegressionParams>("regression.AFTSurvivalRegression", {
  ...UNWEIGHTED_SPECS,
  maxIter,
  tol,
  fitIntercept,
  aggregationDepth,
  maxBlockSizeInMB,
  censorCol: { ...param.column("censor"), meaning: "1 where the event happened, and 0 where it had not yet" },
  quantileProbabilities: {
    ...param.list(param.properShare(0.5), "an array of numbers between 0 and 1", ({ length }) => length > 0),
    default: [0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99],
    meaning: "the chances for which quantilesCol gives a time",
  },
  quantilesCol: { ...param.column(), meaning: "the column to add for the quantiles of the time" },
});

const LIFETIME: NumberRule = {
  holds: (value) => `${value} > 0 AND isfinite(${value})`,
  explain: (column, rows, example) =>
    `The label "${column}" must be a time above 0, but it is something else, such as ${example}, in ${rows}. Filter those rows out, or add a small amount to every time.`,
};

/**
 * Learns how the features stretch the time until an event, from rows in which it may not have happened yet. The times
 * have a Weibull distribution.
 * @example
 * const rows = [2, 3, 7, 6, 12, 11].map((label, x) => ({ features: Vectors.dense(x), label, censor: Number(x < 5) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new AFTSurvivalRegression({ quantileProbabilities: [0.5], quantilesCol: "median" }).fit(frame);
 * await model.transform(frame).show();
 */
export class AFTSurvivalRegression extends stageClass(
  Predictor<AFTSurvivalRegressionModel, AFTSurvivalRegressionParams>,
  KIND,
) {
  /** @internal */
  async learn(fitting: Fitting<AFTSurvivalRegressionParams>) {
    const { censorCol } = fitting.params;
    requireThat(censorCol !== "", `${this.name}'s censorCol`, "a column's name", censorCol);
    const fit = await train("fitSurvival", fitting, LIFETIME, fitting.params);
    return new AFTSurvivalRegressionModel(this.origin(fitting), fit);
  }
}

/** A fitted survival regression. `transform` adds as `prediction` the time by which 63% have had the event. */
export class AFTSurvivalRegressionModel extends modelClass(
  SingleLinearModel<AFTSurvivalRegressionParams>,
  KIND,
) {
  /** How widely the times spread: 1 over the Weibull distribution's shape. */
  readonly scale: number = this.learned.scale ?? 1;

  /** For one vector of features, the time by which the event has happened with each of `quantileProbabilities`. */
  predictQuantiles(features: Vector): DenseVector {
    const fits =
      (features instanceof DenseVector || features instanceof SparseVector) &&
      features.size === this.numFeatures;
    requireThat(fits, "The features", `a vector of size ${this.numFeatures}`, features);
    const time = Math.exp(dot(this.learned.coefficients, features.toArray()) + this.intercept);
    return new DenseVector(this.stretches(this.params).map((stretch) => time * stretch));
  }

  /** @internal */
  scorer(params: AFTSurvivalRegressionParams): Scorer {
    const { outputs, ...rest } = regressionOutputs(params.predictionCol, true);
    const quantiles = ([time]: string[]) =>
      byClass(...this.stretches(params).map((stretch) => `${time} * ${doubleLiteral(stretch)}`));
    return {
      scorer: "linearScores",
      model: [this.learned],
      ...rest,
      outputs: [...outputs, [params.quantilesCol, quantiles]],
    };
  }

  /** @internal */
  predictRow(features: R.RowExpr): RowPrediction {
    return { prediction: R.exp(margin(features, this.learned)) };
  }

  /** @internal */
  override rowOperations(params: AFTSurvivalRegressionParams): Operation[] {
    const [operation] = super.rowOperations(params);
    if (!params.quantilesCol) return [operation];
    const compute = (features: R.Input) =>
      R.multiply(this.stretches(params), this.predictRow(features).prediction);
    return [operation, { inputs: operation.inputs, outputs: [params.quantilesCol], compute }];
  }

  /** @internal */
  override get savedColumns(): Record<string, [SavedType, unknown]> {
    const { coefficients, intercept } = super.savedColumns;
    return { coefficients, intercept, scale: [SAVED_DOUBLE, this.scale] };
  }

  /** Each quantile as a multiple of the prediction. */
  private stretches({ quantileProbabilities }: AFTSurvivalRegressionParams): number[] {
    return quantileProbabilities.map((chance) => (-Math.log1p(-chance)) ** this.scale);
  }
}

registerPair(AFTSurvivalRegression, AFTSurvivalRegressionModel, readLinear);
