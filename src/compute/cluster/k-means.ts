import { sum } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import type { Matrix } from "../matrix.ts";
import { iterationProgress, type Unlabelled } from "../training.ts";
import { asCentre, assignRows, spaceOf } from "./centres.ts";
import { lloyd } from "./lloyd.ts";
import { kMeansParallelInit, randomInit } from "./initial-centres.ts";

export interface KMeansSettings {
  k: number;
  initMode: "k-means||" | "random";
  initSteps: number;
  distanceMeasure: string;
  maxIter: number;
  tol: number;
  seed: number;
  /** Where the centres start, instead of where `initMode` would put them. */
  initialCentres?: Float64Array[];
}

export interface ClusterFit {
  clusterSizes: number[];
  numIter: number;
}

export interface KMeansFit extends ClusterFit {
  centres: Float64Array[];
  trainingCost: number;
}

export async function fitKMeans(job: Job, rows: Unlabelled, settings: KMeansSettings): Promise<KMeansFit> {
  const { k, maxIter, tol, seed } = settings;
  const space = spaceOf(job, rows, settings.distanceMeasure);
  job.report(() => ({ detail: "Choosing where the centres start" }));
  const start =
    settings.initialCentres?.map((centre) => asCentre(space, centre) ?? centre) ??
    (await (settings.initMode === "random"
      ? randomInit(job, space, Math.min(k, rows.features.rows), seed)
      : kMeansParallelInit(job, space, settings)));
  const onStep = (costs: number[]) => job.report(iterationProgress(rows.features, costs, maxIter));
  const { centres, costs } = await lloyd(job, space, start, { maxIter, tol, onStep });
  const clusters = assignRows(job, space, centres);
  const trainingCost = sum(clusters.map(({ cost }) => cost));
  job.report(iterationProgress(rows.features, [...costs, trainingCost], maxIter), true);
  const clusterSizes = clusters.map((cluster) => cluster.rows);
  return { centres, trainingCost, numIter: costs.length, clusterSizes };
}

/** Each row's nearest centre. */
export function nearestScores(
  job: Job,
  [features]: Matrix[],
  { centres, isCosine }: { centres: Float64Array[]; isCosine: boolean },
): Float64Array[] {
  const [space, nearest] = [{ features, isCosine }, job.allocate(features.rows * 4)];
  const normalised = centres.map((centre) => asCentre(space, centre) ?? centre);
  assignRows(job, space, normalised, { nearest });
  return [Float64Array.from(job.heap.words(nearest, features.rows))];
}
