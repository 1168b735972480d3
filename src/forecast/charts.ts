import { quantitative, textTooltip } from "../charts/channels.ts";
import { modelChart } from "../charts/chart-action.ts";
import { Chart, DASHED, short, type ChartOptions } from "../charts/chart.ts";
import { stageOf } from "../charts/model-of.ts";
import { countOf, didYouMean, KindlingError } from "../core/errors.ts";
import type { Transformer } from "../ml/stage.ts";
import { countPeriods, periodText, timeOf } from "./calendar.ts";
import { ForecastModel } from "./forecast-model.ts";
import { sharePercent, type ForecastReport } from "./report.ts";
import { componentsOf } from "./tables.ts";
import { seriesName, type Layout, type NamedPanel } from "./to-panel.ts";

export interface SeriesChartOptions extends ChartOptions {
  /** The series to draw: its name, or its value in each series column. Default: the largest. */
  series?: string | number | readonly (string | number | null)[];
}

export interface ForecastChartOptions extends SeriesChartOptions {
  /** How many past periods to draw, up to 5,000. Default: a few times the horizon. */
  history?: number;
}

/** @internal */
export const MOST_DRAWN_PERIODS = 5000;

/** Each tick is named by the longest period that starts at it. */
const TICKS = {
  year: "%Y",
  quarter: "%b",
  month: "%b",
  week: "%b %-d",
  date: "%a %-d",
  hours: "%H:%M",
  minutes: "%H:%M",
};

/** The series, and the name of their values. */
interface Drawable {
  layout: Layout;
  panel: NamedPanel;
  valueName: string;
}

const modelIn = (model: Transformer, chart: string) =>
  stageOf(model, (stage) => stage instanceof ForecastModel, chart, "a model that AutoForecast has fitted");

const drawableOf = ({ learned: { layout }, panel, valueName }: ForecastModel): Drawable => ({
  layout,
  panel,
  valueName,
});

/** @internal The place of the series whose latest values are the largest. */
export function largestSeries({ series, horizon }: NamedPanel): number {
  const sizes = series.map(({ values }) =>
    values.subarray(-4 * horizon).reduce((sum, value) => sum + (Math.abs(value) || 0), 0),
  );
  return sizes.reduce((best, size, at) => (size > sizes[best] ? at : best), 0);
}

function placeOf(panel: NamedPanel, series: SeriesChartOptions["series"]): number {
  if (series === undefined) return largestSeries(panel);
  const [name, names] = [[series].flat().map(String).join(", "), panel.keys.map(seriesName)];
  if (names.includes(name)) return names.indexOf(name);
  if (panel.keys[0] === "[]")
    throw new KindlingError("This forecast has a single series. Leave the option series out.");
  throw new KindlingError(
    `There is no series "${name}".${didYouMean(name, names) || ` The first is "${names[0]}".`}`,
  );
}

/** How a series' periods are placed and named. They count from its first. */
function axisOf({ layout: { calendar, columns }, panel, valueName }: Drawable, at: number) {
  const [first, isCounted] = [panel.first + panel.series[at].first, calendar.unit === "number"];
  const key = panel.keys[at];
  // "Store 2" says more than "2".
  const names = (JSON.parse(key) as (string | null)[]).map((name, own) =>
    name && /\p{L}/u.test(name) && !/^(true|false)$/.test(name) ? name : `${columns[own].name} ${name}`,
  );
  return {
    subject: key === "[]" ? valueName : `${valueName} for ${names.join(", ")}`,
    timeName: columns.at(-1)!.name,
    place: (period: number) => ({
      x: timeOf(calendar, first + period) * (isCounted ? 1 : 1000),
      when: periodText(calendar, first + period),
    }),
    x: isCounted
      ? quantitative("x", columns.at(-1)!.name, {
          scale: { zero: false, nice: false },
          axis: { format: "d", tickMinStep: 1, grid: false },
        })
      : {
          field: "x",
          type: "temporal",
          title: null,
          scale: { type: "utc" },
          axis: { grid: false, tickCount: 7, labelSeparation: 10, format: TICKS },
        },
  };
}

/** A gap in the line stands for a value that was filled in. */
function pastOf(drawable: Drawable, at: number, count: number) {
  const { place } = axisOf(drawable, at);
  const { values } = drawable.panel.series[at];
  const from = Math.max(0, values.length - count);
  return Array.from(values.subarray(from), (value, own) => ({
    ...place(from + own),
    y: Number.isNaN(value) ? null : value,
    text: Number.isNaN(value) ? "None" : short(value),
  }));
}

function pastLayers(values: { y: number | null }[], y: object, tooltip: object[]): object[] {
  const isAlone = (at: number) =>
    (values[at - 1]?.y ?? null) === null && (values[at + 1]?.y ?? null) === null;
  const lone = values.filter((point, at) => point.y !== null && isAlone(at));
  const mark = { style: "guide", opacity: 0.75, tooltip: null };
  return [
    {
      data: { values },
      mark: { type: "line", strokeWidth: values.length > 400 ? 0.8 : 1.4, strokeJoin: "round", ...mark },
      encoding: { y },
    },
    ...(lone.length > 0
      ? [{ data: { values: lone }, mark: { type: "circle", size: 12, ...mark }, encoding: { y } }]
      : []),
    hoverLayer(values, tooltip),
  ];
}

