import type { Field } from "../../frame/expr/scope.ts";
import { learnInPool } from "../learn.ts";
import { vectorColumn } from "../matrices.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { modelClass, registerModel } from "../prediction/model-class.ts";
import { Estimator, type Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import {
  readSelected,
  SELECTOR_SPECS,
  SelectorModel,
  selectorOutputs,
  type SelectorParams,
} from "./selectors.ts";

export interface VarianceSelectorParams extends SelectorParams {
  /** A feature is kept when its sample variance is above this. Default: 0, which drops the constant ones. */
  varianceThreshold: number;
}

const KIND = kindOf<VarianceSelectorParams>("feature.VarianceThresholdSelector", {
  ...SELECTOR_SPECS,
  varianceThreshold: param.number(0),
});

/**
 * Drops the features that hardly vary.
 * @example
 * const rows = [1, 2, 3].map((x) => ({ features: Vectors.dense(7, x) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new VarianceThresholdSelector({ outputCol: "varying" }).fit(frame);
 * await model.transform(frame).show();
 */
export class VarianceThresholdSelector extends stageClass(
  Estimator<VarianceThresholdSelectorModel, VarianceSelectorParams>,
  KIND,
) {
  /** @internal */
  outputs(fields: readonly Field[], params: VarianceSelectorParams): Outlined[] {
    return selectorOutputs(fields, params, this.name);
  }

  /** @internal */
  async learn(fitting: Fitting<VarianceSelectorParams>): Promise<VarianceThresholdSelectorModel> {
    const { params, run } = fitting;
    const { deviation } = await learnInPool("featureMoments", fitting, {
      features: vectorColumn(params.featuresCol),
    });
    const least = Math.sqrt(params.varianceThreshold);
    const selected = [...deviation.keys()].filter((feature) => deviation[feature] > least);
    if (selected.length === 0)
      run.notice(`${this.name} keeps no feature: none has a variance above ${params.varianceThreshold}.`);
    return new VarianceThresholdSelectorModel(this.originOf(fitting), { selectedFeatures: selected });
  }
}

/** Keeps the features that varied enough in the fit. */
export class VarianceThresholdSelectorModel extends modelClass(SelectorModel<VarianceSelectorParams>, KIND) {}

registerStage(VarianceThresholdSelector);
registerModel(VarianceThresholdSelectorModel, readSelected);
