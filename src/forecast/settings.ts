import { METHODS, type Method } from "../compute/series/methods.ts";
import { listNames } from "../core/errors.ts";
import { param, unset, type ParamSpec } from "../ml/param-specs.ts";
import { ownKind } from "../ml/params.ts";
import { baseName } from "../workspace/paths.ts";
import { COUNTRIES, isHoliday } from "./holidays.ts";

/** @internal */
export const FREQUENCIES = ["minute", "hour", "day", "weekday", "week", "month", "quarter", "year"] as const;
/** @internal */
export const AGGREGATES = ["sum", "mean", "count"] as const;
/** @internal */
export const MOST_HORIZON = 10_000;

export interface AutoForecastParams {
  /** The column of dates, times, years or step numbers. Default: `"time"`. */
  timeCol: string;
  /** The number to forecast. Default: `"label"`. */
  labelCol: string;
  /** The columns that name a series, such as a shop and a product. Default: none. */
  seriesCols: readonly string[];
  /** How many periods to forecast. Default: a usual number for the frequency, such as 12 months, up to a third of the past. */
  horizon?: number;
  /** The length of a period. Default: found from the times. */
  frequency?: "minute" | "hour" | "day" | "weekday" | "week" | "month" | "quarter" | "year";
  /** How a period's rows become one value. Default: their sum, or their mean where repeats are rare or the name is that of a price, a rate or the like. */
  aggregate?: "sum" | "mean" | "count";
  /** Whether a period with no rows is 0, or is filled in from its neighbours. Default: 0 for events, unless weeks of them are missing, and else filled in. */
  gaps?: "zero" | "fill";
  /** Columns that are known in advance, such as a price. Rows after the last value, with an empty `labelCol`, give their future. */
  knownCols: readonly string[];
  /** Days such as `"2025-12-25"`, and countries such as `"US"` for their national holidays. */
  holidays: readonly string[];
  /** The methods to try. Default: all. */
  models: readonly (
    | "naive"
    | "intermittent"
    | "theta"
    | "smoothing"
    | "decomposition"
    | "autoregression"
    | "pooled"
    | "arima"
    | "boosting"
  )[];
  /** How many times the past is forecast, to weigh the methods and size the bands. Default: 6 to 16, as the time allows. */
  numBacktests?: number;
  /** The time for everything. Default: 60. */
  timeLimitSeconds: number;
  /** Where the random numbers start. */
  seed: number;
}

/** @internal */
export const METHOD_NAMES: Record<Method, string> = {
  naive: "Seasonal naive",
  intermittent: "Intermittent demand",
  theta: "Theta",
  smoothing: "Exponential smoothing",
  decomposition: "Seasonal decomposition",
  autoregression: "Autoregression",
  pooled: "Autoregression across series",
  arima: "ARIMA",
  boosting: "Boosting on lags",
};

const holiday: ParamSpec = {
  ...param.text(),
  holds: (given) => typeof given === "string" && isHoliday(given),
};

/** @internal */
export const KIND = ownKind<AutoForecastParams>("AutoForecast", {
  timeCol: { ...param.column("time"), meaning: "the dates, times, years or step numbers" },
  labelCol: param.column("label"),
  seriesCols: { ...param.columns(), default: [], meaning: "the columns that name a series" },
  horizon: unset(param.between(1, 1, MOST_HORIZON), "how many periods to forecast"),
  frequency: unset(param.choice(...FREQUENCIES), "the length of a period"),
  aggregate: unset(param.choice(...AGGREGATES), "how a period's rows become one value"),
  gaps: unset(param.choice("zero", "fill"), "whether a period with no rows is 0, or is filled in"),
  knownCols: { ...param.columns(), default: [], meaning: "the columns that are known in advance" },
  holidays: {
    ...param.list(
      holiday,
      `an array of days such as "2025-12-25", and of the countries ${listNames(COUNTRIES)}`,
    ),
    default: [],
    meaning: "days, and countries for their national holidays",
  },
  models: {
    ...param.list(
      param.choice(...METHODS),
      `an array of some of ${listNames(METHODS)}`,
      ({ length }) => length > 0,
    ),
    default: [...METHODS],
    meaning: "the methods to try",
  },
  numBacktests: unset(param.between(1, 1, 100), "how many times the past is forecast"),
  timeLimitSeconds: { ...param.positive(60), meaning: "the time for everything" },
  seed: param.seed(),
});

/** @internal */
export const valueWords = ({ aggregate, labelCol }: Partial<AutoForecastParams>): string =>
  aggregate === "count" ? "the number of rows" : labelCol!;

/** @internal What its run is called. */
export const forecastName = (params: Partial<AutoForecastParams>, path?: string): string =>
  `Forecast of ${valueWords(params)}${path ? ` from ${baseName(path)}` : ""}`;
