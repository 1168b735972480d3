import { FINITE } from "../columns.ts";
import { kindOf } from "../params.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import { Predictor } from "../prediction/predictor.ts";
import { regressionOutputs, type Scorer } from "../prediction/scoring.ts";
import type { RowExpr } from "../row/expr.ts";
import type { RowPrediction } from "../row/predictions.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import {
  FACTORIZATION_SPECS,
  FactorizationModel,
  factorize,
  readFactorization,
  type FactorizationParams,
} from "./factorization-model.ts";

const KIND = kindOf<FactorizationParams>("regression.FMRegressor", FACTORIZATION_SPECS);

/**
 * A factorization machine: learns an amount from the features and from every pair of them, even where they are sparse.
 * Scale the features to about 1 first.
 * @example
 * const rows = [0, 1, 2, 3].map((x) => ({ features: Vectors.dense(x % 2, Number(x > 1)), label: Number(x > 2) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new FMRegressor({ factorSize: 2, stepSize: 0.1 }).fit(frame);
 * await model.transform(frame).show();
 */
export class FMRegressor extends stageClass(Predictor<FMRegressionModel, FactorizationParams>, KIND) {
  /** @internal */
  async learn(fitting: Fitting<FactorizationParams>) {
    return new FMRegressionModel(this.origin(fitting), (await factorize(fitting, FINITE, false)).model);
  }
}

/** A fitted factorization machine. `transform` adds `prediction`. */
export class FMRegressionModel extends modelClass(FactorizationModel<FactorizationParams>, KIND) {
  /** @internal */
  scorer({ predictionCol }: FactorizationParams): Scorer {
    return { scorer: "factorizationScores", model: this.learned, ...regressionOutputs(predictionCol) };
  }

  /** @internal */
  predictRow(features: RowExpr): RowPrediction {
    return { prediction: this.marginOfRow(features) };
  }
}

registerPair(FMRegressor, FMRegressionModel, readFactorization);
