import type { LinearFit } from "../../compute/linear/elastic-net.ts";
import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { vectorSize } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { LogisticRegressionModel } from "../classification/logistic-model.ts";
import { BINARY_LABEL, FINITE, requireVector } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { ownKind, type Accessors, type ParamSpecs } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import { fitted } from "../prediction/feature-model.ts";
import type { ModelColumns } from "../prediction/predictor.ts";
import {
  PREDICTOR_SPECS,
  Predictor,
  trainingColumns,
  type PredictorParams,
} from "../prediction/predictor.ts";
import { LinearRegressionModel } from "../regression/linear-regression.ts";
import type { Fitting } from "../stage.ts";

/** The arguments of `train` in Spark's older library, and the columns. */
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

const { featuresCol, labelCol, predictionCol } = PREDICTOR_SPECS;
const specs: ParamSpecs<SGDParams> = {
  featuresCol,
  labelCol,
  predictionCol,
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

export interface LinearRegressionWithSGD extends Accessors<SGDParams, LinearRegressionWithSGD> {}

/**
 * Linear regression by plain gradient descent. It needs scaled features; `LinearRegression` does not, and is
 * exact.
 * @example
 * const rows = [-1, -0.5, 0, 0.5, 1].map((x) => ({ features: Vectors.dense(x), label: 2 * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new LinearRegressionWithSGD({ iterations: 50 }).fit(frame);
 * await model.coefficientTable.show();
 */
export class LinearRegressionWithSGD extends Predictor<LinearRegressionModel, SGDParams> {
  constructor(params: Partial<SGDParams> = {}) {
    super(LINEAR, params);
  }

  /** @internal */
  async learn(fitting: Fitting<SGDParams>): Promise<LinearRegressionModel> {
    const { models, objectiveHistory } = await descend("squared", fitting);
    return new LinearRegressionModel({ ...models[0], objectiveHistory }, originOf(fitting, this.uid));
  }
}

export interface LogisticRegressionWithSGD extends Accessors<SGDParams, LogisticRegressionWithSGD> {}

/**
 * Logistic regression of two classes by plain gradient descent. It needs scaled features;
 * `LogisticRegression` does not.
 * @example
 * const rows = [-3, -2, -1, 1, 2, 3].map((x) => ({ features: Vectors.dense(x), label: Number(x > 0) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new LogisticRegressionWithSGD({ iterations: 50 }).fit(frame);
 * await model.transform(frame).show();
 */
export class LogisticRegressionWithSGD extends Predictor<LogisticRegressionModel, SGDParams> {
  constructor(params: Partial<SGDParams> = {}) {
    super(LOGISTIC, params);
  }

  /** @internal */
  override outputs(fields: readonly Field[], params: ModelColumns): Outlined[] {
    return super.outputs(fields, {
      ...params,
      rawPredictionCol: "rawPrediction",
      probabilityCol: "probability",
    });
  }

  /** @internal */
  async learn(fitting: Fitting<SGDParams>): Promise<LogisticRegressionModel> {
    return new LogisticRegressionModel(await descend("logistic", fitting), originOf(fitting, this.uid));
  }
}

function descend(loss: "squared" | "logistic", fitting: Fitting<SGDParams>): Promise<LinearFit> {
  const { fields, params, stage } = fitting;
  const { initialWeights, regParam, regType } = params;
  const size = vectorSize(requireVector(fields, params.featuresCol, "featuresCol").parts);
  requireThat(
    (initialWeights?.length ?? size) === size,
    `${stage}'s initialWeights`,
    `a number for each of the ${size} features`,
    initialWeights,
  );
  if (regType === "none" && fitting.given.regParam) {
    throw new KindlingError(
      `regParam is ${regParam}, but regType is "none", so it would do nothing. Set regType to "l2" or "l1".`,
    );
  }
  return learnInPool(
    "fitBySgd",
    fitting,
    trainingColumns(params, loss === "squared" ? FINITE : BINARY_LABEL),
    { ...params, loss },
  );
}

/** With only the parameters that the ordinary models have. */
function originOf(fitting: Fitting<SGDParams>, uid: string) {
  const { params } = fitting;
  const given = {
    featuresCol: params.featuresCol,
    labelCol: params.labelCol,
    predictionCol: params.predictionCol,
    fitIntercept: params.intercept,
  };
  return { ...fitted(fitting, uid), given };
}

registerLoader(LINEAR, (reader) => reader.restore(new LinearRegressionWithSGD()));
registerLoader(LOGISTIC, (reader) => reader.restore(new LogisticRegressionWithSGD()));
