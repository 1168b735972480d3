import * as v from "valibot";
import type { LinearModel } from "../../compute/linear/margins.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { DenseVector } from "../../frame/vector.ts";
import type { Kind } from "../params.ts";
import { denseVectorData, savedDouble, savedVector } from "../persistence/linear-algebra.ts";
import type { StageReader } from "../persistence/load.ts";
import { coefficientTable } from "./coefficients.ts";
import type { Origin } from "./feature-model.ts";
import { PredictionModel, type PredictorParams } from "./predictor.ts";

/** A model with one weight a feature. */
export abstract class SingleLinearModel<P extends PredictorParams> extends PredictionModel<P> {
  /** One weight a feature, in the features' own units. */
  readonly coefficients: DenseVector;
  /** The constant term. */
  readonly intercept: number;
  /** @internal */
  readonly linear: LinearModel;

  /** @internal */
  constructor(kind: Kind<P>, { coefficients, intercept }: LinearModel, origin: Origin<P>) {
    super(kind, origin);
    this.linear = { coefficients, intercept };
    this.coefficients = new DenseVector(coefficients);
    this.intercept = intercept;
  }

  /** Each `feature` beside its `coefficient`, with the intercept last. */
  get coefficientTable(): DataFrame {
    return coefficientTable(this.features, { coefficient: this.linear });
  }

  /** @internal */
  get savedLinear(): object {
    return { coefficients: denseVectorData(this.coefficients.values), intercept: this.intercept };
  }
}

/** @internal */
export async function readLinear(reader: StageReader): Promise<LinearModel> {
  const { coefficients, intercept } = await reader.data(
    v.object({ coefficients: savedVector, intercept: savedDouble }),
  );
  return { coefficients: Float64Array.from(coefficients), intercept };
}
