import { KindlingError } from "../../core/errors.ts";
import { quantitative } from "../channels.ts";
import type { ChartRows } from "./chart-rows.ts";
import { byRange, dimensionOf, type Dimension } from "./dimension.ts";
import { exact } from "./exact.ts";
import { farNote } from "./far-values.ts";
import { measureGroups, measureOf, type Group } from "./groups.ts";
import { CHART_TYPES, type ChartSettings } from "./settings.ts";
import {
  bandAxis,
  colorChannel,
  continuousAxis,
  domainOf,
  isCrowded,
  lineAxis,
  MOST_COLOURS,
  tooltip,
  type Drawing,
} from "./spec-parts.ts";

export type Splits = { color?: Dimension; facet?: Dimension };
export type Draw = (rows: ChartRows, settings: ChartSettings, splits: Splits) => Promise<Drawing>;

const MOST_BARS = 60;
const MOST_LINE_POINTS = 1000;
const MOST_DOTTED_POINTS = 60;
const BAR_STEP = 20;

const valuesOf = (groups: Group[]) =>
  groups.map(({ row, level: { at, to }, value }) => ({ ...row, at, to, value, shown: exact(value) }));

const splitTitles = ({ color, facet }: Splits) => ({ color: color?.title, facet: facet?.title });

function describe({ type }: ChartSettings, title: string, by: string, groups: Group[]): string {
  const { value, level } = groups.reduce((best, group) => (group.value > best.value ? group : best));
  const kind = type === "heatmap" || type === "histogram" ? CHART_TYPES[type] : `${CHART_TYPES[type]} chart`;
  return `${kind}: ${title} by ${by}. The largest is ${exact(value)}, at ${level.label}.`;
}

/** The measure's axis, and the order in which its colours are stacked. */
function measureAxis(title: string, { layout }: ChartSettings, adds: boolean, color: Dimension | undefined) {
  const stack =
    color && { stacked: "zero", shares: "normalize", apart: null }[layout ?? (adds ? "stacked" : "apart")];
  return {
    axis: { field: "value", type: "quantitative", stack: stack ?? null, axis: { title } },
    stacking: stack ? { order: quantitative("colorSlot") } : undefined,
  };
}

export const bars: Draw = async (rows, settings, splits) => {
  const { color } = splits;
  const measure = measureOf(rows.columns.y, settings.aggregate);
  const x = await dimensionOf(rows.columns.x!, rows, {
    ...settings,
    most: MOST_BARS,
    ranges: 30,
    rank: measure.sql,
  });
  const { groups, title, notes } = await measureGroups(rows, { x, ...splits }, measure);
  const values = valuesOf(groups);
  const domain = domainOf(x, values, "x");
  const { axis, stacking } = measureAxis(title, settings, measure.adds, color);
  const apart = color && !stacking && rows.columns.color!.name !== rows.columns.x!.name;
  // Long labels are easier to read beside horizontal bars.
  const isHorizontal = x.scale === "names" && isCrowded(domain);
  const [along, across] = isHorizontal ? (["y", "x"] as const) : (["x", "y"] as const);
  const colors = color && domainOf(color, values, "color");
  const step = apart ? Math.max(BAR_STEP, 7 * colors!.length) : BAR_STEP;
  const view = {
    mark: "bar",
    ...(isHorizontal && { height: Math.max(260, domain.length * step) }),
    encoding: {
      [along]: bandAxis(x, domain, "x", along),
      [across]: axis,
      ...(color && { color: colorChannel(color, values) }),
      ...(apart && { [`${along}Offset`]: { field: "color", type: "nominal", scale: { domain: colors } } }),
      ...stacking,
      tooltip: tooltip({ x: x.title, ...splitTitles(splits), shown: title }),
    },
  };
  return { values, view, notes, description: describe(settings, title, x.title, groups) };
};

export const lineOrArea: Draw = async (rows, settings, splits) => {
  const { color } = splits;
  const measure = measureOf(rows.columns.y, settings.aggregate);
  const most = ["number", "time"].includes(rows.columns.x!.kind) ? MOST_LINE_POINTS : MOST_BARS;
  const x = await dimensionOf(rows.columns.x!, rows, { ...settings, most, ranges: 400, continuous: true });
  const { groups, title, notes } = await measureGroups(rows, { x, ...splits }, measure);
  const values = valuesOf(groups);
  const isLine = settings.type === "line";
  const { axis, stacking } = measureAxis(title, settings, measure.adds, isLine ? undefined : color);
  const isContinuous = x.scale === "number" || x.scale === "time";
  const isDotted = new Set(groups.map(({ level }) => level)).size <= MOST_DOTTED_POINTS;
  // Stacking fills the gaps with zeros, which have no label. Only real rows get a dot and a tooltip.
  const dots = {
    mark: { type: "circle", size: isDotted ? 30 : 60, opacity: isDotted ? 1 : 0, aria: false },
    encoding: { tooltip: tooltip({ x: x.title, ...splitTitles(splits), shown: title }), ...stacking },
  };
  const area = { type: "area", opacity: color && !stacking ? 0.35 : 0.65 };
  const view = {
    encoding: {
      x: isContinuous ? lineAxis(x) : bandAxis(x, domainOf(x, values, "x"), "x", "x"),
      y: isLine ? { ...axis, scale: { zero: false } } : axis,
      ...(color && { color: colorChannel(color, values) }),
    },
    layer: [
      {
        mark: { ...(isLine ? { type: "line" } : area), tooltip: false, aria: false },
        encoding: { ...stacking },
      },
      dots,
    ],
  };
  return { values, view, notes, description: describe(settings, title, x.title, groups) };
};

