import * as v from "valibot";
import type { ForecastResult } from "../compute/series/search.ts";
import { countOf } from "../core/errors.ts";
import { countPeriods, periodName, periodText, usualSeasons } from "./calendar.ts";
import { METHOD_NAMES } from "./settings.ts";
import type { Layout, NamedPanel } from "./to-panel.ts";

/** How far forecasts of the past were off. */
export interface ForecastErrors {
  /** The mean absolute error, in the value's own units. */
  absolute: number;
  /** The absolute errors as a share of the values (WAPE). */
  share: number;
  /** The mean over series of the error in units of the series' usual change (MASE). A series with many zeros counts by its squared errors. */
  scaled: number;
}

/** What a forecast's search found. */
export interface ForecastReport {
  /** The result, in a sentence. */
  headline: string;
  /** The length of a period, such as "day" or "15 minutes". */
  frequency: string;
  /** How many periods were forecast. */
  horizon: number;
  /** The horizon in words, such as "28 days". */
  span: string;
  /** How many series there are. */
  series: number;
  /** The last period with a value. */
  lastPeriod: string;
  /** The seasons that were found, each with its length in periods and the number of series that have it. */
  seasons: { name: string; periods: number; series: number }[];
  /** What was done to the rows, and what limits the result. */
  notes: string[];
  /** How many backtests the errors come from. */
  backtests: number;
  /** The blend's errors. Left out where the series are too short to test. */
  errors?: ForecastErrors;
  /** Those of repeating the last season, or the last value where that has done better. */
  naiveErrors?: ForecastErrors;
  /** Each method that was tried, best first, with its mean share of the blend. */
  methods: { name: string; weight: number; errors?: ForecastErrors }[];
}

const Errors = v.optional(v.object({ absolute: v.number(), share: v.number(), scaled: v.number() }));

/** @internal */
export const StoredReport: v.GenericSchema<ForecastReport> = v.object({
  headline: v.string(),
  frequency: v.string(),
  horizon: v.number(),
  span: v.string(),
  series: v.number(),
  lastPeriod: v.string(),
  seasons: v.array(v.object({ name: v.string(), periods: v.number(), series: v.number() })),
  notes: v.array(v.string()),
  backtests: v.number(),
  errors: Errors,
  naiveErrors: Errors,
  methods: v.array(v.object({ name: v.string(), weight: v.number(), errors: Errors })),
});

/** @internal */
export const sharePercent = (share: number): string =>
  `${Number((100 * share).toPrecision(share < 1 ? 2 : 3))}%`;

function headlineOf({ errors, backtests, series }: ForecastResult, ahead: string): string {
  if (!errors) return "The series is too short to test, so its bands rest on its own changes alone.";
  const { blend, naive } = errors;
  const guess =
    series.filter(({ isNaiveSeasonal }) => isNaiveSeasonal).length > series.length / 2
      ? "repeating the last season"
      : "repeating the last value";
  const tested = `In ${countOf(backtests, "backtest")} of up to ${ahead} ahead`;
  if (naive.absolute === 0 && blend.share < 1e-6)
    return `${tested}, the forecast was exact, and so was ${guess}.`;
  if (naive.share === 0)
    return `${tested}, every value was 0, and the forecast was off by ${Number(blend.absolute.toPrecision(2))}.`;
  return `${tested}, the forecast was off by ${sharePercent(blend.share)}, against ${sharePercent(naive.share)} for ${guess}.`;
}

/** @internal */
export function reportOf(
  result: ForecastResult,
  panel: NamedPanel,
  { calendar, horizon }: Layout,
  notes: readonly string[],
): ForecastReport {
  const counts = new Map<number, number>();
  for (const season of result.series.flatMap(({ seasons }) => seasons))
    counts.set(season, (counts.get(season) ?? 0) + 1);
  const limits = [
    result.leftOut.length > 0 &&
      `There was no time for these methods: ${result.leftOut.map((method) => METHOD_NAMES[method]).join(", ")}.`,
    result.isCutShort && "The time ran out before every backtest was made.",
  ];
  const periods = panel.series.reduce((most, { first, values }) => Math.max(most, first + values.length), 0);
  return {
    headline: headlineOf(result, countPeriods(horizon, calendar)),
    frequency: periodName(calendar),
    horizon,
    span: countPeriods(horizon, calendar),
    series: result.series.length,
    lastPeriod: periodText(calendar, panel.first + periods - 1),
    seasons: [...counts]
      .toSorted((a, b) => a[0] - b[0])
      .map(([own, series]) => ({
        name: usualSeasons(calendar)?.get(own) ?? `every ${own} steps`,
        periods: own,
        series,
      })),
    notes: [...notes, ...limits.filter((text) => text !== false)],
    backtests: result.backtests,
    errors: result.errors?.blend,
    naiveErrors: result.errors?.naive,
    methods: result.methods
      .map(({ method, ...own }) => ({ name: METHOD_NAMES[method], ...own }))
      .toSorted((a, b) => (a.errors?.scaled ?? 0) - (b.errors?.scaled ?? 0)),
  };
}
