import { beforeAll, expect, test } from "vitest";
import {
  AutoML,
  charts,
  errorsBySegment,
  experiment,
  LinearRegression,
  LogisticRegression,
  Pipeline,
  profitCurve,
  rankRows,
  registry,
  spark,
  StringIndexer,
  VectorAssembler,
  type ExperimentRun,
} from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { action } from "../../frame/boundary.ts";
import { collectRows } from "../../frame/results/collect.ts";
import { heldOutOf, openHeldOut } from "../report/held-out.ts";

useSession();

/** Simulated. Of each ten rows of a plan, so many buy. */
const BUYERS = { gold: 9, silver: 4, basic: 1 };
const people = Array.from({ length: 1500 }, (_, day) => {
  const plan = (["gold", "silver", "basic"] as const)[day % 3];
  const buys = Math.floor(day / 3) % 10 < BUYERS[plan] ? "yes" : "no";
  return { day, plan, size: 1 + (day % 4), buys };
});
const latest = people.slice(1200);
const COSTS = { cost: 10, value: 40 };
const profitOf = (rows: typeof people, success = "yes") =>
  rows.reduce((sum, { size, buys }) => sum + size * ((buys === success ? 40 : 0) - 10), 0);
const fresh = () =>
  spark.createDataFrame(["basic", "gold", "silver", "gold"].map((plan, id) => ({ id, plan, Rank: "own" })));
let run: ExperimentRun;

beforeAll(async () => {
  const settings = {
    labelCol: "buys",
    timeCol: "day",
    weightCol: "size",
    excludeCols: ["day"],
    balanceClasses: true,
  };
  const automl = new AutoML({ ...settings, models: ["linear"], maxTrials: 1, explain: false });
  run = await experiment("calls").submit(automl, spark.createDataFrame(people));
});

test("a run's profit is that of its held-out rows, by their weights", async () => {
  const curve = await run.profitCurve(COSTS);
  expect(curve).toMatchObject({ className: "yes", rows: 300 });
  expect(curve.best.profit).toBe(profitOf(latest.filter(({ plan }) => plan !== "basic")));
  expect(curve.everyone.profit).toBe(profitOf(latest));
  expect((await run.details()).decision).toBeUndefined();
  expect((await charts.profit(curve)).description).toContain("acting on 67% of the rows");
  await expect(run.profitCurve({ ...COSTS, className: "maybe" })).rejects.toThrow('The classes are "no"');
  await expect(run.profitCurve({ cost: -1, value: 1 })).rejects.toThrow("0 or more");
  await expect(profitCurve(await run.bestModel(), spark.createDataFrame(people), COSTS)).rejects.toThrow(
    "learned from these rows",
  );
});

