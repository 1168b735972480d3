import { countOf, KindlingError } from "../core/errors.ts";
import type { Transformer } from "../ml/stage.ts";
import { TreeModel } from "../ml/tree/tree-model.ts";
import { nominal, quantitative } from "./channels.ts";
import { modelChart } from "./chart-action.ts";
import { Chart, type ChartOptions } from "./chart.ts";
import { stageOf } from "./model-of.ts";

export interface ImportanceOptions extends ChartOptions {
  /** The most features to show. Default: 20. */
  top?: number;
}

const NAME = "charts.importances";

/** @internal */
export function treeModelOf(model: Transformer, chart: string): TreeModel {
  const wanted = "a fitted tree, forest or boosted model";
  return stageOf(model, (stage) => stage instanceof TreeModel, chart, wanted) as TreeModel;
}

/** What an AutoML run's report has. */
export interface ColumnImportances {
  /** In place of a model, an AutoML report: how much each of its columns matters. */
  importances?: readonly { column: string; importance: number }[];
}

/**
 * Which features a tree model's splits gained most from, or which columns matter most by an AutoML report.
 * @example
 * const rows = spark.range(200).selectExpr("id AS x", "rand(1) AS y", "id + 20 * randn(2) AS label");
 * const data = new VectorAssembler({ inputCols: ["x", "y"], outputCol: "features" }).transform(rows);
 * await charts.importances(await new RandomForestRegressor({ numTrees: 5 }).fit(data));
 */
export function importances(
  model: Transformer | ColumnImportances,
  options: ImportanceOptions = {},
): Promise<Chart> {
  const isReport = Object.getPrototypeOf(model ?? 0) === Object.prototype;
  const source = isReport ? (model as ColumnImportances) : treeModelOf(model as Transformer, NAME);
  return modelChart(NAME, options, [["top", 1]], () =>
    source instanceof TreeModel
      ? featureImportancesChart(source, options)
      : columnImportancesChart(source, options),
  );
}

/** @internal */
export function columnImportancesChart(report: ColumnImportances, options: ImportanceOptions = {}): Chart {
  const all = report.importances?.map(({ column, importance }) => ({ feature: column, importance }));
  if (all?.length) return bars(all, options, "Column importances", "Share of the effect on predictions");
  throw new KindlingError("The report has no importances. Search with explain: true, and let it finish.");
}

function featureImportancesChart(
  { featureImportances, featureNames }: TreeModel,
  options: ImportanceOptions,
) {
  const all = featureImportances.indices
    .map((feature, at) => ({ feature: featureNames[feature], importance: featureImportances.values[at] }))
    .toSorted((a, b) => b.importance - a.importance);
  if (all.length === 0)
    throw new KindlingError(
      "The model has no splits, so no feature is important. Raise maxDepth, or check that the features vary.",
    );
  const unused = featureImportances.size - all.length;
  const note = unused > 0 && `No split uses the other ${countOf(unused, "feature")}.`;
  return bars(all, options, "Feature importances", "Share of the gain", note);
}

function bars(
  all: { feature: string; importance: number }[],
  { top = 20, title }: ImportanceOptions,
  defaultTitle: string,
  measure: string,
  note: string | false = false,
): Chart {
  const values = all.slice(0, top);
  const [x, y] = [quantitative("importance", measure), nominal("feature", null)];
  const tooltip = [
    { ...y, title: "Feature" },
    { ...x, format: ".2%" },
  ];
  const label = {
    mark: { type: "text", align: "left", dx: 5, aria: false },
    encoding: { text: { ...x, format: ".1%" } },
  };
  const spec = {
    title: title ?? defaultTitle,
    data: { values },
    height: 24 * values.length + 10,
    encoding: {
      x: { ...x, axis: { format: "%" }, scale: { domainMax: values[0].importance * 1.1, nice: false } },
      y: { ...y, sort: null, axis: { labelLimit: 220 } },
    },
    layer: [{ mark: "bar", encoding: { tooltip } }, label],
  };
  return new Chart(
    spec,
    `Feature importances. The largest is ${values[0].feature}, with ${(100 * values[0].importance).toFixed(1)}%.`,
    [all.length > top && `Showing the ${top} largest of ${all.length}.`, note],
  );
}
