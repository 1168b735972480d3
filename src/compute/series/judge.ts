import { mean } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import { calibrate, LEVELS, type Judged } from "./bands.ts";
import { blendAt, errorOf, trialsBefore, type Trial } from "./blend.ts";
import type { CutOff } from "./cut-off.ts";
import type { Method } from "./methods.ts";
import { type Panel } from "./panel.ts";

export interface SeriesForecast {
  forecast: Float64Array;
  /** The lower and the upper edge for each level in turn. */
  bands: Float64Array[];
  seasons: number[];
  /** Whether the naive guess is its last season, and not its last value. */
  isNaiveSeasonal: boolean;
}

export interface Errors {
  /** The mean over series of the error in units of the series' usual change. */
  scaled: number;
  /** The mean absolute error. */
  absolute: number;
  /** The absolute errors as a share of the absolute values. */
  share: number;
}

export interface Verdict {
  series: SeriesForecast[];
  backtests: number;
  methods: { method: Method; weight: number; errors?: Errors }[];
  /** Undefined with no backtest. */
  errors?: { blend: Errors; naive: Errors };
}

function errorsOf<T extends Trial>(
  trials: readonly T[],
  forecastOf: (trial: T) => Float64Array,
): Errors | undefined {
  let [errors, sizes, count] = [0, 0, 0];
  for (const trial of trials) {
    const forecast = forecastOf(trial);
    for (const [step, value] of trial.actual.entries())
      if (!Number.isNaN(value))
        [errors, sizes, count] = [
          errors + Math.abs(value - forecast[step]),
          sizes + Math.abs(value),
          count + 1,
        ];
  }
  if (count === 0) return undefined;
  return {
    scaled: mean(trials.map((trial) => errorOf(trial, forecastOf(trial)))),
    absolute: errors / count,
    share: sizes > 0 ? errors / sizes : 0,
  };
}

/** Blends the last forecasts, and gives them bands. `cutOffs` has those first, and then the backtests. */
export async function judge(
  job: Pick<Job, "checkpoint">,
  panel: Panel,
  cutOffs: readonly CutOff[],
  methods: readonly Method[],
): Promise<Verdict> {
  const blends = new Map<CutOff, ReturnType<typeof blendAt>>();
  for (const cutOff of cutOffs) {
    await job.checkpoint();
    blends.set(cutOff, blendAt(cutOff, trialsBefore(panel, cutOffs, cutOff.back), methods.length));
  }
  // The earliest backtest's blend had nothing to learn from, so it serves only to weigh the later ones.
  const judgedCutOffs = cutOffs.length > 3 ? cutOffs.slice(0, -1) : cutOffs;
  const trials = trialsBefore(panel, judgedCutOffs, 0).map((trial): Judged => ({
    ...trial,
    forecast: blends.get(trial.cutOff)![trial.series]!.forecast,
  }));
  const widthsOf = calibrate(trials);
  const last = blends.get(cutOffs[0])!.map((blended) => blended!);
  const series = last.map(({ forecast }, at): SeriesForecast => {
    const outlook = cutOffs[0].outlooks[at]!;
    const widths = widthsOf(at, outlook, forecast);
    const bands = LEVELS.flatMap((_, level) =>
      [-1, 1].map((side) =>
        forecast.map((value, step) => Math.max(outlook.floor, value + side * widths[level][step])),
      ),
    );
    return { forecast, bands, seasons: outlook.seasons, isNaiveSeasonal: outlook.lag > 1 };
  });
  const [blend, naive] = [
    errorsOf(trials, ({ forecast }) => forecast),
    errorsOf(trials, ({ outlook }) => outlook.naive),
  ];
  return {
    series,
    backtests: new Set(trials.map(({ cutOff }) => cutOff)).size,
    methods: methods.map((method, at) => ({
      method,
      weight: mean(last.map(({ weights }) => weights[at])),
      errors: errorsOf(trials, ({ outlook }) => outlook.forecasts[at]),
    })),
    errors: blend && naive && { blend, naive },
  };
}
