import { countOf } from "../core/errors.ts";
import { ComponentModel, PCAModel } from "../ml/feature/components.ts";
import type { Transformer } from "../ml/stage.ts";
import { ordinal, quantitative, tooltipLines } from "./channels.ts";
import { modelChart } from "./chart-action.ts";
import { Chart, percent, type ChartOptions } from "./chart.ts";
import { stageOf } from "./model-of.ts";
import { shadedGrid } from "./shaded-grid.ts";

export interface LoadingsOptions extends ChartOptions {
  /** The most features to show. Default: 15. */
  top?: number;
  /** The most components to show. Default: 8. */
  components?: number;
}

const componentsOf = (model: Transformer, chart: string) =>
  stageOf(model, (stage) => stage instanceof ComponentModel, chart, "a fitted PCA or TruncatedSVD");

/**
 * Each component's share of the variance, and their running total.
 * @example
 * const rows = spark.range(200).selectExpr("id % 3 * 5 + randn(1) AS x", "id % 3 + randn(2) AS y");
 * const data = new VectorAssembler({ inputCols: ["x", "y"], outputCol: "features" }).transform(rows);
 * const model = await new PCA({ k: 2, inputCol: "features", outputCol: "components" }).fit(data);
 * await charts.explainedVariance(model);
 */
export function explainedVariance(model: Transformer, options: ChartOptions = {}): Promise<Chart> {
  const name = "charts.explainedVariance";
  const stage = componentsOf(model, name);
  return modelChart(name, options, [], () => {
    let total = 0;
    const values = stage.explainedVariance.values.map((share, at) => ({
      component: `${stage.prefix}${at + 1}`,
      share,
      total: (total = Math.min(1, total + share)),
    }));
    const whole = stage instanceof PCAModel ? "variance" : "sum of squares";
    const along = (field: string) => quantitative(field, `Share of the ${whole}`, { axis: { format: "%" } });
    const tooltip = tooltipLines({
      component: "Component",
      share: ["Its share", ".1%"],
      total: ["With those before", ".1%"],
    });
    const found = `The first holds ${percent(values[0].share)} of the ${whole}${values.length > 1 ? `, and all ${values.length} hold ${percent(total)}` : ""}`;
    const spec = {
      title: {
        text: options.title ?? "Explained variance",
        subtitle: `${found}. The line is the running total.`,
      },
      data: { values },
      encoding: {
        x: ordinal("component", null, { sort: null, axis: { labelAngle: 0, labelOverlap: true } }),
        tooltip,
      },
      layer: [
        { mark: "bar", encoding: { y: along("share") } },
        { mark: { type: "line", color: "gray", point: { color: "gray" } }, encoding: { y: along("total") } },
      ],
    };
    return new Chart(spec, `${countOf(values.length, "component")}. ${found}.`);
  });
}

/**
 * How much each feature counts in each component.
 * @example
 * const rows = spark.range(200).selectExpr("id % 3 * 5 + randn(1) AS x", "id % 3 + randn(2) AS y");
 * const data = new VectorAssembler({ inputCols: ["x", "y"], outputCol: "features" }).transform(rows);
 * const model = await new PCA({ k: 2, inputCol: "features", outputCol: "components" }).fit(data);
 * await charts.loadings(model);
 */
export function loadings(model: Transformer, options: LoadingsOptions = {}): Promise<Chart> {
  const name = "charts.loadings";
  const { vectors, featureNames, prefix } = componentsOf(model, name);
  return modelChart(
    name,
    options,
    [
      ["top", 1],
      ["components", 1],
    ],
    () => {
      const { top = 15, components = 8, title = "Loadings" } = options;
      const drawn = vectors.slice(0, components);
      const largest = featureNames.map((_, at) => Math.max(...drawn.map((vector) => Math.abs(vector[at]))));
      const bySize = (sizes: ArrayLike<number>) =>
        [...largest.keys()].toSorted((a, b) => Math.abs(sizes[b]) - Math.abs(sizes[a]));
      const cells = bySize(largest)
        .slice(0, top)
        .toSorted((a, b) => a - b)
        .flatMap((feature) =>
          drawn.map((vector, at) => ({
            row: featureNames[feature],
            column: `${prefix}${at + 1}`,
            shade: vector[feature],
            text: vector[feature].toFixed(2).replace("-0.00", "0.00"),
          })),
        );
      return new Chart(
        { title, ...shadedGrid(cells, ["Feature", "Component", "Loading"]) },
        `The loadings of ${countOf(drawn.length, "component")}. In the first, ${featureNames[bySize(vectors[0])[0]]} counts most.`,
        [
          largest.length > top &&
            `Showing the ${top} of ${countOf(largest.length, "feature")} that count most.`,
          vectors.length > components &&
            `Showing the first ${components} of ${countOf(vectors.length, "component")}.`,
        ],
      );
    },
  );
}
