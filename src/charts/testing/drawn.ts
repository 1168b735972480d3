import type { DataFrame } from "../../api/index.ts";
import { charts, spark } from "../../api/index.ts";
import type { PlotOptions } from "../plot.ts";
import { chartSvg } from "../render/view.ts";

// oxlint-disable-next-line typescript/no-explicit-any -- a mark's fields depend on its chart
export type Mark = Record<string, any>;

/** The texts in a picture, in order. */
export const textsIn = (svg: string) =>
  Array.from(svg.matchAll(/>([^<>]+)<\/t(?:ext|span)>/g), ([, text]) => text);

/** A chart with its marks, each also as "label: figure", and ways to draw it. */
export async function plotted(rows: DataFrame | string, options: PlotOptions) {
  const chart = await charts.plot(typeof rows === "string" ? await spark.sql(rows) : rows, options);
  const { values } = chart.spec.data as { values: Mark[] };
  const marks = values.filter((row) => "value" in row);
  const svg = () => chartSvg(chart, 900);
  return {
    ...chart,
    values,
    marks,
    pairs: marks.map(({ x, value }) => `${x}: ${value}`),
    svg,
    texts: async () => textsIn(await svg()),
  };
}
