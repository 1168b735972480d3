// The charts that draw single rows. Like draw.ts, this reaches no engine.
import { countOf } from "../../core/errors.ts";
import type { ChartOutput } from "../../core/output.ts";
import { exact, formatNumber } from "../numbers.ts";
import { bandAxis, colorChannel, continuousAxis, labelsOf, rangeOf, xAxis } from "./axes.ts";
import { cautionsOf } from "./cautions.ts";
import { type Fit, fitOf, fitted, guideLayers, guidesOf, TREND_MARK, trendNote } from "./guides.ts";
import { arrange, farNote, grouped, isRanked, total } from "./levels.ts";
import { type ChartRequest, type Dimension, type DrawOptions, type Keys, valueLabel } from "./request.ts";
import { stepOf } from "./series.ts";
import { emptyChart, layerOf, markOf, output, STRENGTH, tooltip } from "./spec-parts.ts";
import { columnTitle, dimensionTitle } from "./titles.ts";

export interface PointTotals {
  rows: number;
  /** The rows that the points were sampled from. */
  drawable: number;
  far?: number;
  /** Of all drawable rows. Without these, the points themselves are used. */
  fits?: (Fit & Keys)[];
  meanY?: number;
}

export function drawPoints(
  request: ChartRequest,
  points: readonly Keys[],
  totals: PointTotals,
  options: DrawOptions = {},
): ChartOutput {
  const { settings } = request;
  const { x, y, ...splits } = request.dimensions as Record<"x" | "y", Dimension>;
  const { rows, drawable, far = 0 } = totals;
  const cells = points.map((point) => ({ ...point, rows: 1, counted: 1, value: 0 }));
  // Sorted by colour, the last colour's points would cover the others.
  const chart = { ...arrange({ ...request, dimensions: splits }, cells, options), notes: [] };
  if (points.length === 0) return emptyChart(chart);
  const places = points.map((point) => [point.x, point.y] as [number, number]);
  const values = points.map((point, at) => {
    const [atX, atY] = places[at];
    const texts = { x: valueLabel(x, atX, settings.xFormat), y: valueLabel(y, atY, settings.format) };
    return { ...markOf(chart, point), atX, atY, ...texts };
  });
  const fitPoints = () =>
    [...grouped(points, ({ color, facet }) => JSON.stringify([color, facet])).values()].flatMap((own) => {
      const fit = fitOf(own.map((point) => [point.x, point.y] as [number, number]));
      return fit ? { ...own[0], ...fit } : [];
    });
  const isDrawn = (keys: Keys) =>
    (["color", "facet"] as const).every((axis) => chart.levels[axis]?.places.has(keys[axis] ?? null) ?? true);
  const fits = settings.trend ? (totals.fits ?? fitPoints()).filter(isDrawn) : [];
  const shown = rangeOf(places.map(([at]) => at));
  const lines = fits.flatMap((fit) =>
    [Math.max(fit.low, shown.low), Math.min(fit.high, shown.high)].map((atX) => ({
      ...markOf(chart, fit),
      atX,
      trend: fitted(fit, atX),
    })),
  );

  const { color } = chart.levels;
  const { yTitle: title, format, min, max } = settings;
  const along = {
    x: xAxis(
      "atX",
      x,
      places.map(([at]) => at),
      settings,
    ),
    ...(color && { color: colorChannel(color, settings.legendTitle) }),
  };
  const isDense = points.length > 1000;
  const mean = totals.meanY ?? total(places, ([, at]) => at) / places.length;
  const layer = [
    layerOf(
      "atY",
      { type: "circle", size: isDense ? 22 : 40, fillOpacity: isDense ? 0.5 : 0.8, aria: false },
      {
        ...along,
        y: continuousAxis(
          "atY",
          y,
          places.map(([, at]) => at),
          { title, format, min, max },
        ),
        ...STRENGTH,
        tooltip: tooltip(chart, { x: settings.xTitle || dimensionTitle(x), y: title || dimensionTitle(y) }),
      },
    ),
    ...(lines.length > 0
      ? [
          layerOf(
            "trend",
            { ...TREND_MARK, ...(!color && { style: "guide" }) },
            { ...along, y: { field: "trend", type: "quantitative" } },
          ),
        ]
      : []),
    ...guideLayers(guidesOf(settings.references, format ?? {}, mean), "y"),
  ];
  const lacking = rows - drawable - far;
  const panels = request.dimensions.facet?.only;
  return output(chart, {
    values: [...values, ...lines],
    hasRows: true,
    view: { layer },
    description: `Scatter plot of ${y.column} against ${x.column}, for ${countOf(drawable, "row")}.`,
    notes: [
      drawable > points.length &&
        `Showing a random sample of ${exact(points.length)} of ${countOf(drawable, "row")}.`,
      lacking > 0 &&
        `Left out: ${countOf(lacking, "row")} with a missing or infinite value${panels ? `, or outside the ${panels.length} most common panels` : ""}.`,
      farNote(far),
      settings.trend === true && trendNote(fits, format ?? {}, stepOf(x)),
    ],
  });
}

