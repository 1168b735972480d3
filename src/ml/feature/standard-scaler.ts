import { DenseVector } from "../../frame/vector.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { modelClass, registerModel } from "../prediction/model-class.ts";
import type { Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, type ColumnParams } from "./column-pairs.ts";
import { inverseOrZero, ScalingModel, VectorEstimator, vectorsNamed, type Scaling } from "./scaling.ts";

export interface StandardScalerParams extends ColumnParams {
  /** Whether the mean is subtracted, which makes a sparse vector dense. Default: false. */
  withMean: boolean;
  /** Whether values are divided by the standard deviation. Default: true. */
  withStd: boolean;
}

const KIND = kindOf<StandardScalerParams>("feature.StandardScaler", {
  ...COLUMN_SPECS,
  withMean: param.flag(false),
  withStd: param.flag(true),
});

/**
 * Learns each feature's mean and standard deviation, to put all the features on one scale.
 * @example
 * const rows = [1, 2, 3, 4, 100].map((x) => ({ v: Vectors.dense(x) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new StandardScaler({ inputCol: "v", outputCol: "z", withMean: true }).fit(frame);
 * await model.transform(frame).show();
 */
export class StandardScaler extends stageClass(
  VectorEstimator<StandardScalerModel, StandardScalerParams>,
  KIND,
) {
  /** @internal */
  async learn(fitting: Fitting<StandardScalerParams>): Promise<StandardScalerModel> {
    const { deviation, mean } = await this.measure("featureMoments", fitting);
    return new StandardScalerModel(this.originOf(fitting), { std: deviation, mean });
  }
}

/** Scales each feature to a deviation of 1. A constant feature becomes 0. */
export class StandardScalerModel extends modelClass(ScalingModel<StandardScalerParams>, KIND) {
  /** Each feature's sample standard deviation. */
  readonly std: DenseVector = new DenseVector(this.learned.std);
  /** Each feature's mean. */
  readonly mean: DenseVector = new DenseVector(this.learned.mean);

  /** @internal */
  override get shownFacts(): object {
    const { withMean, withStd } = this.params;
    return { numFeatures: this.std.size, withMean, withStd };
  }

  /** @internal */
  scaling({ withMean, withStd }: StandardScalerParams): Scaling {
    const factors = this.std.values.map((std) => (withStd ? inverseOrZero(std) : 1));
    return withMean ? { centres: this.mean.values, factors, storage: "dense" } : { factors };
  }
}

registerStage(StandardScaler);
registerModel(StandardScalerModel, vectorsNamed("std", "mean"));
