import type { Field } from "../../frame/expr/scope.ts";
import { requireNumber } from "../columns.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import { Estimator, type Fitting } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import {
  readSelected,
  SELECTOR_SPECS,
  SelectorModel,
  selectorOutputs,
  type SelectorParams,
} from "./selectors.ts";
import { selectByTest } from "./univariate-feature-selector.ts";

export interface ChiSqSelectorParams extends SelectorParams {
  /** The class. Default: `"label"`. */
  labelCol: string;
  /** Names the parameter that decides which features are kept. Default: `"numTopFeatures"`. */
  selectorType: "numTopFeatures" | "percentile" | "fpr" | "fdr" | "fwe";
  /** How many of the best features to keep. Default: 50. */
  numTopFeatures: number;
  /** The share of the best features to keep. Default: 0.1. */
  percentile: number;
  /** The rate of false positives to allow. Default: 0.05. */
  fpr: number;
  /** The rate of false discoveries to allow. Default: 0.05. */
  fdr: number;
  /** The chance to allow of any false discovery. Default: 0.05. */
  fwe: number;
}

const KIND = kindOf<ChiSqSelectorParams>("feature.ChiSqSelector", {
  ...SELECTOR_SPECS,
  labelCol: param.column("label"),
  selectorType: {
    ...param.choice("numTopFeatures", "percentile", "fpr", "fdr", "fwe"),
    meaning: "the parameter that decides which features are kept",
  },
  numTopFeatures: { ...param.count(50, 1), meaning: "how many of the best features to keep" },
  percentile: { ...param.number(0.1, 1), meaning: "the share of the best features to keep" },
  fpr: { ...param.number(0.05, 1), meaning: "the rate of false positives to allow" },
  fdr: { ...param.number(0.05, 1), meaning: "the rate of false discoveries to allow" },
  fwe: { ...param.number(0.05, 1), meaning: "the chance to allow of any false discovery" },
});

/**
 * Tests each categorical feature against the class by chi-square, and keeps those with the lowest p-values.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x % 3, x % 2), label: x % 2 }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new ChiSqSelector({ numTopFeatures: 1, outputCol: "best" }).fit(frame);
 * await model.transform(frame).show();
 */
export class ChiSqSelector extends stageClass(Estimator<ChiSqSelectorModel, ChiSqSelectorParams>, KIND) {
  /** @internal */
  outputs(fields: readonly Field[], params: ChiSqSelectorParams): Outlined[] {
    requireNumber(fields, params.labelCol, `${this.name}'s labelCol`);
    return selectorOutputs(fields, params, this.name);
  }

  /** @internal */
  async learn(fitting: Fitting<ChiSqSelectorParams>): Promise<ChiSqSelectorModel> {
    const mode = fitting.params.selectorType;
    const rule = { mode, threshold: fitting.params[mode], name: mode };
    const selectedFeatures = (await selectByTest("chiSquareTests", fitting, rule)).toSorted((a, b) => a - b);
    return new ChiSqSelectorModel(this.originOf(fitting), { selectedFeatures });
  }
}

/** Keeps the features that passed the chi-square test. */
export class ChiSqSelectorModel extends modelClass(SelectorModel<ChiSqSelectorParams>, KIND) {}

registerPair(ChiSqSelector, ChiSqSelectorModel, readSelected);
