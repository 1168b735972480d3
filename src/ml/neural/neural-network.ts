// Spark has no such stages, so it cannot load them.
import {
  checkThresholds,
  PROBABILITY_SPECS,
  type ProbabilityParams,
} from "../classification/class-scores.ts";
import { CLASS_LABEL, COUNT, FINITE } from "../columns.ts";
import { param } from "../param-specs.ts";
import { ownKind, type ParamSpecs } from "../params.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import {
  Predictor,
  PREDICTOR_SPECS,
  train,
  type PredictorParams,
  type WeightParams,
} from "../prediction/predictor.ts";
import { stageClass } from "../stage-class.ts";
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
  /** The share of the hidden units that each row trains without, which curbs overfitting. Default: 0. */
  dropout: number;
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
  dropout: { ...param.number(0, 0.9), meaning: "the share of the hidden units that each row trains without" },
  seed: param.seed(),
};
const CLASSIFIER = ownKind<NeuralNetworkClassifierParams>("NeuralNetworkClassifier", {
  ...SPECS,
  ...PROBABILITY_SPECS,
});
const REGRESSOR = ownKind<NeuralNetworkRegressorParams>("NeuralNetworkRegressor", {
  ...SPECS,
  lossType: param.choice("squared", "poisson"),
});

/**
 * A network of ReLU units that learns classes from small batches. Scale the features first.
 * @example
 * const rows = [-3, -2, -1, 1, 2, 3].map((x) => ({ features: Vectors.dense(x), label: Number(x > 0) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new NeuralNetworkClassifier({ hiddenLayers: [8], maxIter: 200 }).fit(frame);
 * await model.transform(frame).show();
 */
export class NeuralNetworkClassifier extends stageClass(
  Predictor<NeuralNetworkClassificationModel, NeuralNetworkClassifierParams>,
  CLASSIFIER,
) {
  /** @internal */
  async learn(fitting: Fitting<NeuralNetworkClassifierParams>) {
    const network = await train("fitNetwork", fitting, CLASS_LABEL, {
      ...fitting.params,
      lossType: "softmax",
    });
    return new NeuralNetworkClassificationModel(this.origin(fitting), network);
  }
}

/**
 * A network of ReLU units that learns a number from small batches. Scale the features first.
 * @example
 * const rows = [-1, -0.5, 0, 0.5, 1].map((x) => ({ features: Vectors.dense(x), label: 2 * x }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new NeuralNetworkRegressor({ hiddenLayers: [8], maxIter: 200 }).fit(frame);
 * await model.transform(frame).show();
 */
export class NeuralNetworkRegressor extends stageClass(
  Predictor<NeuralNetworkRegressionModel, NeuralNetworkRegressorParams>,
  REGRESSOR,
) {
  /** @internal */
  async learn(fitting: Fitting<NeuralNetworkRegressorParams>) {
    const { params } = fitting;
    const label = params.lossType === "poisson" ? COUNT : FINITE;
    const network = await train("fitNetwork", fitting, label, params);
    return new NeuralNetworkRegressionModel(this.origin(fitting), network);
  }
}

/** A fitted network. `transform` adds `rawPrediction`, `probability` and `prediction`. */
export class NeuralNetworkClassificationModel extends modelClass(
  NetworkModel<NeuralNetworkClassifierParams>,
  CLASSIFIER,
) {
  /** How many classes it tells apart. */
  readonly numClasses: number = checkThresholds(this.params, this.network.layers.at(-1)!);
}

/** A fitted network. `transform` adds `prediction`. */
export class NeuralNetworkRegressionModel extends modelClass(
  NetworkModel<NeuralNetworkRegressorParams>,
  REGRESSOR,
) {}

registerPair(NeuralNetworkClassifier, NeuralNetworkClassificationModel, (reader) =>
  readNetwork(reader, "relu"),
);
registerPair(NeuralNetworkRegressor, NeuralNetworkRegressionModel, (reader) => readNetwork(reader, "relu"));
