// The row operations of the models, until each model's own class declares them.
import type { Distribution } from "../compute/linear/families.ts";
import type { LinearModel } from "../compute/linear/margins.ts";
import type { BayesModel } from "../compute/naive-bayes.ts";
import type { Network } from "../compute/network/layout.ts";
import { eigenpairs } from "../compute/reduce/eigen.ts";
import { KindlingError } from "../core/errors.ts";
import { sum } from "../core/numbers.ts";
import type { Column } from "../data/memory-columns.ts";
import { isNumeric } from "../data/types.ts";
import { vectorSize } from "../data/vector-type.ts";
import { ClusterModel } from "../ml/cluster/clusterer.ts";
import { PredictionModel, type ModelColumns } from "../ml/prediction/predictor.ts";
import { argMax } from "../ml/row/evaluate.ts";
import * as R from "../ml/row/expr.ts";
import type { Operation } from "../ml/row/operation.ts";
import {
  classified,
  logSoftmax,
  margin,
  meanOf,
  opposed,
  poissonMean,
  shares,
  softmax,
  type RowPrediction,
} from "../ml/row/predictions.ts";
import { RowVector, type Cell } from "../ml/row/row-vector.ts";
import type { Transformer } from "../ml/stage.ts";
import { scoresOf, type Ensemble } from "../ml/tree/ensemble.ts";
import { knownLevels, type FeatureSpec } from "./features/feature-spec.ts";
import { partsOf, rowWriter } from "./features/write-features.ts";

// oxlint-disable-next-line typescript/no-explicit-any
type Stage = Transformer<any> & Record<string, any>;

export function operationsOf(given: Transformer): readonly Operation[] | undefined {
  const stage = given as Stage;
  const { params, name } = stage;
  const own = stage.rowOperations(params);
  if (own || stage.isUsersOwn) return own;
  if (name === "AutoFeaturizerModel") return [featurizing(stage.spec, params)];
  if (name.startsWith("Voting")) return [voting(stage)];
  if (given instanceof PredictionModel) return [predicting(stage, params)];
  if (!(given instanceof ClusterModel)) return undefined;
  const { featuresCol, probabilityCol, topicDistributionCol, predictionCol } = params;
  const inputs = [{ name: featuresCol, type: "vector", size: stage.numFeatures }] as const;
  if (name === "LocalLDAModel") return [{ inputs, outputs: [topicDistributionCol] }];
  const model = () => stage.scorer(params).model;
  if (probabilityCol !== undefined)
    return [
      {
        inputs,
        outputs: [probabilityCol, predictionCol],
        compute: (features) => mixtureOf(features, model()),
      },
    ];
  const root = () =>
    model().root ?? {
      centre: model().centres[0],
      children: model().centres.map((centre: Float64Array) => ({ centre, children: [] })),
    };
  return [
    {
      inputs,
      outputs: [predictionCol],
      compute: (features) => nearestCluster(features, root(), model().isCosine),
    },
  ];
}

// ---- models: PredictionModel.rowOperations(params), with `abstract predictRow(features, params, offset?): RowPrediction`

function predicting(model: Stage, params: ModelColumns): Operation {
  const {
    featuresCol,
    offsetCol,
    labelCol,
    rawPredictionCol,
    linkPredictionCol,
    probabilityCol,
    predictionCol,
  } = params;
  return {
    inputs: [
      { name: featuresCol, type: "vector", size: model.numFeatures },
      ...(offsetCol ? [{ name: offsetCol, type: "number", required: true } as const] : []),
    ],
    outputs: [rawPredictionCol ?? linkPredictionCol ?? "", probabilityCol ?? "", predictionCol],
    predicts: { labelCol, numClasses: model.numClasses },
    compute(features, offset) {
      const { raw, probability, prediction } = predictRow(model, features, offset);
      return [raw, probability, prediction];
    },
  };
}

// ---- models: each branch is one class's predictRow