/** Unseen rules, so that pointing anywhere above a period gives its figures. */
function hoverLayer(values: object[], tooltip: object[]): object {
  const strokeWidth = Math.max(2, Math.min(12, 600 / values.length));
  return {
    data: { values },
    mark: { type: "rule", opacity: 0, strokeWidth, aria: false },
    encoding: { tooltip },
  };
}

/** @internal A series as it was read, before any forecast. */
export function historyChart(drawable: Drawable, at: number): Chart {
  const { x, subject, timeName } = axisOf(drawable, at);
  const past = pastOf(drawable, at, 1000);
  const y = quantitative("y", subject, { scale: { zero: false } });
  const layer = pastLayers(past, y, textTooltip({ when: timeName, text: drawable.valueName }));
  return new Chart(
    { height: 170, encoding: { x }, layer },
    `${subject}, from ${past[0].when} to ${past.at(-1)!.when}.`,
    [
      past.length < drawable.panel.series[at].values.length &&
        `Showing the last ${countPeriods(past.length, drawable.layout.calendar)}.`,
    ],
  );
}

/** @internal */
export function forecastChart(model: ForecastModel, at: number, options: ForecastChartOptions = {}): Chart {
  const drawable = drawableOf(model);
  const { calendar, horizon } = drawable.layout;
  const { x, place, subject, timeName } = axisOf(drawable, at);
  const { length } = model.panel.series[at].values;
  const past = pastOf(
    drawable,
    at,
    options.history ?? Math.min(MOST_DRAWN_PERIODS, Math.max(4 * horizon, 60)),
  );
  const [middle, low80, high80, low95, high95] = model.learned.forecasts[at];
  const ahead = Array.from(middle, (y, step) => ({
    ...place(length + step),
    y,
    low80: low80[step],
    high80: high80[step],
    low95: low95[step],
    high95: high95[step],
    text: short(y),
    text80: `${short(low80[step])} to ${short(high80[step])}`,
    text95: `${short(low95[step])} to ${short(high95[step])}`,
  }));
  // The bands open from the last value, so that even one period ahead has an area.
  const last = past.at(-1)!;
  const start = { x: last.x, y: last.y, low80: last.y, high80: last.y, low95: last.y, high95: last.y };
  const data = { values: [start, ...ahead] };
  const y = (field: string) => quantitative(field, drawable.valueName, { scale: { zero: false } });
  const band = (level: number, opacity: number) => ({
    data,
    mark: { type: "area", opacity, tooltip: null },
    encoding: { y: y(`low${level}`), y2: { field: `high${level}` } },
  });
  const subtitle = `${countPeriods(horizon, calendar)} from ${ahead[0].when}, with bands that should hold 80% and 95% of the values`;
  const spec = {
    title: { text: options.title ?? `Forecast of ${subject}`, subtitle },
    height: 300,
    encoding: { x },
    layer: [
      band(95, 0.14),
      band(80, 0.22),
      { data: { values: [start] }, mark: { type: "rule", ...DASHED, tooltip: null, aria: false } },
      {
        data,
        mark: { type: "line", strokeWidth: 2, strokeJoin: "round", tooltip: null },
        encoding: { y: y("y") },
      },
      ...pastLayers(past, y("y"), textTooltip({ when: timeName, text: drawable.valueName })),
      hoverLayer(
        ahead,
        textTooltip({ when: timeName, text: "Forecast", text80: "80% band", text95: "95% band" }),
      ),
    ],
  };
  const end = ahead.at(-1)!;
  const count = model.panel.series.length;
  return new Chart(
    spec,
    `Forecast of ${subject} for ${countPeriods(horizon, calendar)}. For ${end.when} it is ${end.text}, with an 80% band of ${end.text80}.`,
    [
      count > 1 &&
        options.series === undefined &&
        `This is the largest of ${count.toLocaleString("en-US")} series. Choose another with the option series.`,
    ],
  );
}

