import { countOf } from "../core/errors.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { learnInPool } from "../ml/learn.ts";
import type { Sample } from "../ml/stat/statistic.ts";
import { frameChart } from "./chart-action.ts";
import { Chart, percent, short } from "./chart.ts";
import { clusterInputs, requireFewClusters, type ClusterColumns } from "./clusters.ts";
import { shadedGrid } from "./shaded-grid.ts";

export interface ClusterProfileOptions extends ClusterColumns {
  /** The most features to show. Default: 12. */
  top?: number;
}

/** @internal A cluster's mean of a feature, and how many of the feature's deviations that lies above the overall mean. */
export interface Trait {
  feature: string;
  mean: number;
  overall: number;
  deviations: number;
}

/** @internal */
export interface ClusterTraits {
  cluster: number;
  rows: number;
  share: number;
  traits: Trait[];
}

const NAME = "charts.clusterProfile";
/** A mean this many deviations away gets the full colour. */
const FULL_SHADE = 2;

/**
 * Each cluster's mean of the features that set the clusters apart most. Name an unscaled vector to see real
 * units.
 * @example
 * const rows = spark.range(200).selectExpr("id % 3 * 5 + randn(1) AS x", "id % 3 + randn(2) AS y");
 * const data = new VectorAssembler({ inputCols: ["x", "y"], outputCol: "features" }).transform(rows);
 * const model = await new KMeans({ k: 3, seed: 1 }).fit(data);
 * await charts.clusterProfile(model.transform(data));
 */
export function clusterProfile(predictions: DataFrame, options: ClusterProfileOptions = {}): Promise<Chart> {
  const known = ["featuresCol", "predictionCol", ["top", 1]] as const;
  return frameChart([NAME, "Finding the clusters' means"], predictions, options, known, async (sample) =>
    profileChart(await clusterTraits(sample, options), options),
  );
}

/** @internal */
export async function clusterTraits(sample: Sample, options: ClusterColumns): Promise<ClusterTraits[]> {
  const { columns, names } = clusterInputs(sample, options);
  const { mean: overall, deviation, groups } = await learnInPool("clusterMeans", sample, columns);
  requireFewClusters(groups.length);
  const all = groups.reduce((total, { rows }) => total + rows, 0);
  return groups.map(({ label, rows, mean }) => ({
    cluster: label,
    rows,
    share: rows / all,
    traits: names.map((feature, at) => ({
      feature,
      mean: mean[at],
      overall: overall[at],
      deviations: deviation[at] === 0 ? 0 : (mean[at] - overall[at]) / deviation[at],
    })),
  }));
}

/** @internal From the most unusual. */
export function strongestTraits({ traits }: ClusterTraits): Trait[] {
  return traits.toSorted((a, b) => Math.abs(b.deviations) - Math.abs(a.deviations));
}

/** @internal */
export function profileChart(
  clusters: readonly ClusterTraits[],
  { top = 12, title = "What sets each cluster apart" }: ClusterProfileOptions,
): Chart {
  const explained = clusters[0].traits.map((_, at) =>
    clusters.reduce((total, { share, traits }) => total + share * traits[at].deviations ** 2, 0),
  );
  const shown = [...explained.keys()].toSorted((a, b) => explained[b] - explained[a]).slice(0, top);
  const cells = shown.flatMap((at) =>
    clusters.map(({ cluster, share, traits }) => ({
      row: traits[at].feature,
      column: `${cluster} (${percent(share)})`,
      shade: traits[at].deviations / FULL_SHADE,
      text: short(traits[at].mean),
    })),
  );
  const subtitle =
    "Means by cluster, with its share of the rows. Orange is above the overall mean, and blue below.";
  const standouts = clusters.map((own) => {
    const [{ feature, deviations }] = strongestTraits(own);
    return `${own.cluster} has ${deviations < 0 ? "low" : "high"} ${feature}`;
  });
  return new Chart(
    { title: { text: title, subtitle }, ...shadedGrid(cells, ["Feature", "Cluster", "Mean"]) },
    `The means of ${countOf(clusters.length, "cluster")}. Cluster ${standouts.join("; ")}.`,
    [
      explained.length > top &&
        `Showing the ${top} of ${countOf(explained.length, "feature")} that differ most.`,
    ],
  );
}
