import { requireKnownOptions, requireThat } from "../core/options.ts";
import { action } from "../frame/boundary.ts";
import { planOf, type DataFrame } from "../frame/data-frame.ts";
import { BisectingKMeans } from "../ml/cluster/bisecting-k-means.ts";
import { GaussianMixture } from "../ml/cluster/gaussian-mixture.ts";
import { KMeans } from "../ml/cluster/k-means.ts";
import { clearest, tryCounts, type Partitioner, type TriedCount } from "../ml/cluster/sweep.ts";
import { nominal, ordinal, quantitative, tooltipLines } from "./channels.ts";
import { Chart, type ChartOptions } from "./chart.ts";

export interface ElbowOptions extends ChartOptions {
  /** The numbers of clusters to try. Default: 2 to 8. */
  k?: readonly number[];
}

const NAME = "charts.elbow";
const PANELS = ["Cost: look for the bend", "Silhouette: higher is clearer"];

/** @internal */
export const USUAL_COUNTS = [2, 3, 4, 5, 6, 7, 8];

/**
 * Fits each number of clusters, and draws its cost and its silhouette.
 * @example
 * const rows = spark.range(200).selectExpr("id % 3 * 5 + randn(1) AS x", "id % 3 + randn(2) AS y");
 * const data = new VectorAssembler({ inputCols: ["x", "y"], outputCol: "features" }).transform(rows);
 * await charts.elbow(new KMeans({ seed: 1 }), data, { k: [2, 3, 4] });
 */
export function elbow(
  estimator: KMeans | BisectingKMeans | GaussianMixture,
  frame: DataFrame,
  options: ElbowOptions = {},
): Promise<Chart> {
  const isClusterer = [KMeans, BisectingKMeans, GaussianMixture].some((kind) => estimator instanceof kind);
  requireThat(
    isClusterer,
    `The first argument of ${NAME}`,
    "a KMeans, BisectingKMeans or GaussianMixture",
    estimator,
  );
  const input = planOf(frame, NAME);
  requireKnownOptions(options, ["k", "title"], NAME);
  const { k = USUAL_COUNTS, title } = options;
  const areCounts =
    Array.isArray(k) && k.length > 0 && k.every((count) => Number.isInteger(count) && count >= 2);
  requireThat(areCounts, "k", "an array of whole numbers, 2 or more", k);
  const [own, counts] = [
    estimator.copy() as unknown as Partitioner,
    [...new Set(k)].toSorted((a, b) => a - b),
  ];
  return action(NAME, "Trying numbers of clusters", async (run) =>
    elbowChart(await tryCounts(own, input, counts, run), counts, title),
  );
}

/** @internal */
export function elbowChart(
  tried: readonly TriedCount[],
  wanted: readonly number[],
  title = "How many clusters?",
): Chart {
  const best = clearest(tried);
  const values = tried.flatMap(({ k, cost, silhouette }) =>
    [cost, silhouette].map((value, at) => ({ k, value, panel: PANELS[at] })),
  );
  const tooltip = tooltipLines({ k: "Clusters", value: ["Value", ",.4~r"] });
  const found = `The silhouette is highest with ${best.k} clusters, at ${best.silhouette.toFixed(2)}`;
  const spec = {
    title: { text: title, subtitle: found },
    data: { values },
    // Unnamed panels get the class "cell", which a notebook's cells have.
    name: "panels",
    facet: nominal("panel", null, { sort: PANELS }),
    columns: 2,
    spacing: 16,
    bounds: "full",
    resolve: { scale: { y: "independent" } },
    height: undefined,
    spec: {
      height: 220,
      mark: { type: "line", point: { size: 50 }, strokeWidth: 2 },
      encoding: {
        x: ordinal("k", "Clusters", { axis: { labelAngle: 0 } }),
        y: quantitative("value", null, { axis: { tickCount: 5 } }),
        tooltip,
      },
    },
  };
  const last = tried.at(-1)!.k;
  return new Chart(spec, `Cost and silhouette by the number of clusters. ${found}.`, [
    last < wanted.at(-1)! && `The rows do not fill more than ${last} clusters.`,
  ]);
}
