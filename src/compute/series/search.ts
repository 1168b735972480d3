import { countOf } from "../../core/errors.ts";
import { median, thinned } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import { forecastAt, type CutOff, type Recipe } from "./cut-off.ts";
import { judge, type Verdict } from "./judge.ts";
import type { Method } from "./methods.ts";
import { isIntermittent, type Panel } from "./panel.ts";

/** Few series need more backtests, for their errors to be told from luck. */
const [LEAST_BACKTESTS, MOST_BACKTESTS, WANTED_TRIALS] = [6, 16, 160];
/** Slow methods are left out before there would be fewer forecasts than this: the last, and three backtests. */
const LEAST_ROUNDS = 4;
const MOST_BOOSTED_ROWS = 100_000;
/** About what one worker boosts in a second. */
const BOOSTED_ROWS_A_SECOND = 20_000;
const [PROBED_SERIES, LEAST_PROBED_PANEL] = [6, 40];
/** Boosting takes the rest of a round. */
const METHODS_SHARE = 0.7;
/** The share of the time that is kept for the blend and the bands. */
const JUDGING_SHARE = 0.1;

export interface ForecastSettings {
  panel: Panel;
  methods: Method[];
  seconds: number;
  /** By default, as many as the series need and the time allows. */
  backtests?: number;
  seed: number;
}

export interface ForecastResult extends Verdict {
  /** Methods that would have taken too long. */
  leftOut: Method[];
  /** Whether the time ran out before every backtest was made. */
  isCutShort: boolean;
}

/** How many periods before the end each backtest starts, latest first. Each keeps half of the usual series, and two seasons if it can. */
export function backtestsOf({ series, horizon, seasons = [] }: Panel, wanted?: number): number[] {
  const length = Math.floor(median(series.map(({ values }) => values.length)));
  const twoSeasons = 2 * (seasons[0] ?? 0);
  const room =
    length - Math.max(2, Math.ceil(length / 2), twoSeasons + Math.min(horizon, 3) <= length ? twoSeasons : 0);
  const count =
    wanted ?? Math.max(LEAST_BACKTESTS, Math.min(MOST_BACKTESTS, Math.ceil(WANTED_TRIALS / series.length)));
  const first = room >= horizon + 2 ? horizon : Math.ceil(room / 2);
  const step = Math.max(1, Math.min(horizon, Math.floor((room - first) / Math.max(1, count - 1))));
  return Array.from({ length: count }, (_, at) => first + at * step).filter(
    (back) => back > 0 && back <= room,
  );
}

/** The methods that a sample of the series shows to be quick enough, at so many seconds a round. */
async function affordable(job: Job, panel: Panel, recipe: Recipe, seconds: number): Promise<Method[]> {
  if (panel.series.length < LEAST_PROBED_PANEL) return recipe.methods;
  const series = thinned(panel.series, PROBED_SERIES);
  const methods = recipe.methods.filter((method) => method !== "boosting");
  // The first run also compiles the code.
  let [times, preparing] = [[] as number[], 0];
  for (let run = 0; run < 2; run++)
    ({ times, preparing } = await forecastAt(job, { ...panel, series }, 0, { ...recipe, methods }));
  let left = 1000 * seconds * job.workers * METHODS_SHARE - (preparing * panel.series.length) / series.length;
  const quick = methods
    .map((method, at) => ({ method, time: (times[at] * panel.series.length) / series.length }))
    .toSorted((a, b) => a.time - b.time)
    .filter(({ time }, at) => (left -= time) > 0 || at === 0);
  return recipe.methods.filter(
    (method) => method === "boosting" || quick.some((own) => own.method === method),
  );
}

/** Forecasts with every method, backtests them for as long as the time allows, and blends them. */
export async function searchForecast(
  job: Job,
  _rows: unknown,
  settings: ForecastSettings,
): Promise<ForecastResult> {
  const { panel, seed } = settings;
  const seconds = (1 - JUDGING_SHARE) * settings.seconds;
  const deadline = performance.now() + 1000 * seconds;
  const hasZeros = panel.series.some(({ values }) =>
    isIntermittent(values.filter((value) => !Number.isNaN(value))),
  );
  const wanted = settings.methods.filter(
    (method) => method !== "intermittent" || hasZeros || settings.methods.length === 1,
  );
  const mostRows = Math.min(
    MOST_BOOSTED_ROWS,
    Math.ceil((BOOSTED_ROWS_A_SECOND * seconds) / (2 * LEAST_ROUNDS)),
  );
  const methods = await affordable(job, panel, { methods: wanted, mostRows, seed }, seconds / LEAST_ROUNDS);
  const backs = [0, ...backtestsOf(panel, settings.backtests)];
  const cutOffs: CutOff[] = [];
  let took = 0;
  for (const [at, back] of backs.entries()) {
    // Bands need a backtest, whatever the time.
    if (at > 1 && performance.now() + took > deadline) break;
    const detail =
      at === 0 ? `Trying ${countOf(methods.length, "method")}` : `Backtest ${at} of ${backs.length - 1}`;
    job.report(
      () => ({
        detail,
        fraction: Math.max(at / backs.length, 1 - (deadline - performance.now()) / (1000 * seconds)),
      }),
      true,
    );
    const start = performance.now();
    cutOffs.push(await forecastAt(job, panel, back, { methods, mostRows, seed }));
    took = performance.now() - start;
  }
  return {
    ...(await judge(job, panel, cutOffs, methods)),
    leftOut: wanted.filter((method) => !methods.includes(method)),
    isCutShort: cutOffs.length < backs.length,
  };
}
