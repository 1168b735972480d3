// The arithmetic of profit and segments, on simulated rows whose truth is known.
import { expect, test } from "vitest";
import { randomShare } from "../../compute/random.ts";
import { mean } from "../../core/numbers.ts";
import { mainMetricOf, metricOf } from "../runs/main-metric.ts";
import { metricTitle } from "../runs/score-words.ts";
import { chanceOf } from "./calibration.ts";
import { distinctNames } from "./distinct-names.ts";
import { profitAbove, profitCurveOf } from "./profit.ts";
import { segmentsOf, type SegmentColumn } from "./segments.ts";

const filled = (count: number, of: (row: number) => number) =>
  Float64Array.from({ length: count }, (_, row) => of(row));
const draws = (count: number, seed: number) => filled(count, (row) => randomShare(seed, row));

/** Each row succeeds with its chance, and the model says `said` of that. */
function simulated(chances: Float64Array, seed: number, said = (chance: number) => chance) {
  const successes = chances.map((chance, row) => Number(randomShare(seed, row) < chance));
  return { scores: chances.map(said), successes, weights: chances.map(() => 1) };
}

test("the curve is the sum of each row's weighted gain", () => {
  const rows = {
    scores: Float64Array.of(0.9, 0.7, 0.7, 0.4, 0.2, NaN),
    successes: Float64Array.of(1, 1, 0, 0, 1, 1),
    weights: Float64Array.of(1, 2, 1, 5, 0.5, 0.5),
  };
  const costs = { cost: 3, value: 10, className: "yes" };
  const curve = profitCurveOf(rows, costs);
  expect(curve.points.map(({ profit }) => profit)).toEqual([0, 7, 7 + 14 - 3, 18 - 15, 3 + 3.5]);
  expect(curve.best).toEqual({ actions: 4, successes: 3, profit: 18, perThousand: 1800 });
  // From 0.4 to 0.69 all earn the same, and 0.4 is nearest to 3 / 10.
  expect(curve.threshold).toBe(0.4);
  expect(curve.everyone.profit).toBe(4 * 10 - 10 * 3);
  for (const { threshold, ...profit } of curve.points)
    expect(profitAbove(rows, costs, threshold)).toEqual(profit);
  expect(profitCurveOf(rows, { ...costs, cost: 11 })).toMatchObject({ threshold: 1, best: { actions: 0 } });
});

test("the peak flatters, but the expected profit is what the threshold earns on new rows", () => {
  const results = Array.from({ length: 150 }, (_, seed) => {
    const chances = draws(120, seed + 1000).map((share) => 0.3 + 0.4 * share);
    const curve = profitCurveOf(simulated(chances, seed + 2000), { cost: 1, value: 2, className: "yes" });
    // The integral of 2p - 1 from the threshold to 0.7, over the width of the chances.
    const from = Math.min(0.7, Math.max(0.3, curve.threshold));
    return { ...curve, truth: (1000 * (0.49 - 0.7 - (from ** 2 - from))) / 0.4 };
  });
  expect(mean(results.map(({ best, truth }) => best.perThousand - truth))).toBeGreaterThan(40);
  // The standard error of this mean is about 7.
  expect(Math.abs(mean(results.map(({ expected, truth }) => expected.perThousand - truth)))).toBeLessThan(15);
  const covered = results.filter(({ expected: { low, high }, truth }) => low <= truth && truth <= high);
  expect(covered.length / results.length).toBeGreaterThan(0.85);
  expect(results.filter(({ calibration }) => calibration).length).toBeLessThan(5);
});

test("a rare class gets a small threshold, and balanced probabilities are corrected", () => {
  const chances = draws(20_000, 1).map((share) => 0.1 * share ** 8);
  const costs = { cost: 1, value: 400, className: "yes" };
  const { threshold } = profitCurveOf(simulated(chances, 2), costs);
  expect(threshold).toBeGreaterThan(0.0005);
  expect(threshold).toBeLessThan(0.01);

  const balanced = (chance: number) => (90 * chance) / (90 * chance + 1 - chance);
  const { calibration } = profitCurveOf(simulated(chances, 2, balanced), costs);
  for (const chance of [0.01, 0.05])
    expect(chanceOf(balanced(chance), calibration) / chance).toBeCloseTo(1, 0);
});

