import { rmSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as k from "../../api/index.ts";
import { startSession } from "../../api/testing/session.ts";
import { assembled, mean, valuesOf } from "../testing/rows.ts";

const table = (rows: number, ...columns: string[]) => k.spark.range(rows).selectExpr(...columns);

async function fitWith(workers: number, seed: number) {
  const session = startSession({ workers });
  try {
    const base = table(
      40_001,
      "randn(1) AS a",
      "randn(2) AS b",
      "floor(rand(3) * 300) AS c",
      "rand(4) + 0.1 AS w",
    );
    const labelled = base.selectExpr(
      "*",
      "a * b + c % 7 + randn(5) AS label",
      "cast(a > b AS int) + cast(rand(6) < w AS int) AS kind",
    );
    const indexed = (await new k.StringIndexer({ inputCol: "c", outputCol: "z" }).fit(labelled)).transform(
      labelled,
    );
    const rows = assembled(indexed, "a", "b", "z", "w").cache();
    const common = { seed, maxBins: 300, subsamplingRate: 0.8 };
    const estimators = [
      new k.RandomForestRegressor({ ...common, numTrees: 4, maxDepth: 7, weightCol: "w" }),
      new k.RandomForestClassifier({ ...common, numTrees: 6, labelCol: "kind" }),
      new k.ExtraTreesRegressor({ ...common, numTrees: 2, maxDepth: 6 }),
      new k.GBTRegressor({ ...common, maxIter: 4 }),
      new k.HistGBTRegressor({ ...common, maxIter: 6, lossType: "absolute", featureFraction: 0.75 }),
      new k.HistGBTClassifier({ ...common, maxIter: 4, labelCol: "kind", weightCol: "w" }),
    ];
    const groves = [];
    for (const estimator of estimators) groves.push((await estimator.fit(rows)).ensemble);
    return groves;
  } finally {
    await session.close();
  }
}

test("the same seed gives the same bits on one, two and five workers, and another seed other trees", async () => {
  const groves = await fitWith(1, 7);
  expect(await fitWith(2, 7)).toEqual(groves);
  expect(await fitWith(5, 7)).toEqual(groves);
  for (const [at, other] of (await fitWith(2, 8)).entries()) expect(other).not.toEqual(groves[at]);
});

describe("in one session", () => {
  let session: ReturnType<typeof startSession>;
  test.beforeAll(() => {
    session = startSession();
    return session.close;
  });

  test("a tree with no limits predicts the mean label of the rows that have the same features", async () => {
    const value = fc.constantFrom(
      -Infinity,
      -1e300,
      -2.5,
      -0,
      0,
      5e-324,
      1,
      1 + 2 ** -52,
      7,
      1e300,
      Infinity,
    );
    const row = fc.record({ a: value, b: value, label: fc.integer({ min: -1e6, max: 1e6 }) });
    await fc.assert(
      fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 60 }), async (rows) => {
        const frame = assembled(k.spark.createDataFrame(rows, "a double, b double, label double"), "a", "b");
        const model = await new k.DecisionTreeRegressor({ maxDepth: 30 }).fit(frame);
        for (const [at, prediction] of (await valuesOf(model.transform(frame), "prediction")).entries()) {
          const alike = rows.filter(({ a, b }) => a === rows[at].a && b === rows[at].b);
          expect(prediction).toBeCloseTo(mean(alike.map(({ label }) => label)), 6);
        }
      }),
      { seed: 4, numRuns: 25 },
    );
  });

  test("labels far from zero keep their small differences", async () => {
    const rows = assembled(table(5000, "id % 4 AS a", "1e12 + (id % 4) / 8 AS label"), "a");
    for (const estimator of [
      new k.DecisionTreeRegressor(),
      new k.HistGBTRegressor({ stepSize: 1, maxIter: 3 }),
    ]) {
      const predictions = await valuesOf((await estimator.fit(rows)).transform(rows), "prediction", 4);
      predictions.forEach((prediction, at) => expect(prediction - 1e12).toBeCloseTo(at / 8, 2));
    }
  });

  test("scores stay beside their rows, for none, for whole batches and for more", async () => {
    const rows = (count: number) =>
      assembled(table(count, "id", "id % 2 AS label", "if(id % 3 = 0, null, id) AS gappy"), "label");
    const model = await new k.DecisionTreeRegressor().fit(rows(10));
    for (const count of [0, 65_536, 140_001]) {
      const scored = model.transform(rows(count));
      expect(
        await scored
          .selectExpr("count_if(prediction = id % 2 AND gappy <=> nullif(id, id - id % 3)) AS n")
          .first(),
      ).toEqual({ n: count });
      expect(await scored.selectExpr("count(prediction) AS n").first()).toEqual({ n: count });
    }
  });

  test("bad input is explained", async () => {
    const base = table(
      100,
      "id",
      "if(id < 3, null, id) AS gappy",
      "id % 3 AS label",
      "1 AS one",
      "cast(id AS string) AS name",
    );
    const named = (await new k.StringIndexer({ inputCol: "name", outputCol: "n" }).fit(base)).transform(base);
    const refused = (fit: Promise<unknown>, message: RegExp) => expect(fit).rejects.toThrow(message);
    await refused(
      new k.RandomForestRegressor().fit(assembled(base, "gappy")),
      /"gappy" is null or NaN.*Imputer.*HistGBT/,
    );
    await refused(new k.DecisionTreeRegressor().fit(assembled(named, "n")), /100 values.*Set maxBins to 100/);
    await refused(new k.GBTClassifier().fit(assembled(base, "id")), /0 or 1.*HistGBTClassifier/);
    await refused(new k.HistGBTClassifier({ labelCol: "one" }).fit(assembled(base, "id")), /only one class/);
    await refused(new k.GBTRegressor().fit(assembled(base.filter("id < 0"), "id")), /no rows/);
    await refused(
      new k.GBTRegressor({ validationIndicatorCol: "one" }).fit(assembled(base, "id")),
      /none to train on/,
    );
    expect(() => new k.RandomForestRegressor({ featureSubsetStrategy: "half" })).toThrow(/"sqrt"/);
    expect(() => new k.DecisionTreeRegressor({ maxDepth: 31 })).toThrow(/from 0 to 30/);
  });

  test("a saved forest that has lost its nodes is called damaged", async () => {
    const model = await new k.RandomForestRegressor({ numTrees: 2 }).fit(
      assembled(table(50, "id", "id AS label"), "id"),
    );
    await model.save("forest");
    rmSync(session.path("forest/data"), { recursive: true });
    await expect(k.loadModel("forest")).rejects.toThrow(/damaged: one of its trees is incomplete/);
  });
});
