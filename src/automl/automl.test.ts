import { beforeAll, describe, expect, test } from "vitest";
import * as kindling from "../api/index.ts";
import {
  AutoML,
  col,
  explainRow,
  lit,
  partialDependence,
  PipelineModel,
  RegressionEvaluator,
  spark,
} from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { selectRequested, type Source } from "../data/source.ts";
import { BIGINT } from "../data/types.ts";
import { scan } from "../frame/plan/plan.ts";
import { activeSession } from "../frame/session-state.ts";
import { sum, valuesOf } from "../ml/testing/rows.ts";
import { affordableRows } from "./affordable-rows.ts";
import { pipelineCode, pipelineOf } from "./best-pipeline.ts";
import { kindsOf, orders } from "./testing/tables.ts";

const session = useSession();
// No trial is cut short on a busy machine.
const UNHURRIED = { timeLimitSeconds: 600, numFolds: 2 };
const QUICK = { ...UNHURRIED, maxTrials: 2, explain: false };

describe("a search for a number", () => {
  const options = { ...UNHURRIED, labelCol: "price", maxTrials: 12 };
  let model, report, heldOut;
  beforeAll(async () => {
    ({ model, report, heldOut } = await new AutoML(options).search(orders(600)));
  });

  test("tries every family, and drops the id and the constant", () => {
    expect(new Set(report.trials.map(({ family }) => family)).add("ensemble").size).toBe(7);
    expect(report.trials.flatMap(({ error }) => error ?? [])).toEqual([]);
    expect(
      Object.fromEntries(report.columns.map(({ name, role, reason }) => [name, reason ?? role])),
    ).toEqual({
      orderId: "it looks like an id",
      size: "number",
      region: "category",
      day: "date",
      noise: "number",
      unit: "it has one value",
    });
    expect(kindsOf(report)).toEqual([]);
  });

  test("comes close to the noise on new rows, and its headline is that of the held-out rows", async () => {
    // The noise alone gives 1 / √12 = 0.29, and the label's deviation is about 11.
    expect(
      await new RegressionEvaluator({ labelCol: "price" }).evaluate(model.transform(orders(500, 50))),
    ).toBeLessThan(0.7);
    const prices = await valuesOf(orders(600), "price");
    const squares = [...heldOut.positions].map((row, at) => (prices[row] - heldOut.predictions[0][at]) ** 2);
    const { score, low, high, baseline, rows } = report.headline;
    expect([rows, score]).toEqual([120, expect.closeTo(Math.sqrt(sum(squares) / 120), 9)]);
    expect([low < score, score < high, baseline > 9]).toEqual([true, true, true]);
  });

  test("takes nulls and new categories, and names what is missing or mistyped", async () => {
    const odd = orders(3)
      .withColumn("region", lit("moon"))
      .withColumn("size", lit(null))
      .withColumn("day", lit(null));
    for (const price of await valuesOf(model.transform(odd), "prediction"))
      expect(price > 0 && price < 51).toBe(true);
    expect(() => model.transform(orders(3).drop("size", "day"))).toThrow(
      /"size", "day", which these rows lack/,
    );
    await expect(model.transform(orders(3).withColumn("size", lit("big"))).collect()).rejects.toThrow(
      /"size" must be a number.*"big", in 3 rows/,
    );
    expect(await model.transform(orders(0)).collect()).toEqual([]);
  });

  test("gives the same bits once loaded, trained again, or trained from its code", async () => {
    const predicted = (own) => valuesOf(own.transform(orders(50, 50)), "prediction");
    await model.save("model");
    const fromCode = new Function(
      ...Object.keys(kindling),
      `return ${pipelineCode("typescript", options, report).code}`,
    )(...Object.values(kindling));
    await fromCode.save("unfitted");
    const again = await (await kindling.Pipeline.load("unfitted")).fit(orders(600));
    for (const other of [await PipelineModel.load("model"), again])
      expect(await predicted(other)).toEqual(await predicted(model));
  });

  test("is explained in the table's own columns", async () => {
    expect(report.importances.map(({ column }) => column)).toEqual([
      "size",
      expect.anything(),
      expect.anything(),
      "noise",
    ]);
    const { values, means } = await partialDependence(model, orders(600), "region");
    expect(means[0][values.indexOf("north")] - means[0][values.indexOf("south")]).toBeCloseTo(10, 0);
    const [row] = await model.transform(orders(600)).filter("size > 9").take(1);
    const { base, prediction, reasons } = await explainRow(model, orders(600), row);
    expect(prediction).toBeCloseTo(row.prediction, 9);
    expect(base + sum(reasons.map(({ contribution }) => contribution))).toBeCloseTo(prediction, 9);
    expect(Math.abs(reasons[0].contribution - 3 * (row.size - 5))).toBeLessThan(1.5);
  });
});