export interface Box extends Keys {
  rows: number;
  counted: number;
  low: number;
  q1: number;
  median: number;
  q3: number;
  high: number;
  /** How many values lie beyond the whiskers, and how many of those beyond the request's `near` too. */
  outliers: number;
  far?: number;
}

export function drawBoxes(
  request: ChartRequest,
  all: readonly Box[],
  outliers: readonly (Keys & { value: number })[],
  options: DrawOptions = {},
): ChartOutput {
  const { settings, measure } = request;
  const chart = arrange(
    request,
    all.map((box) => ({ ...box, value: box.median })),
    options,
  );
  const {
    cells: boxes,
    levels: { x, color, facet },
  } = chart;
  if (boxes.length === 0) return emptyChart(chart);
  const y: Dimension = { column: measure.column!, by: "number", scale: "number" };
  const text = (value: number) => formatNumber(value, settings.format);
  const cautions = cautionsOf(chart, "Faded");
  const summaries = boxes.map((box) => {
    const { low, q1, median, q3, high } = box;
    const texts = {
      middle: text(median),
      box: `${text(q1)} to ${text(q3)}`,
      whiskers: `${text(low)} to ${text(high)}`,
    };
    return {
      ...markOf(chart, box, cautions.isWeak(box)),
      low,
      q1,
      median,
      q3,
      high,
      ...texts,
      rows: exact(box.counted),
    };
  });
  const groupOf = (keys: Keys) => JSON.stringify([keys.x, keys.color, keys.facet]);
  const drawn = new Set(boxes.map(groupOf));
  const dots = outliers
    .filter((dot) => drawn.has(groupOf(dot)))
    .map((dot) => ({ ...markOf(chart, dot), outlier: dot.value, shown: text(dot.value) }));

  const isApart = color && color.dimension.column !== x?.dimension.column;
  const size = Math.max(
    3,
    Math.min(40, (facet ? 130 : 360) / ((x?.keys.length ?? 1) * (isApart ? color.keys.length : 1))),
  );
  const { yTitle: title, format, min, max } = settings;
  const ends = [...boxes.flatMap(({ low, high }) => [low, high]), ...dots.map(({ outlier }) => outlier)];
  const band = {
    ...(x && { x: bandAxis(x, "x", "x", settings.xTitle, isRanked(request)) }),
    ...(isApart && { xOffset: { field: "color", type: "nominal", scale: { domain: labelsOf(color) } } }),
  };
  const figures = tooltip(chart, { middle: "Median", box: "Quartiles", whiskers: "Whiskers", rows: "Rows" });
  const tint = color && { color: colorChannel(color, settings.legendTitle) };
  const up = continuousAxis("", y, ends, { title, format, min, max });
  const layer = (mark: object, field: string, encoding: object) =>
    layerOf(
      field,
      { ...mark, aria: false, clip: (min ?? max) !== undefined },
      { ...band, y: { ...up, field }, ...STRENGTH, tooltip: figures, ...encoding },
    );
  const view = {
    layer: [
      layer({ type: "rule" }, "low", { y2: { field: "high" } }),
      layer({ type: "bar", size, fillOpacity: 0.75 }, "q1", { y2: { field: "q3" }, ...tint }),
      layer({ type: "tick", size, thickness: 2, orient: "horizontal" }, "median", {}),
      layer({ type: "circle", size: 14, fillOpacity: 0.5 }, "outlier", {
        ...tint,
        tooltip: tooltip(chart, { shown: title || columnTitle(y.column) }),
      }),
      ...guideLayers(guidesOf(settings.references, format ?? {}, NaN), "y"),
    ],
  };
  const medians = rangeOf(boxes.map(({ median }) => median));
  const outlying = total(boxes, (box) => box.outliers);
  const cut = boxes.filter(({ low, high }) => low < (min ?? -Infinity) || high > (max ?? Infinity)).length;
  return output(chart, {
    values: [...summaries, ...dots],
    hasRows: dots.length > 0,
    view,
    description: `Box plot of ${y.column}${x ? ` by ${x.dimension.column}` : ""}. The median runs from ${text(medians.low)} to ${text(medians.high)}.`,
    notes: [
      dots.length < outlying &&
        (dots.length === 0
          ? `Not drawn: ${countOf(outlying, "outlier")}.`
          : `The dots are ${exact(dots.length)} of the ${countOf(outlying, "outlier")}.`),
      farNote(total(boxes, ({ far = 0 }) => far)),
      cut > 0 && `Cut by the chosen range: ${exact(cut)} of the boxes or their whiskers.`,
      ...cautions.notes,
    ],
  });
}
