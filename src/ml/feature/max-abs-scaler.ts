import { DenseVector } from "../../frame/vector.ts";
import { kindsOf, type Accessors, type ModelAccessors } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import type { Fitting } from "../stage.ts";
import { COLUMN_SPECS, type ColumnParams } from "./column-pairs.ts";
import { readVectors, ScalingModel, VectorEstimator, type Scaling } from "./scaling.ts";

const [ESTIMATOR, MODEL] = kindsOf<ColumnParams>("feature.MaxAbsScaler", COLUMN_SPECS);

export interface MaxAbsScaler extends Accessors<ColumnParams, MaxAbsScaler> {}

/**
 * Learns each feature's largest size, to fit all the features between -1 and 1. Zeros stay zeros.
 * @example
 * const frame = spark.createDataFrame([{ v: Vectors.dense(1, -20) }, { v: Vectors.dense(3, 40) }]);
 * const model = await new MaxAbsScaler({ inputCol: "v", outputCol: "scaled" }).fit(frame);
 * await model.transform(frame).show();
 */
export class MaxAbsScaler extends VectorEstimator<MaxAbsScalerModel, ColumnParams> {
  constructor(params: Partial<ColumnParams> = {}) {
    super(ESTIMATOR, params);
  }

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

registerLoader(ESTIMATOR, (reader) => reader.restore(new MaxAbsScaler()));
registerLoader(
  MODEL,
  async (reader) => new MaxAbsScalerModel(await readVectors(reader, "maxAbs"), reader.params(), reader.uid),
);
