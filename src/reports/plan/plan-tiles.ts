// Turns a tile's settings into the queries that answer it.
import { keptBy, mostShown } from "../../charts/builder/levels.ts";
import { planChart } from "../../charts/builder/plan-chart.ts";
import { AXES, type ChartRequest, type Dimension, formatOf } from "../../charts/builder/request.ts";
import { chartTitle, dimensionTitle, measureOf, measureTitle } from "../../charts/builder/titles.ts";
import { KindlingError } from "../../core/errors.ts";
import { typeName } from "../../data/types.ts";
import { kindOf } from "../../profile/values.ts";
import type { Measure } from "../cube/measures.ts";
import type { Order, Query } from "../cube/query.ts";
import type { Figure, TileOf } from "../format.ts";
import { latestSpans } from "../periods.ts";
import {
  cutsTime,
  type PlannedChart,
  type PlannedField,
  type PlannedFigure,
  type PlannedList,
  type PlannedNumber,
  type PlannedSummary,
} from "../planned.ts";
import { BOX_FIGURES } from "../tiles/chart.ts";
import type { TablePlanner } from "./table-planner.ts";

const MOST_DOTS = 1200;
const USUAL_ROWS = 20;
/** A summary by period shows this many before it forms a rest. */
const USUAL_PERIODS = 62;

type Titled<T> = T & { title: string };

/** `fields` holds the table's filters, and gains the field that a click on the chart chooses from. */
export async function plannedChart(
  { settings }: TileOf<"chart">,
  planner: TablePlanner,
  fields: PlannedField[],
): Promise<Titled<PlannedChart>> {
  const { table, run } = planner;
  if (table.count === 0) throw new KindlingError("The table has no rows.");
  const unworded = Object.entries(settings).filter(([name]) => !/title|format|labels/i.test(name));
  const planned = await planner.once(["chart", unworded], () =>
    planChart(table.plan, table.count, settings, run),
  );
  const request = { ...planned, settings };
  const { x, y } = request.dimensions;
  const measured = measureTitle(request.measure, x?.isSummary);
  const title = chartTitle(
    { ...settings, yTimeUnit: y?.unit },
    measured,
    x?.by === "time" ? x.unit : undefined,
  );
  const dimensions = AXES.flatMap((axis) => request.dimensions[axis] ?? []);
  if (settings.type === "scatter") {
    const [measures, by] = [dimensions.slice(0, 2), dimensions.slice(2)];
    const query: Query = {
      by: by.map((own) => planner.field(own)),
      measures: measures.map((own) => planner.places(own)),
      list: { pick: "all" },
    };
    return { kind: "chart", title, request, query };
  }

  const by = dimensions.map((own) => planner.field(own));
  const measure = planner.measure(request.measure);
  const operations =
    settings.type === "box" ? BOX_FIGURES : measure ? [measure.operation, "known" as const] : [];
  const measures = operations.map((operation) => ({ operation, of: measure!.of }));
  const top = topOf(request, measures);
  let field: PlannedField | undefined;
  if (x) {
    const plain = planner.fieldId({ ...x, only: undefined, near: undefined });
    field = fields.find(({ id }) => id === plain || id === by[0]);
    if (!field) fields.push((field = { id: by[0], label: dimensionTitle(x), dimension: x, isFilter: false }));
  }
  // A filter may choose a value that is not among the top ones, and the chart must then show it.
  const ignores = field && !(top && field.isFilter) ? [field.id] : undefined;
  const dots: Query | undefined =
    settings.type === "box"
      ? { by, measures: [measure!], ignores, list: { pick: "outliers", most: MOST_DOTS, near: request.near } }
      : undefined;
  return { kind: "chart", title, request, query: { by, measures, ignores, top }, dots, picks: field?.id };
}

/** Leaves out of the answer the names that have no chance of being drawn. */
function topOf(request: ChartRequest, measures: Measure[]): Query["top"] {
  const most = mostShown(request);
  if ((request.dimensions.x?.values ?? 0) <= most) return undefined;
  const by = keptBy(request);
  const measure = measures.length === 0 ? undefined : by === "rows" ? 1 : 0;
  return { most, fields: 1, measure, first: by === "size" ? "farthest" : by === "smallest" ? by : "largest" };
}

