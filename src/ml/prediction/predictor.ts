import type { LearnerName, ResultOf, SettingsOf } from "../../compute/algorithms.ts";
import { DOUBLE, type SqlType } from "../../data/types.ts";
import { vectorSize } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import {
  findField,
  FINITE,
  FLAG,
  requireField,
  requireFree,
  requireNumber,
  requireVector,
  WEIGHT,
  type NumberRule,
} from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { numberColumn, vectorColumn } from "../matrices.ts";
import { UNSIZED_VECTOR, type Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import type { ParamSpecs } from "../params.ts";
import type { RowExpr } from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import type { RowPrediction } from "../row/predictions.ts";
import { Estimator, type Fitting, type Transformer } from "../stage.ts";
import { FeatureModel, type FeatureParams } from "./feature-model.ts";

/** The columns of an estimator that learns a label. */
export interface PredictorParams extends FeatureParams {
  /** What to learn. Default: `"label"`. */
  labelCol: string;
  /** The predicted value. Default: `"prediction"`. Empty text leaves the column out. */
  predictionCol: string;
}

export interface WeightParams {
  /** How much each row counts. By default they count alike. */
  weightCol?: string;
}

/** @internal Every column parameter that a predictor may have. */
export interface ModelColumns extends PredictorParams, WeightParams {
  offsetCol?: string;
  rawPredictionCol?: string;
  probabilityCol?: string;
  linkPredictionCol?: string;
  varianceCol?: string;
  leafCol?: string;
  validationIndicatorCol?: string;
}

/** @internal */
export const UNWEIGHTED_SPECS: ParamSpecs<PredictorParams> = {
  featuresCol: param.column("features"),
  labelCol: param.column("label"),
  predictionCol: param.column("prediction"),
};

/** @internal */
export const PREDICTOR_SPECS: ParamSpecs<PredictorParams & WeightParams> = {
  ...UNWEIGHTED_SPECS,
  weightCol: param.column(),
};

/** An estimator that learns to predict a label from a vector of features. */
export abstract class Predictor<Model extends Transformer, P extends PredictorParams> extends Estimator<
  Model,
  P
> {
  /** @internal */
  outputs(fields: readonly Field[], params: ModelColumns): Outlined[] {
    requireVector(fields, params.featuresCol, `${this.name}'s featuresCol`);
    for (const role of ["labelCol", "weightCol", "offsetCol"] as const) {
      if (params[role] || role === "labelCol") requireNumber(fields, params[role]!, `${this.name}'s ${role}`);
    }
    if (params.validationIndicatorCol)
      requireField(fields, params.validationIndicatorCol, `${this.name}'s validationIndicatorCol`);
    return addedColumns(fields, params, this.name);
  }
}

/** A fitted model that predicts from a vector of features. */
export abstract class PredictionModel<P extends PredictorParams, Learned = unknown> extends FeatureModel<
  P,
  Learned
> {
  /** A short description, with its uid. */
  override toString(): string {
    return `${this.name}: uid=${this.uid}, numFeatures=${this.numFeatures}`;
  }

  /** @internal Its outputs for one row, for scoring without the engines. */
  abstract predictRow(features: RowExpr, params: P, offset?: RowExpr): RowPrediction;

  /** @internal */
  override rowOperations(params: P & ModelColumns): Operation[] {
    const { featuresCol, offsetCol, labelCol, probabilityCol = "", predictionCol } = params;
    const operation: Operation = {
      inputs: [
        { name: featuresCol, type: "vector", size: this.numFeatures },
        ...(offsetCol ? [{ name: offsetCol, type: "number", required: true } as const] : []),
      ],
      outputs: [params.rawPredictionCol ?? params.linkPredictionCol ?? "", probabilityCol, predictionCol],
      predicts: { labelCol, numClasses: (this as { numClasses?: number }).numClasses },
      compute: (features, offset) => {
        const { raw, probability, prediction } = this.predictRow(features, params, offset);
        return [raw, probability, prediction];
      },
    };
    return [operation];
  }

  /** @internal */
  checkOutputs(fields: readonly Field[], params: P): void {
    addedColumns(fields, params, this.name.replace(/Model$/, ""));
  }
}

/** @internal */
export function featureCount({ fields, params }: Fitting<PredictorParams>): number {
  return vectorSize(requireVector(fields, params.featuresCol, "featuresCol").parts);
}

/** @internal Runs one of the pool's algorithms on an estimator's columns. Every label must meet `label`. */
export function train<Name extends LearnerName>(
  name: Name,
  fitting: Fitting<ModelColumns>,
  label: NumberRule,
  settings: Omit<SettingsOf<Name>, "knownClasses">,
): Promise<ResultOf<Name>> {
  const { featuresCol, labelCol, weightCol, offsetCol, validationIndicatorCol } = fitting.params;
  const columns = {
    features: vectorColumn(featuresCol),
    labels: numberColumn(labelCol, label),
    weights: weightCol ? numberColumn(weightCol, WEIGHT) : undefined,
    offsets: offsetCol ? numberColumn(offsetCol, FINITE) : undefined,
    validation: validationIndicatorCol ? numberColumn(validationIndicatorCol, FLAG) : undefined,
  };
  const knownClasses = findField(fitting.fields, labelCol)!.levels?.length ?? 0;
  return learnInPool(name, fitting, columns, { ...settings, knownClasses } as SettingsOf<Name>);
}

function addedColumns(fields: readonly Field[], params: ModelColumns, stage: string): Outlined[] {
  const { rawPredictionCol, probabilityCol, predictionCol, linkPredictionCol, varianceCol, leafCol } = params;
  const typed = (type: SqlType, ...names: (string | undefined)[]) =>
    names.flatMap((name) => (name ? { name, type } : []));
  const added = [
    ...typed(UNSIZED_VECTOR, rawPredictionCol, probabilityCol),
    ...typed(DOUBLE, linkPredictionCol, predictionCol, varianceCol),
    ...typed("featureSubsetStrategy" in params || "numLeaves" in params ? UNSIZED_VECTOR : DOUBLE, leafCol),
  ];
  for (const { name } of added) requireFree(fields, name, stage);
  return added;
}
