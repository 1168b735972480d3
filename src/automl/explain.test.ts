import { beforeAll, describe, expect, test } from "vitest";
import * as k from "../api/index.ts";
import { columnImportances, explainRow, explainRows, partialDependence, spark } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { activeSession } from "../frame/session-state.ts";
import { sum } from "../ml/testing/rows.ts";
import { explainRowsIn } from "./explain.ts";
import { orders } from "./testing/tables.ts";

useSession();

const fit = (rows, ...stages): Promise<any> => new k.Pipeline({ stages }).fit(rows);
const assembler = (...inputCols) => new k.VectorAssembler({ inputCols, outputCol: "features" });
const total = ({ base, reasons }) => base + sum(reasons.map(({ contribution }) => contribution));
const byName = ({ reasons }) =>
  Object.fromEntries(reasons.map(({ column, word, contribution }) => [word ?? column, contribution]));
const explainAll = (model, background, rows, options = {}) =>
  activeSession().action("test", undefined, (run) => explainRowsIn(run, model, background, rows, options));

describe("a hand-built regression", () => {
  // Few enough that each is a start of the walks, so that a sum of effects is explained exactly.
  const rows = () =>
    spark
      .range(60)
      .selectExpr("id % 10 AS miles", "IF(id % 3 = 0, 'air', 'town') AS zone", "id % 4 AS unused")
      .selectExpr("*", "2 * miles + IF(zone = 'air', 9, 0) AS label");
  const stages = () => [
    new k.StringIndexer({ inputCol: "zone", outputCol: "zoneIndex", handleInvalid: "skip" }),
    assembler("miles", "zoneIndex"),
    new k.LinearRegression(),
  ];
  let model;
  beforeAll(async () => void (model = await fit(rows(), ...stages())));

  test("is explained by its raw columns, also when tuned, saved and loaded", async () => {
    const tuning = { estimatorParamMaps: [new Map()], evaluator: new k.RegressionEvaluator() };
    const estimator = new k.Pipeline({ stages: stages() });
    await (await new k.TrainValidationSplit({ estimator, ...tuning }).fit(rows())).save("tuned");
    for (const own of [model, await k.loadModel("tuned")]) {
      const explained = await explainRow(own, rows(), { miles: 7.5, zone: "air" });
      expect([explained.base, explained.prediction]).toEqual([expect.closeTo(12, 6), expect.closeTo(24, 6)]);
      expect(byName(explained)).toEqual({ miles: expect.closeTo(6, 6), zone: expect.closeTo(6, 6) });
    }
    const { values, means } = await partialDependence(model, rows(), "miles");
    expect(means[0]).toEqual(values.map((miles: any) => expect.closeTo(2 * miles + 3, 6)));
    const importances = await columnImportances(model, rows());
    expect(importances.map(({ column }) => column)).toEqual(["miles", "zone"]);
  });

  test("many rows get their exact reasons from few walks, in order, and a skipped row gets none", async () => {
    const many = spark
      .range(4000)
      .selectExpr("id % 7 AS miles", "IF(id = 1, 'moon', IF(id % 2 = 0, 'air', 'town')) AS zone");
    const all = await explainAll(model, rows(), many);
    expect(all[1]).toMatchObject({ prediction: NaN, reasons: [] });
    const misses = all.map((own, id) =>
      id === 1
        ? 0
        : Math.abs(byName(own).miles - 2 * ((id % 7) - 4.5)) + Math.abs(byName(own).zone - (id % 2 ? -3 : 6)),
    );
    expect([all.length, misses.every((miss) => miss < 1e-6)]).toEqual([4000, true]);
    const ranked = model.transform(rows()).orderBy(k.F.desc("prediction"));
    const table = await explainRows(model, ranked, { top: 2, towards: true });
    const texts = await table.select("reason_1", "reason_2").collect();
    expect([texts[0], texts.at(-1)]).toEqual([
      { reason_1: "miles = 9 (+9)", reason_2: "zone = air (+6)" },
      { reason_1: null, reason_2: null },
    ]);
  });

  test("SQL and the user's own code are looked through, and a vector is explained by its features", async () => {
    class Halver extends k.Transformer {
      override transform = (frame) => frame.withColumn("half", k.expr("twice / 4"));
    }
    const sql = new k.SQLTransformer({ statement: "SELECT 2 * miles AS twice, label FROM __THIS__" });
    const opaque = await fit(rows(), sql, new Halver(), assembler("half"), new k.LinearRegression());
    const slope = opaque.stages[3].coefficients.toArray()[0] / 2;
    expect(byName(await explainRow(opaque, rows(), { miles: 9 }))).toEqual({
      miles: expect.closeTo(4.5 * slope, 6),
    });
    await expect(explainRows(opaque, rows().drop("miles"), { background: rows() })).rejects.toThrow(
      /reads "miles", which these rows lack/,
    );

    const assembled = model.transform(rows()).select("features");
    const bare = await explainRow(model.stages[2], assembled, { features: k.Vectors.dense(0, 0) });
    expect(byName(bare)).toEqual({ miles: expect.closeTo(-9, 6), zoneIndex: expect.closeTo(-3, 6) });
  });

  test("mistakes are named", async () => {
    await expect(partialDependence(model, rows(), "mile")).rejects.toThrow(/does not read "mile".*"miles"/);
    await expect(explainRow(model, rows(), { miles: "far", zone: "air" })).rejects.toThrow(
      /"miles" must be a number, but it is "far"/,
    );
    await expect(explainRow(model, rows(), { miles: 1, zone: "moon" })).rejects.toThrow(/skips this row/);
    await expect(columnImportances(model, rows().drop("zone"))).rejects.toThrow(/reads "zone"/);
    expect(() => explainRows(model, rows(), { className: "yes" })).toThrow(/predicts a number/);
    expect(() => columnImportances(model.stages[1], rows())).toThrow(/needs a model that predicts/);
    expect(() => columnImportances(new k.LinearRegression() as any, rows())).toThrow(/a fitted model/);
  });
});

