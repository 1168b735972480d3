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
  type TileOf,
} from "../format.ts";
import { LENGTHS } from "../../charts/builder/periods.ts";
import { latestSpans, type Coverage } from "../periods.ts";
import { timeCoverage } from "../plan/time-coverage.ts";
import { type Category, type ColumnUses, columnUses } from "./column-uses.ts";

const MOST_FILTERS = 3;
const TOP = 10;
const SUMMARY_ROWS = 12;
const HEIGHTS = { number: 2, other: 5 };

type ContentOf<Kind extends Tile["kind"]> = Omit<TileOf<Kind>, "id" | "width" | "height">;
type Content = ContentOf<"number"> | ContentOf<"chart"> | ContentOf<"table">;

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
  const charts = breakdowns(uses);
  const pairs = [...charts.map(chart), ...summary(table, uses, charts)];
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
      .map(({ column }, at) => ({ id: `filter-${at + 1}`, table, column })),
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
  ).replace(/[_\s]+|(?<=\p{L}{3})-(?=\p{L}{3})/gu, " ");
  const words = name.replace(/[ -]*\b(19|20)\d\d[ -]?\d\d([ -]?\d\d)?$/, "").trim() || name;
  return words.charAt(0).toUpperCase() + words.slice(1);
}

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
  { figures: own, time, rows }: ColumnUses,
  coverage?: Coverage,
): Omit<ContentOf<"number">, "kind" | "table">[] {
  const figures: Figure[] = [{}, ...own.slice(0, 3)];
  if (own.length === 1 && own[0].aggregate === "sum") figures.push({ ...own[0], aggregate: "mean" });
  const compare = time !== undefined && coverage && comparisonOf(time, coverage, rows);
  if (!compare) return figures.map((measure) => ({ measure }));
  const main = figures.slice(0, 2);
  return [...main.map((measure) => ({ measure })), ...main.map((measure) => ({ measure, compare }))];
}

/** The main figure as a chart's measure. With none, a chart counts rows. */
function measured({ figures: [main] }: ColumnUses): Partial<ChartSettings> {
  return main ? { y: main.column, aggregate: main.aggregate, share: main.share } : {};
}

function trendOf(uses: ColumnUses, coverage?: Coverage): ChartSettings | undefined {
  const x = coverage ? uses.time : uses.year;
  // The unit is left to the chart, which chooses it again when the table grows.
  return x === undefined ? undefined : { type: "line", x, ...measured(uses) };
}

function breakdowns(uses: ColumnUses): ChartSettings[] {
  const { categories, rankings, label, figures, spread } = uses;
  const bars = (x: string, more: Partial<ChartSettings>): ChartSettings => ({ type: "bar", x, ...more });
  // The largest means of many groups are those of the smallest groups, so only a sum or a count is ranked.
  const size = figures[0]?.aggregate === "sum" ? measured(uses) : {};
  const ranked = ({ column, isScale }: Category) =>
    bars(column, isScale ? measured(uses) : { ...size, limit: TOP, order: "largest" });
  const charts = [
    ...(label !== undefined && figures.length > 0
      ? [bars(label, { ...measured(uses), limit: 2 * TOP })]
      : []),
    ...categories.slice(0, 1).map(({ column }) => bars(column, figures[0]?.share ? measured(uses) : size)),
    ...rankings.slice(0, 1).map(ranked),
    ...categories.slice(1, 3).map(({ column }) => bars(column, measured(uses))),
  ];
  return spread === undefined
    ? charts.slice(0, 3)
    : [...charts.slice(0, 2), { type: "histogram", x: spread }];
}

/** By a category that no chart shows, and that has enough values to fill a table. */
function summary(
  table: string,
  { categories, rankings, figures }: ColumnUses,
  charts: ChartSettings[],
): Content[] {
  const scoreOf = ({ column, values }: Category) =>
    Number(values >= 3) + 1.5 * Number(!charts.some(({ x }) => x === column));
  const [chosen] = [...categories, ...rankings].toSorted((a, b) => scoreOf(b) - scoreOf(a));
  if (!chosen || figures.length === 0) return [];
  const sort = chosen.isScale && chosen.values <= SUMMARY_ROWS ? { by: 0, descending: false } : undefined;
  const limit = chosen.values <= SUMMARY_ROWS ? SUMMARY_ROWS : TOP;
  return [
    {
      kind: "table",
      table,
      groupBy: [{ column: chosen.column }],
      measures: [{}, ...figures.slice(0, 2)],
      sort,
      limit,
    },
  ];
}
