// From aggregated rows to a chart. Nothing here reaches the engine, so an exported report can draw with it.
import { countOf } from "../../core/errors.ts";
import type { ChartOutput } from "../../core/output.ts";
import { quantitative } from "../channels.ts";
import { bandAxis, colorChannel, labelsOf, numberLabels, rangeOf, type Spec, titled } from "./axes.ts";
import { bars, histogram } from "./bar-charts.ts";
import { cautionsOf } from "./cautions.ts";
import { arrange, type Arranged, combined, grouped, total } from "./levels.ts";
import { lineOrArea } from "./line-chart.ts";
import { type Cell, type ChartRequest, type DrawOptions, isCount } from "./request.ts";
import { figureRows, figureTooltip, makeAWhole, refuseNegatives, shareText } from "./series.ts";
import {
  describe,
  type Drawing,
  emptyChart,
  figureFormat,
  measuredName,
  output,
  STRENGTH,
} from "./spec-parts.ts";

/** The chart of any type that `isAggregated`, from a cell for each group of rows. */
export function drawCells(
  request: ChartRequest,
  cells: readonly Cell[],
  options: DrawOptions = {},
): ChartOutput {
  const { type } = request.settings;
  const counts = type === "histogram" ? cells.map((cell) => ({ ...cell, value: cell.rows })) : cells;
  const chart = arrange(request, counts, options);
  if (chart.cells.length === 0) return emptyChart(chart);
  if (type === "histogram") return output(chart, histogram(chart, combined(request.measure, cells)));
  if (type === "pie" && (!makeAWhole(chart) || chart.cells.every(({ value }) => value === 0))) {
    const asBars = {
      ...chart,
      request: { ...request, settings: { ...request.settings, type: "bar" as const } },
    };
    const drawing = bars(asBars);
    const why = "Drawn as bars, since these figures do not add up to a whole as a pie's slices must.";
    return output(asBars, { ...drawing, notes: [why, ...drawing.notes] });
  }
  const draw = type === "bar" ? bars : type === "pie" ? pie : type === "heatmap" ? heatMap : lineOrArea;
  return output(chart, draw(chart));
}

function pie(chart: Arranged): Drawing {
  const { request, levels, cells } = chart;
  const { labels = true, legendTitle, xTitle } = request.settings;
  refuseNegatives(chart, "A pie", "Use a bar chart.");
  const cautions = cautionsOf(chart, "Faded");
  const panels = [...grouped(cells, ({ facet }) => facet)];
  const totals = new Map(panels.map(([facet, own]) => [facet, total(own, ({ value }) => value!)]));
  const shares = cells.map(({ value, facet }) => shareText(value! / (totals.get(facet) || 1)));
  // The legend carries the shares, where they can neither overlap nor leave the picture.
  const x = { ...levels.x!, labels: new Map(levels.x!.labels) };
  if (labels && !levels.facet)
    for (const [at, { x: key = null }] of cells.entries())
      x.labels.set(key, `${shares[at]}  ${x.labels.get(key)}`);
  const values = figureRows(chart, cells, null, cautions).map((row, at) => ({
    ...row,
    share: shares[at],
    slice: x.labels.get(cells[at].x ?? null),
  }));
  const view = {
    mark: { type: "arc", innerRadius: levels.facet ? 30 : 55, padAngle: 0.008 },
    encoding: {
      theta: { field: "value", type: "quantitative", stack: "normalize" },
      color: colorChannel(x, legendTitle ?? xTitle, "slice"),
      order: quantitative("xSlot"),
      ...STRENGTH,
      tooltip: figureTooltip(chart, true),
    },
  };
  return { values, view, notes: cautions.notes, description: describe(chart) };
}

function heatMap(chart: Arranged): Drawing {
  const { request, levels, cells } = chart;
  const { xTitle, yTitle, legendTitle, min, max } = request.settings;
  const [x, y] = [levels.x!, levels.y!];
  // A paler cell would read as another figure, so weak ones get an outline.
  const cautions = cautionsOf(chart, "Outlined");
  const found = rangeOf(cells.map(({ value }) => value!));
  const range = { low: min ?? found.low, high: max ?? found.high };
  const beyond = cells.filter(({ value }) => value! < range.low || value! > range.high).length;
  // A few full cells would leave all other counts in one colour.
  const isSkewed =
    isCount(request.measure) && found.high > 10 * (total(cells, ({ value }) => value!) / cells.length);
  const colors =
    range.low < 0 && range.high > 0
      ? { scheme: "blueorange", domainMid: 0 }
      : { type: isSkewed ? "sqrt" : "linear" };
  // Times and names read downwards, and numbers upwards.
  const isUpwards = y.dimension.scale !== "names" && y.dimension.holds !== "times";
  const down = isUpwards ? { ...y, keys: y.keys.toReversed() } : y;
  const values = figureRows(chart, cells, null).map((row, at): Spec => ({
    ...row,
    outline: cautions.isWeak(cells[at]) ? 1 : 0,
  }));
  const view = {
    mark: { type: "rect", stroke: "gray", strokeDash: [2, 2] },
    height: Math.max(260, y.dimension.scale === "names" ? labelsOf(y).length * 16 : 0),
    encoding: {
      x: bandAxis(x, "x", "x", xTitle, false),
      y: bandAxis(down, "y", "y", yTitle, false),
      color: {
        field: "value",
        type: "quantitative",
        scale: {
          ...colors,
          ...((min ?? max) !== undefined && { domain: [range.low, range.high], clamp: true }),
        },
        legend: {
          title: titled(legendTitle, measuredName(chart)),
          titleLimit: 170,
          ...numberLabels(figureFormat(chart), range),
        },
      },
      strokeWidth: { field: "outline", type: "quantitative", scale: null },
      ...STRENGTH,
      tooltip: figureTooltip(chart, false),
    },
  };
  const clamped =
    beyond > 0 && `Outside the chosen range, and coloured as its ends: ${countOf(beyond, "cell")}.`;
  return { values, view, notes: [...cautions.notes, clamped], description: describe(chart) };
}
