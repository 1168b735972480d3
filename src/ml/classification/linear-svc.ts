import { notedSummary } from "../../frame/boundary.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { BINARY_LABEL } from "../columns.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import type { StageWriter } from "../persistence/save.ts";
import { modelClass, registerPair, withSummary } from "../prediction/model-class.ts";
import { OPTIMISER_SPECS, type OptimiserParams } from "../prediction/optimiser-params.ts";
import { Predictor, train } from "../prediction/predictor.ts";
import { isAbove, opposedMargins, type Scorer } from "../prediction/scoring.ts";
import { readLinear, SingleLinearModel } from "../prediction/single-linear-model.ts";
import * as R from "../row/expr.ts";
import { margin, opposed, type RowPrediction } from "../row/predictions.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import { ClassificationSummary, classifierSummary, classifierTrainingSummary } from "./summary.ts";

export interface LinearSVCParams extends OptimiserParams {
  /** A margin above this predicts 1. Default: 0. */
  threshold: number;
  /** The score of each class. Default: `"rawPrediction"`. Empty text leaves the column out. */
  rawPredictionCol: string;
}

const KIND = kindOf<LinearSVCParams>("classification.LinearSVC", {
  ...OPTIMISER_SPECS,
  threshold: param.real(0),
  rawPredictionCol: param.column("rawPrediction"),
});

/**
 * A support vector machine: learns the plane that parts class 0 from class 1 by the widest margin.
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: Number(x > 3) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new LinearSVC({ regParam: 0.1 }).fit(frame);
 * await model.transform(frame).show();
 */
export class LinearSVC extends stageClass(Predictor<LinearSVCModel, LinearSVCParams>, KIND) {
  /** @internal */
  async learn(fitting: Fitting<LinearSVCParams>) {
    const fit = await train("fitSupportVectors", fitting, BINARY_LABEL, fitting.params);
    return new LinearSVCModel(this.origin(fitting), fit.models[0], fit.objectiveHistory);
  }
}

/** A fitted support vector machine. `transform` adds `rawPrediction` and `prediction`; it gives no probabilities. */
export class LinearSVCModel extends modelClass(
  withSummary(SingleLinearModel<LinearSVCParams>, classifierTrainingSummary),
  KIND,
) {
  /** How many classes it tells apart. */
  readonly numClasses: number = 2;

  /** The summary's figures for other rows, which must have the features and the label. */
  evaluate(frame: DataFrame): ClassificationSummary {
    return notedSummary(this, "evaluate", [frame], classifierSummary(this, frame));
  }

  /** @internal */
  scorer(params: LinearSVCParams): Scorer {
    const outputs = [
      opposedMargins(params.rawPredictionCol),
      isAbove(params.predictionCol, params.threshold),
    ];
    return { scorer: "linearScores", model: [this.learned], width: 1, outputs };
  }

  /** @internal */
  predictRow(features: R.RowExpr, { threshold }: LinearSVCParams): RowPrediction {
    const value = margin(features, this.learned);
    return { raw: opposed(value), prediction: R.greater(value, threshold) };
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    const { coefficients, intercept } = this.savedColumns;
    await this.writeModel(writer, { coefficients, intercept });
  }
}

registerPair(LinearSVC, LinearSVCModel, readLinear);
