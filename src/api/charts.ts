import { explainRowIn, partialDependenceIn } from "../automl/explain.ts";
import { ExplainedModel } from "../automl/explanations/explained-model.ts";
import { modelChart } from "../charts/chart-action.ts";
import type { Chart, ChartOptions } from "../charts/chart.ts";
import { charts as plainCharts } from "../charts/charts.ts";
import { dependenceChart, reasonsChart } from "../charts/explanations.ts";
import { forecast, forecastComponents, forecastErrors } from "../forecast/charts.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import type { Row } from "../frame/row.ts";
import type { Transformer } from "../ml/stage.ts";

/**
 * Charts of a DataFrame or a model. The engine counts or samples first, so they work on any number of rows.
 * @example
 * const rows = spark.range(300).selectExpr("id % 3 AS group", "id % 3 + randn(1) AS value");
 * await charts.histogram(rows, "value", { title: "Three humps in one" });
 */
export const charts = {
  ...plainCharts,
  forecast,
  forecastComponents,
  forecastErrors,

  /**
   * How a model's mean prediction for these rows moves with one column.
   * @example
   * const rows = spark.range(200).selectExpr("id % 50 AS x", "rand(1) AS y", "id % 50 + 9 * randn(2) AS label");
   * const model = await new AutoML({ labelCol: "label", maxTrials: 1, explain: false }).fit(rows);
   * await charts.partialDependence(model, rows, "x");
   */
  partialDependence(
    model: Transformer,
    frame: DataFrame,
    column: string,
    options: ChartOptions = {},
  ): Promise<Chart> {
    return modelChart("charts.partialDependence", options, [], async (parent) => {
      const dependence = await parent.step(`Varying ${column}`, (run) =>
        partialDependenceIn(run, model, frame, column),
      );
      const { classes, givesMargins } = new ExplainedModel(model, "charts.partialDependence");
      return dependenceChart(dependence, column, classes, options.title, givesMargins);
    });
  },

  /**
   * What each column or word of one row adds to a model's prediction, beside its mean for `frame`.
   * @example
   * const rows = spark.range(200).selectExpr("id % 50 AS x", "rand(1) AS y", "id % 50 + 9 * randn(2) AS label");
   * const model = await new AutoML({ labelCol: "label", maxTrials: 1, explain: false }).fit(rows);
   * await charts.reasons(model, rows, { x: 45, y: 0.5 });
   */
  reasons(model: Transformer, frame: DataFrame, row: Row, options: ChartOptions = {}): Promise<Chart> {
    return modelChart("charts.reasons", options, [], async (parent) => {
      const reasons = await parent.step("Explaining a row", (run) => explainRowIn(run, model, frame, row));
      return reasonsChart(reasons, options.title);
    });
  },
};
