import { weightCount, type Network } from "../../compute/network/layout.ts";
import { countOf, KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { vectorSize } from "../../data/vector-type.ts";
import { notedSummary } from "../../frame/boundary.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { DenseVector } from "../../frame/vector.ts";
import {
  checkThresholds,
  PROBABILITY_SPECS,
  type ProbabilityParams,
} from "../classification/class-scores.ts";
import {
  ClassificationSummary,
  classifierSummary,
  classifierTrainingSummary,
} from "../classification/summary.ts";
import { CLASS_LABEL, requireVector } from "../columns.ts";
import { isSized, type Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { modelClass, registerPair, withSummary } from "../prediction/model-class.ts";
import { Predictor, train, UNWEIGHTED_SPECS } from "../prediction/predictor.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import { NetworkModel, readNetwork } from "./network-model.ts";

export interface MultilayerPerceptronParams extends ProbabilityParams {
  /** The number of features, of each hidden layer's units, and of classes, such as `[4, 8, 3]`. */
  layers?: readonly number[];
  /** The most iterations. Default: 100. */
  maxIter: number;
  /** The fit stops when it improves by less than this. Default: 1e-6. */
  tol: number;
  /** How the weights are found. Default: `"l-bfgs"`. `"gd"` is plain gradient descent. */
  solver: "l-bfgs" | "gd";
  /** The step of `"gd"`. Default: 0.03. */
  stepSize: number;
  /** The weights to start from, in the order of a model's `weights`. By default they are random. */
  initialWeights?: readonly number[] | DenseVector;
  /** The same seed gives the same model. Default: 0. */
  seed: number;
  /** Tunes a cluster, and has no effect here. */
  blockSize: number;
}

const KIND = kindOf<MultilayerPerceptronParams>("classification.MultilayerPerceptronClassifier", {
  ...UNWEIGHTED_SPECS,
  ...PROBABILITY_SPECS,
  layers: {
    ...param.list(
      param.count(1, 1),
      "an array of two or more whole numbers above 0",
      ({ length }) => length > 1,
    ),
    meaning: "the number of features, of each hidden layer's units, and of classes",
  },
  maxIter: param.count(100),
  tol: param.number(1e-6),
  solver: param.choice("l-bfgs", "gd"),
  stepSize: { ...param.number(0.03), meaning: "the step of gradient descent" },
  initialWeights: { ...param.vector(Number.isFinite), meaning: "the weights to start from" },
  seed: param.seed(),
  blockSize: { ...param.count(128, 1), meaning: "tunes a cluster, and has no effect here" },
});

/**
 * Spark's neural network: layers of sigmoid units under a softmax. Scale the features first.
 * @example
 * const rows = [-3, -2, -1, 1, 2, 3].map((x) => ({ features: Vectors.dense(x), label: Number(x > 0) }));
 * const frame = spark.createDataFrame(rows);
 * const model = await new MultilayerPerceptronClassifier({ layers: [1, 4, 2] }).fit(frame);
 * await model.transform(frame).show();
 */
export class MultilayerPerceptronClassifier extends stageClass(
  Predictor<MultilayerPerceptronClassificationModel, MultilayerPerceptronParams>,
  KIND,
) {
  /** @internal */
  override outputs(fields: readonly Field[], params: MultilayerPerceptronParams): Outlined[] {
    const added = super.outputs(fields, params);
    const { layers, initialWeights } = params as { layers?: number[]; initialWeights?: number[] };
    if (!layers)
      throw new KindlingError(
        `${this.name} needs layers: the number of features, of each hidden layer's units, and of classes.`,
      );
    const type = requireVector(fields, params.featuresCol, "featuresCol");
    if (isSized(type) && vectorSize(type.parts) !== layers[0]) {
      throw new KindlingError(
        `The first of layers is ${layers[0]}, but "${params.featuresCol}" has ${countOf(vectorSize(type.parts), "feature")}. Make them equal.`,
      );
    }
    const count = weightCount(layers);
    const given = initialWeights?.length ?? count;
    requireThat(given === count, "The length of initialWeights", `${count} for these layers`, given);
    return added;
  }

  /** @internal */
  async learn(fitting: Fitting<MultilayerPerceptronParams>) {
    const params = fitting.params as MultilayerPerceptronParams & {
      layers: number[];
      initialWeights?: number[];
    };
    const { x, history } = await train("fitPerceptron", fitting, CLASS_LABEL, params);
    const network: Network = { layers: params.layers, activation: "sigmoid", weights: x };
    return new MultilayerPerceptronClassificationModel(this.origin(fitting), network, history);
  }
}

/** A fitted perceptron. `transform` adds `rawPrediction`, `probability` and `prediction`. */
export class MultilayerPerceptronClassificationModel extends modelClass(
  withSummary(NetworkModel<MultilayerPerceptronParams>, classifierTrainingSummary),
  KIND,
) {
  /** How many classes it tells apart. */
  readonly numClasses: number = checkThresholds(this.params, this.network.layers.at(-1)!);

  /** The summary's figures for other rows, which must have the features and the label. */
  evaluate(frame: DataFrame): ClassificationSummary {
    return notedSummary(this, "evaluate", [frame], classifierSummary(this, frame));
  }
}

registerPair(MultilayerPerceptronClassifier, MultilayerPerceptronClassificationModel, (reader) =>
  readNetwork(reader, "sigmoid"),
);
