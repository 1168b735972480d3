import { countOf } from "../core/errors.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { columnNamed, literal } from "../frame/expr/expression.ts";
import { toTextSql } from "../frame/expr/to-text.ts";
import type { Run } from "../frame/run.ts";
import { requireField } from "../ml/columns.ts";
import type { Sample } from "../ml/stat/statistic.ts";
import { FITTED, ordinal, quantitative } from "./channels.ts";
import { frameChart } from "./chart-action.ts";
import { Chart, drawableNumber, leftOutNote, nothingToDraw, short, type ChartOptions } from "./chart.ts";
import { WITH_ROWS } from "./summary-mark.ts";

export interface BoxPlotOptions extends ChartOptions {
  /** The number to sum up. */
  y: string;
  /** The column whose values each get a box. Without it there is one box. */
  x?: string;
}

const MOST_BOXES = 40;
const MOST_OUTLIERS_A_BOX = 40;
const FIGURES = {
  high: "Upper whisker",
  q3: "Upper quartile",
  median: "Median",
  q1: "Lower quartile",
  low: "Lower whisker",
  rows: "Rows",
};

type Box = { place: number; group: string; outliers: number } & Record<keyof typeof FIGURES, number>;

/**
 * The median and quartiles of a number in each group, over all rows. Whiskers reach 1.5 boxes from the box.
 * @example
 * const rows = spark.range(300).selectExpr("id % 3 AS group", "id % 3 + randn(1) AS value");
 * await charts.boxPlot(rows, { x: "group", y: "value" });
 */
export function boxPlot(frame: DataFrame, options: BoxPlotOptions): Promise<Chart> {
  return frameChart(["charts.boxPlot", "Finding quartiles"], frame, options, ["y", "x"], boxChart);
}

async function boxChart({ input, fields, run }: Sample, options: BoxPlotOptions): Promise<Chart> {
  const { x, y, title = x ? `${y} by ${x}` : y } = options;
  if (x) requireField(fields, x, "The box plot's x");
  const items = [x ? columnNamed(x) : literal(y), drawableNumber(fields, y, "The box plot's y")];
  const query = await run.select({ kind: "select", input, items });
  const name = `coalesce(${toTextSql("a0", query.fields[0].type, "show")}, 'NULL')`;
  const table = await run.scratchTable(query.sql);
  const [[rows, drawn, groups]] = await run.queries.values<number[]>(
    `SELECT count(*), count(a1), count(DISTINCT row(a0)) FILTER (a1 IS NOT NULL) FROM ${table}`,
  );
  if (drawn === 0) throw nothingToDraw(rows, [y]);

  const { boxes, outliers } = await summarise(table, name, run);
  const outlying = boxes.reduce((sum, box) => sum + box.outliers, 0);
  const medians = boxes.map(({ median }) => median);
  const description =
    `Box plot of ${y}${x ? ` for ${countOf(boxes.length, "value")} of ${x}` : ""}. ` +
    `The median runs from ${short(Math.min(...medians))} to ${short(Math.max(...medians))}.`;
  return new Chart(boxSpec(boxes, outliers, { x, y, title }), description, [
    groups > boxes.length && `Showing the ${boxes.length} largest of ${countOf(groups, "group")}.`,
    outliers.length < outlying &&
      `The dots are a sample of ${outliers.length} of the ${countOf(outlying, "outlier")}, with the extremes.`,
    leftOutNote(rows - drawn),
  ]);
}

async function summarise(
  table: string,
  name: string,
  run: Run,
): Promise<{ boxes: Box[]; outliers: object[] }> {
  const largest = `SELECT a0, quantile_cont(a1, [0.25, 0.5, 0.75]) AS q FROM ${table} WHERE a1 IS NOT NULL GROUP BY a0 ORDER BY count(*) DESC, a0 LIMIT ${MOST_BOXES}`;
  const quartiles = await run.scratchTable(
    `SELECT a0 AS key, ${name} AS name, row_number() OVER (ORDER BY a0 NULLS FIRST) AS place, q[1] AS q1, q[2] AS median, q[3] AS q3 FROM (${largest})`,
  );
  const placed =
    `SELECT *, a1 BETWEEN q1 - 1.5 * (q3 - q1) AND q3 + 1.5 * (q3 - q1) AS inside ` +
    `FROM ${table} JOIN ${quartiles} ON a0 IS NOT DISTINCT FROM key WHERE a1 IS NOT NULL`;
  const figures = await run.queries.values<[number, string, ...number[]]>(
    `SELECT place, name, q1, median, q3, min(a1) FILTER (inside), max(a1) FILTER (inside), count(*), count(*) FILTER (NOT inside) ` +
      `FROM (${placed}) GROUP BY place, name, q1, median, q3 ORDER BY place`,
  );
  // Evenly spaced by rank, from the lowest to the highest.
  const ranked = `SELECT name, a1, row_number() OVER (PARTITION BY place ORDER BY a1) - 1 AS rank, count(*) OVER (PARTITION BY place) AS total FROM (${placed}) WHERE NOT inside`;
  const outliers = await run.queries.values<[string, number]>(
    `SELECT name, a1 FROM (${ranked}) WHERE rank % ceil(total / ${MOST_OUTLIERS_A_BOX})::BIGINT = 0 OR rank = total - 1 ORDER BY ALL`,
  );
  const keys = ["place", "group", "q1", "median", "q3", "low", "high", "rows", "outliers"];
  return {
    boxes: figures.map((row) => Object.fromEntries(keys.map((key, at) => [key, row[at]])) as Box),
    outliers: outliers.map(([group, value]) => ({ group, value })),
  };
}

function boxSpec(boxes: Box[], outliers: object[], { x, y, title }: BoxPlotOptions): Record<string, unknown> {
  const along = (field: string) => quantitative(field, y, FITTED);
  const figures = Object.entries(FIGURES).map(([field, title]) => ({ field, title, format: ",.4~f" }));
  const tooltip = [{ field: "group", title: "Group" }, ...figures];
  const domain = boxes.map(({ group }) => group);
  const labelAngle = domain.join("").length > 60 ? -40 : 0;
  const size = Math.max(6, Math.min(36, 400 / boxes.length));
  return {
    title,
    ...(outliers.length > 0 && WITH_ROWS),
    data: { values: boxes },
    encoding: {
      x: ordinal("group", x ?? null, { scale: { domain }, axis: { labelAngle } }),
    },
    layer: [
      { mark: { type: "rule", color: "gray" }, encoding: { y: along("low"), y2: { field: "high" } } },
      {
        mark: { type: "bar", size, opacity: 0.55 },
        encoding: { y: along("q1"), y2: { field: "q3" }, tooltip },
      },
      { mark: { type: "tick", size, thickness: 2.5, opacity: 1 }, encoding: { y: along("median"), tooltip } },
      {
        data: { values: outliers },
        mark: { type: "circle", size: 14, opacity: 0.45 },
        encoding: { y: along("value") },
      },
    ],
  };
}
