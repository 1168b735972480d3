import { DenseVector } from "../../frame/vector.ts";
import { kindsOf, type ModelAccessors } from "../params.ts";
import { registerLoader, registerStage } from "../persistence/load.ts";
import type { Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, type ColumnParams } from "./column-pairs.ts";
import { readVectors, ScalingModel, VectorEstimator, type Scaling } from "./scaling.ts";

const [ESTIMATOR, MODEL] = kindsOf<ColumnParams>("feature.MaxAbsScaler", COLUMN_SPECS);

/**
 * Learns each feature's largest size, to fit all the features between -1 and 1. Zeros stay zeros.
 * @example
 * const frame = spark.createDataFrame([{ v: Vectors.dense(1, -20) }, { v: Vectors.dense(3, 40) }]);
 * const model = await new MaxAbsScaler({ inputCol: "v", outputCol: "scaled" }).fit(frame);
 * await model.transform(frame).show();
 */
export class MaxAbsScaler extends stageClass(VectorEstimator<MaxAbsScalerModel, ColumnParams>, ESTIMATOR) {
  /** @internal */
  async learn(fitting: Fitting<ColumnParams>): Promise<MaxAbsScalerModel> {
    const { min, max } = await this.measure("featureRanges", fitting);
    return new MaxAbsScalerModel(
      [max.map((largest, at) => Math.max(largest, -min[at]))],
      fitting.given,
      this.uid,
    );
  }
}

export interface MaxAbsScalerModel extends ModelAccessors<ColumnParams, MaxAbsScalerModel> {}

/** Divides each feature by its largest size in the fit. */
export class MaxAbsScalerModel extends ScalingModel<ColumnParams> {
  /** Each feature's largest absolute value. */
  readonly maxAbs: DenseVector;

  /** @internal */
  constructor([maxAbs]: Iterable<number>[], params: Partial<ColumnParams>, uid: string) {
    super(MODEL, params, uid);
    this.maxAbs = new DenseVector(maxAbs);
  }

  /** @internal */
  get learned(): Record<string, DenseVector> {
    return { maxAbs: this.maxAbs };
  }

  /** @internal */
  scaling(): Scaling {
    return { factors: this.maxAbs.values.map((size) => 1 / (size || 1)) };
  }
}

registerStage(MaxAbsScaler);
registerLoader(
  MODEL,
  async (reader) => new MaxAbsScalerModel(await readVectors(reader, "maxAbs"), reader.params(), reader.uid),
);
