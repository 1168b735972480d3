import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import * as k from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { refitted } from "../../automl/interval.ts";
import { randomShare } from "../../compute/random.ts";
import { RowModel } from "../../export/predict/row-model.ts";
import { expectSameInOnnx, transformed } from "../../export/testing/scoring.ts";
import { action } from "../../frame/boundary.ts";
import { withPredictions } from "../../tracking/registry/predict.ts";
import { LabelInverse } from "../preparation/label-inverse.ts";
import { wholeModel } from "../preparation/whole-model.ts";
import { mean } from "../testing/rows.ts";
import { conformalBound, limitsOf } from "./bands.ts";

const session = useSession();

const QUICK = { timeLimitSeconds: 600, models: ["linear" as const], maxTrials: 1, explain: false };
const ENDS = ["prediction", "prediction_lower", "prediction_upper"];

/** Simulated. The noise is skewed upwards, grows with `x`, and is four times as large where `wild` is 1. */
const rows = (count: number, seed = 1) =>
  k.spark
    .range(count)
    .selectExpr(
      `1 + 9 * rand(${seed}) AS x`,
      `double(rand(${seed + 1}) < 0.3) AS wild`,
      `exp(0.5 * randn(${seed + 2})) - 1.13 AS noise`,
    )
    .selectExpr("x", "wild", "100 + 10 * x + x * (1 + 3 * wild) * noise AS label");
const line = (...inputCols: string[]) =>
  new k.Pipeline({
    stages: [new k.VectorAssembler({ inputCols, outputCol: "features" }), new k.LinearRegression()],
  });
const scoredBy = (model, frame): Promise<any[]> =>
  model.transform(frame).drop("features", "scaledFeatures").collect();
const shareHeld = (scored) =>
  mean(scored.map((row) => +(row.prediction_lower <= row.label && row.label <= row.prediction_upper)));
const widthOf = (scored) => mean(scored.map((row) => row.prediction_upper - row.prediction_lower));
const near = (value: number, wanted: number, margin: number) =>
  expect(Math.abs(value - wanted)).toBeLessThan(margin);

test("a conformal bound is the order statistic that holds the level, and weights count as repeats do in the limit", () => {
  fc.assert(
    fc.property(fc.integer({ min: 9, max: 200 }), (count) => {
      const scores = Float64Array.from({ length: count }, (_, at) => count - at);
      expect(
        conformalBound(
          scores,
          scores.map(() => 2),
          0.9,
        ),
      ).toBe(Math.ceil((9 * (count + 1)) / 10));
    }),
    { seed: 1 },
  );
  expect(conformalBound(Float64Array.of(1, 2, 3), Float64Array.of(1, 1, 1), 0.9)).toBeGreaterThan(3);
  const scores = Float64Array.from({ length: 5000 }, (_, at) => randomShare(0, at));
  // With a weight of x, the share below x is x².
  near(conformalBound(scores, scores, 0.9), Math.sqrt(0.9), 0.01);
  expect(limitsOf(scores.map((score) => Math.min(score, 0.8)))).toEqual({ floor: 0, ceiling: 0.8 });
  expect(limitsOf(scores.map((score) => score - 0.5))).toEqual({});
});

describe.each([
  ["AutoML", () => new k.AutoML(QUICK)],
  ["PredictionInterval", () => new k.PredictionInterval({ estimator: line("x", "wild") })],
])("%s", (name, make) => {
  let model, scored;
  beforeAll(async () => {
    model = await make().fit(rows(4000));
    scored = await scoredBy(model, rows(8000, 10));
  });

  test("holds 90% of new rows, of the small and the large, the calm and the wild, with half of the misses on each side", () => {
    near(shareHeld(scored), 0.9, 0.02);
    for (const isIn of [
      ({ x }) => x < 3,
      ({ x }) => x > 8,
      ({ wild }) => wild === 0,
      ({ wild }) => wild === 1,
    ])
      near(shareHeld(scored.filter(isIn)), 0.9, 0.05);
    near(mean(scored.map((row) => +(row.label > row.prediction_upper))), 0.05, 0.02);
  });

  test("gives the same ends once loaded, in the small predictor and ONNX, beside scored rows, and through a label's inverse", async () => {
    await model.save(name);
    const loaded = await k.loadModel(name);
    const some = scored.slice(0, 20);
    const frame = k.spark.createDataFrame(some.map(({ x, wild }) => ({ x, wild })));
    const functions: any = [
      ["multiply", -0.01],
      ["exp", 0],
    ];
    const inverse = new LabelInverse({
      predictionCol: "prediction",
      labelCol: "label",
      sourceCol: "y",
      steps: [],
      functions,
    });
    await wholeModel({ fitted: loaded, inverse }).save(`${name} inverse`);
    const undo = (value) => Math.exp(-0.01 * value);
    const undone = some.map((row) => [row.prediction, row.prediction_upper, row.prediction_lower].map(undo));
    for (const [own, wanted] of [
      [loaded, some.map((row) => ENDS.map((end) => row[end]))],
      [await k.loadModel(`${name} inverse`), undone],
    ] as const) {
      const beside = await action("test", undefined, (run) =>
        withPredictions({ model: own }, frame.plan, run),
      );
      const small = await RowModel.of(own);
      expect(small.outputs).toEqual(ENDS);
      await expectSameInOnnx(own, await transformed(own, frame), session.path("model.onnx"));
      for (const found of [
        await scoredBy(own, frame),
        await new k.DataFrame(beside).collect(),
        small.predict(some),
      ])
        expect(found.map((row) => ENDS.map((end) => row[end]))).toEqual(
          wanted.map((ends) => ends.map((end) => expect.closeTo(end, 9))),
        );
    }
  });
});

