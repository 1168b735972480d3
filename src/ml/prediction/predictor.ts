import type { LearnerName, ResultOf, SettingsOf } from "../../compute/algorithms.ts";
import { vectorSize } from "../../data/vector-type.ts";
import { findField, requireVector, type NumberRule } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { param } from "../param-specs.ts";
import type { ParamSpecs } from "../params.ts";
import type { RowExpr } from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import type { RowPrediction } from "../row/predictions.ts";
import type { Fitting, Transformer } from "../stage.ts";
import { FeatureEstimator, FeatureModel, type FeatureParams } from "./feature-model.ts";
import { trainingColumns, type ModelColumns } from "./model-columns.ts";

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
export abstract class Predictor<
  Model extends Transformer,
  P extends PredictorParams,
> extends FeatureEstimator<Model, P> {}

/** A fitted model that predicts from a vector of features. */
export abstract class PredictionModel<P extends PredictorParams, Learned = unknown> extends FeatureModel<
  P,
  Learned
> {
  /** @internal */
  override get shownFacts(): object {
    return { numClasses: (this as { numClasses?: number }).numClasses, numFeatures: this.numFeatures };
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
}

/** @internal */
export function featureCount({ fields, params }: Fitting<PredictorParams>): number {
  return vectorSize(requireVector(fields, params.featuresCol, "featuresCol").parts);
}

/** @internal Runs one of the pool's algorithms on an estimator's columns. Every label must meet `label`. */
export function train<Name extends LearnerName>(
  name: Name,
  fitting: Fitting<PredictorParams>,
  label: NumberRule,
  settings: Omit<SettingsOf<Name>, "knownClasses">,
): Promise<ResultOf<Name>> {
  const { fields, params } = fitting;
  const columns = trainingColumns(params, label);
  const knownClasses = findField(fields, params.labelCol)!.levels?.length ?? 0;
  return learnInPool(name, fitting, columns, { ...settings, knownClasses } as SettingsOf<Name>);
}
