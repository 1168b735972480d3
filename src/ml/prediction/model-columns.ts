// The columns that predictors and clusterers read and add, which follow from the parameters that each has.
import { DOUBLE, INT, type SqlType } from "../../data/types.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { FINITE, FLAG, requireFree, WEIGHT, type NumberRule } from "../columns.ts";
import { numberColumn, vectorColumn } from "../matrices.ts";
import { UNSIZED_VECTOR, type Outlined } from "../outline.ts";

type InputRole = "label" | "weight" | "offset" | "censor" | "validationIndicator";
type OutputRole =
  | "prediction"
  | "rawPrediction"
  | "probability"
  | "topicDistribution"
  | "linkPrediction"
  | "variance"
  | "quantiles"
  | "leaf";

/** Every column parameter that a model may have. Only a clusterer has no `labelCol`. */
export type ModelColumns = { featuresCol: string } & {
  [Role in InputRole | OutputRole as `${Role}Col`]?: string;
};

const EVENT: NumberRule = {
  holds: FLAG.holds,
  explain: (column, rows, example) =>
    `The censor "${column}" must be 1 where the event happened and 0 where it had not yet, but it is something else, such as ${example}, in ${rows}. Filter those rows out, or mend them.`,
};

/** The matrices that a fit loads into the pool. Without `label`, the rule that every label must meet, it has no labels. */
export function trainingColumns(params: ModelColumns, label?: NumberRule) {
  const column = (name: string | undefined, rule?: NumberRule) =>
    name && rule ? numberColumn(name, rule) : undefined;
  return {
    features: vectorColumn(params.featuresCol),
    labels: column(params.labelCol, label),
    weights: column(params.weightCol, WEIGHT),
    offsets: column(params.offsetCol, FINITE),
    events: column(params.censorCol, EVENT),
    validation: column(params.validationIndicatorCol, FLAG),
  };
}

/** The columns that the model adds. It throws if one is there already. */
export function addedColumns(fields: readonly Field[], params: ModelColumns, stage: string): Outlined[] {
  const typed = (type: SqlType, ...names: (string | undefined)[]) =>
    names.flatMap((name) => (name ? { name, type } : []));
  const isEnsemble = "featureSubsetStrategy" in params || "numLeaves" in params;
  const predictionType = "labelCol" in params ? DOUBLE : INT;
  const added = [
    ...typed(UNSIZED_VECTOR, params.rawPredictionCol, params.probabilityCol, params.topicDistributionCol),
    ...typed(predictionType, params.linkPredictionCol, params.predictionCol, params.varianceCol),
    ...typed(isEnsemble ? UNSIZED_VECTOR : DOUBLE, params.leafCol),
    ...typed(UNSIZED_VECTOR, params.quantilesCol),
  ];
  for (const { name } of added) requireFree(fields, name, stage);
  return added;
}
