// A model's results for single vectors, which take no query.
import { KindlingError, countOf } from "../../../core/errors.ts";
import { DenseVector, SparseVector, type Vector } from "../../../frame/vector.ts";
import { computedType } from "../../../ml/feature/computed-vector.ts";
import type { FeatureModel, FeatureParams } from "../../../ml/prediction/feature-model.ts";
import { evaluator } from "../../../ml/row/evaluate.ts";
import * as R from "../../../ml/row/expr.ts";
import { resultsOf, type Operation } from "../../../ml/row/operation.ts";
import { RowVector } from "../../../ml/row/row-vector.ts";
import { leafNumbersOf } from "../../../ml/tree/ensemble.ts";
import type { TreeModel } from "../../../ml/tree/tree-model.ts";

type Model = FeatureModel<FeatureParams>;
type Result = DenseVector | number | null;
type Predictor = (vector: Vector) => Result[];

function rowOf(vector: Vector): RowVector {
  if (!(vector instanceof SparseVector)) return RowVector.of(vector.values);
  const row = new RowVector(vector.size);
  for (const [at, index] of vector.indices.entries()) row.add(index, vector.values[at]);
  return row;
}

function predictorOf({ numFeatures }: Model, operation: Operation): Predictor {
  const results = resultsOf(operation, [{ name: "features", type: computedType(numFeatures, "sparse") }]);
  const present = results.filter((result) => result !== undefined);
  const evaluate = evaluator(present, (check, value, feature) =>
    check.explain(String(value), "this row", feature),
  );
  return (vector) => {
    if (vector.size !== numFeatures)
      throw new KindlingError(
        `The model was fitted on ${countOf(numFeatures, "feature")}, but the vector has ${vector.size}.`,
      );
    const values = evaluate([rowOf(vector)])!;
    return results.map((result) => {
      const value = result ? values[present.indexOf(result)] : null;
      return value instanceof RowVector
        ? new DenseVector(value.toArray())
        : value === null
          ? null
          : Number(value);
    });
  };
}

const predictors = new WeakMap<Model, Predictor>();
const leafFinders = new WeakMap<Model, Predictor>();

function kept(cache: WeakMap<Model, Predictor>, model: Model, operation: () => Operation): Predictor {
  if (!cache.has(model)) cache.set(model, predictorOf(model, operation()));
  return cache.get(model)!;
}

/** For each vector: the raw prediction, the probability and the prediction, with null for what the model lacks. */
export function predict(model: Model, vectors: readonly Vector[]): Result[][] {
  // As in Spark, a single vector has no offset.
  const operation = () => model.rowOperations({ ...model.params, offsetCol: undefined } as FeatureParams)![0];
  const predictor = kept(predictors, model, operation);
  return vectors.map((vector) => [null, null, ...predictor(vector)].slice(-3));
}

/** The number of the vector's leaf in each tree. */
export function predictLeaves(model: TreeModel, vector: Vector): Result {
  return kept(leafFinders, model, () => ({
    ...model.rowOperations(model.params)[0],
    compute: (features) => R.trees(features, leafNumbersOf(model.ensemble)),
  }))(vector)[0];
}