test("classifiers with and without probabilities, and clusters, are explained under their classes' names", async () => {
  const rows = orders(300).selectExpr("size", "day", "region", "IF(size > 7, 'big', 'small') AS kind");
  const before = [new k.RFormula({ formula: "kind ~ size + region" })];
  for (const [last, className, isMargin] of [
    [new k.RandomForestClassifier({ numTrees: 3 }), "big", undefined],
    [new k.LinearSVC({ maxIter: 10 }), "big", true],
    [new k.KMeans({ k: 2 }), expect.stringMatching(/^[01]$/), undefined],
  ]) {
    const model = await fit(rows, ...before, last);
    const explained = await explainRow(model, rows, { size: 9.9, region: "east" });
    expect([explained.className, explained.isMargin, explained.reasons[0].column]).toEqual([
      className,
      isMargin,
      "size",
    ]);
    expect(total(explained)).toBeCloseTo(explained.prediction, 9);
  }
});

describe("free text", () => {
  const filler =
    "array('we', 'meet', 'at', 'the', 'old', 'park', 'soon', 'with', 'our', 'dog', 'and', 'cat')";
  const word = (seed) => `element_at(${filler}, int(12 * rand(${seed})) + 1)`;
  const rows = () =>
    spark
      .range(400)
      .selectExpr(
        `concat_ws(' ', ${word(1)}, IF(id % 4 = 0, 'Prize', ${word(2)}), ${word(3)}, ${word(4)}, ${word(5)}) AS text`,
        "double(id % 4 = 0) AS label",
      );
  const counted = (vectorizer, last) =>
    fit(rows(), new k.Tokenizer({ inputCol: "text", outputCol: "words" }), vectorizer, last);
  const columns = { inputCol: "words", outputCol: "features" };

  test("a word's reason is its coefficient times its count, also in a long text", async () => {
    const model = await counted(new k.CountVectorizer(columns), new k.LinearRegression({ regParam: 0.1 }));
    const [, { vocabulary }, { coefficients }] = model.stages;
    const unknown = Array.from({ length: 50 }, (_, at) => `word${at}`).join(" ");
    const explained = await explainRow(model, rows(), { text: `${unknown} prize dog PRIZE` });
    const weightOf = (own) => coefficients.toArray()[vocabulary.indexOf(own)];
    expect(byName(explained)).toMatchObject({
      prize: expect.closeTo(2 * weightOf("prize"), 9),
      dog: expect.closeTo(weightOf("dog"), 9),
    });
    expect(total(explained)).toBeCloseTo(explained.prediction, 9);
  });

  test("hashed words and AutoML's are named in reasons, importances and charts", async () => {
    const automl = new k.AutoML({
      textCols: ["text"],
      models: ["linear"],
      maxTrials: 1,
      numFolds: 2,
      timeLimitSeconds: 600,
    });
    const hashed = await counted(
      new k.HashingTF({ ...columns, numFeatures: 1024 }),
      new k.LogisticRegression({ regParam: 0.1 }),
    );
    for (const model of [hashed, await automl.fit(rows())]) {
      const table = await explainRows(model, rows().filter("label = 1"), { background: rows() });
      for (const { reason_1 } of await table.collect())
        expect(reason_1).toMatch(/^"prize" in text \(\+(0\.\d+|1)\)$/);
      const [{ words }] = await columnImportances(model, rows());
      expect(words![0].word).toBe("prize");
    }
    expect(automl.report.importances![0].words![0].word).toBe("prize");
    expect(String(await k.charts.importances(automl.report))).toContain('"prize" in text');
  });
});
