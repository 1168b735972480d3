import { KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { copyToHeap, type Job } from "../job.ts";
import { moments, type Moments } from "../moments.ts";
import { norm } from "../optimize/vectors.ts";
import { Reduction } from "../reduction.ts";
import { numberedGroups, readRows, temporaryMatrix } from "../rows.ts";
import type { TrainingSet, Unlabelled } from "../training.ts";
import { bisectingScores } from "./bisecting.ts";
import { asCentre, assignRows, writeCentres, spaceOf, type Cluster, type Space } from "./centres.ts";
import { nearestScores } from "./k-means.ts";
import { mixtureScores } from "./mixture-pass.ts";

/** Each row is compared with every group's mean, so the time grows with their number. */
const MAX_GROUPS = 10_000;

export interface Group extends Cluster {
  label: number;
  mean: Float64Array;
}

/** Groups the rows by label. A group's cost is measured from its own mean. `groups` is the address of each row's. */
function groupsOf(job: Job, space: Space, { labels }: TrainingSet): { found: Group[]; groups: number } {
  const { values, groups } = numberedGroups(labels);
  if (values.length > MAX_GROUPS) {
    throw new KindlingError(
      `"${(labels.parts[0] as { name: string }).name}" should name groups, but it has ${values.length} distinct values, and the most is ${MAX_GROUPS}. Choose a column of categories, or cut this one into ranges with QuantileDiscretizer.`,
    );
  }
  const within = { groups: copyToHeap(job, groups), centresPerGroup: 1 };
  const [first] = readRows(job, space.features, [0]);
  const provisional = Array.from(values, () => asCentre(space, first) ?? first);
  const means = assignRows(job, space, provisional, { wantsMeans: true, within }).map(
    ({ mean }) => mean ?? first,
  );
  const clusters = assignRows(job, space, means, { within });
  const found = clusters.map((cluster, at) => ({ ...cluster, label: values[at], mean: means[at] }));
  return { found, groups: within.groups };
}

/** The mean of each label's rows, and the moments of all the rows. */
export async function clusterMeans(job: Job, rows: TrainingSet): Promise<Moments & { groups: Group[] }> {
  const { features, weights } = rows;
  const overall = moments(job, features, weights);
  return { ...overall, groups: groupsOf(job, { features, weights, isCosine: false }, rows).found };
}

export interface Separation {
  silhouette: number;
  /** The sum of the rows' distances to their clusters' means. */
  cost: number;
}

/** The silhouette and cost of a clustering, by squared or cosine distances. `labels` holds each row's cluster. */
export async function measureClusters(
  job: Job,
  rows: TrainingSet,
  distanceMeasure: string,
): Promise<Separation> {
  const space = spaceOf(job, rows, distanceMeasure);
  const { found, groups } = groupsOf(job, space, rows);
  if (found.filter(({ weight }) => weight > 0).length < 2) {
    throw new KindlingError(
      "A silhouette compares clusters, but every row is in the same one. Check that the features vary, and that the rows are the ones that were clustered.",
    );
  }
  await job.checkpoint();
  const means = found.map(({ mean }) => mean);
  const { address, bufferBytes } = writeCentres(job, space, means);
  const clusterStats = found.flatMap(({ weight, cost }) => [
    weight,
    ((space.isCosine ? 2 : 1) * cost) / weight,
  ]);
  const stats = copyToHeap(job, Float64Array.from(clusterStats));
  const reduction = new Reduction(job, rows.features, found.length, bufferBytes);
  const sums = reduction.run("silhouettes", rows.weights, address, reduction.bufferOffset, groups, stats);
  // The mean of unit vectors is shorter than the centre, which is normalised.
  const costs = found.map(({ cost, weight, mean }) =>
    space.isCosine && weight > 0 ? weight * (1 - norm(mean)) : cost,
  );
  return { silhouette: sum(sums) / sum(found.map(({ weight }) => weight)), cost: sum(costs) };
}

/** The last column of each is the row's cluster. */
const CLUSTER_SCORERS = { bisectingScores, mixtureScores, nearestScores };

/** Assigns the rows to a model's clusters and measures these, all inside the pool. */
export async function evaluateClusterModel(
  job: Job,
  rows: Unlabelled,
  { scorer, model, distanceMeasure }: { scorer: string; model: unknown; distanceMeasure: string },
): Promise<Separation> {
  const score = CLUSTER_SCORERS[scorer as keyof typeof CLUSTER_SCORERS];
  const labels = temporaryMatrix(job, score(job, [rows.features], model as never).slice(-1));
  return measureClusters(job, { ...rows, labels }, distanceMeasure);
}
