import { KindlingError } from "../../core/errors.ts";
import { aligned } from "../heap.ts";
import { place, Reduction, type Job } from "../job.ts";
import { moments, weightTotals, type Moments } from "../moments.ts";
import { norm, sum } from "../optimize/vectors.ts";
import { numberedGroups, readRows } from "../rows.ts";
import type { TrainingSet } from "../training.ts";
import { asCentre, assignRows, placeCentres, spaceOf, type Cluster, type Space } from "./centres.ts";

/** Every row is measured against every group's mean. */
const MOST_GROUPS = 10_000;

export interface Group extends Cluster {
  label: number;
  mean: Float64Array;
}

/** The rows by their label. Each group's cost is about its own mean. */
function groupsOf(job: Job, space: Space, { labels }: TrainingSet): { found: Group[]; groups: number } {
  const { values, groups } = numberedGroups(labels);
  if (values.length > MOST_GROUPS) {
    throw new KindlingError(
      `"${(labels.parts[0] as { name: string }).name}" should name groups, but it has ${values.length} distinct values, and the most is ${MOST_GROUPS}. Choose a column of categories, or cut this one into ranges with QuantileDiscretizer.`,
    );
  }
  const within = { groups: place(job, groups), span: 1 };
  const [first] = readRows(job, space.features, [0]);
  const anywhere = Array.from(values, () => asCentre(space, first) ?? first);
  const means = assignRows(job, space, anywhere, { wantsMeans: true, within }).map(
    ({ mean }) => mean ?? first,
  );
  const clusters = assignRows(job, space, means, { within });
  const found = clusters.map((cluster, at) => ({ ...cluster, label: values[at], mean: means[at] }));
  return { found, groups: within.groups };
}

/** Each group's means, beside the moments of all the rows. */
export async function clusterMeans(job: Job, rows: TrainingSet): Promise<Moments & { groups: Group[] }> {
  const { features, weights } = rows;
  const overall = moments(job, features, weights, weightTotals(job, features.rows, weights));
  return { ...overall, groups: groupsOf(job, { features, weights, isCosine: false }, rows).found };
}

export interface Separation {
  silhouette: number;
  /** The sum of the rows' distances to their clusters' means. */
  cost: number;
}

/** By squared or cosine distances. `labels` holds each row's cluster. */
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
  const { address, roomBytes } = placeCentres(job, space, means);
  const facts = found.flatMap(({ weight, cost }) => [weight, ((space.isCosine ? 2 : 1) * cost) / weight]);
  const sums = new Reduction(job, rows.features, found.length, roomBytes).run(
    "silhouettes",
    rows.weights?.address() ?? 0,
    address,
    aligned(found.length * 8),
    groups,
    place(job, Float64Array.from(facts)),
  );
  // A mean of directions is shorter than the centre, which has the length 1.
  const costs = found.map(({ cost, weight, mean }) =>
    space.isCosine && weight > 0 ? weight * (1 - norm(mean)) : cost,
  );
  return { silhouette: sum(sums) / sum(found.map(({ weight }) => weight)), cost: sum(costs) };
}