test("the same seed tries the same settings, and gives the same model", async () => {
  const run = async (seed) => {
    const { model, report } = await new AutoML({
      ...QUICK,
      labelCol: "price",
      models: ["linear", "network"],
      maxTrials: 8,
      seed,
    }).search(orders(200));
    return [
      report.trials.map(({ scores }) => scores.rmse).toSorted(),
      await valuesOf(model.transform(orders(5)), "prediction"),
    ];
  };
  const first = await run(1);
  expect(await run(1)).toEqual(first);
  expect(await run(2)).not.toEqual(first);
});

test.each([
  { label: "if(price > 25, 'it''s dear', 'cheap')", classes: ["cheap", "it's dear"], metric: "auc" },
  { label: "if(price > 15, 'yes', 'no')", classes: ["no", "yes"], metric: "auc" },
  { label: "price > 25", classes: ["false", "true"], metric: "auc" },
  { label: "int(price > 15) + int(price > 30) - 1", classes: ["-1", "0", "1"], metric: "logLoss" },
])(
  "classes are detected, and predicted as the label has them: $label",
  async ({ label, classes, metric }) => {
    const rows = orders(400).selectExpr("* except (price)", `${label} AS label`);
    const { model, report } = await new AutoML(QUICK).search(rows);
    expect(report).toMatchObject({ task: "classification", classes, metric });
    const scored = await model.transform(rows).collect();
    expect(scored.filter((row) => row.prediction === row.label).length).toBeGreaterThan(360);
    for (const { probability, prediction } of scored as any[]) {
      const shares = probability.toArray();
      expect([sum(shares), classes[shares.indexOf(Math.max(...shares))]]).toEqual([
        expect.closeTo(1, 12),
        String(prediction),
      ]);
    }
  },
);

test("words and a large category are learned, without a row seeing its own label", async () => {
  const rows = (seed) =>
    spark
      .range(1500)
      .selectExpr(
        `int(rand(${seed}) * 60) AS shop`,
        `rand(${seed + 1}) < 0.5 AS isGlad`,
        `int(rand(${seed + 2}) * 700) AS card`,
        `rand(${seed + 3}) AS luck`,
      )
      .selectExpr(
        "concat('s', shop) AS shop",
        "concat('c', card) AS card",
        "concat('order ', card, ' was ', if(isGlad, 'great', 'poor')) AS note",
        "shop % 2 + 2 * int(isGlad) + luck AS label",
      );
  const { model, report } = await new AutoML({ ...QUICK, models: ["boosting"], maxTrials: 1 }).search(
    rows(1),
  );
  expect(report.columns.map(({ role }) => role)).toEqual(["category", "category", "text"]);
  // The noise alone gives 0.29. Trees that trusted a card's own labels would do far worse.
  expect(await new RegressionEvaluator().evaluate(model.transform(rows(9)))).toBeLessThan(0.34);
});

test("dates and decimals that are held as text are read as what they are", async () => {
  const headlineOf = async (rows) =>
    (await new AutoML({ ...QUICK, labelCol: "price", maxTrials: 1 }).search(rows)).report.headline;
  const asText = orders(300)
    .withColumn("day", col("day").cast("string"))
    .withColumn("size", col("size").cast("string"));
  expect(await headlineOf(asText)).toEqual(await headlineOf(orders(300)));
});

describe("splits", () => {
  const heldOf = async (options, rows, column) => {
    const { heldOut, report } = await new AutoML({
      ...QUICK,
      labelCol: "price",
      maxTrials: 1,
      ...options,
    }).search(rows);
    const [values, held] = [await valuesOf(rows, column), new Set(heldOut.positions)];
    return {
      report,
      held: values.filter((_, row) => held.has(row)),
      rest: values.filter((_, row) => !held.has(row)),
    };
  };

  test("by time hold out the latest rows", async () => {
    const { held, rest } = await heldOf({ timeCol: "day" }, orders(300), "day");
    expect(Math.min(...held)).toBeGreaterThan(Math.max(...rest));
  });

  test("by group keep a group on one side", async () => {
    const { held, rest, report } = await heldOf(
      { groupCol: "buyer" },
      orders(300).selectExpr("*", "orderId % 40 AS buyer"),
      "buyer",
    );
    expect([held.length > 0, held.filter((buyer) => rest.includes(buyer))]).toEqual([true, []]);
    expect(report.columns.at(-1).role).toBe("unused");
  });

  test("a validation frame judges the trials, and teaches nothing", async () => {
    const validationFrame = orders(100, 50).withColumn("price", col("price").plus(1000));
    const { report } = await heldOf(
      { validationFrame, numFolds: undefined, models: ["linear"] },
      orders(300),
      "day",
    );
    expect([report.trials[0].scores.mae, report.headline.score < 2]).toEqual([expect.closeTo(1000, 0), true]);
  });

  test("rows of no weight count for nothing, whatever their labels", async () => {
    const headlineWith = async (junk: number) => {
      const rows = orders(400).selectExpr(
        "* except (price)",
        "orderId % 2 AS w",
        `if(orderId % 2 = 0, ${junk}, price) AS price`,
      );
      return (await heldOf({ weightCol: "w", models: ["linear"] }, rows, "w")).report.headline;
    };
    const headline = await headlineWith(500);
    expect([headline.rows, headline.score < headline.baseline]).toEqual([40, true]);
    expect(await headlineWith(-7)).toEqual(headline);
  });
});