test("the costs and the threshold go with the run, a version and its download, and rank new rows", async () => {
  const { threshold } = await run.setCosts(COSTS);
  expect(await run.details()).toMatchObject({ threshold, decision: { ...COSTS, threshold } });
  const ranked = await (await run.rank(fresh())).collect();
  expect(ranked).toMatchObject([
    { rank: 1, act: true, id: 1, Rank_input: "own", reason_1: expect.stringMatching(/^plan = gold \(\+/) },
    { rank: 2, act: true, id: 3 },
    { rank: 3, act: true, id: 2 },
    { rank: 4, act: false, id: 0, reason_1: expect.stringMatching(/^plan = basic \([-−]/) },
  ]);
  expect(ranked[0].expected_profit).toBeCloseTo(40 * Number(ranked[0].calibrated_probability) - 10, 9);

  await registry.register("buyers", await run.bestModel());
  await registry.export("buyers", 1, "buyers.zip");
  expect((await registry.import("buyers.zip", "copy")).decision).toEqual((await run.details()).decision);
  await run.setThreshold(0.7);
  expect((await run.details()).decision!.threshold).toBe(0.7);
  expect(
    (await (await run.rank(fresh(), { explain: 1 })).collect()).map(({ act, reason_1 }) => [
      act,
      reason_1 !== null,
    ]),
  ).toEqual([
    [true, true],
    [true, false],
    [false, false],
    [false, false],
  ]);
  expect(await (await registry.rank("copy", fresh())).collect()).toEqual(ranked);
  expect(await (await run.rank(fresh().filter("id > 9"))).count()).toBe(0);
});

test("the first class can be the success", async () => {
  const curve = await run.setCosts({ ...COSTS, className: "no" });
  expect(curve.best.profit).toBe(
    profitOf(
      latest.filter(({ plan }) => plan !== "gold"),
      "no",
    ),
  );
  const predicted = await (await run.bestModel()).transform(fresh()).collect();
  expect(predicted.map(({ prediction }) => prediction)).toEqual(["no", "yes", "no", "yes"]);
  const ranked = await (await run.rank(fresh().filter("id > 0"), { explain: 0 })).collect();
  expect(ranked.map(({ id, act }) => [id, act])).toEqual([
    [2, true],
    [1, false],
    [3, false],
  ]);
});

test("a run's segments are of its held-out rows, also where a filter skips numbers", async () => {
  await run.setThreshold(0.7);
  const [first] = await (await run.errorsBySegment()).collect();
  const silver = latest.filter(({ plan }) => plan === "silver");
  const weight = (rows: typeof people) => rows.reduce((sum, { size }) => sum + size, 0);
  expect(first).toMatchObject({
    column: "plan",
    segment: "silver",
    weak: true,
    rows: 100,
    mean_predicted: 0,
  });
  expect(first.error).toBeCloseTo(weight(silver.filter(({ buys }) => buys === "yes")) / weight(silver), 12);

  const [even, report] = [spark.range(3000).filter("id % 2 = 0"), await run.report()];
  const rows = await action("test", undefined, async (inner) =>
    collectRows(await heldOutOf(await openHeldOut(run.id, inner), even, report, inner), inner),
  );
  expect(rows.map(({ id }) => id)).toEqual(latest.map(({ day }) => 2 * day));
});

test("any pipeline has a profit curve and a ranked list, and skipped rows come last", async () => {
  const stages = [
    new StringIndexer({ inputCol: "buys", outputCol: "label" }),
    new StringIndexer({
      inputCol: "plan",
      outputCol: "code",
      stringOrderType: "alphabetAsc",
      handleInvalid: "skip",
    }),
    new VectorAssembler({ inputCols: ["code"], outputCol: "features" }),
    new LogisticRegression(),
  ];
  const known = people.filter(({ plan }) => plan !== "silver");
  const model = await new Pipeline({ stages }).fit(spark.createDataFrame(known.slice(0, 600)));
  const options = { ...COSTS, className: "yes", weightCol: "size" };
  const decision = await profitCurve(model, spark.createDataFrame(latest), options);
  expect(decision.best.profit).toBe(profitOf(latest.filter(({ plan }) => plan === "gold")));
  expect(await (await rankRows(model, fresh(), { decision })).collect()).toMatchObject([
    { id: 1, act: true, reason_1: expect.stringContaining("plan = gold") },
    { id: 3, act: true },
    { id: 0, act: false },
    { id: 2, act: false, probability_yes: null, expected_profit: null, reason_1: null },
  ]);
  expect((await registry.register("own", model, { decision })).decision).toMatchObject({
    ...COSTS,
    threshold: decision.threshold,
  });
  await expect(
    profitCurve(model, spark.createDataFrame(latest), { ...options, labelCol: "plan" }),
  ).rejects.toThrow("none of the model's classes");
});

test("a model of numbers has segments and a ranked list, but no profit curve", async () => {
  const trips = spark
    .range(400)
    .selectExpr(
      "id % 4 = 0 AS night",
      "id % 7 AS miles",
      "2 * (id % 7) + IF(id % 4 = 0, 5, 1) * IF(id % 8 < 4, 1, -1) AS label",
    );
  const stages = [
    new VectorAssembler({ inputCols: ["miles"], outputCol: "features" }),
    new LinearRegression(),
  ];
  const model = await new Pipeline({ stages }).fit(
    spark.range(7).selectExpr("id AS miles", "2 * id AS label"),
  );
  const weak = await (await errorsBySegment(model, trips)).filter("weak").collect();
  expect(weak).toMatchObject([
    {
      column: "night",
      segment: "true",
      rows: 100,
      error: expect.closeTo(5),
      error_elsewhere: expect.closeTo(1),
    },
  ]);
  expect(await (await rankRows(model, trips, { explain: 5 })).first()).toMatchObject({
    rank: 1,
    miles: 6,
    prediction: expect.closeTo(12),
  });
  await expect(profitCurve(model, trips, COSTS)).rejects.toThrow("probability of a success");
});
