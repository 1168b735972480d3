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

export interface RobustScalerParams extends ColumnParams {
  /** The quantile where the range starts. Default: 0.25. */
  lower: number;
  /** The quantile where the range ends. Default: 0.75. */
  upper: number;
  /** Whether the median is subtracted, which makes a sparse vector dense. Default: false. */
  withCentering: boolean;
  /** Whether values are divided by the range. Default: true. */
  withScaling: boolean;
  /** Kept for Spark. Quantiles are exact here. */
  relativeError: number;
}

const KIND = kindOf<RobustScalerParams>("feature.RobustScaler", {
  ...COLUMN_SPECS,
  lower: param.number(0.25, 1),
  upper: param.number(0.75, 1),
  withCentering: param.flag(false),
  withScaling: param.flag(true),
  relativeError: param.number(0.001, 1),
});

/**
 * Learns each feature's median and the range between two quantiles, which outliers hardly move.
 * @example
 * const rows = [1, 2, 3, 4, 100].map((x) => ({ v: Vectors.dense(x) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new RobustScaler({ inputCol: "v", outputCol: "scaled" }).fit(frame);
 * await model.transform(frame).show();
 */
export class RobustScaler extends stageClass(VectorEstimator<RobustScalerModel, RobustScalerParams>, KIND) {
  /** @internal */
  override outputs(fields: readonly Field[], params: RobustScalerParams): Outlined[] {
    requireThat(
      params.lower < params.upper,
      `${this.name}'s lower`,
      `below its upper, ${params.upper}`,
      params.lower,
    );
    return super.outputs(fields, params);
  }

  /** @internal */
  async learn(fitting: Fitting<RobustScalerParams>): Promise<RobustScalerModel> {
    const { lower, upper } = fitting.params;
    const [low, median, high] = await this.measure("featureQuantiles", fitting, [lower, 0.5, upper]);
    const range = high.map((value, at) => value - low[at]);
    return new RobustScalerModel(this.originOf(fitting), { range, median });
  }
}

/** Divides each feature by its range between two quantiles. */
export class RobustScalerModel extends modelClass(ScalingModel<RobustScalerParams>, KIND) {
  /** Each feature's range between the two quantiles. */
  readonly range: DenseVector = new DenseVector(this.learned.range);
  /** Each feature's median. */
  readonly median: DenseVector = new DenseVector(this.learned.median);

  /** @internal */
  override get shownFacts(): object {
    const { withCentering, withScaling } = this.params;
    return { numFeatures: this.range.size, withCentering, withScaling };
  }

  /** @internal */
  scaling({ withCentering, withScaling }: RobustScalerParams): Scaling {
    const factors = this.range.values.map((range) => (withScaling ? inverseOrZero(range) : 1));
    return withCentering ? { centres: this.median.values, factors, storage: "dense" } : { factors };
  }
}

registerStage(RobustScaler);
registerModel(RobustScalerModel, vectorsNamed("range", "median"));
