import { beforeAll, expect, test } from "vitest";
import { SimulatedPool } from "../../../bench/simulated-pool.ts";
import { mean } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import { randomShare } from "../random.ts";
import { arima } from "./arima.ts";
import { blendAt, trialsBefore } from "./blend.ts";
import { forecastAt } from "./cut-off.ts";
import { decompose } from "./decompose.ts";
import { withoutGaps } from "./history.ts";
import { METHODS } from "./methods.ts";
import { type Panel } from "./panel.ts";
import { backtestsOf, searchForecast } from "./search.ts";
import { seasonsOf } from "./seasons.ts";
import { bestSmoothing, intermittentDemand, theta } from "./smoothing.ts";

let pool: SimulatedPool;
beforeAll(() => void (pool = new SimulatedPool(1)));
async function inPool<T>(work: (job: Job) => Promise<T>): Promise<T> {
  let result!: T;
  await pool.account(async (job) => (result = await work(job)));
  return result;
}

const normal = (seed: number, at: number) =>
  Math.sqrt(-2 * Math.log(1 - randomShare(seed, 2 * at))) *
  Math.cos(2 * Math.PI * randomShare(seed, 2 * at + 1));
const made = (length: number, valueAt: (at: number) => number) =>
  Float64Array.from({ length }, (_, at) => valueAt(at));
const wave = (at: number, season: number) => Math.sin((2 * Math.PI * at) / season);
const near = (values: ArrayLike<number>, within: number) =>
  Array.from(values, (value) =>
    expect.toSatisfy((found) => Math.abs(found - value) <= within, `${value} ± ${within}`),
  );

function walk(length: number, seed: number, carried = 1): Float64Array {
  let value = 0;
  return made(length, (at) => (value = carried * value + normal(seed, at)));
}

test("seasons are found where they were planted, and seldom in noise or a random walk", () => {
  const both = made(1000, (at) => 5 * wave(at, 24) + 3 * Number(at % 168 >= 120) + normal(1, at));
  expect(seasonsOf(both, [24, 168])).toEqual([24, 168]);
  expect(
    seasonsOf(
      made(1000, (at) => at / 9 + 5 * wave(at, 24) + normal(2, at)),
      [24, 168],
    ),
  ).toEqual([24]);
  expect(
    seasonsOf(
      made(300, (at) => at / 9 + 3 * wave(at, 11) + normal(3, at)),
      undefined,
    ),
  ).toEqual([11]);
  const noises = Array.from({ length: 100 }, (_, seed) => walk(120, seed, seed % 2));
  expect(noises.filter((values) => seasonsOf(values, [12]).length > 0).length).toBeLessThan(10);
  expect(noises.filter((values) => seasonsOf(values, undefined).length > 0).length).toBeLessThan(3);
});

test("a decomposition gives back two seasons and a line", () => {
  const { cycles, adjusted } = decompose(
    made(840, (at) => at / 10 + 4 * wave(at, 7) + 9 * wave(at, 60)),
    [7, 60],
  );
  expect([...cycles[0]]).toEqual(
    near(
      made(840, (at) => 4 * wave(at, 7)),
      0.3,
    ),
  );
  expect([...cycles[1]]).toEqual(
    near(
      made(840, (at) => 9 * wave(at, 60)),
      0.5,
    ),
  );
  expect([...adjusted]).toEqual(
    near(
      made(840, (at) => at / 10),
      0.5,
    ),
  );
});

test("a gap takes the shape of the season before it, or a straight line", () => {
  expect([...withoutGaps(Float64Array.of(1, NaN, NaN, 7), 1)]).toEqual([1, 3, 5, 7]);
  expect([...withoutGaps(Float64Array.of(1, 9, 2, 1, 9, NaN, NaN, NaN, NaN, 1), 3)]).toEqual([
    1, 9, 2, 1, 9, 2, 1, 9, 2, 1,
  ]);
});

test("each method gives what its model implies", async () => {
  const pattern = (at: number) => 20 + [3, -1, 0, -2][at % 4];
  expect([
    ...bestSmoothing(
      made(80, (at) => pattern(at) + normal(1, at) / 20),
      6,
      4,
    ),
  ]).toEqual(near(made(6, pattern), 0.1));
  // On a line the level is the last value, and the drift half the slope.
  expect([
    ...theta(
      made(30, (at) => 2 * at),
      3,
    ),
  ]).toEqual(near([59, 60, 61], 0.05));
  expect(
    intermittentDemand(
      made(600, (at) => (randomShare(1, at) < 0.25 ? 8 : 0)),
      1,
    )[0],
  ).toEqual(near([2], 0.7)[0]);
  const values = walk(3000, 4, 0.7).with(-1, 5);
  expect([...(await inPool((job) => arima(job, values, 3, 1)))]).toEqual(near([3.5, 2.45, 1.715], 0.3));
  const rising = (at: number) => pattern(at) + at;
  const seasonal = await inPool((job) =>
    arima(
      job,
      made(200, (at) => rising(at) + normal(5, at) / 10),
      8,
      4,
    ),
  );
  expect([...seasonal]).toEqual(
    near(
      made(8, (at) => rising(200 + at)),
      0.3,
    ),
  );
});

