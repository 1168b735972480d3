import { KindlingError } from "../../core/errors.ts";
import type { ChartOutput } from "../../core/output.ts";
import { quoteText } from "../../data/sql-text.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { chartRows, type ChartRows } from "./chart-rows.ts";
import { largestTexts, MOST_LISTED } from "./dimension.ts";
import { drawCells } from "./draw.ts";
import { keptBy, total } from "./levels.ts";
import { measuredColumn, requestFor } from "./plan-chart.ts";
import { AXES, type Cell, type ChartRequest, FAR, type Keys, REST } from "./request.ts";
import { aggregateSql, keySql, measuredSql, withinSql } from "./request-sql.ts";
import type { ChartSettings } from "./settings.ts";
import { NO_ROWS } from "./spec-parts.ts";
import { type Box, drawBoxes, drawPoints, type PointTotals } from "./spread-charts.ts";

const MOST_POINTS = 3000;
const MOST_OUTLIERS = 1200;

/** The chart that `settings` describe, computed by the engine over all `count` rows of the plan. */
export async function buildChart(
  plan: Plan,
  count: number,
  settings: ChartSettings,
  run: Run,
): Promise<ChartOutput> {
  const rows = await chartRows(plan, count, settings, run);
  const request = await requestFor(rows, settings);
  const chart = await (settings.type === "scatter" ? scatter : settings.type === "box" ? boxes : measured)(
    rows,
    request,
  );
  if (chart.description !== NO_ROWS) return chart;
  throw new KindlingError(
    (settings.xMin ?? settings.xMax ?? settings.min ?? settings.max) === undefined
      ? "No row has a value in all of the chart's columns. Choose other columns."
      : "No row has a value in the chart's range. Widen the range.",
  );
}

/** The rows with their keys, under the names of their axes, and what they give the measure as `v`. */
function keyed(rows: ChartRows, { dimensions, measure, settings }: ChartRequest) {
  const axes = AXES.filter((axis) => dimensions[axis]);
  const keys = axes.map(
    (axis) => `${keySql(dimensions[axis]!, rows.columns[axis]!.sql, rows.columns[axis]!.type)} AS ${axis}`,
  );
  const column = measuredColumn(rows, settings);
  const value = `${measuredSql(measure, column?.sql, column?.type)} AS v`;
  return { axes, query: `SELECT ${[...keys, value].join(", ")}, * FROM ${rows.from}` };
}

/** Reads `figures` beside the keys, as objects. */
async function read<T>(
  { run }: ChartRows,
  axes: string[],
  figures: Record<string, string>,
  rest: string,
): Promise<T[]> {
  const names = [...axes, ...Object.keys(figures)];
  const found = await run.queries.values<unknown[]>(
    `SELECT ${[...axes, ...Object.values(figures)].join(", ")} ${rest}`,
  );
  return found.map((row) => Object.fromEntries(names.map((name, at) => [name, row[at]])) as T);
}

/** The request for only those texts of `x` that have a chance of being drawn. The others come back as one group. */
async function narrowed(rows: ChartRows, request: ChartRequest): Promise<ChartRequest> {
  const { x } = request.dimensions;
  if (!x || x.only || (x.values ?? 0) <= MOST_LISTED) return request;
  const column = measuredColumn(rows, request.settings);
  const figure = aggregateSql(request.measure, column?.sql, column?.type);
  const rank = { largest: figure, smallest: `-${figure}`, size: `abs(${figure})`, rows: undefined }[
    keptBy(request)
  ];
  const { texts: only } = await largestTexts(rows.columns.x!, rows, rank);
  return { ...request, dimensions: { ...request.dimensions, x: { ...x, only } } };
}

/** Takes off the group that `narrowed` made. */
function split<Group extends Keys & { rows: number }>(
  groups: Group[],
  request: ChartRequest,
  narrow: ChartRequest,
) {
  if (narrow === request) return { groups };
  const { values, only } = narrow.dimensions.x!;
  return {
    groups: groups.filter(({ x }) => x !== REST),
    omitted: {
      values: values! - only!.length,
      rows: total(groups, ({ x, rows }) => (x === REST ? rows : 0)),
    },
  };
}

