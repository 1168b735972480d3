import { countOf, KindlingError } from "../core/errors.ts";
import { featureNames } from "../data/vector-type.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { FINITE, requireNumber, requireVector } from "../ml/columns.ts";
import { learnInPool } from "../ml/learn.ts";
import { numberColumn, vectorColumn } from "../ml/matrices.ts";
import type { Sample } from "../ml/stat/statistic.ts";
import { FITTED, nominal, quantitative } from "./channels.ts";
import { frameChart, requireInRange } from "./chart-action.ts";
import { Chart, percent, type ChartOptions } from "./chart.ts";
import { WITH_ROWS } from "./summary-mark.ts";

export interface ClusterColumns extends ChartOptions {
  /** The vector of features. Default: `"features"`. */
  featuresCol?: string;
  /** Each row's cluster. Default: `"prediction"`. */
  predictionCol?: string;
}

export interface ClustersOptions extends ClusterColumns {
  /** With more rows than this, a sample is drawn, and the chart says so. Default: 2,000. */
  maxPoints?: number;
}

const MOST_DRAWN_CLUSTERS = 30;
/** Five shapes and the theme's seven colours tell 35 clusters apart. */
const SHAPES = ["circle", "square", "triangle-up", "diamond", "cross"];

/** @internal */
export function clusterInputs(
  { fields, stage }: Sample,
  { featuresCol = "features", predictionCol = "prediction" }: ClusterColumns,
) {
  const { parts } = requireVector(fields, featuresCol, `${stage}'s featuresCol`);
  requireNumber(fields, predictionCol, `${stage}'s predictionCol`);
  const columns = { features: vectorColumn(featuresCol), labels: numberColumn(predictionCol, FINITE) };
  return { columns, names: featureNames(parts) };
}

/** @internal */
export function requireFewClusters(count: number): void {
  if (count <= MOST_DRAWN_CLUSTERS) return;
  throw new KindlingError(
    `There are ${count} clusters, and the chart has room for ${MOST_DRAWN_CLUSTERS}. Keep some of them with a filter.`,
  );
}

/**
 * The rows on their first two principal components, coloured by cluster.
 * @example
 * const rows = spark.range(200).selectExpr("id % 3 * 5 + randn(1) AS x", "id % 3 + randn(2) AS y");
 * const data = new VectorAssembler({ inputCols: ["x", "y"], outputCol: "features" }).transform(rows);
 * const model = await new KMeans({ k: 3, seed: 1 }).fit(data);
 * await charts.clusters(model.transform(data));
 */
export function clusters(predictions: DataFrame, options: ClustersOptions = {}): Promise<Chart> {
  const known = ["featuresCol", "predictionCol", "maxPoints"];
  return frameChart(
    ["charts.clusters", "Finding two components"],
    predictions,
    options,
    known,
    clustersChart,
  );
}

/** @internal */
export async function clustersChart(sample: Sample, options: ClustersOptions): Promise<Chart> {
  const { maxPoints = 2000, title = "Clusters on two principal components" } = options;
  requireInRange(maxPoints, "maxPoints", 1, 50_000);
  const { columns, names } = clusterInputs(sample, options);
  const { points, vectors, squares, totalSquare, rows, labels } = await learnInPool(
    "projectRows",
    sample,
    columns,
    maxPoints,
  );
  requireFewClusters(labels.length);
  const axis = (field: string, at: number) =>
    quantitative(
      field,
      vectors[at]
        ? `PC${at + 1}, ${percent(squares[at] / totalSquare)} of the variance, led by ${leading(vectors[at], names)}`
        : null,
      FITTED,
    );
  const cluster = nominal("cluster", "Cluster");
  const spec = {
    title,
    height: 340,
    ...WITH_ROWS,
    data: { values: points },
    mark: { type: "point", filled: true, opacity: 0.55, size: 28, aria: false },
    encoding: {
      x: axis("x", 0),
      y: axis("y", 1),
      color: { ...cluster, scale: { domain: labels }, legend: { symbolOpacity: 1 } },
      shape: { ...cluster, scale: { domain: labels, range: SHAPES } },
      tooltip: [cluster],
    },
  };
  const shown = percent(squares.reduce((a, b) => a + b) / totalSquare);
  return new Chart(
    spec,
    `${countOf(labels.length, "cluster")} of ${countOf(rows, "row")}, on two principal components that hold ${shown} of the variance.`,
    [
      rows > points.length &&
        `Showing a random sample of ${points.length.toLocaleString("en-US")} of ${countOf(rows, "row")}.`,
    ],
  );
}

function leading(vector: Float64Array, names: readonly string[]): string {
  return names[vector.reduce((best, value, at) => (Math.abs(value) > Math.abs(vector[best]) ? at : best), 0)];
}
