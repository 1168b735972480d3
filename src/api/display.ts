import { Chart } from "../charts/chart.ts";
import { isVegaLite, ownChart, type VegaLiteSpec } from "../charts/own-spec.ts";
import { requireThat } from "../core/options.ts";
import { action, notedEffect } from "../frame/boundary.ts";
import { DataFrame } from "../frame/data-frame.ts";
import { openTableSource } from "../frame/results/table-source.ts";

/**
 * Shows a DataFrame as a grid that scrolls through all its rows, or draws a chart or a Vega-Lite
 * specification.
 * @example
 * await display(spark.range(1000).withColumn("root", F.sqrt("id")));
 * @example
 * const data = spark.range(20).selectExpr("id AS x", "id * id AS y");
 * const encoding = { x: { field: "x", type: "quantitative" }, y: { field: "y", type: "quantitative" } };
 * await display({ data, mark: "line", encoding });
 */
export function display(
  value: DataFrame | Chart | VegaLiteSpec | Promise<DataFrame | Chart | VegaLiteSpec>,
): Promise<void> {
  return action("display", "Computing rows", async (run) => {
    const shown = await value;
    const { emit } = run.session.host;
    if (shown instanceof Chart) return void emit(shown.toOutput());
    if (isVegaLite(shown)) return void emit(await ownChart(shown, run));
    requireThat(
      shown instanceof DataFrame,
      "The argument of display",
      "a DataFrame, a chart or a Vega-Lite specification with a mark (print other values with console.log)",
      shown,
    );
    await emit({ kind: "table", source: await openTableSource(shown.plan, run) });
    notedEffect(shown, "display", [], undefined);
  });
}