async function measured(rows: ChartRows, request: ChartRequest): Promise<ChartOutput> {
  const narrow = await narrowed(rows, request);
  const { axes, query } = keyed(rows, narrow);
  const column = measuredColumn(rows, request.settings);
  const figures = {
    rows: "count(*)",
    counted: "count(v)",
    value: aggregateSql(request.measure, column?.sql, column?.type),
  };
  const { groups, omitted } = split(
    await read<Cell>(rows, axes, figures, `FROM (${query}) GROUP BY ALL`),
    request,
    narrow,
  );
  return drawCells(request, groups, { omitted });
}

async function scatter(rows: ChartRows, request: ChartRequest): Promise<ChartOutput> {
  const { axes, query } = keyed(rows, request);
  const { facet } = request.dimensions;
  const far = ["x", "y", ...(facet && facet.by === "time" ? ["facet"] : [])]
    .map((axis) => `coalesce(abs(${axis}) = ${FAR}, false)`)
    .join(" OR ");
  const inPanel = facet?.only ? `facet IS DISTINCT FROM ${quoteText(REST)}` : "true";
  const isDrawable = `x IS NOT NULL AND y IS NOT NULL AND NOT (${far}) AND ${inPanel}`;
  const drawable = `FROM (${query}) WHERE ${isDrawable}`;
  const counts = {
    rows: "count(*)",
    drawable: `count(*) FILTER (${isDrawable})`,
    far: `count(*) FILTER (${far})`,
    meanY: `favg(y) FILTER (${isDrawable})`,
  };
  const [totals] = await read<PointTotals>(rows, [], counts, `FROM (${query})`);
  const points = await read<Keys>(
    rows,
    axes,
    {},
    `${drawable} ORDER BY hash(row_number() OVER ()) LIMIT ${MOST_POINTS}`,
  );
  if (request.settings.trend) {
    const fit = {
      slope: "regr_slope(y, x)",
      meanX: "favg(x)",
      meanY: "favg(y)",
      low: "min(x)",
      high: "max(x)",
    };
    totals.fits = await read(
      rows,
      axes.slice(2),
      fit,
      `${drawable} GROUP BY ALL HAVING count(*) > 2 AND min(x) < max(x) ORDER BY ALL`,
    );
  }
  return drawPoints(request, points, totals);
}

async function boxes(rows: ChartRows, request: ChartRequest): Promise<ChartOutput> {
  const narrow = await narrowed(rows, request);
  const { axes, query } = keyed(rows, narrow);
  const box = axes.length > 0 ? `PARTITION BY ${axes.join(", ")}` : "";
  const quartiles = await rows.run.scratchTable(
    `SELECT ${axes.map((axis) => `${axis} AS own_${axis},`).join(" ")} quantile_cont(v, [0.25, 0.5, 0.75]) AS q FROM (${query}) GROUP BY ALL`,
  );
  const fenced = `FROM (SELECT *, v BETWEEN q[1] - 1.5 * (q[3] - q[1]) AND q[3] + 1.5 * (q[3] - q[1]) AS inside
    FROM (${query}) JOIN ${quartiles} ON ${axes.map((axis) => `${axis} IS NOT DISTINCT FROM own_${axis}`).join(" AND ") || "true"})`;
  const near = request.near ? withinSql("v", request.near) : "true";
  const figures = {
    rows: "count(*)",
    counted: "count(v)",
    low: "min(v) FILTER (inside)",
    q1: "min(q[1])",
    median: "min(q[2])",
    q3: "min(q[3])",
    high: "max(v) FILTER (inside)",
    outliers: "count(*) FILTER (NOT inside)",
    far: `count(*) FILTER (NOT inside AND NOT (${near}))`,
  };
  const { groups, omitted } = split(
    await read<Box>(rows, axes, figures, `${fenced} GROUP BY ALL`),
    request,
    narrow,
  );
  const each = Math.max(2, Math.min(40, Math.floor(MOST_OUTLIERS / groups.length)));
  // Evenly spaced by rank, with the extremes.
  const dots = await read<Keys & { value: number }>(
    rows,
    axes,
    { value: "v" },
    `${fenced} WHERE NOT inside AND ${near} WINDOW box AS (${box})
     QUALIFY (row_number() OVER (box ORDER BY v) - 1) % ceil(count(*) OVER box / ${each})::BIGINT = 0
       OR row_number() OVER (box ORDER BY v) = count(*) OVER box ORDER BY ALL`,
  );
  return drawBoxes(request, groups, dots, { omitted });
}
