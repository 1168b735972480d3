// Every method's forecast of every series, as they stood at one time.
import type { Job, Task } from "../job.ts";
import { fitShared } from "./autoregression.ts";
import { boostOnLags, type BoostingSettings } from "./boosting.ts";
import { knownEffects } from "./effects.ts";
import { historyOf } from "./history.ts";
import { FORECAST_EACH, seasonalNaive, type Method } from "./methods.ts";
import { isIntermittent, type History, type Panel, type Series } from "./panel.ts";

/** Enough work to be worth a message, and little enough to share out evenly. */
const VALUES_A_TASK = 5000;

export interface Outlook {
  /** One for each method. */
  forecasts: Float64Array[];
  /** The seasonal naive guess, which knows no other column. */
  naive: Float64Array;
  lag: number;
  seasons: number[];
  scale: number;
  /** The size of its recent changes. */
  recentScale: number;
  /** Its forecasts are judged by their squared errors, since the absolute error would favour a forecast of none. */
  isIntermittent: boolean;
  /** 0 for a series that has never been negative. */
  floor: number;
}

export interface CutOff {
  /** How many periods before the series' ends it lies. */
  back: number;
  /** Undefined for a series that had not begun, or was deep in a gap. */
  outlooks: (Outlook | undefined)[];
}

export interface Recipe {
  methods: Method[];
  /** The most rows that boosting learns from. */
  mostRows: number;
  seed: number;
}

export const BOOST_ON_LAGS: Task<{ histories: History[]; settings: BoostingSettings }, Float64Array[]> = {
  name: "boostOnLags",
  run: (job, { histories, settings }) => boostOnLags(job, histories, settings),
};

interface Prepared {
  history: History;
  /** Its values less the effects of the known columns, and those effects in the future. */
  adjusted: Float64Array;
  effects?: Float64Array;
}

export const PREPARE: Task<{ panel: Panel; back: number }, { all: (Prepared | undefined)[]; time: number }> =
  {
    name: "prepareSeries",
    async run(job, { panel, back }) {
      const [all, start] = [[] as (Prepared | undefined)[], performance.now()];
      for (const series of panel.series) {
        await job.checkpoint();
        const history = historyOf(series, back, panel);
        const effects = history?.known.length ? await knownEffects(job, history, panel.horizon) : undefined;
        const adjusted = effects && history?.values.map((value, at) => value - effects[at]);
        all.push(
          history && {
            history,
            adjusted: adjusted ?? history.values,
            effects: effects?.slice(history.values.length),
          },
        );
      }
      return { all, time: performance.now() - start };
    },
  };

/** The series, in order, in runs of about so many values. */
function divided<T extends Series>(histories: readonly T[]): T[][] {
  const runs: T[][] = [];
  let room = 0;
  for (const history of histories) {
    if (room <= 0) room = (runs.push([]), VALUES_A_TASK);
    runs.at(-1)!.push(history);
    room -= history.values.length + 50;
  }
  return runs;
}

/** The seasons of a tenth of the series or more. */
function commonSeasons(histories: readonly History[]): number[] {
  const counts = new Map<number, number>();
  for (const season of histories.flatMap(({ seasons }) => seasons))
    counts.set(season, (counts.get(season) ?? 0) + 1);
  return [...counts]
    .flatMap(([season, count]) => (count >= histories.length / 10 ? season : []))
    .toSorted((a, b) => a - b);
}

/** Also the milliseconds of one worker that each method took, and that preparing the series did. */
export async function forecastAt(
  job: Job,
  panel: Panel,
  back: number,
  { methods, mostRows, seed }: Recipe,
): Promise<CutOff & { times: number[]; preparing: number }> {
  const { horizon, calendar } = panel;
  const prepare = (series: Series[]) =>
    job.submit(PREPARE, { panel: { ...panel, series, calendar: [] }, back });
  const prepared = await Promise.all(divided(panel.series).map(prepare));
  const begun = prepared.flatMap(({ all }) => all).flatMap((own, at) => (own ? { at, ...own } : []));
  const histories = begun.map(({ history, adjusted }) => ({ ...history, values: adjusted }));
  const preparing = prepared.reduce((sum, { time }) => sum + time, 0);
  const outlooks: CutOff["outlooks"] = panel.series.map(() => undefined);
  const times = methods.map(() => 0);
  if (begun.length === 0) return { back, outlooks, times, preparing };

  const seasons = commonSeasons(histories);
  const areSparse = begun.map(({ history }) => isIntermittent(history.values));
  const wantsMeans = areSparse.filter(Boolean).length >= begun.length / 4;
  const settings = { horizon, seasons: panel.seasons ?? seasons, calendar, wantsMeans, mostRows, seed };
  const boosting = methods.includes("boosting")
    ? job.submit(BOOST_ON_LAGS, { histories, settings })
    : undefined;
  boosting?.catch(() => undefined);
  const local = methods.filter((method) => method !== "boosting");
  const isShared = local.includes("pooled") || local.includes("autoregression");
  const shared = isShared ? await fitShared(job, histories, seasons) : undefined;
  const work = (some: History[]) =>
    job.submit(FORECAST_EACH, { histories: some, methods: local, horizon, shared });
  const results = await Promise.all(divided(histories).map(work));
  for (const result of results)
    for (const [at, method] of local.entries()) times[methods.indexOf(method)] += result.times[at];
  const [forecasts, boosted] = [results.flatMap((result) => result.forecasts), await boosting];

  for (const [place, { at, history, effects }] of begun.entries()) {
    const { values, scale, recentScale, lag, seasons: own } = history;
    const naive = seasonalNaive(values, horizon, lag);
    const [least, most] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
    const floor = least >= 0 ? 0 : -Infinity;
    // A method that has run away counts as the naive guess.
    const reach = (most - least) * (3 + (3 * horizon) / values.length);
    const finish = (method: Method) => {
      const found = method === "boosting" ? boosted![place] : forecasts[place][local.indexOf(method)];
      const forecast = found.map((value, step) => Math.max(floor, value + (effects?.[step] ?? 0)));
      return forecast.every((value) => value >= least - reach && value <= most + reach) ? forecast : naive;
    };
    outlooks[at] = {
      forecasts: methods.map(finish),
      naive,
      lag,
      seasons: own,
      scale,
      recentScale,
      isIntermittent: areSparse[place],
      floor,
    };
  }
  return { back, outlooks, times, preparing };
}
