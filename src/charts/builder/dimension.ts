// Decides how a column's values are grouped, by looking at the whole table.
import { countOf, KindlingError } from "../../core/errors.ts";
import { isInteger } from "../../data/types.ts";
import { mainRange, numberEdges } from "../../profile/bins.ts";
import { isCode, isYear } from "../numbers.ts";
import type { ChartColumn, ChartRows } from "./chart-rows.ts";
import { nearNumbers } from "./far-values.ts";
import type { Grouping } from "./grouping.ts";
import { parseTime } from "./periods.ts";
import { type Dimension, FAR, type Key, type Range, REST } from "./request.ts";
import { keySql, placeSql, withinSql } from "./request-sql.ts";
import { timeDimension } from "./time-dimension.ts";

/** The most texts that are read from the table. */
export const MOST_LISTED = 1000;
/** Evenly spaced whole numbers, such as years, each keep their own bar up to this many. */
const MOST_STEPS = 200;

export async function dimensionOf(
  column: ChartColumn,
  rows: ChartRows,
  grouping: Grouping,
): Promise<Dimension> {
  if (column.kind === "time") return timeDimension(column, rows, grouping);
  if (column.kind === "number") return numberDimension(column, rows, grouping);
  return textDimension(column, rows, grouping);
}

/** The largest texts, each with the place of its first row, and how many there are in all. */
export async function largestTexts(
  { name, sql, type }: ChartColumn,
  { run, from, place }: ChartRows,
  rank = "count(*)",
) {
  const key = keySql({ column: name, by: "text", scale: "names" }, sql, type);
  const found = await run.queries.values<[key: string | null, first: number, values: number]>(
    `SELECT k, first, count(*) OVER () FROM (SELECT ${key} AS k, ${rank} AS size, min(${place ?? 0}) AS first FROM ${from} GROUP BY 1)
     ORDER BY k IS NULL DESC, size DESC NULLS LAST, k LIMIT ${MOST_LISTED + 1}`,
  );
  const texts = found.flatMap(([text]) => text ?? []);
  return { found, texts, values: found[0][2] - (found.length - texts.length), groups: found[0][2] };
}

async function textDimension(column: ChartColumn, rows: ChartRows, grouping: Grouping): Promise<Dimension> {
  const { most, beyond, order } = grouping;
  const { found, texts, values, groups } = await largestTexts(column, rows, grouping.rank);
  const dateText =
    order === undefined || order === "name" ? await dateLength(column, rows, texts) : undefined;
  if (dateText) return timeDimension(column, rows, grouping, dateText);
  if (beyond === "refuse" && values > most) {
    throw new KindlingError(
      `Choose a number or a date for this axis, or use a bar chart: "${column.name}" has ${countOf(values, "different name")}, too many for a line.`,
    );
  }
  // With one row for each text the table is a summary already, so it keeps the user's order.
  const isSummary = groups === rows.count;
  const keepsOrder =
    order === "table" ||
    (order === undefined && isSummary && rows.place !== undefined && groups <= MOST_LISTED);
  const only =
    beyond === "rest" && groups > most
      ? texts.slice(0, Math.max(1, most - 1 - (groups - values)))
      : undefined;
  const isKept = (key: Key) => !only || key === null || only.includes(key as string);
  return {
    column: column.name,
    by: "text",
    scale: "names",
    holds: column.kind === "number" ? "whole numbers" : undefined,
    values,
    isSummary,
    only,
    keys: keepsOrder
      ? found
          .toSorted((a, b) => a[1] - b[1])
          .map(([key]) => key)
          .filter(isKept)
          .concat(only ? [REST] : [])
      : undefined,
  };
}

/** How long the column's texts are, if all of them are dates such as "2024-01" or "2024-01-31". */
async function dateLength({ sql, type, kind }: ChartColumn, { run, from }: ChartRows, texts: string[]) {
  const dateText = texts[0]?.length;
  const isDate = (text: string) => text.length === dateText && parseTime(text) !== undefined;
  // The seasons "2010-11" and "2011-12" are no months.
  const areSeasons = texts.every((text) => (Number(text.slice(2, 4)) + 1) % 100 === Number(text.slice(5)));
  if (kind !== "text" || (dateText !== 7 && dateText !== 10) || areSeasons || !texts.every(isDate))
    return undefined;
  const others = `FROM ${from} WHERE length(${sql}) <> ${dateText} OR (${sql} IS NOT NULL AND ${placeSql({ dateText }, sql, type)} IS NULL) LIMIT 1`;
  return (await run.queries.rowCount(others)) === 0 ? dateText : undefined;
}

