import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { FINITE, requireNumber } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { numberColumn, vectorColumn } from "../matrices.ts";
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

export interface UnivariateSelectorParams extends SelectorParams {
  /** The true value. Default: `"label"`. */
  labelCol: string;
  /** With `labelType` it picks the test: chi-square for two categories, ANOVA for a categorical label, or else an F test. */
  featureType?: "categorical" | "continuous";
  /** Whether the label is a category or an amount. */
  labelType?: "categorical" | "continuous";
  /** Keeps the best by number or by share, or those that pass at a rate of false positives, of false discoveries, or of any error. Default: `"numTopFeatures"`. */
  selectionMode: "numTopFeatures" | "percentile" | "fpr" | "fdr" | "fwe";
  /** That number, share or rate. Default: 50, 0.1 or 0.05. */
  selectionThreshold?: number;
}

const DEFAULT_THRESHOLDS = { numTopFeatures: 50, percentile: 0.1, fpr: 0.05, fdr: 0.05, fwe: 0.05 };
const typeSpec = { ...param.choice("categorical", "continuous"), default: undefined };

const KIND = kindOf<UnivariateSelectorParams>("feature.UnivariateFeatureSelector", {
  ...SELECTOR_SPECS,
  labelCol: param.column("label"),
  featureType: typeSpec,
  labelType: typeSpec,
  selectionMode: param.choice(...Object.keys(DEFAULT_THRESHOLDS)),
  selectionThreshold: param.real(),
});

/**
 * Tests each feature against the label, and keeps those with the lowest p-values.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x, x % 2), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const selector = new UnivariateFeatureSelector({ featureType: "continuous", labelType: "categorical" });
 * const model = await selector.setSelectionThreshold(1).setOutputCol("best").fit(frame);
 * await model.transform(frame).show();
 */
export class UnivariateFeatureSelector extends stageClass(
  Estimator<UnivariateFeatureSelectorModel, UnivariateSelectorParams>,
  KIND,
) {
  /** @internal */
  outputs(fields: readonly Field[], params: UnivariateSelectorParams): Outlined[] {
    testOf(params);
    thresholdOf(params);
    requireNumber(fields, params.labelCol, `${this.name}'s labelCol`);
    return selectorOutputs(fields, params, this.name);
  }

  /** @internal */
  async learn(fitting: Fitting<UnivariateSelectorParams>): Promise<UnivariateFeatureSelectorModel> {
    const { params } = fitting;
    const rule = { mode: params.selectionMode, threshold: thresholdOf(params), name: "selectionThreshold" };
    const selected = await selectByTest(testOf(params), fitting, rule);
    return new UnivariateFeatureSelectorModel(this.originOf(fitting), { selectedFeatures: selected });
  }
}

function testOf({ featureType, labelType }: UnivariateSelectorParams) {
  if (featureType === "continuous" && labelType)
    return labelType === "categorical" ? "anovaTests" : "regressionTests";
  if (featureType === "categorical" && labelType === "categorical") return "chiSquareTests";
  throw new KindlingError(
    `UnivariateFeatureSelector needs featureType and labelType: both "categorical", or "continuous" features with either kind of label.`,
  );
}

function thresholdOf({
  selectionMode: mode,
  selectionThreshold = DEFAULT_THRESHOLDS[mode],
}: UnivariateSelectorParams) {
  const rule = mode === "numTopFeatures" ? param.count(1, 1) : param.number(0, 1);
  requireThat(
    rule.holds(selectionThreshold),
    `With "${mode}", selectionThreshold`,
    rule.expected,
    selectionThreshold,
  );
  return selectionThreshold;
}

/** @internal */
export interface SelectionRule {
  mode: UnivariateSelectorParams["selectionMode"];
  threshold: number;
  /** The threshold's parameter, for messages. */
  name: string;
}

/** @internal Tests each feature against the label, and lists those that the rule keeps. */
export async function selectByTest(
  test: ReturnType<typeof testOf>,
  fitting: Fitting<SelectorParams & { labelCol: string }>,
  rule: SelectionRule,
): Promise<number[]> {
  const { params, run, stage } = fitting;
  const columns = {
    features: vectorColumn(params.featuresCol),
    labels: numberColumn(params.labelCol, FINITE),
  };
  const results = await learnInPool(test, fitting, columns, params.labelCol);
  // A constant feature's NaN comes last.
  const selected = select(
    results.map(({ pValue }) => (Number.isNaN(pValue) ? 2 : pValue)),
    rule,
  );
  if (selected.length === 0) run.notice(`${stage} keeps no feature. Raise ${rule.name} to keep some.`);
  return selected;
}

/** By p-value for the modes that rank, as in Spark, and else by place. */
function select(pValues: number[], { mode, threshold }: SelectionRule): number[] {
  const all = [...pValues.keys()];
  const ranked = all.toSorted((a, b) => pValues[a] - pValues[b]);
  const passesAtRank = (feature: number, rank: number) =>
    pValues[feature] <= (threshold * (rank + 1)) / all.length;
  switch (mode) {
    case "numTopFeatures":
      return ranked.slice(0, threshold);
    case "percentile":
      return ranked.slice(0, Math.floor(all.length * threshold));
    case "fdr":
      return ranked.slice(0, ranked.findLastIndex(passesAtRank) + 1);
    default:
      return all.filter((feature) => pValues[feature] < threshold / (mode === "fwe" ? all.length : 1));
  }
}

/** Keeps the features that passed their tests. */
export class UnivariateFeatureSelectorModel extends modelClass(
  SelectorModel<UnivariateSelectorParams>,
  KIND,
) {}

registerStage(UnivariateFeatureSelector);
registerModel(UnivariateFeatureSelectorModel, readSelected);
