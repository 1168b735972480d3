import { KindlingError } from "../core/errors.ts";
import { LogisticRegression } from "../ml/classification/logistic-regression.ts";
import {
  GaussianProcessClassifier,
  GaussianProcessRegressor,
} from "../ml/gaussian-process/gaussian-process.ts";
import { NeuralNetworkClassifier, NeuralNetworkRegressor } from "../ml/neural/neural-network.ts";
import { LinearRegression } from "../ml/regression/linear-regression.ts";
import type { Estimator } from "../ml/stage.ts";
import { ExtraTreesClassifier, ExtraTreesRegressor } from "../ml/tree/extra-trees.ts";
import { HistGBTClassifier, HistGBTRegressor } from "../ml/tree/hist-gbt.ts";
import { RandomForestClassifier, RandomForestRegressor } from "../ml/tree/random-forest.ts";
import type { View } from "./features/write-features.ts";
import type { Trial } from "./report.ts";
import type { Family, Task } from "./settings.ts";

/** Each family's classifier, and then its regressor. */
const ESTIMATORS: Record<Family, Record<string, new (params: object) => object>> = {
  linear: { LogisticRegression, LinearRegression },
  forest: { RandomForestClassifier, RandomForestRegressor },
  extraTrees: { ExtraTreesClassifier, ExtraTreesRegressor },
  boosting: { HistGBTClassifier, HistGBTRegressor },
  network: { NeuralNetworkClassifier, NeuralNetworkRegressor },
  kernel: { GaussianProcessClassifier, GaussianProcessRegressor },
};

export const modelName = (family: Family, task: Task): string =>
  Object.keys(ESTIMATORS[family])[Number(task === "regression")];

/** Whether more workers make one fit faster. */
export const isParallel = (family: Family): boolean => family !== "network" && family !== "kernel";

/** The vector that a family reads. */
export const viewOf = (family: Trial["family"]): View =>
  family === "linear" || family === "network" ? "scaled" : "plain";

/** `vectors` has the names of the two vector columns. */
export function estimatorOf(
  { family, model, params }: Pick<Trial, "family" | "model" | "params">,
  vectors: Record<View, string>,
): Estimator {
  const Stage = new Map(Object.values(ESTIMATORS).flatMap(Object.entries)).get(model);
  const featuresCol = vectors[viewOf(family)];
  if (Stage) return new Stage({ ...(featuresCol !== "features" && { featuresCol }), ...params });
  throw new KindlingError(
    `The run names a model "${model}", which this Kindling does not have. Update Kindling.`,
  );
}

/** Names for the two vectors that none of the table's columns has. */
export function vectorNames(labelCol: string, columns: readonly { name: string }[]): Record<View, string> {
  const taken = new Set([labelCol, ...columns.map(({ name }) => name)].map((name) => name.toLowerCase()));
  const free = (name: string): string => (taken.has(name.toLowerCase()) ? free(`${name}_`) : name);
  return { plain: free("features"), scaled: free("scaledFeatures") };
}
