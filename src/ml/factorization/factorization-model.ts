// What the classifier and the regressor of factorization machines share.
import * as v from "valibot";
import { MOST_FACTORS, type Factorization } from "../../compute/factorization.ts";
import { dot } from "../../compute/optimize/vectors.ts";
import { DenseMatrix, DenseVector } from "../../frame/vector.ts";
import type { NumberRule } from "../columns.ts";
import { param } from "../param-specs.ts";
import type { ParamSpecs } from "../params.ts";
import { SAVED_DOUBLE, SAVED_MATRIX, SAVED_VECTOR } from "../persistence/data-types.ts";
import {
  denseMatrixData,
  denseVectorData,
  savedDouble,
  savedMatrix,
  savedVector,
} from "../persistence/linear-algebra.ts";
import type { StageReader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { PREDICTOR_SPECS, PredictionModel, train, type PredictorParams } from "../prediction/predictor.ts";
import * as R from "../row/expr.ts";
import { margin } from "../row/predictions.ts";
import type { Fitting } from "../stage.ts";

export interface FactorizationParams extends PredictorParams {
  /** How many factors each feature has. Default: 8. */
  factorSize: number;
  /** Whether the model has a constant term. Default: true. */
  fitIntercept: boolean;
  /** Whether each feature also has a weight of its own. Default: true. */
  fitLinear: boolean;
  /** How strongly large weights are penalised. Default: 0. */
  regParam: number;
  /** The share of the rows that each step reads. Default: 1. */
  miniBatchFraction: number;
  /** The standard deviation of the factors at the start. Default: 0.01. */
  initStd: number;
  /** The most steps. Default: 100. */
  maxIter: number;
  /** The size of each step. Default: 1. */
  stepSize: number;
  /** The fit stops when a step changes the weights by less than this share. Default: 1e-6. */
  tol: number;
  /** Adam with weight decay, or plain gradient descent. Default: `"adamW"`. */
  solver: "adamW" | "gd";
  /** Where the random numbers start. */
  seed: number;
  /** How much each row counts in a summary. As in Spark, the fit counts them alike. */
  weightCol?: string;
}

/** @internal */
export const FACTORIZATION_SPECS: ParamSpecs<FactorizationParams> = {
  ...PREDICTOR_SPECS,
  factorSize: { ...param.between(8, 1, MOST_FACTORS), meaning: "how many factors each feature has" },
  fitIntercept: param.flag(true),
  fitLinear: { ...param.flag(true), meaning: "whether each feature also has a weight of its own" },
  regParam: param.number(0),
  miniBatchFraction: param.share(1),
  initStd: { ...param.positive(0.01), meaning: "the standard deviation of the factors at the start" },
  maxIter: param.count(100),
  stepSize: { ...param.positive(1), meaning: "the size of each step" },
  tol: {
    ...param.number(1e-6, 1),
    meaning: "the fit stops when a step changes the weights by less than this share",
  },
  solver: param.choice("adamW", "gd"),
  seed: param.seed(),
  weightCol: { ...param.column(), meaning: "how much each row counts in a summary, but not in the fit" },
};

/** @internal */
export function factorize(fitting: Fitting<FactorizationParams>, label: NumberRule, isLogistic: boolean) {
  const { params, run, stage } = fitting;
  if (params.weightCol)
    run.notice(`As in Spark, ${stage} counts all rows alike in its fit, whatever their weightCol.`);
  return train("fitFactorization", fitting, label, { ...params, isLogistic });
}

/** A linear model, plus a weight for each pair of features: the dot product of their factors. */
export abstract class FactorizationModel<P extends FactorizationParams> extends PredictionModel<
  P,
  Factorization
> {
  /** The constant term. */
  readonly intercept: number = this.learned.intercept;
  /** Each feature's own weight. */
  readonly linear: DenseVector = new DenseVector(this.learned.coefficients);

  /** A row of factors for each feature. */
  get factors(): DenseMatrix {
    return new DenseMatrix(this.factorRows);
  }

  /** @internal */
  override get shownFacts(): object {
    const { fitLinear, fitIntercept } = this.params;
    return { ...super.shownFacts, factorSize: this.learned.factorSize, fitLinear, fitIntercept };
  }

  /** @internal The square of each factor's sum holds every pair twice, and each feature with itself. */
  marginOfRow(features: R.RowExpr): R.RowExpr {
    const { factors, factorSize } = this.learned;
    const sums = R.affine(features, factors, new Float64Array(factorSize));
    const coefficients = Float64Array.from(this.factorRows, (row) => dot(row, row));
    const withItself = margin(R.multiply(features, features), { coefficients, intercept: 0 });
    const pairs = R.multiply(R.subtract(R.sum(R.multiply(sums, sums)), withItself), 0.5);
    return R.add(margin(features, this.learned), pairs);
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    return this.writeModel(writer, {
      intercept: [SAVED_DOUBLE, this.intercept],
      linear: [SAVED_VECTOR, denseVectorData(this.learned.coefficients)],
      factors: [SAVED_MATRIX, denseMatrixData(this.factorRows)],
    });
  }

  private get factorRows(): Float64Array[] {
    const { factors, factorSize, coefficients } = this.learned;
    return Array.from(coefficients, (_, at) => factors.subarray(at * factorSize, (at + 1) * factorSize));
  }
}

/** @internal */
export async function readFactorization(reader: StageReader): Promise<[number, Factorization]> {
  const saved = await reader.data(
    v.object({ intercept: savedDouble, linear: savedVector, factors: savedMatrix }),
  );
  const [{ length }, factorSize] = [saved.linear, saved.factors[0]?.length];
  reader.require(saved.factors.length === length && factorSize <= MOST_FACTORS, "its factors are incomplete");
  const factors = new Float64Array(length * factorSize);
  saved.factors.forEach((row, at) => factors.set(row, at * factorSize));
  return [
    length,
    { intercept: saved.intercept, coefficients: Float64Array.from(saved.linear), factors, factorSize },
  ];
}
