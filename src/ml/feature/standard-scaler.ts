import { DenseVector } from "../../frame/vector.ts";
import { param } from "../param-specs.ts";
import { kindsOf, type ModelAccessors } from "../params.ts";
import { registerLoader, registerStage } from "../persistence/load.ts";
import type { Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { COLUMN_SPECS, type ColumnParams } from "./column-pairs.ts";
import { inverseOrZero, readVectors, ScalingModel, VectorEstimator, type Scaling } from "./scaling.ts";

export interface StandardScalerParams extends ColumnParams {
  /** Whether the mean is subtracted, which makes a sparse vector dense. Default: false. */
  withMean: boolean;
  /** Whether values are divided by the standard deviation. Default: true. */
  withStd: boolean;
}

const [ESTIMATOR, MODEL] = kindsOf<StandardScalerParams>("feature.StandardScaler", {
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
  ESTIMATOR,
) {
  /** @internal */
  async learn(fitting: Fitting<StandardScalerParams>): Promise<StandardScalerModel> {
    const { deviation, mean } = await this.measure("featureMoments", fitting);
    return new StandardScalerModel([deviation, mean], fitting.given, this.uid);
  }
}

export interface StandardScalerModel extends ModelAccessors<StandardScalerParams, StandardScalerModel> {}

/** Scales each feature to a deviation of 1. A constant feature becomes 0. */
export class StandardScalerModel extends ScalingModel<StandardScalerParams> {
  /** Each feature's sample standard deviation. */
  readonly std: DenseVector;
  /** Each feature's mean. */
  readonly mean: DenseVector;

  /** @internal */
  constructor([std, mean]: Iterable<number>[], params: Partial<StandardScalerParams>, uid: string) {
    super(MODEL, params, uid);
    this.std = new DenseVector(std);
    this.mean = new DenseVector(mean);
  }

  /** @internal */
  get learned(): Record<string, DenseVector> {
    return { std: this.std, mean: this.mean };
  }

  /** @internal */
  scaling({ withMean, withStd }: StandardScalerParams): Scaling {
    const factors = this.std.values.map((std) => (withStd ? inverseOrZero(std) : 1));
    return withMean ? { centres: this.mean.values, factors, storage: "dense" } : { factors };
  }
}

registerStage(StandardScaler);
registerLoader(
  MODEL,
  async (reader) =>
    new StandardScalerModel(await readVectors(reader, "std", "mean"), reader.params(), reader.uid),
);