test("copies of a row in one group make the interval no narrower", () => {
  const rows = simulated(draws(200, 1), 2);
  const copies = (values: Float64Array) => filled(2000, (row) => values[row % 200]);
  const groups = Int32Array.from({ length: 2000 }, (_, row) => row % 200);
  const copied = {
    scores: copies(rows.scores),
    successes: copies(rows.successes),
    weights: copies(rows.weights),
    groups,
  };
  const [once, often] = [rows, copied].map(
    (own) => profitCurveOf(own, { cost: 1, value: 4, className: "" }).expected,
  );
  expect(often.high - often.low).toBeCloseTo(once.high - once.low, 6);
});

const columnsOf = (count: number, seed: number): SegmentColumn[] => [
  ...[1, 2, 3].map((at) => ({ name: `x${at}`, values: draws(count, seed + at), isDate: false })),
  {
    name: "shop",
    values: {
      codes: Int32Array.from(draws(count, seed + 4), (share) => 13 * share ** 2 - 1.5),
      values: [..."abcdefghijkl"],
    },
    isDate: false,
  },
];

test("a model that is equally good everywhere seldom has a weak segment", () => {
  const kinds = [
    (share: number) => Number(share < 0.04),
    (share: number) => Number(share < 0.3),
    (share: number) => share ** -0.6,
  ];
  for (const [kind, errorOf] of kinds.entries()) {
    const alarms = Array.from({ length: 40 }, (_, seed) => {
      const errors = draws(500, 10 * seed).map(errorOf);
      const rows = {
        errors,
        isRate: kind < 2,
        weights: draws(500, 10 * seed + 9).map((share) => 0.1 + share),
      };
      return segmentsOf(rows, columnsOf(500, 10 * seed)).segments.some(({ isWeak }) => isWeak);
    });
    expect(alarms.filter(Boolean).length).toBeLessThanOrEqual(2);
  }
});

test("it finds a weak range as one segment, with weighted errors", () => {
  const age = filled(1000, (row) => (row % 100 < 4 && row >= 500 ? NaN : row % 100));
  const errors = age.map((own, row) => (own >= 71 ? 6 : 2) * randomShare(5, row));
  const weights = filled(1000, (row) => 1 + (row % 3));
  const days = filled(1000, (row) => 86_400 * Math.floor(row / 500));
  const { segments } = segmentsOf({ errors, weights, isRate: false }, [
    ...columnsOf(1000, 20),
    { name: "age", values: age, isDate: false },
    { name: "day", values: days, isDate: true },
  ]);
  expect(segments.filter(({ isWeak }) => isWeak)).toMatchObject([
    { column: "age", segment: "70 to 99", rows: 300 },
  ]);
  const old = [...age.keys()].filter((row) => age[row] >= 70);
  expect(segments[0].error).toBeCloseTo(
    mean(old.map((row) => errors[row] * weights[row])) / mean(old.map((row) => weights[row])),
    10,
  );
  const named = (column: string) =>
    segments.filter((own) => own.column === column).map(({ segment }) => segment);
  expect(named("age")).toContain("(missing)");
  expect(named("day")).toEqual(["1970-01-01", "1970-01-02"]);
});

test("a run's main metric has one name, however it was spelled", () => {
  const mainOf = (metrics: Record<string, number>, more = {}) => mainMetricOf({ metrics, ...more });
  expect(mainOf({ areaUnderROC: 0.8 }, { tuning: { metric: "areaUnderROC" } })).toEqual({
    name: "auc",
    value: 0.8,
  });
  const automl = { report: { metric: "mae" } };
  expect(mainOf({ validation_mae: 3, rmse: 5, mae: 4 }, { automl })).toEqual({ name: "mae", value: 4 });
  expect(mainOf({ validation_mae: 3 }, { automl })?.name).toBe("validation_mae");
  expect(mainOf({ mae: 1, wape: 0.2 }, { forecast: {} })?.name).toBe("wape");
  expect(mainOf({ loss: 1, train_rmse: 2, val_rmse: 3, test_rmse: 4 })?.name).toBe("test_rmse");
  expect(mainOf({ epochs: 9, "ROC AUC": 0.7 })?.name).toBe("auc");
  expect(mainOf({ lift: 2, loss: 1 })?.name).toBe("lift");
  expect(mainOf({})).toBeUndefined();
  expect(["auc", "areaUnderROC", "roc_auc", "mine"].map(metricTitle)).toEqual(["AUC", "AUC", "AUC", "mine"]);
  expect(metricOf({ metrics: { RMSE: 2 } }, "rmse")).toBe(2);
});

test("added columns keep their names", () => {
  expect(distinctNames(["rank", "p_a", "p_A"], ["Rank", "rank_input", "x"])).toEqual([
    "rank",
    "p_a",
    "p_A_2",
    "Rank_input",
    "rank_input_2",
    "x",
  ]);
});
