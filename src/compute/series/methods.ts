// The methods that forecast one series at a time.
import { mean } from "../../core/numbers.ts";
import type { Job, Task } from "../job.ts";
import { addScaled } from "../optimize/vectors.ts";
import { arima } from "./arima.ts";
import { autoregression, type SharedRegression } from "./autoregression.ts";
import { decompose } from "./decompose.ts";
import { differences, repeat, variance, type History } from "./panel.ts";
import { bestSmoothing, intermittentDemand, theta } from "./smoothing.ts";

export const METHODS = [
  "naive",
  "intermittent",
  "theta",
  "smoothing",
  "decomposition",
  "autoregression",
  "pooled",
  "arima",
  "boosting",
] as const;
export type Method = (typeof METHODS)[number];
export type LocalMethod = Exclude<Method, "boosting">;

/** Past this, a season has too many values to be a part of a model's state, and is taken out first. */
const LONGEST_INNER_SEASON = 31;
/** With fewer values, only a level can be told. */
const LEAST_VALUES = 6;

export interface LocalWork {
  histories: History[];
  methods: LocalMethod[];
  horizon: number;
  shared?: SharedRegression;
}

type Forecaster = (values: Float64Array) => Float64Array | Promise<Float64Array>;

/** The last cycle, again and again. */
export function seasonalNaive(values: Float64Array, horizon: number, season = 1): Float64Array {
  return repeat(0, horizon).map((_, step) => values[values.length - season + (step % season)]);
}

/** Whether changes are steadier in proportion than in amount, by the likelihood of each. */
function isMultiplicative({ values, seasons: [season = 1] }: History): boolean {
  if (!values.every((value) => value > 0)) return false;
  const logs = values.map(Math.log);
  const spread = (own: Float64Array) => Math.log(variance(differences(own, season))) / 2;
  return spread(logs) + mean(logs.subarray(season)) < spread(values);
}

function forecasters(
  job: Job,
  history: History,
  { horizon, shared }: LocalWork,
): Record<LocalMethod, Forecaster> {
  const { seasons } = history;
  const isInLogs = isMultiplicative(history);
  const stabilised = (method: Forecaster): Forecaster =>
    isInLogs ? async (values) => (await method(values.map(Math.log))).map(Math.exp) : method;
  const without = (some: readonly number[], method: Forecaster) =>
    stabilised(async (values) => {
      const { cycles, adjusted } = decompose(values, some);
      const forecast = await method(adjusted);
      for (const [at, cycle] of cycles.entries())
        addScaled(forecast, 1, seasonalNaive(cycle, horizon, some[at]));
      return forecast;
    });
  const inner = seasons[0] <= LONGEST_INNER_SEASON ? seasons[0] : 1;
  const outer = inner > 1 ? [] : seasons;
  return {
    naive: (values) => seasonalNaive(values, horizon, history.lag),
    intermittent: (values) => intermittentDemand(values, horizon),
    theta: without(seasons.slice(0, 1), (values) => theta(values, horizon)),
    smoothing: without(outer, (values) => bestSmoothing(values, horizon, inner)),
    decomposition: without(seasons, (values) =>
      inner > 1 ? bestSmoothing(values, horizon) : arima(job, values, horizon, 1),
    ),
    arima: stabilised((values) =>
      arima(job, values, horizon, seasons[0] <= 2 * LONGEST_INNER_SEASON ? seasons[0] : 1),
    ),
    pooled: () => autoregression(job, history, horizon, shared!, false),
    autoregression: () => autoregression(job, history, horizon, shared!, true),
  };
}

/** For each series, each method's forecast. Also the milliseconds that each method took. */
export const FORECAST_EACH: Task<LocalWork, { forecasts: Float64Array[][]; times: number[] }> = {
  name: "forecastEach",
  async run(job, work) {
    const forecasts: Float64Array[][] = [];
    const times = work.methods.map(() => 0);
    for (const history of work.histories) {
      const [{ values }, all, own] = [history, forecasters(job, history, work), [] as Float64Array[]];
      for (const [at, method] of work.methods.entries()) {
        await job.checkpoint();
        const start = performance.now();
        const isTooShort = values.length < LEAST_VALUES && method !== "naive";
        own.push(
          isTooShort ? repeat((mean(values) + values.at(-1)!) / 2, work.horizon) : await all[method](values),
        );
        times[at] += performance.now() - start;
      }
      forecasts.push(own);
    }
    return { forecasts, times };
  },
};