export const pie: Draw = async (rows, settings, { facet }) => {
  const measure = measureOf(rows.columns.y, settings.aggregate);
  const most = ["number", "time"].includes(rows.columns.x!.kind) ? 24 : MOST_COLOURS;
  const x = await dimensionOf(rows.columns.x!, rows, {
    ...settings,
    most,
    ranges: 6,
    other: true,
    rank: measure.sql,
  });
  const { groups, title, notes } = await measureGroups(rows, { x, facet }, measure);
  const negative = groups.find(({ value }) => value < 0);
  if (negative) {
    throw new KindlingError(
      `A pie cannot show a value below zero, and "${negative.level.label}" has ${exact(negative.value)}. Use a bar chart.`,
    );
  }
  const totalOf = (panel: unknown) =>
    groups.reduce((sum, { row, value }) => sum + (row.facet === panel ? value : 0), 0);
  const values = valuesOf(groups).map((slice, at) => ({
    ...slice,
    share: `${((100 * slice.value) / (totalOf(groups[at].row.facet) || 1)).toFixed(1)}%`,
  }));
  const view = {
    mark: { type: "arc", innerRadius: facet ? 30 : 55, padAngle: 0.008 },
    encoding: {
      theta: { field: "value", type: "quantitative", stack: "normalize" },
      color: colorChannel(x, values, "x"),
      order: quantitative("xSlot"),
      tooltip: tooltip({ x: x.title, facet: facet?.title, shown: title, share: "Share" }),
    },
  };
  return { values, view, notes, description: describe(settings, title, x.title, groups) };
};

export const histogram: Draw = async (rows, settings, splits) => {
  const column = rows.columns.x!;
  const isTime = column.kind === "time";
  const x = await byRange(column, rows, settings.bins ?? 40, {
    ...settings,
    scale: isTime ? "time" : "number",
  });
  const all = await measureGroups(rows, { x, ...splits }, measureOf(undefined, undefined));
  const groups = all.groups.filter(({ level }) => level.at !== undefined);
  const far = all.groups.reduce((sum, { level, value }) => sum + (level.at === undefined ? value : 0), 0);
  const values = valuesOf(groups);
  const { axis, stacking } = measureAxis("Rows", settings, true, splits.color);
  const along = continuousAxis(
    "at",
    x.title,
    isTime,
    values.map(({ at }) => at!),
  );
  const view = {
    mark: {
      type: "bar",
      binSpacing: x.levels.length > 100 ? 0 : 1,
      opacity: splits.color && !stacking ? 0.55 : 1,
    },
    encoding: {
      x: {
        ...along,
        bin: { binned: true },
        ...(isTime && { type: "quantitative", axis: { title: x.title, tickCount: 8, formatType: "utc" } }),
      },
      x2: { field: "to" },
      y: axis,
      ...(splits.color && { color: colorChannel(splits.color, values) }),
      ...stacking,
      tooltip: tooltip({ x: x.title, ...splitTitles(splits), shown: "Rows" }),
    },
  };
  const notes = [...all.notes, farNote(far)];
  return { values, view, notes, description: describe(settings, "Rows", x.title, groups) };
};

export const heatMap: Draw = async (rows, settings, { facet }) => {
  const measure = measureOf(rows.columns.value, settings.aggregate);
  const grouping = { most: 40, ranges: 24, order: settings.order };
  const x = await dimensionOf(rows.columns.x!, rows, { ...grouping, timeUnit: settings.timeUnit });
  const y = await dimensionOf(rows.columns.y!, rows, grouping);
  const { groups, title, notes } = await measureGroups(rows, { x, y, facet }, measure);
  const values = valuesOf(groups);
  const down = domainOf(y, values, "y");
  const view = {
    mark: "rect",
    height: Math.max(260, y.scale === "names" ? down.length * 16 : 0),
    encoding: {
      x: bandAxis(x, domainOf(x, values, "x"), "x", "x"),
      y: bandAxis(y, y.scale === "names" ? down : down.toReversed(), "y", "y"),
      color: {
        field: "value",
        type: "quantitative",
        scale: { scheme: "viridis" },
        legend: { title, titleLimit: 150 },
      },
      tooltip: tooltip({ x: x.title, y: y.title, facet: facet?.title, shown: title }),
    },
  };
  return { values, view, notes, description: describe(settings, title, `${x.title} and ${y.title}`, groups) };
};