/** A query of the column's values that have a place on an axis, as `x`. */
export function placesOf({ sql, type }: ChartColumn, { from }: ChartRows, dateText?: number): string {
  return `FROM (SELECT ${placeSql({ dateText }, sql, type)} AS x FROM ${from}) WHERE x IS NOT NULL`;
}

/** The 1st and 99th percentiles of a column, from a sample. */
export async function middleOf(column: ChartColumn, rows: ChartRows): Promise<Range> {
  const [[low, high]] = await rows.run.queries.values<(number | null)[]>(
    `SELECT quantile_disc(x, 0.01), quantile_disc(x, 0.99) FROM (${placesOf(column, rows)})
     USING SAMPLE reservoir(100000 ROWS) REPEATABLE (1)`,
  );
  return { low: low ?? 0, high: high ?? 0 };
}

/** The numbers that an axis shows: those between the user's ends, and else those that are not far. */
export async function nearOf(
  column: ChartColumn,
  rows: ChartRows,
  { wholeRange, ends: { xMin, xMax } = {} }: Pick<Grouping, "wholeRange" | "ends">,
): Promise<Range | undefined> {
  if (typeof xMin === "string" || typeof xMax === "string")
    throw new KindlingError(`"${column.name}" holds numbers, so the ends of its axis must be numbers.`);
  const usual = wholeRange ? { low: -FAR, high: FAR } : nearNumbers(await middleOf(column, rows));
  const near = { low: xMin ?? usual.low, high: xMax ?? usual.high };
  return near.low === -FAR && near.high === FAR ? undefined : near;
}

export async function numbersIn(column: ChartColumn, rows: ChartRows, near?: Range) {
  const places = `${placesOf(column, rows)} ${near ? `AND ${withinSql("x", near)}` : ""}`;
  const [[low, high, whole]] = await rows.run.queries.values<[number | null, number | null, boolean | null]>(
    `SELECT min(x), max(x), ${isInteger(column.type) || "bool_and(x = floor(x))"} FROM (${places})`,
  );
  const holds = whole ? "whole numbers" : column.type.kind === "float" ? "floats" : undefined;
  return { places, range: { low: low ?? 0, high: high ?? 0 }, whole: whole === true, holds } as const;
}

async function numberDimension(column: ChartColumn, rows: ChartRows, grouping: Grouping): Promise<Dimension> {
  const { most, continuous } = grouping;
  const near = continuous ? await nearOf(column, rows, grouping) : undefined;
  const { places, range, whole, holds } = await numbersIn(column, rows, near);
  const mostSteps = grouping.beyond === "cut" ? Math.max(most, MOST_STEPS) : most;
  const values = (
    await rows.run.queries.values<[number]>(`SELECT DISTINCT x FROM (${places}) LIMIT ${mostSteps + 1}`)
  )
    .map(([value]) => value)
    .sort((a, b) => a - b);
  // Ids are names, however they are stored, and a double cannot tell the longest apart.
  const areIds = whole && isCode(column.name) && !isYear(column.name);
  const isHuge = isInteger(column.type) && Math.max(-range.low, range.high) > Number.MAX_SAFE_INTEGER;
  const isList = grouping.order === "largest" || grouping.order === "smallest";
  if (!continuous && (isHuge || ((areIds || isList) && values.length > most)))
    return textDimension(column, rows, grouping);

  const common = { column: column.name, scale: continuous ? "number" : "ordered", holds, near } as const;
  const step = whole && !areIds && values.length <= mostSteps ? evenStep(values) : undefined;
  if (values.length <= most || step) return { ...common, by: "number", step };
  const main =
    continuous || grouping.wholeRange ? range : mainRange(range, Object.values(await middleOf(column, rows)));
  return { ...common, by: "range", edges: numberEdges(main, grouping.ranges, whole) };
}

/** The distance between whole numbers that are evenly spaced, but for some that are absent. */
function evenStep(values: number[]): number | undefined {
  const gaps = values.slice(1).map((value, at) => value - values[at]);
  const step = Math.min(...gaps);
  const isEven =
    gaps.filter((gap) => gap === step).length >= 0.65 * gaps.length && gaps.every((gap) => gap % step === 0);
  return gaps.length > 1 && isEven && (values.at(-1)! - values[0]) / step <= 3 * values.length
    ? step
    : undefined;
}
