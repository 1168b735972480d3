// A blend is weighed by the backtests before it, and only by those of their values that were known at its own cut-off.
// So a backtest of the blend sees no more of the future than one of a method does.
import { median } from "../../core/numbers.ts";
import { addScaled } from "../optimize/vectors.ts";
import type { CutOff, Outlook } from "./cut-off.ts";
import { repeat, type Panel } from "./panel.ts";

const GREEDY_ROUNDS = 20;
/** The share of the weight that is spread evenly, so that a method which suits few series can still win those. */
const EVEN_SHARE = 0.2;
/** A series' weights fall with this power of each method's error on it. */
const POWER = 4;
/** With this many backtests of a series, its own errors count half. */
const HALF_TRUST = 1;
const MOST_JUDGED_VALUES = 100_000;

/** One backtest of one series. */
export interface Trial {
  series: number;
  cutOff: CutOff;
  outlook: Outlook;
  /** What came true, as far as it is known. NaN where there was no value. */
  actual: Float64Array;
}

export interface Blended {
  forecast: Float64Array;
  weights: Float64Array;
}

/** The backtests from before `back` periods ago, as far as they had played out by then. */
export function trialsBefore({ series, horizon }: Panel, cutOffs: readonly CutOff[], back: number): Trial[] {
  return cutOffs.flatMap((cutOff) =>
    cutOff.outlooks.flatMap((outlook, at) => {
      if (!outlook || cutOff.back <= back) return [];
      const { values } = series[at];
      const actual = values.subarray(values.length - cutOff.back, values.length - back).subarray(0, horizon);
      return actual.every(Number.isNaN) ? [] : { series: at, cutOff, outlook, actual };
    }),
  );
}

/** The mean absolute error, or the root of the mean squared one, in units of the series' usual change. */
export function errorOf(
  { actual, outlook }: Trial,
  forecast: Float64Array,
  added?: Float64Array,
  share = 0,
): number {
  let [sum, count] = [0, 0];
  for (let step = 0; step < actual.length; step++) {
    const error = actual[step] - forecast[step] - (added ? share * (added[step] - forecast[step]) : 0);
    if (Number.isNaN(error)) continue;
    sum += outlook.isIntermittent ? error * error : Math.abs(error);
    count++;
  }
  return (outlook.isIntermittent ? Math.sqrt(sum / count) : sum / count) / outlook.scale;
}

/** Large errors count less than in proportion, so that one wild series does not choose for all. */
const softened = (error: number) => (error < 2 ? error : 2 + 2 * Math.log(error / 2));

/** Adds the method that helps most, again and again (Caruana and others, 2004). */
function sharedWeights(all: readonly Trial[], methods: number): Float64Array {
  const every = Math.ceil((all.length * all[0].outlook.naive.length) / MOST_JUDGED_VALUES);
  const trials = all.filter((_, at) => at % every === 0);
  const blends = trials.map(({ actual }) => repeat(0, actual.length));
  const weights = repeat(EVEN_SHARE / methods, methods);
  for (let round = 1; round <= GREEDY_ROUNDS; round++) {
    const losses = Array.from(weights, (_, method) =>
      trials.reduce(
        (sum, trial, at) =>
          sum + softened(errorOf(trial, blends[at], trial.outlook.forecasts[method], 1 / round)),
        0,
      ),
    );
    const best = losses.indexOf(Math.min(...losses));
    weights[best] += (1 - EVEN_SHARE) / GREEDY_ROUNDS;
    for (const [at, blend] of blends.entries())
      for (let step = 0; step < blend.length; step++)
        blend[step] += (trials[at].outlook.forecasts[best][step] - blend[step]) / round;
  }
  // A few backtests of a few series would pick a winner by luck.
  const trust = all.length / (all.length + 8);
  return weights.map((weight) => trust * weight + (1 - trust) / methods);
}

/** Each series' blend at a cut-off, given the trials before it. With none, it is the methods' median. */
export function blendAt(
  { outlooks }: CutOff,
  trials: readonly Trial[],
  methods: number,
): (Blended | undefined)[] {
  const shared = trials.length > 0 ? sharedWeights(trials, methods) : undefined;
  const bySeries = outlooks.map((): Trial[] => []);
  for (const trial of trials) bySeries[trial.series].push(trial);
  return outlooks.map((outlook, series) => {
    if (!outlook) return undefined;
    const { forecasts, naive } = outlook;
    if (!shared)
      return {
        forecast: naive.map((_, step) => median(forecasts.map((own) => own[step]))),
        weights: repeat(1 / methods, methods),
      };
    const own = bySeries[series];
    const errors = shared.map((_, method) =>
      own.reduce((sum, trial) => sum + errorOf(trial, trial.outlook.forecasts[method]), 1e-9),
    );
    const seen = own.reduce((sum, { actual }) => sum + actual.length / naive.length, 0);
    const [least, power] = [Math.min(...errors), (POWER * seen) / (seen + HALF_TRUST)];
    const raw = shared.map((weight, method) => weight * (least / errors[method]) ** power);
    const total = raw.reduce((a, b) => a + b);
    const weights = raw.map((weight) => weight / total);
    return {
      forecast: forecasts.reduce(
        (sum, forecast, method) => addScaled(sum, weights[method], forecast),
        repeat(0, naive.length),
      ),
      weights,
    };
  });
}