test("a trial that overruns is shown with its reason, and the search goes on", async () => {
  const options = {
    ...QUICK,
    labelCol: "price",
    models: ["extraTrees", "boosting"],
    maxTrials: 4,
    trialTimeLimitSeconds: 1e-6,
  } as const;
  // Whether any trial beats the clock is up to the machine.
  await new AutoML(options as any).search(orders(4000)).catch(() => undefined);
  const reports = session.outputs.flatMap(
    (output: any) => output.search?.finished.map(({ values }) => values[1]) ?? [],
  );
  expect(reports).toContainEqual(expect.stringMatching(/ExtraTreesRegressor failed: It took longer than/));
  expect(new Set(session.outputs.flatMap((output: any) => output.search?.total ?? []))).toContain(4);
});

test("Stop keeps the best so far", async () => {
  const automl = new AutoML({ ...UNHURRIED, labelCol: "price", earlyStopping: false });
  const search = automl.search(
    orders(300),
    ({ trials, endedBy }) => trials.length === 2 && !endedBy && session.interrupt(),
  );
  await expect(search).rejects.toThrow("Stopped");
  session.resume();
  expect(automl.report).toMatchObject({ endedBy: "stop", ensemble: expect.any(Array) });
  expect(
    await new RegressionEvaluator({ labelCol: "price" }).evaluate(
      (await automl.bestModel()).transform(orders(100, 50)),
    ),
  ).toBeLessThan(3);
  expect(pipelineOf({}, automl.report, 1).getStages()).toHaveLength(2);
});

test.each([
  [{ labelCol: "prize" }, /Did you mean "price"/],
  [{ labelCol: "unit" }, /only the class "kg"/],
  [{ labelCol: "region", metric: "rmse" }, /Regression predicts a number, but "region" is string/],
  [{ labelCol: "price", task: "classification" }, /too many for classes/],
  [
    { labelCol: "price", excludeCols: ["size", "region", "day", "noise", "orderId"] },
    /no column to learn from.*"unit" is not used, as it has one value/,
  ],
  [{ labelCol: "price", timeCol: "noise" }, /"noise" is missing in \d+ rows/],
  [{ labelCol: "price", groupCol: "unit" }, /too few groups in "unit"/],
])("refuses %j", async (options: any, message) => {
  await expect(new AutoML(options).fit(orders(100))).rejects.toThrow(message);
});

test("a table too large for the time limit is sampled from all over its files, and the report says so", async () => {
  const copies = Array.from({ length: 19 }, (_, at) => `1 AS c${at}`);
  const parts = Array.from({ length: 8 }, (_, at) => ({ first: at * 1000, end: at * 1000 + 1000, bytes: 1 }));
  const file: Source = {
    columns: [{ name: "part", type: BIGINT }],
    stretches: ({ within }) => parts.filter((part) => within?.includes(part) ?? true),
    scan: async (request) =>
      file.stretches!(request)
        .map(
          ({ first, end }) =>
            `SELECT ${selectRequested(request, () => "range // 1000", "range")} FROM range(${first}, ${end})`,
        )
        .join(" UNION ALL "),
  };
  const run = (seconds: number, frame) =>
    activeSession().aside((own) =>
      affordableRows(frame.plan, { timeLimitSeconds: seconds, seed: 1 } as never, own),
    );
  const wide = new kindling.DataFrame(scan(file)).selectExpr(
    "*",
    ...Array.from({ length: 999 }, (_, at) => `1 AS c${at}`),
  );
  expect(await run(600, wide)).toEqual({ plan: wide.plan });
  const { plan, guardrail } = await run(0.8, wide);
  const counts = await new kindling.DataFrame(plan).groupBy("part").count().orderBy("part").collect();
  expect(counts.map(({ part }) => part)).toEqual([1, 3, 5, 7]);
  for (const { count } of counts) expect(Math.abs(Number(count) - 500)).toBeLessThan(80);
  expect(guardrail!.message).toMatch(/about 2,000 rows .* about 8,000.*evenly spaced/);
  expect(await run(guardrail!.fix!.params.timeLimitSeconds!, wide)).toEqual({ plan: wide.plan });

  const rows = spark.range(1_000_000).selectExpr("id AS y", "id + 1 AS x", ...copies);
  const options = { ...QUICK, labelCol: "y", timeLimitSeconds: 1, maxTrials: 1, numberCols: ["x"] };
  const { report, heldOut } = await new AutoML(options).search(rows);
  expect(report.guardrails[0].kind).toBe("sample");
  expect(report.rows).toBeLessThan(100_000);
  expect([...heldOut.positions]).toEqual([...heldOut.labels]);
});
