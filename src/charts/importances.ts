import { countOf, KindlingError } from "../core/errors.ts";
import type { Transformer } from "../ml/stage.ts";
import { TreeModel } from "../ml/tree/tree-model.ts";
import { nominal, quantitative } from "./channels.ts";
import { modelChart } from "./chart-action.ts";
import { Chart, type ChartOptions } from "./chart.ts";
import { stageOf } from "./model-of.ts";
import { reasonLabel } from "./reason-label.ts";

export interface ImportanceOptions extends ChartOptions {
  /** The most features to show. Default: 20. */
  top?: number;
}

const NAME = "charts.importances";

/** @internal */
export function treeModelOf(model: Transformer, chart: string, others = ""): TreeModel {
  const wanted = `a fitted tree, forest or boosted model${others}`;
  return stageOf(model, (stage) => stage instanceof TreeModel, chart, wanted) as TreeModel;
}

/** How much each column matters, as `columnImportances` gives it. */
type Importances = readonly {
  column: string;
  importance: number;
  words?: readonly { word: string; importance: number }[];
}[];

/** What an AutoML run's report has. */
export interface ColumnImportances {
  /** In place of a model, an AutoML report: how much each of its columns matters. */
  importances?: Importances;
}

interface Bar {
  feature: string;
  importance: number;
  isWord?: boolean;
}

/** Beside other columns, a text shows this many of its words. */
const WORDS_BESIDE = 8;

/**
 * Which features a tree model's splits gained most from. Given an AutoML report, or for any model the result of
 * `columnImportances`, it shows which columns and words matter most.
 * @example
 * const rows = spark.range(200).selectExpr("id AS x", "rand(1) AS y", "id + 20 * randn(2) AS label");
 * const data = new VectorAssembler({ inputCols: ["x", "y"], outputCol: "features" }).transform(rows);
 * await charts.importances(await new RandomForestRegressor({ numTrees: 5 }).fit(data));
 */
export function importances(
  model: Transformer | ColumnImportances | Importances,
  options: ImportanceOptions = {},
): Promise<Chart> {
  const isReport = Object.getPrototypeOf(model ?? 0) === Object.prototype;
  const source = Array.isArray(model)
    ? { importances: model }
    : isReport
      ? (model as ColumnImportances)
      : treeModelOf(
          model as Transformer,
          NAME,
          ", or for any other the result of columnImportances(model, rows)",
        );
  return modelChart(NAME, options, [["top", 1]], () =>
    source instanceof TreeModel
      ? featureImportancesChart(source, options)
      : columnImportancesChart(source, options),
  );
}

/** @internal */
export function columnImportancesChart(report: ColumnImportances, options: ImportanceOptions = {}): Chart {
  const columns = report.importances ?? [];
  const isAlone = columns.length === 1 && Boolean(columns[0].words?.length);
  const all = columns.flatMap(({ column, importance, words = [] }): Bar[] => {
    const named = words.map(({ word, ...own }) => ({
      ...own,
      feature: reasonLabel({ column, value: word, word }),
    }));
    if (isAlone) return named;
    return [
      { feature: column, importance },
      ...named.slice(0, WORDS_BESIDE).map((bar) => ({ ...bar, isWord: true })),
    ];
  });
  const title = isAlone ? "Word importances" : "Column importances";
  const note =
    all.some(({ isWord }) => isWord) && "The paler bars are the main words of the text above them.";
  if (all.length > 0) return bars(all, options, title, "Share of the effect on predictions", note);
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
  all: Bar[],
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
  const paler = values.some(({ isWord }) => isWord) && {
    opacity: { condition: { test: "datum.isWord", value: 0.5 }, value: 1 },
  };
  const spec = {
    title: title ?? defaultTitle,
    data: { values },
    height: 24 * values.length + 10,
    encoding: {
      x: { ...x, axis: { format: "%" }, scale: { domainMax: values[0].importance * 1.1, nice: false } },
      y: { ...y, sort: null, axis: { labelLimit: 220 } },
    },
    layer: [{ mark: "bar", encoding: { tooltip, ...paler } }, label],
  };
  return new Chart(
    spec,
    `Feature importances. The largest is ${values[0].feature}, with ${(100 * values[0].importance).toFixed(1)}%.`,
    [all.length > top && `Showing the ${top} largest of ${all.length}.`, note],
  );
}
