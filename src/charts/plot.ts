import * as v from "valibot";
import { KindlingError } from "../core/errors.ts";
import { describeValue, requireKnownOptions } from "../core/options.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import type { Field } from "../frame/expr/scope.ts";
import { requireField } from "../ml/columns.ts";
import { kindOf } from "../profile/values.ts";
import { applies } from "./builder/applies.ts";
import { buildChart } from "./builder/build-chart.ts";
import { isRepeating } from "./builder/periods.ts";
import { CHANNELS, ChartSettings, ROLES } from "./builder/settings.ts";
import { frameChart } from "./chart-action.ts";
import { Chart, type ChartOptions, nothingToDraw } from "./chart.ts";

type TimeUnit =
  | "year"
  | "quarter"
  | "month"
  | "week"
  | "day"
  | "hour"
  | "minute"
  | "monthOfYear"
  | "dayOfWeek"
  | "hourOfDay";

/** How a chart writes its figures. */
interface FigureFormat {
  /** `"number"` (1,234.5), `"compact"` (1.2K), `"percent"`, `"currency"`, `"plain"` (1234.5) or `"scientific"`. */
  style?: "number" | "compact" | "percent" | "currency" | "plain" | "scientific";
  /** How many digits follow the point. Default: as many as the size of the figure calls for. */
  decimals?: number;
  /** A code such as `"EUR"`, for the styles `"currency"` and `"compact"`. */
  currency?: string;
}

export interface PlotOptions extends ChartOptions {
  /** `"bar"`, `"line"`, `"area"`, `"pie"`, `"scatter"`, `"histogram"`, `"box"` or `"heatmap"`. Default: `"bar"`. */
  type?: "bar" | "line" | "area" | "pie" | "scatter" | "histogram" | "box" | "heatmap";
  /** The column whose values each get a bar, point, slice or box. */
  x?: string;
  /** The column to measure, or a heat map's second axis. Without it, rows are counted. */
  y?: string;
  /** The column that a heat map's colours measure. */
  value?: string;
  /** `"sum"`, `"mean"`, `"median"`, `"min"`, `"max"` or `"distinct"`. Default: a sum of numbers, and distinct values of the rest. */
  aggregate?: "sum" | "mean" | "median" | "min" | "max" | "distinct" | "share";
  /** Measures the share of the values that pass a `test` against a `value`: `"is"` (the default), `"isNot"`, `"above"`, `"atLeast"`, `"below"`, `"atMost"` or `"missing"`. */
  share?: {
    test?: "is" | "isNot" | "above" | "atLeast" | "below" | "atMost" | "missing";
    value?: string | number | boolean;
  };
  /** The column whose values each get a colour. */
  color?: string;
  /** The column whose values each get a panel. */
  facet?: string;
  /** How times in `x` are grouped, from `"minute"` to `"year"`, or `"monthOfYear"`, `"dayOfWeek"` or `"hourOfDay"`. */
  timeUnit?: TimeUnit;
  /** The same for a heat map's `y`. */
  yTimeUnit?: TimeUnit;
  /** `"largest"` or `"smallest"` first, by `"name"`, or as in the `"table"`. */
  order?: "largest" | "smallest" | "name" | "table";
  /** How many bars, slices or boxes to draw. */
  limit?: number;
  /** Whether colours are `"stacked"`, `"apart"`, or `"shares"` of 100%. */
  layout?: "stacked" | "apart" | "shares";
  /** The most bars of a histogram. Default: 40. */
  bins?: number;
  /** A line beneath the title. */
  subtitle?: string;
  /** The name of the axis of `x`. An empty one is left off. */
  xTitle?: string;
  /** The name of the other axis. */
  yTitle?: string;
  /** The name of the legend. */
  legendTitle?: string;
  /** How figures are written: a `style` (`"number"`, `"compact"`, `"percent"`, `"currency"`, `"plain"` or `"scientific"`), `decimals`, and a `currency` such as `"EUR"`. */
  format?: FigureFormat;
  /** Where the figures' axis starts. Bars and areas always include zero. */
  min?: number;
  /** Where the figures' axis ends. */
  max?: number;
  /** How the numbers of `x` are written, as for `format`. */
  xFormat?: FigureFormat;
  /** Where the axis of `x` starts: a number, or a date such as `"2024-01-31"`. */
  xMin?: number | string;
  /** Where the axis of `x` ends. */
  xMax?: number | string;
  /** Whether bars and slices carry their figures. Default: where there is room. */
  labels?: boolean;
  /** Whether to draw a least-squares line. Default: false. */
  trend?: boolean;
  /** Lines across the chart. Each is a number or `"mean"`, alone or as a `value` with a `label`. */
  references?: (number | "mean" | { value: number | "mean"; label?: string })[];
  /** Whether the axes stretch to values that lie far from all others. Default: false. */
  wholeRange?: boolean;
}

const NAME = "charts.plot";
const OPTIONS = Object.keys(ChartSettings.entries).filter((name) => name !== "madeFor" && name !== "title");