export function predictRow(model: Stage, features: R.RowExpr, offset?: R.RowExpr): RowPrediction {
  const { name, params } = model;
  if (model.predictRow) return model.predictRow(features, params, offset);
  const { thresholds, threshold, lossType } = params;
  const regressed = (scores: R.RowExpr) => {
    const value = R.element(scores, 0);
    return { prediction: lossType === "poisson" ? poissonMean(value) : value };
  };
  if (model.ensemble) {
    const ensemble = model.ensemble as Ensemble;
    const scores = R.trees(features, scoresOf(ensemble));
    if (ensemble.classes === 0) return regressed(scores);
    if (ensemble.rule !== "boosted") return classified(scores, shares(scores), thresholds);
    if (ensemble.classes > 2) return classified(scores, softmax(scores), thresholds);
    const raw = opposed(R.element(scores, 0));
    return classified(raw, softmax(name.startsWith("Hist") ? R.multiply(raw, 0.5) : raw), thresholds);
  }
  const { scorer, model: learned } = model.scorer(params);
  if (scorer === "bayesScores") {
    const scores = bayesScores(features, learned);
    return classified(
      learned.modelType === "complement" ? logSoftmax(scores) : scores,
      softmax(scores),
      thresholds,
    );
  }
  if (scorer === "generalizedScores") {
    const linear = margin(features, learned as LinearModel);
    const raw = offset ? R.add(linear, offset) : linear;
    return { raw, prediction: meanOf(raw, learned as Distribution) };
  }
  if (scorer === "networkScores") {
    const scores = networkScores(features, learned);
    return "numClasses" in model ? classified(scores, softmax(scores), thresholds) : regressed(scores);
  }
  const models = learned as LinearModel[];
  if (models.length > 1) {
    const scores = R.margins(features, models);
    return classified(scores, softmax(scores), thresholds);
  }
  const value = margin(features, models[0]);
  if (name === "LinearRegressionModel") return { prediction: value };
  const raw = opposed(value);
  if (name === "LinearSVCModel") return { raw, prediction: R.greater(value, threshold) };
  const odds = thresholds ? thresholds[1] / thresholds[0] : threshold / (1 - threshold);
  return { raw, probability: softmax(R.multiply(raw, 0.5)), prediction: R.greater(value, Math.log(odds)) };
}

function networkScores(features: R.RowExpr, { layers, weights, activation }: Network): R.RowExpr {
  let start = 0;
  const take = (count: number) => weights.subarray(start, (start += count));
  return layers.slice(1).reduce((values, units, layer) => {
    const sums = R.affine(values, take(layers[layer] * units), take(units));
    if (layer === layers.length - 2) return sums;
    return activation === "relu" ? R.where(R.less(sums, 0), 0, sums) : R.sigmoid(sums);
  }, features);
}

function bayesScores(features: R.RowExpr, { modelType, pi, theta, sigma }: BayesModel): R.RowExpr {
  if (modelType === "gaussian") {
    const byClass = theta.map((means, own) => {
      const gaps = R.subtract(features, means);
      const coefficients = sigma[own].map((variance) => -0.5 / variance);
      return margin(R.multiply(gaps, gaps), {
        coefficients,
        intercept: pi[own] - sum(sigma[own].map(Math.log)) / 2,
      });
    });
    return R.concat(byClass);
  }
  const isBinary = modelType === "bernoulli";
  const models = theta.map((coefficients, own) => {
    if (!isBinary) return { coefficients, intercept: modelType === "complement" ? 0 : pi[own] };
    const absent = coefficients.map((value) => Math.log1p(-Math.exp(value)));
    return {
      coefficients: coefficients.map((value, at) => value - absent[at]),
      intercept: pi[own] + sum(absent),
    };
  });
  // Each part of the condition is false at 0, so a sparse vector stays sparse.
  const isWrong = isBinary
    ? R.where(R.equal(features, 1), 0, R.or(R.greater(R.abs(features), 0), R.isNaN(features)))
    : R.or(R.less(features, 0), R.isNaN(features));
  return R.check(R.margins(features, models), isWrong, features, {
    explain: (value) =>
      `This NaiveBayes takes features that are ${isBinary ? "0 or 1" : "0 or more"}, but one is ${value}.`,
  });
}

// ---- models: clusters

interface Centre {
  centre: Float64Array;
  children: readonly Centre[];
}

const dot = (a: ArrayLike<number>, b: ArrayLike<number>) => sum(Array.from(a, (value, at) => value * b[at]));
const leavesOf = (node: Centre): Centre[] =>
  node.children.length > 0 ? node.children.flatMap(leavesOf) : [node];

