import { KindlingError } from "../../core/errors.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { learnInPool } from "../learn.ts";
import { FeatureEstimator } from "../prediction/feature-model.ts";
import type { HasTrainingSummary } from "../prediction/model-class.ts";
import { trainingColumns } from "../prediction/model-columns.ts";
import { TrainingData } from "../training-data.ts";
import { ClusterModel, type ClusterParams } from "./clusterer.ts";
import type { ClusteringSummary } from "./summaries.ts";

type CountedParams = ClusterParams & { k: number; distanceMeasure?: string };

/** @internal */
export type Partition = ClusterModel<CountedParams> & HasTrainingSummary<ClusteringSummary>;

/** @internal */
export type Partitioner = FeatureEstimator<Partition, CountedParams>;

/** @internal How well the rows fall into `k` clusters. */
export interface TriedCount {
  k: number;
  model: Partition;
  /** The sum of the rows' squared distances to their clusters' means, or of their cosine distances. */
  cost: number;
  silhouette: number;
}

/** @internal Fits each of the ascending counts on one copy of the features. It stops once a fit finds fewer clusters. */
export async function tryCounts(
  estimator: Partitioner,
  input: Plan,
  counts: readonly number[],
  run: Run,
): Promise<TriedCount[]> {
  const tried: TriedCount[] = [];
  const data = TrainingData.ofPlan(input, run);
  try {
    for (const [at, wanted] of counts.entries()) {
      run.report({ fraction: at / counts.length, detail: `Trying ${wanted} clusters` });
      const candidate = estimator.copy({ k: wanted });
      const fitting = { ...(await candidate.prepare(data, run)), trial: { onOneWorker: false } };
      const [model, { params }] = [await candidate.learn(fitting), fitting];
      const { clusterSizes } = model.trainingSummary!;
      const k = clusterSizes.length;
      if (clusterSizes.filter(Boolean).length > 1 && k !== tried.at(-1)?.k) {
        const { scorer, model: learned } = model.scorer(params);
        const settings = { scorer, model: learned, distanceMeasure: params.distanceMeasure ?? "euclidean" };
        const found = await learnInPool("evaluateClusterModel", fitting, trainingColumns(params), settings);
        tried.push({ k, model, ...found });
      }
      if (k < wanted) break;
    }
  } finally {
    data.free();
  }
  if (tried.length > 0) return tried;
  throw new KindlingError(
    "The rows are all alike in these columns, so there are no clusters to find. Choose other columns.",
  );
}

/** @internal The one with the highest silhouette. */
export function clearest(tried: readonly TriedCount[]): TriedCount {
  return tried.reduce((best, next) => (next.silhouette > best.silhouette ? next : best));
}
