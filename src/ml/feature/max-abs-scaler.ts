import { DenseVector } from "../../frame/vector.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { modelClass, registerModel } from "../prediction/model-class.ts";
import type { Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, type ColumnParams } from "./column-pairs.ts";
import { ScalingModel, VectorEstimator, vectorsNamed, type Scaling } from "./scaling.ts";

const KIND = kindOf<ColumnParams>("feature.MaxAbsScaler", COLUMN_SPECS);

/**
 * Learns each feature's largest size, to fit all the features between -1 and 1. Zeros stay zeros.
 * @example
 * const frame = spark.createDataFrame([{ v: Vectors.dense(1, -20) }, { v: Vectors.dense(3, 40) }]);
 * const model = await new MaxAbsScaler({ inputCol: "v", outputCol: "scaled" }).fit(frame);
 * await model.transform(frame).show();
 */
export class MaxAbsScaler extends stageClass(VectorEstimator<MaxAbsScalerModel, ColumnParams>, KIND) {
  /** @internal */
  async learn(fitting: Fitting<ColumnParams>): Promise<MaxAbsScalerModel> {
    const { min, max } = await this.measure("featureRanges", fitting);
    const maxAbs = max.map((largest, at) => Math.max(largest, -min[at]));
    return new MaxAbsScalerModel(this.originOf(fitting), { maxAbs });
  }
}

/** Divides each feature by its largest size in the fit. */
export class MaxAbsScalerModel extends modelClass(ScalingModel<ColumnParams>, KIND) {
  /** Each feature's largest absolute value. */
  readonly maxAbs: DenseVector = new DenseVector(this.learned.maxAbs);

  /** @internal */
  override get shownFacts(): object {
    return { numFeatures: this.maxAbs.size };
  }

  /** @internal */
  scaling(): Scaling {
    return { factors: this.maxAbs.values.map((size) => 1 / (size || 1)) };
  }
}

registerStage(MaxAbsScaler);
registerModel(MaxAbsScalerModel, vectorsNamed("maxAbs"));
