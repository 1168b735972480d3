import { countOf } from "../../core/errors.ts";
import { doubleLiteral } from "../../data/sql-text.ts";
import type { Range } from "../../profile/bins.ts";
import type { ColumnKind } from "../../profile/types.ts";
import { onAxis } from "../../profile/values.ts";
import type { ChartColumn, ChartRows } from "./chart-rows.ts";
import { BEYOND_THE_AXIS, type ChartSettings, type TimeUnit } from "./settings.ts";

/** A value is an outlier when it lies this many widths of the middle 98% outside that range. */
const FAR = 2;

/** The 1st and 99th percentiles of a column, from a sample. Null when it has no value to draw. */
export async function middleOf(
  { sql, type }: ChartColumn,
  { run, from }: ChartRows,
): Promise<(number | null)[]> {
  const [ends] = await run.queries.values<(number | null)[]>(
    `SELECT quantile_disc(x, 0.01), quantile_disc(x, 0.99)
     FROM (FROM (SELECT ${onAxis(sql, type)} AS x FROM ${from}) WHERE x IS NOT NULL)
     USING SAMPLE reservoir(100000 ROWS) REPEATABLE (1)`,
  );
  return ends;
}

/** The range that excludes outliers which would squeeze the other values into a line. */
export async function nearRange(column: ChartColumn, rows: ChartRows): Promise<Range> {
  const [low, high] = await middleOf(column, rows);
  const margin = FAR * (high! - low!) || Infinity;
  return {
    low: Math.max(low! - margin, -Number.MAX_VALUE),
    high: Math.min(high! + margin, Number.MAX_VALUE),
  };
}

export function within(value: string, { low, high }: Range): string {
  return `${value} BETWEEN ${doubleLiteral(low)} AND ${doubleLiteral(high)}`;
}

export function farNote(rows: number): string | false {
  return rows > 0 && `${BEYOND_THE_AXIS} ${countOf(rows, "row")} with far values.`;
}

/** The rows without an outlier in any of these columns, such as a trip dated 2009 in a month of 2022. */
export async function nearRows(rows: ChartRows, columns: ChartColumn[]): Promise<ChartRows> {
  const tests = ["true"];
  for (const column of columns)
    tests.push(`coalesce(${within(onAxis(column.sql, column.type), await nearRange(column, rows))}, true)`);
  const query = `SELECT *, ${rows.place ?? 0} AS place FROM ${rows.from} WHERE ${tests.join(" AND ")}`;
  const count = await rows.run.queries.rowCount(query);
  return count === rows.count ? rows : { ...rows, count, from: `(${query})`, place: "place" };
}

const REPEATING_UNITS: readonly (TimeUnit | undefined)[] = ["monthOfYear", "dayOfWeek", "hourOfDay"];

/** The axes that drop outliers unless `wholeRange` is set. Histograms and box plots handle their own. */
export function trimmedAxes(
  { type, timeUnit }: ChartSettings,
  kindOfX: ColumnKind | undefined,
): ("x" | "y")[] {
  if (type === "scatter") return ["x", "y"];
  const isContinuous = kindOfX === "number" || (kindOfX === "time" && !REPEATING_UNITS.includes(timeUnit));
  return (type === "line" || type === "area") && isContinuous ? ["x"] : [];
}
