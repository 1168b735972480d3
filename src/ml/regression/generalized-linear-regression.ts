import type { GeneralizedFit } from "../../compute/linear/generalized.ts";
import type { LinearModel } from "../../compute/linear/margins.ts";
import { countOf } from "../../core/errors.ts";
import type { VectorPart, VectorType } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { FINITE, requireNumber } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { numberColumn, vectorColumn } from "../matrices.ts";
import type { Outlined } from "../outline.ts";
import type { Accessors, ModelAccessors } from "../params.ts";
import { SAVED_DOUBLE, SAVED_VECTOR } from "../persistence/data-types.ts";
import { registerLoader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { fitted, loaded, type Origin } from "../prediction/feature-model.ts";
import { Predictor, trainingColumns } from "../prediction/predictor.ts";
import { plainScore, type Scoring } from "../prediction/scoring.ts";
import { readLinear, SingleLinearModel } from "../prediction/single-linear-model.ts";
import type { Fitting } from "../stage.ts";
import {
  checkDistribution,
  GENERALIZED,
  GENERALIZED_MODEL,
  labelRule,
  type GeneralizedLinearRegressionParams,
} from "./generalized-params.ts";
import { GeneralizedLinearRegressionTrainingSummary } from "./generalized-summary.ts";

export interface GeneralizedLinearRegression extends Accessors<
  GeneralizedLinearRegressionParams,
  GeneralizedLinearRegression
> {}

/**
 * A linear model for labels that are not spread like a bell: counts (poisson), shares (binomial) or amounts
 * (gamma, tweedie).
 * @example
 * const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ features: Vectors.dense(x), label: x * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new GeneralizedLinearRegression({ family: "poisson" }).fit(frame);
 * await model.summary.coefficientTable.show();
 */
export class GeneralizedLinearRegression extends Predictor<
  GeneralizedLinearRegressionModel,
  GeneralizedLinearRegressionParams
> {
  constructor(params: Partial<GeneralizedLinearRegressionParams> = {}) {
    super(GENERALIZED, params);
  }

  /** @internal */
  override outputs(fields: readonly Field[], params: GeneralizedLinearRegressionParams): Outlined[] {
    checkDistribution(params);
    return super.outputs(fields, params);
  }

  /** @internal */
  async learn(
    fitting: Fitting<GeneralizedLinearRegressionParams>,
  ): Promise<GeneralizedLinearRegressionModel> {
    const { params, run } = fitting;
    const fit = await learnInPool(
      "fitGeneralized",
      fitting,
      trainingColumns(params, labelRule(params)),
      params,
    );
    if (!fit.hasConverged) {
      run.notice(
        `The fit had not settled after ${countOf(fit.iterations, "iteration")}. Raise maxIter or regParam before you rely on its coefficients.`,
      );
    }
    return new GeneralizedLinearRegressionModel(fit, fitted(fitting, this.uid), fit);
  }
}

export interface GeneralizedLinearRegressionModel extends ModelAccessors<
  GeneralizedLinearRegressionParams,
  GeneralizedLinearRegressionModel
> {}

/** A fitted generalised linear model. `transform` adds `prediction`, the label's expected value. */
export class GeneralizedLinearRegressionModel extends SingleLinearModel<GeneralizedLinearRegressionParams> {
  private readonly trainingSummary?: GeneralizedLinearRegressionTrainingSummary;

  /** @internal */
  constructor(linear: LinearModel, origin: Origin<GeneralizedLinearRegressionParams>, fit?: GeneralizedFit) {
    super(GENERALIZED_MODEL, linear, origin);
    if (!fit || !origin.frame) return;
    const { score, columns } = this.scored(origin.frame, "predictionCol");
    this.trainingSummary = new GeneralizedLinearRegressionTrainingSummary(fit, {
      score,
      ...columns,
      features: this.features,
    });
  }

  /** False for a model that was loaded. */
  get hasSummary(): boolean {
    return this.trainingSummary !== undefined;
  }

  /** The deviance, the AIC, and how sure the fit is of each coefficient. */
  get summary(): GeneralizedLinearRegressionTrainingSummary {
    return this.requireSummary(this.trainingSummary);
  }

  /** @internal */
  override checkColumns(fields: readonly Field[], params: GeneralizedLinearRegressionParams): VectorType {
    if (params.offsetCol) requireNumber(fields, params.offsetCol, "The model's offsetCol");
    return super.checkColumns(fields, params);
  }

  /** @internal */
  scoring(parts: readonly VectorPart[], params: GeneralizedLinearRegressionParams): Scoring {
    const { featuresCol, offsetCol } = params;
    const inputs: Scoring["inputs"][number][] = [[vectorColumn(featuresCol), parts]];
    if (offsetCol) inputs.push([numberColumn(offsetCol, FINITE), [{ kind: "number", name: offsetCol }]]);
    return {
      scorer: "generalizedScores",
      model: { ...params, ...this.linear },
      inputs,
      width: 2,
      outputs: [plainScore(params.linkPredictionCol, 1), plainScore(params.predictionCol)],
    };
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    await this.writeModel(writer, { intercept: SAVED_DOUBLE, coefficients: SAVED_VECTOR }, this.savedLinear);
  }
}

registerLoader(GENERALIZED, (reader) => reader.restore(new GeneralizedLinearRegression()));
registerLoader(GENERALIZED_MODEL, async (reader) => {
  const model = await readLinear(reader);
  return new GeneralizedLinearRegressionModel(model, loaded(reader, model.coefficients.length));
});