/** @internal */
export function componentsChart(model: ForecastModel, at: number, title?: string): Chart {
  const { x, place, subject, timeName } = axisOf(drawableOf(model), at);
  const { seasons } = model.learned.report;
  const { first, columns } = componentsOf(model.learned, model.panel, at);
  const [trend, ...cycles] = columns;
  const from = first - model.panel.series[at].first;
  const stride = Math.ceil(trend.length / 300);
  const points = (part: string, values: Float64Array, isDrawn: (before: number) => boolean) =>
    [...values.entries()]
      .filter(([own]) => isDrawn(values.length - 1 - own))
      .map(([own, y]) => ({ part, ...place(from + own), y, text: short(y) }));
  const found = seasons
    .map((season, own) => ({ ...season, cycle: cycles[own] }))
    .filter(({ cycle }) => cycle.some(Boolean));
  const values = [
    ...points("Trend", trend, (before) => before % stride === 0),
    ...found.flatMap(({ name, periods, cycle }) =>
      points(`Season: ${name}, in its latest cycle`, cycle, (before) => before <= periods),
    ),
  ];
  const spec = {
    title: {
      text: title ?? `Trend and seasons of ${subject}`,
      subtitle: found.length > 0 ? "A season is added to the trend" : "No season was found",
    },
    data: { values },
    facet: {
      field: "part",
      type: "nominal",
      title: null,
      sort: [...new Set(values.map(({ part }) => part))],
      header: { labelAnchor: "start", labelPadding: 6 },
    },
    columns: 1,
    spec: {
      height: 100,
      mark: { type: "line", strokeWidth: 2, strokeJoin: "round" },
      encoding: {
        x,
        y: quantitative("y", null, { scale: { zero: false }, axis: { tickCount: 3 } }),
        tooltip: textTooltip({ when: timeName, text: model.valueName }),
      },
    },
    resolve: { scale: { x: "independent", y: "independent" } },
  };
  const names = found.map(({ name }) => name).join(", ") || "none";
  return new Chart(
    spec,
    `Trend and seasons of ${subject}. The trend goes from ${short(trend[0])} to ${short(trend.at(-1)!)}. Seasons: ${names}.`,
  );
}

function errorsChart(
  { errors, naiveErrors, methods, backtests, headline }: ForecastReport,
  title?: string,
): Chart {
  if (!errors || !naiveErrors) throw new KindlingError(`There are no errors to draw. ${headline}`);
  const values = [
    { name: "The forecast", own: errors, isMain: true },
    { name: "The naive guess", own: naiveErrors, isMain: true },
    ...methods.flatMap(({ name, errors: own }) => (own ? { name, own, isMain: false } : [])),
  ].map(({ name, own, isMain }) => ({
    name,
    isMain,
    share: own.share,
    text: sharePercent(own.share),
    usual: short(own.absolute),
  }));
  const spec = {
    title: {
      text: title ?? "Errors on the past",
      subtitle: `The blend, the naive guess and each method alone, in ${countOf(backtests, "backtest")}`,
    },
    height: 26 * values.length + 10,
    data: { values: values.toSorted((a, b) => a.share - b.share) },
    encoding: {
      x: quantitative("share", "Error, as a share of the values", { axis: { format: "~%" } }),
      y: { field: "name", type: "nominal", title: null, sort: null },
      tooltip: textTooltip({ name: "Method", text: "Error", usual: "Mean error" }),
    },
    layer: [
      { mark: "bar", encoding: { opacity: { condition: { test: "datum.isMain", value: 1 }, value: 0.35 } } },
      { mark: { type: "text", align: "left", dx: 5 }, encoding: { text: { field: "text" } } },
    ],
  };
  return new Chart(spec, headline);
}

/**
 * A series' history, with its forecast and the 80% and 95% bands.
 * @example
 * const days = spark.range(70).selectExpr("date_add(DATE'2024-01-01', int(id)) AS day", "50 + 10 * (id % 7) + 9 * rand(1) AS sales");
 * const model = await new AutoForecast({ timeCol: "day", labelCol: "sales", horizon: 7, models: ["theta"] }).fit(days);
 * await charts.forecast(model);
 */
export function forecast(model: Transformer, options: ForecastChartOptions = {}): Promise<Chart> {
  const [name, own] = ["charts.forecast", modelIn(model, "charts.forecast")];
  return modelChart(name, options, ["series", ["history", 1, MOST_DRAWN_PERIODS]], () =>
    forecastChart(own, placeOf(own.panel, options.series), options),
  );
}

/**
 * The trend of a forecast's series, and one cycle of each of its seasons.
 * @example
 * const days = spark.range(70).selectExpr("date_add(DATE'2024-01-01', int(id)) AS day", "id + 10 * (id % 7) + 9 * rand(1) AS sales");
 * const model = await new AutoForecast({ timeCol: "day", labelCol: "sales", horizon: 7, models: ["theta"] }).fit(days);
 * await charts.forecastComponents(model);
 */
export function forecastComponents(model: Transformer, options: SeriesChartOptions = {}): Promise<Chart> {
  const [name, own] = ["charts.forecastComponents", modelIn(model, "charts.forecastComponents")];
  return modelChart(name, options, ["series"], () =>
    componentsChart(own, placeOf(own.panel, options.series), options.title),
  );
}

/**
 * How far a forecast was off in its backtests, beside the naive guess and each method alone.
 * @example
 * const days = spark.range(70).selectExpr("date_add(DATE'2024-01-01', int(id)) AS day", "id + 10 * (id % 7) + 9 * rand(1) AS sales");
 * const model = await new AutoForecast({ timeCol: "day", labelCol: "sales", horizon: 7, models: ["theta", "smoothing"] }).fit(days);
 * await charts.forecastErrors(model);
 */
export function forecastErrors(model: Transformer, options: ChartOptions = {}): Promise<Chart> {
  const [name, own] = ["charts.forecastErrors", modelIn(model, "charts.forecastErrors")];
  return modelChart(name, options, [], () => errorsChart(own.learned.report, options.title));
}