/**
 * Any chart of the Chart tab, with all of its settings, computed over all rows.
 * @example
 * const sales = spark.range(300).selectExpr("2015 + id % 10 AS year", "100 + id % 10 * 9 + 20 * rand(1) AS amount");
 * await charts.plot(sales, { type: "line", x: "year", y: "amount", title: "Sales grow", trend: true });
 */
export function plot(frame: DataFrame, options: PlotOptions): Promise<Chart> {
  return frameChart(
    [NAME, "Computing the chart"],
    frame,
    options,
    OPTIONS,
    async ({ input, fields, run }) => {
      const settings = withColumns(settingsOf(options), fields);
      const count = await run.queries.rowCount((await run.select(input)).sql);
      if (count === 0) throw nothingToDraw(0, []);
      const { spec, description, note } = await buildChart(input, count, settings, run);
      return new Chart(spec, description, [note ?? false]);
    },
  );
}

function settingsOf({ type = "bar", share, references, ...rest }: PlotOptions): ChartSettings {
  const lines = Array.isArray(references)
    ? references.map((line) => (typeof line === "object" ? line : { value: line }))
    : references;
  const parts: [name: string, part: unknown, known: string[]][] = [
    ["share", share, ["test", "value"]],
    ["format", rest.format, ["style", "decimals", "currency"]],
    ["xFormat", rest.xFormat, ["style", "decimals", "currency"]],
    ...(Array.isArray(lines) ? lines : []).map((line): (typeof parts)[0] => [
      "references",
      line,
      ["value", "label"],
    ]),
  ];
  for (const [name, part, known] of parts)
    if (part !== undefined) requireKnownOptions(part, known, `"${name}"`);
  const shared = share && {
    aggregate: "share",
    share: { test: share.test ?? "is", value: share.value?.toString() },
  };
  const priced = (format?: FigureFormat) =>
    format && { ...format, style: format.style ?? (format.currency && "currency") };
  const formats = { format: priced(rest.format), xFormat: priced(rest.xFormat) };
  const given = Object.entries({ ...rest, ...formats, type, references: lines }).filter(
    ([, value]) => value !== undefined,
  );
  const { success, output, issues } = v.safeParse(ChartSettings, { ...shared, ...Object.fromEntries(given) });
  if (success) return output;
  const [{ expected, input }] = issues;
  throw new KindlingError(
    `"${v.getDotPath(issues[0])}" of ${NAME} cannot be ${describeValue(input)}.${expected ? ` Expected: ${expected}.` : ""}`,
  );
}

/** The settings with their columns spelt as the frame spells them. Any that would have no effect is refused. */
function withColumns(given: ChartSettings, fields: readonly Field[]): ChartSettings {
  const settings = { ...given };
  const { type, order, limit } = settings;
  const kinds: Partial<Record<string, string>> = {};
  for (const channel of CHANNELS) {
    const [role, name] = [ROLES[type][channel], given[channel]];
    if (name === undefined && role && !role.empty)
      throw new KindlingError(`A ${type} chart needs a column for "${channel}".`);
    if (name === undefined) continue;
    const field = requireField(fields, name, `The chart's ${channel}`);
    [settings[channel], kinds[channel]] = [field.name, kindOf(field.type)];
  }
  const measure = type === "heatmap" ? "value" : "y";
  const hasNames = kinds.x !== "number" && kinds.x !== "time";
  const isSortable =
    applies("limit", type) && (kinds.x === "number" || limit !== undefined || isRepeating(settings.timeUnit));
  const needs: Partial<Record<keyof ChartSettings, [holds: boolean, what: string]>> = {
    aggregate: [kinds[measure] !== undefined, `a column for "${measure}"`],
    share: [settings.aggregate === "share", 'no other "aggregate"'],
    timeUnit: [kinds.x === "time", 'dates or times in "x"'],
    yTimeUnit: [kinds.y === "time", 'dates or times in "y"'],
    layout: [kinds.color !== undefined, 'a column for "color"'],
    order: [
      hasNames || order === "name" || type === "heatmap" || (order !== "table" && isSortable),
      'names in "x", or bars with a "limit"',
    ],
    limit: [type !== "pie" || kinds.x !== "time", 'names or numbers in "x"'],
    xFormat: [kinds.x === "number", 'numbers in "x"'],
    xMin: [!hasNames && !isRepeating(settings.timeUnit), 'numbers or times along "x"'],
    references: [
      type !== "box" || !settings.references?.some(({ value }) => value === "mean"),
      "numbers, in a box plot",
    ],
    min: [settings.layout !== "shares" && kinds.y !== "time", "numbers along its axis"],
  };
  Object.assign(needs, { xMax: needs.xMin, max: needs.min });
  for (const name of Object.keys(settings) as (keyof ChartSettings)[]) {
    if (!applies(name, type))
      throw new KindlingError(`A ${type} chart has no "${name}". Leave it out, or choose another type.`);
    const [holds, what] = needs[name] ?? [true];
    if (!holds) throw new KindlingError(`"${name}" of ${NAME} needs ${what}.`);
  }
  return settings;
}
