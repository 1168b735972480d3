import type { LinearFit } from "../../compute/linear/elastic-net.ts";
import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { LogisticRegressionModel } from "../classification/logistic-regression.ts";
import { BINARY_LABEL, FINITE } from "../columns.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { ownKind, type ParamSpecs } from "../params.ts";
import { registerStage } from "../persistence/load.ts";
import { fitted } from "../prediction/feature-model.ts";
import type { ModelColumns } from "../prediction/model-columns.ts";
import {
  featureCount,
  Predictor,
  train,
  UNWEIGHTED_SPECS,
  type PredictorParams,
} from "../prediction/predictor.ts";
import { LinearRegressionModel } from "../regression/linear-regression.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";

/** The arguments of `train` in Spark's RDD-based MLlib, and the columns. */
export interface SGDParams extends PredictorParams {
  /** The most steps. Default: 100. */
  iterations: number;
  /** The size of the first step. Step n is this over the root of n. Default: 1. */
  step: number;
  /** The share of the rows that each step reads. Default: 1. */
  miniBatchFraction: number;
  /** How strongly large weights are penalised. Default: 0 for linear regression, and 0.01 for logistic. */
  regParam: number;
  /** The kind of penalty. Default: `"none"` for linear regression, and `"l2"` for logistic. */
  regType: "none" | "l1" | "l2";
  /** Whether the model has a constant term. Default: false. */
  intercept: boolean;
  /** The fit stops when a step changes the weights by less than this share of their length. Default: 0.001. */
  convergenceTol: number;
  /** Where the coefficients start. Default: zeros. */
  initialWeights?: readonly number[];
}

const specs: ParamSpecs<SGDParams> = {
  ...UNWEIGHTED_SPECS,
  iterations: param.count(100, 1),
  step: param.real(1, "a number above 0", (step) => step > 0),
  miniBatchFraction: param.share(1),
  regParam: param.number(0),
  regType: param.choice("none", "l1", "l2"),
  intercept: param.flag(false),
  convergenceTol: param.number(0.001, 1),
  initialWeights: param.list(param.real(), "an array of numbers"),
};

// Spark has no such stages, so it cannot load these two. It does load the models that they give.
const LINEAR = ownKind<SGDParams>("LinearRegressionWithSGD", specs);
const LOGISTIC = ownKind<SGDParams>("LogisticRegressionWithSGD", {
  ...specs,
  regParam: param.number(0.01),
  regType: param.choice("l2", "l1", "none"),
});

/**
 * Linear regression by plain gradient descent. It needs scaled features; `LinearRegression` does not, and is
 * exact.
 * @example
 * const rows = [-1, -0.5, 0, 0.5, 1].map((x) => ({ features: Vectors.dense(x), label: 2 * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new LinearRegressionWithSGD({ iterations: 50 }).fit(frame);
 * await model.coefficientTable.show();
 */
export class LinearRegressionWithSGD extends stageClass(Predictor<LinearRegressionModel, SGDParams>, LINEAR) {
  /** @internal */
  async learn(fitting: Fitting<SGDParams>) {
    const { models, objectiveHistory } = await descend("squared", fitting);
    return new LinearRegressionModel(originOf(fitting, this.uid), models[0], {
      ...models[0],
      objectiveHistory,
    });
  }
}

/**
 * Logistic regression of two classes by plain gradient descent. It needs scaled features;
 * `LogisticRegression` does not.
 * @example
 * const rows = [-3, -2, -1, 1, 2, 3].map((x) => ({ features: Vectors.dense(x), label: Number(x > 0) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new LogisticRegressionWithSGD({ iterations: 50 }).fit(frame);
 * await model.transform(frame).show();
 */
export class LogisticRegressionWithSGD extends stageClass(
  Predictor<LogisticRegressionModel, SGDParams>,
  LOGISTIC,
) {
  /** @internal */
  override outputs(fields: readonly Field[], params: ModelColumns): Outlined[] {
    return super.outputs(fields, {
      ...params,
      rawPredictionCol: "rawPrediction",
      probabilityCol: "probability",
    });
  }

  /** @internal */
  async learn(fitting: Fitting<SGDParams>) {
    const { models, objectiveHistory } = await descend("logistic", fitting);
    return new LogisticRegressionModel(originOf(fitting, this.uid), models, objectiveHistory);
  }
}

function descend(loss: "squared" | "logistic", fitting: Fitting<SGDParams>): Promise<LinearFit> {
  const { params, stage } = fitting;
  const { initialWeights, regParam, regType } = params;
  const size = featureCount(fitting);
  const fits = (initialWeights?.length ?? size) === size;
  requireThat(fits, `${stage}'s initialWeights`, `a number for each of the ${size} features`, initialWeights);
  if (regType === "none" && fitting.given.regParam) {
    throw new KindlingError(
      `regParam is ${regParam}, but regType is "none", so it would do nothing. Set regType to "l2" or "l1".`,
    );
  }
  return train("fitBySgd", fitting, loss === "squared" ? FINITE : BINARY_LABEL, { ...params, loss });
}

/** The origin of an ordinary linear model, which lacks the parameters of gradient descent. */
function originOf(fitting: Fitting<SGDParams>, uid: string) {
  const { featuresCol, labelCol, predictionCol, intercept: fitIntercept } = fitting.params;
  return { ...fitted(fitting, uid), given: { featuresCol, labelCol, predictionCol, fitIntercept } };
}

registerStage(LinearRegressionWithSGD);
registerStage(LogisticRegressionWithSGD);
