// A first report on a table: headline numbers, a trend, the main categories, a spread and a summary.
import type { ChartSettings } from "../../charts/builder/settings.ts";
import type { Run } from "../../frame/run.ts";
import type { OpenedTable } from "../../recipe/open-table.ts";
import { partsOfTable } from "../../workspace/table-names.ts";
import { withColumnTypes } from "../../charts/builder/column-types.ts";
import {
  type Comparison,
  type Figure,
  GRID_COLUMNS,
  type Period,
  REPORT_VERSION,
  type Report,
  type Tile,
} from "../format.ts";
import { LENGTHS } from "../../charts/builder/periods.ts";
import { latestSpans, type Coverage } from "../periods.ts";
import { timeCoverage } from "../plan/time-coverage.ts";
import { type ColumnUses, columnUses } from "./column-uses.ts";

const MOST_FILTERS = 3;
const TOP = 10;
const HEIGHTS = { number: 2, other: 5 };

type Content = Tile extends infer Own
  ? Own extends Tile
    ? Omit<Own, "id" | "width" | "height">
    : never
  : never;

export async function draftReport(table: string, { frame, columns }: OpenedTable, run: Run): Promise<Report> {
  const uses = await columnUses(frame.plan, run);
  const coverage = uses.time === undefined ? undefined : await timeCoverage(frame.plan, uses.time, run);
  const chart = (settings: ChartSettings): Content => ({
    kind: "chart",
    table,
    settings: withColumnTypes(settings, columns),
  });
  const numbers = headlines(uses, coverage).map((number): Content => ({ kind: "number", table, ...number }));
  const trend = trendOf(uses, coverage);
  const pairs = [...breakdowns(uses).map(chart), ...summary(table, uses)];
  const sized = [
    ...numbers.map((tile) => ({ ...tile, width: GRID_COLUMNS / numbers.length, height: HEIGHTS.number })),
    ...(trend ? [{ ...chart(trend), width: GRID_COLUMNS, height: HEIGHTS.other }] : []),
    ...pairs.map((tile, at) => {
      const isAlone = at === pairs.length - 1 && at % 2 === 0;
      return { ...tile, width: isAlone ? GRID_COLUMNS : GRID_COLUMNS / 2, height: HEIGHTS.other };
    }),
  ];
  return {
    version: REPORT_VERSION,
    title: titleOf(table),
    filters: uses.categories
      .slice(0, MOST_FILTERS)
      .map((column, at) => ({ id: `filter-${at + 1}`, table, column })),
    tiles: sized.map((tile, at) => ({ id: `tile-${at + 1}`, ...tile })),
  };
}

/** Without the month that the file may be named for, since next month's will take its place. */
function titleOf(table: string): string {
  const { path, sheet } = partsOfTable(table);
  const name = (
    sheet ??
    path
      .split("/")
      .findLast(Boolean)!
      .replace(/(\.\w{2,8})+$/, "")
  ).replace(/[_\s]+/g, " ");
  const words = name.replace(/[ -]*\b(19|20)\d\d[ -]?\d\d([ -]?\d\d)?$/, "").trim() || name;
  return words.charAt(0).toUpperCase() + words.slice(1);
}

const figureOf = ({ column, aggregate }: ColumnUses["measures"][number]): Figure => ({ column, aggregate });

/** The longest period of which the rows cover two in full. Years are left to tables that have many. */
function comparisonOf(column: string, coverage: Coverage, rows: number): Comparison | undefined {
  const length = coverage.span[1] - coverage.span[0];
  const isLong = length > 5 * LENGTHS.year;
  const units: Period[] = isLong ? ["year"] : ["month", "quarter", "week", "day"];
  // Most periods must have rows, or the latest two say nothing.
  return units
    .filter((unit) => rows >= (0.9 * length) / LENGTHS[unit])
    .map((unit) => ({ column, unit }))
    .find((comparison) => {
      const { earlier, isPart } = latestSpans(coverage, comparison);
      return earlier && !isPart;
    });
}

function headlines(
  { measures, time, rows }: ColumnUses,
  coverage?: Coverage,
): { measure: Figure; compare?: Comparison }[] {
  const figures: Figure[] = [{}, ...measures.slice(0, 3).map(figureOf)];
  if (measures.length === 1 && measures[0].aggregate === "sum")
    figures.push({ ...figures[1], aggregate: "mean" });
  const compare = time !== undefined && coverage && comparisonOf(time, coverage, rows);
  if (!compare) return figures.map((measure) => ({ measure }));
  const main = figures.slice(0, 2);
  return [...main.map((measure) => ({ measure })), ...main.map((measure) => ({ measure, compare }))];
}

/** A sum says how much there is. Where nothing adds up, the number of rows does. */
function sizeOf({ measures: [main] }: ColumnUses): Pick<ChartSettings, "y" | "aggregate"> {
  return main?.aggregate === "sum" ? { y: main.column, aggregate: "sum" } : {};
}

function levelOf({ measures: [main] }: ColumnUses): Pick<ChartSettings, "y" | "aggregate"> {
  return main ? { y: main.column, aggregate: main.aggregate } : {};
}

function trendOf(uses: ColumnUses, coverage?: Coverage): ChartSettings | undefined {
  const { time, year } = uses;
  if (time === undefined || !coverage)
    return year === undefined ? undefined : { type: "line", x: year, ...levelOf(uses) };
  // The unit is left to the chart, which chooses it again when the table grows.
  return { type: "line", x: time, ...levelOf(uses) };
}

function breakdowns(uses: ColumnUses): ChartSettings[] {
  const { categories, rankings, label, measures } = uses;
  const bars = (x: string, more: object): ChartSettings => ({ type: "bar", x, ...sizeOf(uses), ...more });
  const charts = [
    ...(label !== undefined && measures.length > 0
      ? [bars(label, { ...levelOf(uses), limit: 2 * TOP })]
      : []),
    ...categories.slice(0, 1).map((x) => bars(x, {})),
    ...rankings.slice(0, 1).map((x) => bars(x, { limit: TOP, order: "largest" })),
    ...categories.slice(1, 3).map((x) => bars(x, levelOf(uses))),
  ];
  const spread = measures.find(({ isSpread }) => isSpread);
  return [
    ...charts.slice(0, spread ? 2 : 3),
    ...(spread ? [{ type: "histogram", x: spread.column } as const] : []),
  ];
}

function summary(table: string, { categories, rankings, measures }: ColumnUses): Content[] {
  const column = categories[1] ?? categories[0] ?? rankings[0];
  if (column === undefined || measures.length === 0) return [];
  const figures = [{}, ...measures.slice(0, 2).map(figureOf)];
  return [{ kind: "table", table, groupBy: [{ column }], measures: figures, limit: 12 }];
}
