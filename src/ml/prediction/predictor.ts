import type { TrainingSet } from "../../compute/training.ts";
import { KindlingError } from "../../core/errors.ts";
import { DOUBLE, type SqlType } from "../../data/types.ts";
import { vectorSize, type VectorType, type VectorPart } from "../../data/vector-type.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import {
  findField,
  FINITE,
  FLAG,
  requireField,
  requireFree,
  requireNumber,
  requireVector,
  requireVectorOfSize,
  WEIGHT,
  type NumberRule,
} from "../columns.ts";
import type { MatrixColumn } from "../matrices.ts";
import { numberColumn, vectorColumn } from "../matrices.ts";
import { UNSIZED_VECTOR, type Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import type { ParamSpecs } from "../params.ts";
import type { StageWriter } from "../persistence/save.ts";
import { Estimator, type Transformer, type Fitting } from "../stage.ts";
import { FeatureModel } from "./feature-model.ts";
import { withScores, type Scoring } from "./scoring.ts";

/** The columns of an estimator that learns a label. */
export interface PredictorParams {
  /** The vector of features. Default: `"features"`. */
  featuresCol: string;
  /** What to learn. Default: `"label"`. */
  labelCol: string;
  /** The predicted value. Default: `"prediction"`. Empty text leaves the column out. */
  predictionCol: string;
}

export interface WeightParams {
  /** How much each row counts. By default they count alike. */
  weightCol?: string;
}

/** @internal Every column that a model may be told of. */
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
export const PREDICTOR_SPECS: ParamSpecs<PredictorParams & WeightParams> = {
  featuresCol: param.column("features"),
  labelCol: param.column("label"),
  predictionCol: param.column("prediction"),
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
export abstract class PredictionModel<P extends PredictorParams> extends FeatureModel<P> {
  /** A short description, with its uid. */
  override toString(): string {
    return `${this.name}: uid=${this.uid}, numFeatures=${this.numFeatures}`;
  }

  /** @internal How the pool scores features with these parts. */
  abstract scoring(parts: readonly VectorPart[], params: P): Scoring;

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: P): Plan {
    return withScores(input, fields, this.scoring(this.checkColumns(fields, params).parts, params));
  }

  /** @internal The features' type, once the columns are known to suit the model. */
  checkColumns(fields: readonly Field[], params: P): VectorType {
    const type = requireVectorOfSize(fields, params.featuresCol, "The model's featuresCol", this.numFeatures);
    addedColumns(fields, params, this.name.replace(/Model$/, ""));
    return type;
  }

  /** @internal The rows with predictions, and their columns. A summary needs `wanted` even where the model leaves them out. */
  scored(frame: DataFrame, ...wanted: (keyof P & string)[]): { score: () => DataFrame; columns: P } {
    planOf(frame, "evaluate");
    const columns = this.params;
    for (const role of wanted) Object.assign(columns, { [role]: columns[role] || `${this.uid}_${role}` });
    return { score: () => this.transformWith(frame, columns), columns };
  }

  /** @internal */
  requireSummary<Summary>(summary: Summary | undefined): Summary {
    if (summary) return summary;
    throw new KindlingError(
      "A loaded model has no training summary. Use model.evaluate(rows), or an evaluator, for figures on any rows.",
    );
  }

  /** @internal */
  writeModel(writer: StageWriter, ...data: Parameters<StageWriter["data"]>): Promise<void> {
    this.writeMetadata(writer);
    return writer.data(...data);
  }
}

/** @internal What a fit knows before it reads a row. */
export function factsOf({ fields, params }: Fitting<PredictorParams>): {
  features: number;
  knownClasses: number;
} {
  return {
    features: vectorSize(requireVector(fields, params.featuresCol, "featuresCol").parts),
    knownClasses: findField(fields, params.labelCol)!.levels?.length ?? 0,
  };
}

/** @internal */
export function trainingColumns(
  { featuresCol, labelCol, weightCol, offsetCol, validationIndicatorCol }: ModelColumns,
  label: NumberRule,
): TrainingSet<MatrixColumn> {
  return {
    features: vectorColumn(featuresCol),
    labels: numberColumn(labelCol, label),
    weights: weightCol ? numberColumn(weightCol, WEIGHT) : undefined,
    offsets: offsetCol ? numberColumn(offsetCol, FINITE) : undefined,
    validation: validationIndicatorCol ? numberColumn(validationIndicatorCol, FLAG) : undefined,
  };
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
