import { KindlingError } from "../../core/errors.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { mainRange, numberEdges, timeEdges } from "../../profile/bins.ts";
import { startsAtZero } from "./applies.ts";
import { MOST_COLOURS } from "./axes.ts";
import { type ChartColumn, chartRows, type ChartRows } from "./chart-rows.ts";
import { dimensionOf, middleOf, MOST_LISTED, nearOf, numbersIn } from "./dimension.ts";
import { coverOf } from "./far-values.ts";
import type { Grouping } from "./grouping.ts";
import { inNameOrder } from "./levels.ts";
import { DAY } from "./periods.ts";
import { type ChartRequest, type Dimension, FAR, type Key, REST } from "./request.ts";
import { aggregateSql, keySql } from "./request-sql.ts";
import type { ChartSettings } from "./settings.ts";
import { surveyTimes } from "./time-dimension.ts";
import { measureOf } from "./titles.ts";

const LINE = {
  most: MOST_LISTED,
  ranges: 400,
  mostPeriods: 10_000,
  beyond: "refuse",
  continuous: true,
} as const;
const GROUPINGS = {
  bar: { most: 60, ranges: 30, mostPeriods: 2000, beyond: "cut" },
  line: LINE,
  area: LINE,
  pie: { most: MOST_COLOURS, ranges: 6, mostPeriods: 24, beyond: "rest" },
  box: { most: 30, ranges: 12, mostPeriods: 200, beyond: "cut" },
  heatmap: { most: 41, ranges: 32, mostPeriods: 400, beyond: "rest" },
  color: { most: MOST_COLOURS, ranges: 8, mostPeriods: Infinity, beyond: "rest", order: "name" },
  facet: { most: 13, ranges: 6, mostPeriods: Infinity, beyond: "rest", order: "name" },
} satisfies Record<string, Grouping>;
/** Numbers and times run in order, so more of them can be told apart by colour. */
const MOST_ORDERED_COLOURS = 12;
/** A month of days, or a year of weeks, still reads well as bars. */
const MOST_TIME_BARS = 62;

/** Looks at the whole table, and decides how the chart groups and measures its rows. */
export async function planChart(
  plan: Plan,
  count: number,
  settings: ChartSettings,
  run: Run,
): Promise<ChartRequest> {
  return requestFor(await chartRows(plan, count, settings, run), settings);
}

export const measuredColumn = ({ columns }: ChartRows, { type }: ChartSettings): ChartColumn | undefined =>
  type === "heatmap" ? columns.value : type === "histogram" ? columns.x : columns.y;

export async function requestFor(rows: ChartRows, settings: ChartSettings): Promise<ChartRequest> {
  const { type, wholeRange, order, limit, min, max, xMin, xMax } = settings;
  const { x, y, color, facet } = rows.columns;
  requireRanges(settings);
  const measured = measuredColumn(rows, settings);
  const measure = measureOf(settings, measured?.kind === "number");
  const figure = aggregateSql(measure, measured?.sql, measured?.type);
  const ends = { xMin, xMax };
  const dimensions: ChartRequest["dimensions"] = {};
  if (type === "scatter") {
    dimensions.x = await ownValues(x!, rows, { wholeRange, ends });
    dimensions.y = await ownValues(y!, rows, {
      wholeRange,
      ends: y!.kind === "number" ? { xMin: min, xMax: max } : {},
    });
  } else if (type === "histogram") dimensions.x = await binsOf(x!, rows, settings);
  else if (x) {
    const grouping: Grouping = { ...GROUPINGS[type], wholeRange, order, unit: settings.timeUnit };
    if (grouping.continuous)
      Object.assign(
        grouping,
        { ends, counts: measure.aggregate === "count" },
        x.kind === "number" && { ranges: 120 },
      );
    if (type === "bar" && x.kind !== "number") grouping.ranges = MOST_TIME_BARS;
    if (limit !== undefined && x.kind === "number") grouping.order ??= "largest";
    if (type === "pie") {
      grouping.most =
        limit === undefined ? (x.kind === "text" ? MOST_COLOURS : MOST_ORDERED_COLOURS) : limit + 1;
      grouping.rank = `${order === "smallest" ? "-" : ""}abs(${figure})`;
    }
    dimensions.x = await dimensionOf(x, rows, grouping);
    if (type === "pie" && !dimensions.x.keys && order === undefined && dimensions.x.scale === "names")
      dimensions.x.keys = await keysOf(dimensions.x, x, rows, figure);
    if (type === "heatmap")
      dimensions.y = await dimensionOf(y!, rows, {
        ...GROUPINGS.heatmap,
        wholeRange,
        order,
        unit: settings.yTimeUnit,
      });
  }
  if (color) {
    const most = color.kind === "number" || color.kind === "time" ? MOST_ORDERED_COLOURS : MOST_COLOURS;
    // The colours that matter most to a total are its largest parts, however few rows they have.
    const rank = measure.aggregate === "sum" ? `abs(${figure})` : undefined;
    const dimension = await dimensionOf(color, rows, { ...GROUPINGS.color, most, rank, wholeRange });
    dimensions.color = { ...dimension, keys: await keysOf(dimension, color, rows) };
  }
  if (facet) dimensions.facet = await dimensionOf(facet, rows, { ...GROUPINGS.facet, wholeRange });
  if (settings.trend && (!dimensions.x || dimensions.x.scale === "names"))
    throw new KindlingError(
      `A trend line needs numbers or times along its axis, and "${x?.name}" has names. Turn the trend line off.`,
    );
  const near =
    type === "box" ? await nearOf(y!, rows, { wholeRange, ends: { xMin: min, xMax: max } }) : undefined;
  return { settings, dimensions, measure, near };
}

