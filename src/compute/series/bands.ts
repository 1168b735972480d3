// A band's half-width is a product: the series' unit, a growth with the step, a factor for the forecast's own size, and the
// quantile of the backtests' errors once they are divided by those three.
import { mean } from "../../core/numbers.ts";
import type { Trial } from "./blend.ts";
import type { Outlook } from "./cut-off.ts";
import { repeat } from "./panel.ts";

export const LEVELS = [0.8, 0.95] as const;
/** For normal errors whose mean absolute value is 1. */
const NORMAL_QUANTILES = [1.606, 2.456];
/** The exponents that are tried, of the step and of the forecast's size. */
const GROWTHS = [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1];
const SIZE_POWERS = [0, 0.25, 0.5, 0.75, 1];
/** The panel's errors count for so many backtests of a series' own. */
const SHARED_TRIALS = 1;
const MOST_VALUES = 50_000;

/** A backtest of the blend. */
export interface Judged extends Trial {
  forecast: Float64Array;
}

interface Shape {
  growth: number;
  sizePower: number;
}

function shapeOf(
  { scale, recentScale, floor, lag }: Outlook,
  forecast: Float64Array,
  { growth, sizePower }: Shape,
): Float64Array {
  const size = mean(forecast.map(Math.abs));
  const unit = (2 * recentScale + scale) / 3;
  const steps = (step: number) => (lag > 1 ? 1 + step / Math.sqrt(lag) : 1 + step);
  return forecast.map(
    (value, step) =>
      unit *
      steps(step) ** growth *
      (floor === 0 && size > 0 ? (0.1 + (0.9 * value) / size) ** sizePower : 1),
  );
}

function relativeErrors({ actual, forecast, outlook }: Judged, shape: Shape): Float64Array {
  const widths = shapeOf(outlook, forecast, shape);
  return actual
    .map((value, step) => Math.abs(value - forecast[step]) / widths[step])
    .filter((error) => !Number.isNaN(error));
}

/** The likeliest shape, if errors are Laplace's and each series has a spread of its own. */
function bestShape(all: readonly Judged[]): Shape {
  const every = Math.ceil((all.length * all[0].forecast.length) / MOST_VALUES);
  const trials = all.filter(({ series }) => series % every === 0);
  const cost = (shape: Shape) => {
    const bySeries = new Map<number, [sum: number, count: number]>();
    let logs = 0;
    for (const { actual, forecast, outlook, series } of trials) {
      const own = bySeries.get(series) ?? bySeries.set(series, [0, 0]).get(series)!;
      for (const [step, width] of shapeOf(outlook, forecast, shape).entries()) {
        if (!Number.isFinite(actual[step])) continue;
        [own[0], own[1], logs] = [
          own[0] + Math.abs(actual[step] - forecast[step]) / width,
          own[1] + 1,
          logs + Math.log(width),
        ];
      }
    }
    // With little to go by, errors grow as those of a random walk do.
    const doubt = 8 * (shape.growth - 0.5) ** 2 + 2 * shape.sizePower ** 2;
    return [...bySeries.values()].reduce(
      (total, [sum, count]) => total + count * Math.log(sum / count + 1e-9),
      logs + doubt,
    );
  };
  const best = (shapes: Shape[]) =>
    shapes.map((shape) => ({ shape, cost: cost(shape) })).reduce((a, b) => (b.cost < a.cost ? b : a)).shape;
  const { growth } = best(GROWTHS.map((own) => ({ growth: own, sizePower: 0 })));
  return best(SIZE_POWERS.map((sizePower) => ({ growth, sizePower })));
}

/** Returns what gives a series' half-widths, for each level and step. */
export function calibrate(
  trials: readonly Judged[],
): (series: number, outlook: Outlook, forecast: Float64Array) => Float64Array[] {
  const shape = trials.length > 0 ? bestShape(trials) : { growth: 0.5, sizePower: 0 };
  const errors = trials.map((trial) => relativeErrors(trial, shape));
  const means = errors.map((own) => mean(own));
  const sorted = means.toSorted((a, b) => a - b);
  const usual = trials.length > 0 ? mean(sorted.slice(0, Math.ceil(0.98 * sorted.length))) : 1;
  const bySeries = new Map<number, [sum: number, count: number]>();
  for (const [at, { series }] of trials.entries()) {
    const [sum, count] = bySeries.get(series) ?? [0, 0];
    bySeries.set(series, [sum + means[at], count + 1]);
  }
  // A trial's own error is left out of the spread that it is measured by, as the future's will be.
  const spreadOf = (series: number, leftOut?: number) => {
    const [sum, count] = bySeries.get(series) ?? [0, 0];
    return (
      (sum - (leftOut ?? 0) + SHARED_TRIALS * usual) / (count - Number(leftOut !== undefined) + SHARED_TRIALS)
    );
  };
  const ratios = Float64Array.from(
    errors.flatMap((own, at) =>
      Array.from(own, (error) => error / spreadOf(trials[at].series, means[at]) || 0),
    ),
  ).sort();
  // The steps of one forecast err together, so they count for fewer.
  const independent = errors.reduce((sum, { length }) => sum + Math.sqrt(length), 0);
  const quantiles = LEVELS.map((level, at) => {
    const seen = ratios[Math.min(ratios.length - 1, Math.floor(level * ratios.length))] ?? 0;
    const trust = independent / (independent + 1 / (1 - level));
    return (trust * seen + (1 - trust) * NORMAL_QUANTILES[at]) * (1 + (at + 1) / (independent + 2));
  });
  return (series, outlook, forecast) => {
    const widths = shapeOf(outlook, forecast, shape);
    return quantiles.map((quantile) =>
      repeat(quantile * spreadOf(series), widths.length).map((factor, step) => factor * widths[step]),
    );
  };
}