const HORIZON = 6;

/** Seasonal series with wandering levels and a known column, and what follows them. */
function simulated(count: number, length: number) {
  const all = Array.from({ length: count }, (_, seed) => {
    const [level, offer] = [
      walk(length + HORIZON, seed),
      made(length + HORIZON, (at) => Number(randomShare(seed + 500, at) < 0.2)),
    ];
    const values = level.map(
      (own, at) =>
        (1 + seed) * (60 + own / 2 + 6 * wave(at + seed, 7) + 10 * offer[at] + normal(seed + 1000, at)),
    );
    return { first: 0, values: values.slice(0, length), known: [offer], future: values.slice(length) };
  });
  const panel: Panel = {
    series: all,
    horizon: HORIZON,
    seasons: [7],
    calendar: [made(length + HORIZON, (at) => at % 7)],
  };
  return { panel, futures: all.map(({ future }) => future) };
}

test("no method, feature or blend of a backtest sees what came after its cut-off", async () => {
  const { panel } = simulated(3, 90);
  // The gap runs across the cut-off, so that filling it from both ends would show.
  panel.series[0].values.fill(NaN, 77, 82);
  const BACK = 10;
  const changed: Panel = {
    ...panel,
    series: panel.series.map((own) => ({
      ...own,
      values: own.values.map((value, at) => (at < 90 - BACK ? value : -3 * value)),
    })),
  };
  const seen = (own: Panel, back: number) =>
    inPool(async (job) => {
      const recipe = { methods: [...METHODS], mostRows: 600, seed: 1 };
      const cutOffs = [
        await forecastAt(job, own, back, recipe),
        await forecastAt(job, own, back + 2, recipe),
      ];
      return [cutOffs[0].outlooks, blendAt(cutOffs[0], trialsBefore(own, cutOffs, back), METHODS.length)];
    });
  expect(await seen(changed, BACK)).toEqual(await seen(panel, BACK));
  expect(await seen(changed, BACK - 1)).not.toEqual(await seen(panel, BACK - 1));
});

test("on simulated series the blend comes near the noise, and its bands hold their share", async () => {
  const { panel, futures } = simulated(80, 100);
  const methods = METHODS.filter((method) => method !== "boosting" && method !== "arima");
  const { series, errors } = await inPool((job) =>
    searchForecast(job, {}, { panel, methods, seconds: 600, backtests: 4, seed: 0 }),
  );
  const over = (valueOf: (own: (typeof series)[0], step: number, actual: number, at: number) => number) =>
    mean(series.map((own, at) => mean(futures[at].map((actual, step) => valueOf(own, step, actual, at)))));
  // With the true level and season, the mean error would be 0.8 × √(1 + 3.5 / 4) = 1.09.
  expect(over(({ forecast }, step, actual, at) => Math.abs(actual - forecast[step]) / (1 + at))).toBeLessThan(
    1.45,
  );
  expect(errors!.blend.scaled).toBeLessThan(errors!.naive.scaled / 2);
  const held = (level: number) =>
    over(({ bands }, step, actual) =>
      Number(bands[2 * level][step] <= actual && actual <= bands[2 * level + 1][step]),
    );
  expect([held(0), held(1)]).toEqual([...near([0.8], 0.06), ...near([0.95], 0.035)]);
});

test("a long gap does not widen the bands", async () => {
  const values = made(100, (at) => 100 + 10 * wave(at, 7) + normal(1, at)).fill(NaN, 35, 65);
  const panel = { series: [{ first: 0, values, known: [] }], horizon: 7, seasons: [7], calendar: [] };
  const { series } = await inPool((job) =>
    searchForecast(job, {}, { panel, methods: ["smoothing", "theta"], seconds: 600, seed: 0 }),
  );
  const [lower, upper] = series[0].bands.map(mean);
  // The noise alone needs 2 × 1.28.
  expect([upper - lower]).toEqual(near([3.2], 1));
});

test("backtests keep half of the series, and overlap only when they must", () => {
  const backs = (length: number, horizon: number) =>
    backtestsOf(
      { series: [{ first: 0, values: made(length, Number), known: [] }], horizon, calendar: [] },
      4,
    );
  expect([backs(100, 10), backs(40, 10), backs(12, 10), backs(3, 10)]).toEqual([
    [10, 20, 30, 40],
    [10, 13, 16, 19],
    [3, 4, 5, 6],
    [1],
  ]);
});
