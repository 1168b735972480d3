// Exponential smoothing with additive errors, a damped trend or none, and a season or none (Hyndman and others, 2008).
import { mean } from "../../core/numbers.ts";
import { repeat } from "./panel.ts";
import { slopeOf } from "./seasons.ts";
import { simplexMinimum } from "./simplex.ts";

export interface Smoothed {
  squares: number;
  /** The weight of the latest value in the level. */
  alpha: number;
  forecast: Float64Array;
}

const logistic = (free: number) => 1 / (1 + Math.exp(-free));
const [LEAST_DAMPING, MOST_DAMPING] = [0.8, 0.98];

/** The level, trend and season before the first value, from the first few cycles. */
function startOf(values: Float64Array, season: number, hasTrend: boolean) {
  const cycles = Math.min(3, Math.floor(values.length / season));
  const head = values.subarray(0, season > 1 ? cycles * season : 8);
  const slope =
    season > 1
      ? (mean(head.subarray(-season)) - mean(head.subarray(0, season))) / (head.length - season)
      : slopeOf(head);
  const level = mean(head) - (slope * (head.length + 1)) / 2;
  const cycle = new Float64Array(season);
  if (season > 1)
    for (const [at, value] of head.entries())
      cycle[at % season] += (value - level - slope * (at + 1)) / cycles;
  return { level: hasTrend ? level : level + (slope * (season + 1)) / 2, slope: hasTrend ? slope : 0, cycle };
}

/** `season` is 1 for none. */
export function smooth(values: Float64Array, horizon: number, season: number, hasTrend: boolean): Smoothed {
  const start = startOf(values, season, hasTrend);
  const cycle = new Float64Array(season);
  const run = (free: readonly number[], steps: number): Smoothed => {
    const alpha = logistic(free[0]);
    const beta = hasTrend ? alpha * logistic(free[1]) : 0;
    const damping = hasTrend ? LEAST_DAMPING + (MOST_DAMPING - LEAST_DAMPING) * logistic(free[2]) : 0;
    const gamma = season > 1 ? (1 - alpha) * logistic(free.at(-1)!) : 0;
    let { level, slope } = start;
    let [squares, phase] = [0, 0];
    cycle.set(start.cycle);
    for (let at = 0; at < values.length; at++) {
      slope *= damping;
      const error = values[at] - level - slope - cycle[phase];
      squares += error * error;
      level += slope + alpha * error;
      slope += beta * error;
      cycle[phase] += gamma * error;
      if (++phase === season) phase = 0;
    }
    const forecast = repeat(0, steps).map(
      (_, step) => (level += slope *= damping) + cycle[(phase + step) % season],
    );
    return { squares, alpha, forecast };
  };
  const guess = [0, ...(hasTrend ? [-2, 1] : []), ...(season > 1 ? [-1] : [])];
  return run(
    simplexMinimum((free) => run(free, 0).squares, guess),
    horizon,
  );
}

/** Akaike's criterion with its correction for few values. Lower is better. */
export function criterion(squares: number, values: number, parameters: number): number {
  if (values <= parameters + 1) return Infinity;
  return values * Math.log(squares / values + 1e-300) + (2 * parameters * values) / (values - parameters - 1);
}

/** With a trend or without, whichever the criterion prefers. */
export function bestSmoothing(values: Float64Array, horizon: number, season = 1): Float64Array {
  const [flat, damped] = [false, true].map((hasTrend) => smooth(values, horizon, season, hasTrend));
  const isDamped = criterion(damped.squares, values.length, 6) < criterion(flat.squares, values.length, 3);
  return (isDamped ? damped : flat).forecast;
}

/** Smoothing with half the line's drift, which is the Theta method (Hyndman and Billah, 2003). */
export function theta(values: Float64Array, horizon: number): Float64Array {
  const { alpha, forecast } = smooth(values, horizon, 1, false);
  const lag = (1 - (1 - alpha) ** values.length) / alpha || values.length;
  const drift = slopeOf(values) / 2;
  return forecast.map((level, step) => level + drift * (step + lag));
}

/** The chance of a demand and its size are smoothed apart (Teunter, Syntetos and Babai, 2011). */
export function intermittentDemand(values: Float64Array, horizon: number): Float64Array {
  const demands = values.filter((value) => value !== 0);
  if (demands.length === 0) return repeat(0, horizon);
  const WEIGHTS = [0.02, 0.05, 0.1, 0.2, 0.3];
  const fits = WEIGHTS.flatMap((ofChance) =>
    WEIGHTS.map((ofSize) => {
      let [chance, size, squares] = [demands.length / values.length, mean(demands), 0];
      for (let at = 0; at < values.length; at++) {
        squares += (values[at] - chance * size) ** 2;
        chance += ofChance * (Number(values[at] !== 0) - chance);
        if (values[at] !== 0) size += ofSize * (values[at] - size);
      }
      return { squares, rate: chance * size };
    }),
  );
  return repeat(fits.reduce((best, fit) => (fit.squares < best.squares ? fit : best)).rate, horizon);
}