/** Adds what the figure measures to `measures`. */
function plannedFigure(figure: Figure, planner: TablePlanner, measures: Measure[]): PlannedFigure {
  const { column, aggregate, share } = figure;
  const isNumber = column !== undefined && kindOf(planner.column(column).type) === "number";
  if (column === undefined && aggregate) throw new KindlingError("Choose the column to measure.");
  const measure = measureOf({ type: "bar", y: column, aggregate, share }, isNumber);
  const own = planner.measure(measure);
  return {
    measure,
    at: own && measures.push(own) - 1,
    label: figure.label || measureTitle(measure),
    format: formatOf(measure, figure.format),
  };
}

/** `fields` are all that can be chosen from. */
export async function plannedNumber(
  { measure, compare: comparison }: TileOf<"number">,
  planner: TablePlanner,
  fields: readonly PlannedField[],
): Promise<Titled<PlannedNumber>> {
  const measures: Measure[] = [];
  const figure = plannedFigure(measure, planner, measures);
  const whole = {
    kind: "number",
    title: figure.label,
    figure,
    query: { by: [], measures } satisfies Query,
  } as const;
  if (!comparison) return whole;
  const coverage = await planner.coverage(comparison.column);
  if (!coverage)
    throw new KindlingError(`No row has a value for "${comparison.column}", so there are no periods.`);
  const spans = latestSpans(coverage, comparison);
  const ignores = fields.filter(cutsTime).map(({ id }) => id);
  const query = { by: [planner.spans(comparison.column, spans)], measures, ignores };
  const period = comparison.against === "year" ? "year" : comparison.unit;
  const title = measure.label || `${figure.label}, ${period} on ${period}`;
  return { ...whole, title, compare: { comparison, coverage, spans, query } };
}

function requireSortable(sort: TileOf<"rows">["sort"], columns: number): void {
  if (columns === 0) throw new KindlingError("Choose what this table shows.");
  if (sort && sort.by >= columns)
    throw new KindlingError("This table is sorted by a column that it no longer has.");
}

export async function plannedSummary(
  tile: TileOf<"table">,
  planner: TablePlanner,
): Promise<Titled<PlannedSummary>> {
  const { groupBy, sort, limit } = tile;
  requireSortable(sort, groupBy.length + tile.measures.length);
  const dimensions: Dimension[] = [];
  for (const grouping of groupBy) dimensions.push(await planner.dimension(grouping));
  const measures: Measure[] = [];
  const figures = tile.measures.map((figure) => plannedFigure(figure, planner, measures));
  const by = dimensions.map((dimension) => planner.field(dimension));
  const names = groupBy.map(({ column }, at) => ({ column, unit: dimensions[at].unit }));
  const lead = figures.length === 1 ? figures[0].label : "Summary";
  const title = chartTitle(
    { type: "bar", x: names[0]?.column, color: names[1]?.column },
    lead,
    names[0]?.unit,
  );
  if (by.length === 0) return { kind: "table", title, dimensions, figures, query: { by, measures } };

  const isInTime = dimensions[0].by === "time";
  const { by: place, descending } =
    sort ??
    (isInTime || figures.length === 0 ? { by: 0, descending: false } : { by: by.length, descending: true });
  const order: Order = {
    ...(place < by.length ? { field: place } : { measure: figures[place - by.length].at }),
    first: descending ? "largest" : "smallest",
  };
  const most = limit ?? (isInTime ? USUAL_PERIODS : USUAL_ROWS);
  const query = { by, measures, top: { ...order, most, fields: by.length, measuresRest: true } };
  return {
    kind: "table",
    title,
    dimensions,
    figures,
    query,
    total: figures.length > 0 ? { by: [], measures } : undefined,
  };
}

export async function plannedList(tile: TileOf<"rows">, planner: TablePlanner): Promise<Titled<PlannedList>> {
  const { sort, limit: most = USUAL_ROWS } = tile;
  requireSortable(sort, tile.columns.length);
  const query: Query = { by: [], measures: [] };
  const columns: PlannedList["columns"] = [];
  for (const name of tile.columns) {
    const dimension = await planner.ownValues(name);
    const count =
      dimension.by === "text"
        ? query.by.push(planner.field(dimension))
        : query.measures.push(planner.places(dimension));
    columns.push({ dimension, type: typeName(planner.column(name).type), at: count - 1 });
  }
  const order: Order | undefined = sort && {
    [columns[sort.by].dimension.by === "text" ? "field" : "measure"]: columns[sort.by].at,
    first: sort.descending ? "largest" : "smallest",
  };
  return { kind: "rows", title: "Rows", columns, query: { ...query, list: { pick: "first", most, order } } };
}
