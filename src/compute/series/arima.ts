// Seasonal ARIMA by conditional least squares, with its orders found step by step (Hyndman and Khandakar, 2008).
import { mean } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import { dot } from "../optimize/vectors.ts";
import { decompose, loess, trendSpan } from "./decompose.ts";
import { differences, joined, repeat, variance } from "./panel.ts";
import { regress } from "./ridge.ts";
import { criterion } from "./smoothing.ts";

/** p, q, P and Q. */
type Orders = readonly number[];
/** The free parameters of each of those four polynomials. */
type Free = readonly (readonly number[])[];

const MOST_ORDERS: Orders = [3, 2, 1, 1];
const MOST_FITS = 9;
const MOST_STEPS = 12;
/** The KPSS test's critical value at 5%, and the strength from which a season is differenced. */
const [UNSTEADY, STRONG_SEASON] = [0.463, 0.64];

function isUnsteady(values: Float64Array): boolean {
  const centre = mean(values);
  const errors = values.map((value) => value - centre);
  const lags = Math.floor((3 * Math.sqrt(values.length)) / 13);
  let longRun = dot(errors, errors);
  for (let lag = 1; lag <= lags; lag++)
    longRun += 2 * (1 - lag / (lags + 1)) * dot(errors.subarray(lag), errors);
  let sum = 0;
  const sums = errors.map((error) => (sum += error));
  return dot(sums, sums) / (values.length * longRun) > UNSTEADY;
}

function seasonStrength(values: Float64Array, season: number): number {
  const { cycles, adjusted } = decompose(values, [season]);
  const trend = loess(adjusted, trendSpan(season));
  const rest = adjusted.map((value, at) => value - trend[at]);
  return 1 - variance(rest) / variance(rest.map((value, at) => value + cycles[0][at]));
}

/** Any numbers give a stable polynomial, when they stand for partial autocorrelations (Durbin and Levinson). */
function coefficientsOf(free: readonly number[]): number[] {
  return free.reduce<number[]>((before, own) => {
    const partial = 0.999 * Math.tanh(own);
    return [...before.map((value, at) => value - partial * before[before.length - 1 - at]), partial];
  }, []);
}

/** Multiplies a series by 1 - c₁Bˢ - c₂B²ˢ …, or divides it, in place. */
function filter(values: Float64Array, coefficients: readonly number[], step: number, divides: boolean): void {
  const { length } = values;
  for (let count = coefficients.length > 0 ? step : length; count < length; count++) {
    const at = divides ? count : length - 1 + step - count;
    let sum = 0;
    for (let term = 0, from = at - step; term < coefficients.length && from >= 0; term++, from -= step)
      sum += coefficients[term] * values[from];
    values[at] += divides ? sum : -sum;
  }
}

/** Turns values into their errors, or back. */
function transformed(values: Float64Array, free: Free, season: number, isBack = false): Float64Array {
  const result = values.slice();
  for (const [part, own] of free.entries())
    filter(result, coefficientsOf(own), part < 2 ? 1 : season, (part % 2 === 1) !== isBack);
  return result;
}

/** Levenberg and Marquardt's method, from the parameters of a neighbouring model. */
async function fit(job: Job, values: Float64Array, orders: Orders, season: number, near: Free) {
  const shaped = (flat: readonly number[]): Free => {
    let at = 0;
    return orders.map((order) => flat.slice(at, (at += order)));
  };
  const at = (flat: readonly number[]) => {
    const errors = transformed(values, shaped(flat), season);
    return { flat, errors, squares: dot(errors, errors) };
  };
  let best = at(
    orders.flatMap((order, part) => Array.from({ length: order }, (_, term) => near[part][term] ?? 0)),
  );
  for (let [step, damping] = [0, 1e-3]; step < MOST_STEPS && best.flat.length > 0; step++) {
    const { flat, errors, squares } = best;
    const slopes = flat.map((own, term) =>
      at(flat.with(term, own + 1e-5)).errors.map((error, row) => (errors[row] - error) / 1e-5),
    );
    for (; best.flat === flat && damping < 100; damping *= 10) {
      const move = await regress(job, slopes, errors, damping * squares);
      const next = at(flat.map((own, term) => own + Math.max(-1, Math.min(1, move[term]))));
      if (next.squares < squares) [best, damping] = [next, damping / 100];
    }
    if (!(values.length * (1 - best.squares / squares) > 0.1)) break;
  }
  const score = criterion(best.squares, values.length, best.flat.length + 1);
  return { orders, free: shaped(best.flat), errors: best.errors, score };
}

async function forecastSteady(
  job: Job,
  values: Float64Array,
  horizon: number,
  season: number,
): Promise<Float64Array> {
  const most = MOST_ORDERS.map((order, part) =>
    part < 2 || (season > 1 && values.length >= 2 * season) ? order : 0,
  );
  const seen = new Set<string>();
  const search = async (orders: Orders, near: Free) => (
    seen.add(orders.join()),
    fit(job, values, orders, season, near)
  );
  let best = await search([0, 0, 0, 0], [[], [], [], []]);
  for (let waiting: Orders[] = [[1, 1, 0, most[3]]]; waiting.length > 0 && seen.size <= MOST_FITS;) {
    const next = await search(waiting.shift()!, seen.size === 1 ? [[0.5], [0.2], [], [0.5]] : best.free);
    if (next.score < best.score) best = next;
    waiting = [1, -1]
      .flatMap((change) => best.orders.map((order, part) => best.orders.with(part, order + change)))
      .filter(
        (orders) =>
          !seen.has(orders.join()) && orders.every((order, part) => order >= 0 && order <= most[part]),
      );
  }
  return transformed(joined(best.errors, repeat(0, horizon)), best.free, season, true).subarray(
    values.length,
  );
}

/** `season` is 1 for none. */
export async function arima(
  job: Job,
  values: Float64Array,
  horizon: number,
  season: number,
): Promise<Float64Array> {
  const levels = [values];
  const lags: number[] = [];
  const difference = (lag: number) => (lags.push(lag), levels.push(differences(levels.at(-1)!, lag)));
  if (season > 1 && seasonStrength(values, season) > STRONG_SEASON) difference(season);
  if (levels.at(-1)!.length > 3 && isUnsteady(levels.at(-1)!)) difference(1);
  const steady = levels.pop()!;
  // After a difference the mean is a drift, which must be clear to be carried on.
  const isClear = mean(steady) ** 2 * steady.length > 4 * variance(steady);
  const centre = lags.length === 0 || (lags.length === 1 && isClear) ? mean(steady) : 0;
  const forecast = (
    await forecastSteady(
      job,
      steady.map((value) => value - centre),
      horizon,
      season,
    )
  ).map((value) => value + centre);
  for (const lag of lags.toReversed()) {
    const past = levels.pop()!;
    for (let step = 0; step < horizon; step++)
      forecast[step] += step < lag ? past[past.length + step - lag] : forecast[step - lag];
  }
  return forecast;
}
