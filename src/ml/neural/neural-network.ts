// Spark has no such stages, so it cannot load them.
import type { Network } from "../../compute/network/layout.ts";
import { checkThresholds, classScoring, PROBABILITY_SPECS } from "../classification/class-scores.ts";
import type { ProbabilityParams } from "../classification/class-scores.ts";
import { CLASS_LABEL, COUNT, FINITE } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { param } from "../param-specs.ts";
import { ownKind, type Accessors, type ModelAccessors, type ParamSpecs } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import { fitted, type Origin } from "../prediction/feature-model.ts";
import { factsOf, Predictor, PREDICTOR_SPECS, trainingColumns } from "../prediction/predictor.ts";
import type { PredictorParams, WeightParams } from "../prediction/predictor.ts";
import { plainScore, type Finishing } from "../prediction/scoring.ts";
import type { Fitting } from "../stage.ts";
import { NetworkModel, readNetwork } from "./network-model.ts";

export interface NeuralNetworkParams extends PredictorParams, WeightParams {
  /** The number of units in each hidden layer. Default: `[64, 32]`. */
  hiddenLayers: readonly number[];
  /** The number of passes over the rows. Default: 30. */
  maxIter: number;
  /** The rows of one step. Default: 64. */
  batchSize: number;
  /** The largest step. It is reached after a tenth of the training, and then falls to 0. Default: 0.005. */
  stepSize: number;
  /** How strongly the weights are drawn towards 0. Default: 0.05. */
  weightDecay: number;
  /** The same seed gives the same model. Default: 0. */
  seed: number;
}

export interface NeuralNetworkClassifierParams extends NeuralNetworkParams, ProbabilityParams {}

export interface NeuralNetworkRegressorParams extends NeuralNetworkParams {
  /** `"poisson"` suits counts, prices and other amounts whose causes multiply. Default: `"squared"`. */
  lossType: "squared" | "poisson";
}

const SPECS: ParamSpecs<NeuralNetworkParams> = {
  ...PREDICTOR_SPECS,
  hiddenLayers: {
    ...param.list(param.between(1, 1, 4096), "an array of whole numbers from 1 to 4096"),
    default: [64, 32],
    meaning: "the number of units in each hidden layer",
  },
  maxIter: { ...param.count(30, 1), meaning: "the number of passes over the rows" },
  batchSize: { ...param.count(64, 1), meaning: "the rows of one step" },
  stepSize: { ...param.share(0.005), meaning: "the largest step" },
  weightDecay: { ...param.number(0.05), meaning: "how strongly the weights are drawn towards 0" },
  seed: param.seed(),
};
const CLASSIFIER_SPECS: ParamSpecs<NeuralNetworkClassifierParams> = { ...SPECS, ...PROBABILITY_SPECS };
const REGRESSOR_SPECS: ParamSpecs<NeuralNetworkRegressorParams> = {
  ...SPECS,
  lossType: param.choice("squared", "poisson"),
};
const CLASSIFIER = ownKind("NeuralNetworkClassifier", CLASSIFIER_SPECS);
const CLASSIFICATION_MODEL = ownKind("NeuralNetworkClassificationModel", CLASSIFIER_SPECS);
const REGRESSOR = ownKind("NeuralNetworkRegressor", REGRESSOR_SPECS);
const REGRESSION_MODEL = ownKind("NeuralNetworkRegressionModel", REGRESSOR_SPECS);

export interface NeuralNetworkClassifier extends Accessors<
  NeuralNetworkClassifierParams,
  NeuralNetworkClassifier
> {}

/**
 * A network of ReLU units that learns classes from small batches. Scale the features first.
 * @example
 * const rows = [-3, -2, -1, 1, 2, 3].map((x) => ({ features: Vectors.dense(x), label: Number(x > 0) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new NeuralNetworkClassifier({ hiddenLayers: [8], maxIter: 200 }).fit(frame);
 * await model.transform(frame).show();
 */
export class NeuralNetworkClassifier extends Predictor<
  NeuralNetworkClassificationModel,
  NeuralNetworkClassifierParams