function requireRanges({ type, min = -FAR, max = FAR, xMin = -FAR, xMax = FAR }: ChartSettings): void {
  if (min >= max || (typeof xMin === typeof xMax && xMin > xMax))
    throw new KindlingError("An axis must end above where it starts. Change its range.");
  if (startsAtZero(type) && (min > 0 || max < 0)) {
    throw new KindlingError(
      "The axis of bars and areas must include zero, or their sizes would mislead. Clear its range, or use a line.",
    );
  }
}

/** The keys that the table has, by name or with the largest `figure` first. */
async function keysOf(
  dimension: Dimension,
  { sql, type }: ChartColumn,
  { run, from }: ChartRows,
  figure?: string,
) {
  const found = await run.queries.values<[Key]>(
    `SELECT ${keySql(dimension, sql, type)} AS k FROM ${from} GROUP BY 1 ORDER BY ${figure ? `${figure} DESC,` : ""} k`,
  );
  return figure
    ? found.flat().sort((a, b) => Number(a === REST) - Number(b === REST))
    : inNameOrder(found.flat());
}

async function ownValues(
  column: ChartColumn,
  rows: ChartRows,
  grouping: Pick<Grouping, "ends" | "wholeRange">,
): Promise<Dimension> {
  const common = { column: column.name, by: "number" } as const;
  if (column.kind === "time")
    return {
      ...common,
      scale: "time",
      holds: "times",
      near: (await surveyTimes(column, rows, grouping)).near,
    };
  const holds = column.type.kind === "float" ? "floats" : undefined;
  return { ...common, scale: "number", holds, near: await nearOf(column, rows, grouping) };
}

async function binsOf(column: ChartColumn, rows: ChartRows, settings: ChartSettings): Promise<Dimension> {
  const { bins = 40, wholeRange, xMin, xMax } = settings;
  const [common, ends] = [{ column: column.name, by: "range" } as const, { xMin, xMax }];
  if (column.kind === "time") {
    const { between, days, range, near } = await surveyTimes(column, rows, { wholeRange, ends });
    const [[low, high]] = await rows.run.queries.values<(number | null)[]>(
      `SELECT min(x), max(x) FROM (${between(range)})`,
    );
    const edges = timeEdges({ low: low ?? 0, high: high ?? 0 }, bins, column.type.kind === "date");
    const covered = edges[1] - edges[0] > DAY ? coverOf(days, DAY, 7 * DAY) : undefined;
    return { ...common, scale: "time", holds: "times", near, edges, covered };
  }
  const near = await nearOf(column, rows, { wholeRange: true, ends });
  const { range, whole, holds } = await numbersIn(column, rows, near);
  const usual = wholeRange ? range : mainRange(range, Object.values(await middleOf(column, rows)));
  const low = xMin === undefined ? Math.min(usual.low, range.high) : range.low;
  const high = xMax === undefined ? Math.max(usual.high, low) : range.high;
  return { ...common, scale: "number", holds, near, edges: numberEdges({ low, high }, bins, whole) };
}
