import { requireThat } from "../../core/options.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Outlined } from "../outline.ts";
import { DenseVector } from "../../frame/vector.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { modelClass, registerModel } from "../prediction/model-class.ts";
import type { Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, type ColumnParams } from "./column-pairs.ts";
import { inverseOrZero, ScalingModel, VectorEstimator, vectorsNamed, type Scaling } from "./scaling.ts";

export interface MinMaxScalerParams extends ColumnParams {
  /** What each feature's smallest value becomes. Default: 0. */
  min: number;
  /** What each feature's largest value becomes. Default: 1. */
  max: number;
}

const KIND = kindOf<MinMaxScalerParams>("feature.MinMaxScaler", {
  ...COLUMN_SPECS,
  min: param.real(0),
  max: param.real(1),
});

/**
 * Learns each feature's smallest and largest value, to fit all the features into one range.
 * @example
 * const rows = [1, 2, 3, 4, 100].map((x) => ({ v: Vectors.dense(x) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new MinMaxScaler({ inputCol: "v", outputCol: "scaled" }).fit(frame);
 * await model.transform(frame).show();
 */
export class MinMaxScaler extends stageClass(VectorEstimator<MinMaxScalerModel, MinMaxScalerParams>, KIND) {
  /** @internal */
  override outputs(fields: readonly Field[], params: MinMaxScalerParams): Outlined[] {
    requireThat(params.min < params.max, `${this.name}'s min`, `below its max, ${params.max}`, params.min);
    return super.outputs(fields, params);
  }

  /** @internal */
  async learn(fitting: Fitting<MinMaxScalerParams>): Promise<MinMaxScalerModel> {
    const { min, max } = await this.measure("featureRanges", fitting);
    return new MinMaxScalerModel(this.originOf(fitting), { originalMin: min, originalMax: max });
  }
}

/** Moves each feature into the range from `min` to `max`. A constant feature goes to its middle. */
export class MinMaxScalerModel extends modelClass(ScalingModel<MinMaxScalerParams>, KIND) {
  /** Each feature's smallest value in the fit. */
  readonly originalMin: DenseVector = new DenseVector(this.learned.originalMin);
  /** Each feature's largest value in the fit. */
  readonly originalMax: DenseVector = new DenseVector(this.learned.originalMax);

  /** @internal */
  override get shownFacts(): object {
    const { min, max } = this.params;
    return { numFeatures: this.originalMin.size, min, max };
  }

  /** @internal */
  scaling({ min, max }: MinMaxScalerParams): Scaling {
    const centres = this.originalMin.values;
    const factors = this.originalMax.values.map(
      (largest, at) => (max - min) * inverseOrZero(largest - centres[at]),
    );
    const offsets = factors.map((factor) => (factor === 0 ? (min + max) / 2 : min));
    return { centres, factors, offsets, storage: "smaller" };
  }
}

registerStage(MinMaxScaler);
registerModel(MinMaxScalerModel, vectorsNamed("originalMin", "originalMax"));
