import * as v from "valibot";
import type { LinearModel } from "../../compute/linear/margins.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { DenseVector } from "../../frame/vector.ts";
import { SAVED_DOUBLE, SAVED_VECTOR, type SavedType } from "../persistence/data-types.ts";
import { denseVectorData, savedDouble, savedVector } from "../persistence/linear-algebra.ts";
import { StageReader } from "../persistence/load.ts";
import { StageWriter } from "../persistence/save.ts";
import { coefficientTable } from "./coefficients.ts";
import { PredictionModel, type PredictorParams } from "./predictor.ts";

/** Some losses also learn the size of the errors. */
type Scaled = LinearModel & { scale?: number };

/** A model with one weight a feature. */
export abstract class SingleLinearModel<P extends PredictorParams> extends PredictionModel<P, Scaled> {
  /** One weight a feature, in the features' own units. */
  readonly coefficients: DenseVector = new DenseVector(this.learned.coefficients);
  /** The constant term. */
  readonly intercept: number = this.learned.intercept;

  /** Each `feature` beside its `coefficient`, with the intercept last. */
  get coefficientTable(): DataFrame {
    return coefficientTable(this.features, { coefficient: this.learned });
  }

  /** @internal */
  get savedColumns(): Record<string, [SavedType, unknown]> {
    return {
      intercept: [SAVED_DOUBLE, this.intercept],
      coefficients: [SAVED_VECTOR, denseVectorData(this.coefficients.values)],
    };
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    return this.writeModel(writer, this.savedColumns);
  }
}

/** @internal */
export async function readLinear(reader: StageReader): Promise<[number, Scaled]> {
  const { coefficients, ...rest } = await reader.data(
    v.object({ coefficients: savedVector, intercept: savedDouble, scale: v.optional(savedDouble) }),
  );
  return [coefficients.length, { coefficients: Float64Array.from(coefficients), ...rest }];
}