test("AutoML takes another level or none, reports what it held, and has an interval after a refit, under weights and on few rows", async () => {
  const automl = new k.AutoML({ ...QUICK, intervalLevel: 0.5 });
  near(shareHeld(await scoredBy(await automl.fit(rows(1500)), rows(3000, 10))), 0.5, 0.05);
  expect(automl.report.interval).toMatchObject({ level: 0.5, rows: 300, coverage: expect.closeTo(0.5, 0.7) });
  const again = await action("test", undefined, (run) =>
    refitted(automl.params, automl.report, 1, rows(1500).plan, run),
  );
  near(shareHeld(await scoredBy(again, rows(3000, 10))), 0.5, 0.05);
  // Only the rows that count, which are the calm ones, are to be held.
  const weighted = await new k.AutoML({ ...QUICK, weightCol: "w", excludeCols: ["wild"] }).fit(
    rows(2000).withColumn("w", k.expr("1.001 - wild")),
  );
  near(shareHeld(await scoredBy(weighted, rows(3000, 10).filter("wild = 0"))), 0.9, 0.04);
  const without = await new k.AutoML({ ...QUICK, intervalLevel: 0 }).fit(rows(100));
  expect(without.stages).toHaveLength(2);
  const few = await scoredBy(await new k.AutoML(QUICK).fit(rows(12)), rows(500, 10));
  expect(
    few.every((row) => row.prediction_lower < row.prediction && row.prediction < row.prediction_upper),
  ).toBe(true);
  expect(() => new k.AutoML({ intervalLevel: 90 })).toThrow(/such as 0.9/);
});

test("where later rows are harder, they get wider intervals than new rows of the training period", async () => {
  const dated = (count, seed, first, days) =>
    k.spark
      .range(count)
      .selectExpr(
        `${first} + int(${days} * rand(${seed})) AS t`,
        `rand(${seed + 1}) AS x`,
        `randn(${seed + 2}) AS noise`,
      )
      .selectExpr("date_add(date'2021-01-01', t) AS sold", "x", "5 * x + t / 20 + 0.5 * noise AS label");
  const automl = new k.AutoML({ ...QUICK, models: ["boosting"] });
  const model = await automl.fit(dated(4000, 1, 0, 730));
  expect([automl.report.split!.isDetected, automl.report.headline!.rows]).toEqual([
    true,
    automl.report.interval!.rows,
  ]);
  const [within, later] = [
    await scoredBy(model, dated(2000, 10, 0, 730)),
    await scoredBy(model, dated(2000, 20, 730, 100)),
  ];
  near(shareHeld(within), 0.9, 0.04);
  expect(shareHeld(later)).toBeGreaterThan(0.85);
  expect(widthOf(later)).toBeGreaterThan(2 * widthOf(within));
  await expectSameInOnnx(model, await transformed(model, dated(40, 30, 700, 60)), session.path("dated.onnx"));
  const [{ sold, x, prediction_upper }] = later;
  expect((await RowModel.of(model)).predict({ sold, x })!.prediction_upper).toBeCloseTo(prediction_upper, 9);
});

test("with groupCol, the interval is for new groups, which a model that knows each group by heart predicts worse", async () => {
  const shops = (first) =>
    k.spark
      .range(3000)
      .selectExpr(`${first} + id % 300 AS shop`, "randn(1) AS noise")
      .selectExpr("shop", "pmod(hash(shop), 1000) AS code", "pmod(hash(shop, 1), 100) + noise AS label");
  const assembler = new k.VectorAssembler({ inputCols: ["code"], outputCol: "features" });
  const estimator = new k.Pipeline({
    stages: [assembler, new k.DecisionTreeRegressor({ maxDepth: 25, maxBins: 400 })],
  });
  const heldWith = async (options) =>
    shareHeld(
      await scoredBy(
        await new k.PredictionInterval({ estimator, numFolds: 3, ...options }).fit(shops(0)),
        shops(1000),
      ),
    );
  near(await heldWith({ groupCol: "shop" }), 0.9, 0.07);
  expect(await heldWith({})).toBeLessThan(0.5);
});

test("a fitted model is calibrated on other rows, an estimator can be saved, and mistakes are named", async () => {
  const model = await line("x").fit(rows(300));
  await new k.PredictionInterval({ model, level: 0.8 }).save("calibrator");
  const calibrated = await (await k.PredictionInterval.load("calibrator")).fit(rows(2000, 5));
  near(shareHeld(await scoredBy(calibrated, rows(4000, 10))), 0.8, 0.03);
  const sql = new k.SQLTransformer({ statement: "SELECT x, label FROM __THIS__" });
  const estimator = new k.Pipeline({ stages: [sql, line("x")] });
  near(
    shareHeld(await scoredBy(await new k.PredictionInterval({ estimator }).fit(rows(2000)), rows(4000, 10))),
    0.9,
    0.03,
  );
  const classifier = new k.Pipeline({
    stages: [new k.RFormula({ formula: "wild ~ x", labelCol: "y" }), new k.NaiveBayes({ labelCol: "y" })],
  });
  await expect(new k.PredictionInterval({ estimator: classifier }).fit(rows(50))).rejects.toThrow(
    /End the pipeline with a regressor/,
  );
  expect(() => new k.PredictionInterval({ estimator: model as any })).toThrow(/a fitted one goes in model/);
});