/** A row goes to the nearest child until it is at a leaf, whose number it gets. */
function nearestCluster(features: R.Input, root: Centre, isCosine: boolean): R.RowExpr {
  const leaves = leavesOf(root);
  return R.script([features], ({ dense: row }: RowVector) => {
    if (!row.every(Number.isFinite) || (isCosine && !row.some(Boolean)))
      throw new KindlingError(
        `"${features.name}" has no distance to a centre, since it is not finite or is all zeros.`,
      );
    const nearness = ({ centre }: Centre) =>
      isCosine
        ? dot(centre, row) / Math.sqrt(dot(centre, centre))
        : -sum(centre.map((value, at) => (value - row[at]) ** 2));
    let node = root;
    while (node.children.length > 0) node = node.children[argMax(node.children.map(nearness))];
    return leaves.indexOf(node);
  });
}

/** The probability of each component, and the likeliest. */
function mixtureOf(
  features: R.RowExpr,
  components: readonly { weight: number; mean: Float64Array; covariance: Float64Array[] }[],
): R.RowExpr[] {
  const densities = components.map(({ weight, mean, covariance }) => {
    const pairs = eigenpairs(covariance);
    // As in Spark, a direction with no spread is left out, and no density is below 2^-52.
    const kept = pairs.filter(({ value }) => value > Number.EPSILON * pairs[0].value * mean.length);
    const scale = mean.length * Math.log(2 * Math.PI) + sum(kept.map(({ value }) => Math.log(value)));
    return (row: readonly number[]) => {
      const gaps = row.map((value, at) => value - mean[at]);
      const distance = sum(kept.map(({ value, vector }) => dot(vector, gaps) ** 2 / value));
      return Number.EPSILON + weight * Math.exp(-(scale + distance) / 2);
    };
  });
  const sizes = R.script(
    [features],
    ({ dense }: RowVector) => RowVector.of(densities.map((density) => density(dense))),
    R.vectorOf(components.length),
  );
  return [shares(sizes), R.argMax(sizes)];
}

// ---- automl: VotingModel.rowOperations

function voting({ models, weights, classes, labelKind, params }: Stage): Operation {
  const members = models as Stage[];
  const { labelCol, rawPredictionCol = "", probabilityCol = "", predictionCol, threshold } = params;
  const labelOf = (text: string) =>
    labelKind === "boolean" ? text === "true" : isNumeric({ kind: labelKind }) ? Number(text) : text;
  return {
    inputs: members.map((member) => ({
      name: member.params.featuresCol,
      type: "vector",
      size: member.numFeatures,
    })),
    outputs: [rawPredictionCol, probabilityCol, predictionCol],
    predicts: { labelCol, classes },
    compute(...vectors) {
      const mean = members
        .map((member, at) => {
          const { probability, prediction } = predictRow(member, vectors[at]);
          return R.multiply(probability ?? prediction, weights[at]);
        })
        .reduce((total, share) => R.add(total, share));
      if (!classes) return [undefined, undefined, mean];
      const best = threshold === undefined ? R.argMax(mean) : R.greater(R.element(mean, 1), threshold);
      return [R.log(R.where(R.less(mean, 1e-300), 1e-300, mean)), mean, R.pick(best, classes.map(labelOf))];
    },
  };
}

// ---- automl: AutoFeaturizerModel.rowOperations. ONNX writes it from `spec`, so keep `featureSpecOf`.

export const featureSpecOf = (operation: Operation) => (operation as { spec?: FeatureSpec }).spec;

function featurizing(
  spec: FeatureSpec,
  params: { featuresCol: string; scaledFeaturesCol: string },
): Operation & { spec: FeatureSpec } {
  const columnOf = (value: Cell, at: number): Column =>
    /number|date/.test(spec.inputs[at].role)
      ? Float64Array.of(Number.isFinite(value) ? (value as number) : NaN)
      : { codes: Int32Array.of(value === null ? -1 : 0), values: [String(value)] };
  return {
    spec,
    inputs: spec.inputs.map(({ name, role }) => ({
      name,
      type: role,
      levels: knownLevels(spec, name)?.filter((level) => level !== null),
      summary: spec.summary?.find((own) => own.name === name),
    })),
    outputs: [params.featuresCol, params.scaledFeaturesCol],
    compute: (...inputs) =>
      (["plain", "scaled"] as const).map((view) => {
        const size = vectorSize(partsOf(spec, view));
        const write = (...values: Cell[]) => {
          const table = new Map(spec.inputs.map(({ name }, at) => [name, columnOf(values[at], at)]));
          const vector = new RowVector(size);
          rowWriter(spec, view, { table })(0, vector);
          return vector;
        };
        return R.script(inputs, write, R.vectorOf(size));
      }),
  };
}