> {
  constructor(params: Partial<NeuralNetworkClassifierParams> = {}) {
    super(CLASSIFIER, params);
  }

  /** @internal */
  async learn(fitting: Fitting<NeuralNetworkClassifierParams>): Promise<NeuralNetworkClassificationModel> {
    const { params } = fitting;
    const settings = { ...params, ...factsOf(fitting), lossType: "softmax" } as const;
    const network = await learnInPool("fitNetwork", fitting, trainingColumns(params, CLASS_LABEL), settings);
    return new NeuralNetworkClassificationModel(network, fitted(fitting, this.uid));
  }
}

export interface NeuralNetworkRegressor extends Accessors<
  NeuralNetworkRegressorParams,
  NeuralNetworkRegressor
> {}

/**
 * A network of ReLU units that learns a number from small batches. Scale the features first.
 * @example
 * const rows = [-1, -0.5, 0, 0.5, 1].map((x) => ({ features: Vectors.dense(x), label: 2 * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new NeuralNetworkRegressor({ hiddenLayers: [8], maxIter: 200 }).fit(frame);
 * await model.transform(frame).show();
 */
export class NeuralNetworkRegressor extends Predictor<
  NeuralNetworkRegressionModel,
  NeuralNetworkRegressorParams
> {
  constructor(params: Partial<NeuralNetworkRegressorParams> = {}) {
    super(REGRESSOR, params);
  }

  /** @internal */
  async learn(fitting: Fitting<NeuralNetworkRegressorParams>): Promise<NeuralNetworkRegressionModel> {
    const { params } = fitting;
    const columns = trainingColumns(params, params.lossType === "poisson" ? COUNT : FINITE);
    const network = await learnInPool("fitNetwork", fitting, columns, { ...params, knownClasses: 0 });
    return new NeuralNetworkRegressionModel(network, fitted(fitting, this.uid));
  }
}

export interface NeuralNetworkClassificationModel extends ModelAccessors<
  NeuralNetworkClassifierParams,
  NeuralNetworkClassificationModel
> {}

/** A fitted network. `transform` adds `rawPrediction`, `probability` and `prediction`. */
export class NeuralNetworkClassificationModel extends NetworkModel<NeuralNetworkClassifierParams> {
  /** How many classes it tells apart. */
  readonly numClasses: number = this.network.layers.at(-1)!;

  /** @internal */
  constructor(network: Network, origin: Origin<NeuralNetworkClassifierParams>) {
    super(CLASSIFICATION_MODEL, network, origin);
    checkThresholds(this.params, this.numClasses);
  }

  /** @internal */
  outputsOf(params: NeuralNetworkClassifierParams): Finishing {
    return classScoring(this.numClasses, params);
  }
}

export interface NeuralNetworkRegressionModel extends ModelAccessors<
  NeuralNetworkRegressorParams,
  NeuralNetworkRegressionModel
> {}

/** A fitted network. `transform` adds `prediction`. */
export class NeuralNetworkRegressionModel extends NetworkModel<NeuralNetworkRegressorParams> {
  /** @internal Whether the network's output is the prediction's logarithm. */
  readonly isLogarithm: boolean = this.params.lossType === "poisson";

  /** @internal */
  constructor(network: Network, origin: Origin<NeuralNetworkRegressorParams>) {
    super(REGRESSION_MODEL, network, origin);
  }

  /** @internal */
  outputsOf(params: NeuralNetworkRegressorParams): Finishing {
    const plain = { width: 1, outputs: [plainScore(params.predictionCol)] };
    return this.isLogarithm ? { ...plain, finish: ([logarithms]) => [logarithms.map(Math.exp)] } : plain;
  }
}

registerLoader(CLASSIFIER, (reader) => reader.restore(new NeuralNetworkClassifier()));
registerLoader(REGRESSOR, (reader) => reader.restore(new NeuralNetworkRegressor()));
registerLoader(
  CLASSIFICATION_MODEL,
  async (reader) =>
    new NeuralNetworkClassificationModel(
      ...(await readNetwork<NeuralNetworkClassifierParams>(reader, "relu")),
    ),
);
registerLoader(
  REGRESSION_MODEL,
  async (reader) =>
    new NeuralNetworkRegressionModel(...(await readNetwork<NeuralNetworkRegressorParams>(reader, "relu"))),
);
