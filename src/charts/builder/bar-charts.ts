import { formatNumber } from "../numbers.ts";
import { bandAxis, colorChannel, isCrowded, labelsOf, rangeOf, type Spec, xAxis } from "./axes.ts";
import { cautionsOf } from "./cautions.ts";
import { guideLayers, guidesOf, TREND_MARK } from "./guides.ts";
import { type Arranged, isRanked } from "./levels.ts";
import { isCount, spanOf } from "./request.ts";
import {
  figureChannel,
  figureRows,
  figureTooltip,
  seriesGuides,
  stackOf,
  trendRows,
  withZeros,
} from "./series.ts";
import { describe, type Drawing, figureFormat, layerOf, STRENGTH } from "./spec-parts.ts";

const BAR_STEP = 22;
/** Up to this many bars carry their figures, unless the user says otherwise. */
const MOST_LABELLED = { upright: 8, sideways: 30 };

export function bars(chart: Arranged): Drawing {
  const { request, levels, cells } = chart;
  const { settings, measure } = request;
  const [x, color] = [levels.x!, levels.color];
  const cautions = cautionsOf(chart, "Faded");
  const { stack, note } = stackOf(chart);
  const guides = seriesGuides(chart, stack, cautions);
  const apart = color && !stack && color.dimension.column !== x.dimension.column;
  // Long labels are easier to read beside horizontal bars.
  const isSideways = isRanked(request) && isCrowded(labelsOf(x));
  const [along, across] = isSideways ? (["y", "x"] as const) : (["x", "y"] as const);
  const step = apart ? Math.max(BAR_STEP, 10 * color.keys.length) : BAR_STEP;
  // A few bars would otherwise be wider than they are tall.
  const padding =
    x.keys.length <= 8 && !isSideways
      ? { paddingInner: 0.3, paddingOuter: x.keys.length < 4 ? 0.6 : 0.2 }
      : undefined;
  const band = {
    [along]: bandAxis(x, "x", along, settings.xTitle, isRanked(request), padding),
    ...(apart && {
      [`${along}Offset`]: { field: "color", type: "nominal", scale: { domain: labelsOf(color) } },
    }),
  };
  const tint = color && { color: colorChannel(color, settings.legendTitle) };

  const isStacked = stack !== null && color!.dimension.column !== x.dimension.column;
  const places = x.keys.length * (apart ? color.keys.length : 1);
  const isLabelled =
    settings.labels ??
    (!isStacked && !levels.facet && places <= MOST_LABELLED[isSideways ? "sideways" : "upright"]);
  const figure = figureChannel(
    chart,
    stack,
    guides,
    isLabelled && !isStacked ? (isSideways ? 0.16 : 0.07) : 0,
  );
  const format = figureFormat(chart);
  const largest = rangeOf(cells.map(({ value }) => Math.abs(value!))).high;
  const isLarge = format.decimals === undefined && largest >= 1e6;
  const shortens = isLarge && (format.style === undefined || format.style === "currency");
  const short = shortens
    ? ({ style: "compact", currency: format.style && (format.currency ?? "USD") } as const)
    : format;
  const isWhole = (value: number) =>
    !shortens &&
    largest >= 1000 &&
    Math.abs(value) >= 10 &&
    format.decimals === undefined &&
    (format.style === undefined || format.style === "currency");
  const isSliver = ({ value, share }: Spec) =>
    share
      ? !(parseFloat(share as string) >= 6 || share === ">99.9%")
      : Math.abs(value as number) < 0.06 * largest;
  const rows = figureRows(chart, cells, stack, cautions).map((row) => ({
    ...row,
    label:
      isStacked && isSliver(row)
        ? ""
        : (row.share ??
          formatNumber(
            row.value as number,
            isWhole(row.value as number) ? { ...short, decimals: 0 } : short,
          )),
  }));
  const label = { type: "text", fontSize: 11, tooltip: false, aria: false };
  const text = { text: { field: "label" } };
  const beside = isSideways
    ? { align: { expr: "datum.value < 0 ? 'right' : 'left'" }, dx: { expr: "datum.value < 0 ? -4 : 4" } }
    : { baseline: { expr: "datum.value < 0 ? 'top' : 'bottom'" }, dy: { expr: "datum.value < 0 ? 3 : -3" } };
  const end = { field: "value", type: "quantitative" };
  const labels = isStacked
    ? layerOf(
        "value",
        { ...label, style: "inside" },
        { ...band, [across]: { ...end, stack, bandPosition: 0.5 }, ...figure.stacking, ...text },
      )
    : layerOf("value", { ...label, ...beside }, { ...band, [across]: { ...end, stack }, ...text });

  const trend = settings.trend
    ? trendRows(chart, isCount(measure) ? withZeros(chart, x.keys) : cells, stack, cautions)
    : undefined;
  const trendTint = stack ? undefined : tint;
  const layer = [
    layerOf(
      "value",
      { type: "bar" },
      {
        ...band,
        [across]: figure.channel,
        ...tint,
        ...figure.stacking,
        ...STRENGTH,
        tooltip: figureTooltip(chart, stack === "normalize"),
      },
    ),
    isLabelled && labels,
    trend &&
      layerOf(
        "trend",
        { ...TREND_MARK, ...(!trendTint && { style: "guide" }) },
        { [along]: band[along], [across]: { field: "trend", type: "quantitative" }, ...trendTint },
      ),
    ...guideLayers(guides, across),
  ];
  return {
    values: [...rows, ...(trend?.rows ?? [])],
    view: {
      ...(isSideways && { height: Math.max(200, x.keys.length * step) }),
      layer: layer.filter(Boolean),
    },
    notes: [note, figure.note, ...cautions.notes, trend?.note ?? false],
    description: describe(chart),
  };
}

/** `mean` is that of the column, for a reference line. */
export function histogram(chart: Arranged, mean: number): Drawing {
  const { request, levels, cells } = chart;
  const { settings } = request;
  const [{ dimension }, color] = [levels.x!, levels.color];
  const { stack } = stackOf(chart);
  const figure = figureChannel(chart, stack, []);
  const [edges, cautions] = [dimension.edges!, cautionsOf(chart, "Faded")];
  // A bar for a single whole number stands over that number.
  const shift = dimension.holds === "whole numbers" && edges[1] - edges[0] === 1 ? 0.5 : 0;
  const values = figureRows(chart, cells, stack, cautions).map((row, at) => {
    const [from, to] = spanOf(dimension, cells[at].x!)!;
    return { ...row, at: from - shift, to: to - shift };
  });
  const along = xAxis(
    "at",
    dimension,
    cells.flatMap(({ x }) => spanOf(dimension, x!)!),
    settings,
  );
  const isOverlaid = color && !stack;
  const bar = {
    mark: {
      type: "bar",
      binSpacing: edges.length > 100 ? 0 : 1,
      fillOpacity: isOverlaid ? 0.55 : 1,
      aria: false,
    },
    encoding: {
      x: {
        ...along,
        bin: { binned: true },
        scale: { ...(along.scale as object), nice: false },
      },
      x2: { field: "to" },
      y: figure.channel,
      ...(color && { color: colorChannel(color, settings.legendTitle) }),
      ...figure.stacking,
      ...STRENGTH,
      tooltip: figureTooltip(chart, stack === "normalize"),
    },
  };
  const guides = guidesOf(settings.references, settings.xFormat ?? {}, mean);
  return {
    values,
    view: { layer: [bar, ...guideLayers(guides, "x")] },
    notes: [figure.note, ...cautions.notes],
    description: describe(chart),
  };
}
