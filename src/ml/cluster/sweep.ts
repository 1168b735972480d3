import { KindlingError } from "../../core/errors.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { learnInPool } from "../learn.ts";
import { lenderOf } from "../matrices.ts";
import { clusteredColumns, type Clusterer, type ClusterParams, type PartitionModel } from "./clusterer.ts";
import type { ClusteringSummary } from "./summaries.ts";

type CountedParams = ClusterParams & { k: number; distanceMeasure?: string };

/** @internal */
export type Partition = PartitionModel<CountedParams, ClusteringSummary>;

/** @internal */
export type Partitioner = Clusterer<Partition, CountedParams>;

/** @internal How well the rows fall into `k` clusters. */
export interface TriedCount {
  k: number;
  model: Partition;
  /** The sum of the rows' squared distances to their clusters' means, or of their cosine distances. */
  cost: number;
  silhouette: number;
}

/** @internal Fits each of the rising counts on one copy of the features. It ends at the first that the rows cannot fill. */
export async function tryCounts(
  estimator: Partitioner,
  input: Plan,
  counts: readonly number[],
  run: Run,
): Promise<TriedCount[]> {
  const [tried, lender] = [[] as TriedCount[], lenderOf(input, run)];
  try {
    for (const [at, wanted] of counts.entries()) {
      run.report({ fraction: at / counts.length, detail: `Trying ${wanted} clusters` });
      const own = estimator.copy({ k: wanted });
      const fitting = { ...(await own.prepare(input, run)), shared: { lender, isAside: false } };
      const [model, { params }] = [await own.learn(fitting), fitting];
      const { clusterSizes } = model.summary;
      const k = clusterSizes.length;
      if (clusterSizes.filter(Boolean).length > 1 && k !== tried.at(-1)?.k) {
        const { scorer, model: learned } = model.scoring(params);
        const settings = { scorer, model: learned, distanceMeasure: params.distanceMeasure ?? "euclidean" };
        tried.push({
          k,
          model,
          ...(await learnInPool("evaluateClusterModel", fitting, clusteredColumns(params), settings)),
        });
      }
      if (k < wanted) break;
    }
  } finally {
    if (!lender.isKept) lender.free();
  }
  if (tried.length > 0) return tried;
  throw new KindlingError(
    "The rows are all alike in these columns, so there are no clusters to find. Choose other columns.",
  );
}

/** @internal The one with the highest silhouette. */
export function clearest(tried: readonly TriedCount[]): TriedCount {
  return tried.reduce((best, own) => (own.silhouette > best.silhouette ? own : best));
}
