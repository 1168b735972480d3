import { describe, expect, test } from "vitest";
import { HistGBTClassifier, HistGBTRegressor, loadModel, spark, StringIndexer } from "../../api/index.ts";
import { readJson } from "../../api/testing/records.ts";
import { useSession } from "../../api/testing/session.ts";
import { expectAlike } from "../testing/plain.ts";
import { assembled, mean, valuesOf } from "../testing/rows.ts";
import { TRIPS } from "../testing/stage-cases.ts";

useSession();
const { features, answers } = readJson("src/ml/fixtures/lightgbm-answers.json");
const table = (rows: number, ...columns: string[]) => spark.range(rows).selectExpr(...columns);

test.each(Object.entries<any>(answers))(
  "predicts as LightGBM does, with missing values, and the same bits once loaded: %s",
  async (_, { kind, params, values }) => {
    const trips = assembled(await spark.read.parquet(TRIPS), ...features);
    const model = await new (kind === "Regressor" ? HistGBTRegressor : HistGBTClassifier)(params).fit(trips);
    const column = kind === "Regressor" ? "prediction" : "probability";
    const ours = await valuesOf(model.transform(trips), column);
    // LightGBM keeps its gradients as 32-bit numbers.
    expectAlike(ours.slice(0, values.length), values, 1e-6, 0, column);
    await model.save("model", { overwrite: true });
    const loaded: any = await loadModel("model");
    expect(await valuesOf(loaded.transform(trips), column)).toEqual(ours);
    expect([loaded.toDebugString, loaded.trainingLoss]).toEqual([model.toDebugString, model.trainingLoss]);
  },
);

describe("losses", () => {
  // The label is uniform from 0 to 10 in group 0, and from 0 to 20 in group 1.
  const rows = () => assembled(table(20_000, "id % 2 AS g", "(1 + id % 2) * 10 * rand(1) AS label"), "g");

  test.each([
    [{ lossType: "absolute" }, [5, 10]],
    [{ lossType: "quantile", quantile: 0.9 }, [9, 18]],
    [{ lossType: "poisson" }, [5, 10]],
  ] as const)("%j finds each group's figure", async (params, expected) => {
    const model = await new HistGBTRegressor(params).fit(rows());
    expectAlike(await valuesOf(model.transform(rows()), "prediction", 2), expected, 0.03, 0, "prediction");
    expect(model.trainingLoss.at(-1)).toBeLessThan(model.trainingLoss[0]);
  });

  test("the training loss is the mean loss of the predictions", async () => {
    const model = await new HistGBTRegressor({ maxIter: 5 }).fit(rows());
    const errors = await valuesOf(model.transform(rows()).selectExpr("pow(label - prediction, 2) AS e"), "e");
    expect(model.trainingLoss.at(-1)).toBeCloseTo(mean(errors), 9);
  });

  test("a negative count and an idle quantile are refused", async () => {
    const negative = assembled(table(50, "id", "id - 3 AS label"), "id");
    await expect(new HistGBTRegressor({ lossType: "poisson" }).fit(negative)).rejects.toThrow(
      /0 or more.*3 rows/,
    );
    await expect(new HistGBTRegressor({ quantile: 0.9 }).fit(negative)).rejects.toThrow(/Set lossType/);
  });
});

test("a category of 265 values is split by value, and an unseen one is still scored", async () => {
  const zones = table(
    53_000,
    "concat('z', id % 265) AS zone",
    "cast((id % 265) * 37 % 11 < 5 AS int) AS label",
  );
  const indexer = await new StringIndexer({ inputCol: "zone", outputCol: "z", handleInvalid: "keep" }).fit(
    zones,
  );
  const prepared = (frame) => assembled(indexer.transform(frame), "z");
  const model = await new HistGBTClassifier({ maxIter: 20 }).fit(prepared(zones));
  expect(await model.transform(prepared(zones)).filter("prediction != label").count()).toBe(0);
  const [unseen] = await valuesOf(model.transform(prepared(table(1, "'new' AS zone"))), "probability");
  expect(unseen[0] + unseen[1]).toBeCloseTo(1, 12);
});

test.each([{ validationIndicatorCol: "held" }, { validationFraction: 0.3 }])(
  "early stopping keeps the best iteration: %j",
  async (params) => {
    const noisy = table(2000, "rand(1) AS a", "rand(2) AS b", "id % 4 = 0 AS held").selectExpr(
      "*",
      "a + randn(3) AS label",
    );
    const rows = assembled(noisy, "a", "b");
    const model = await new HistGBTRegressor({ ...params, maxIter: 500, earlyStoppingRounds: 7 }).fit(rows);
    const { validationLoss } = model;
    expect(model.getNumTrees()).toBe(validationLoss.indexOf(Math.min(...validationLoss)) + 1);
    expect(validationLoss).toHaveLength(model.getNumTrees() + 7);
    if (!params.validationIndicatorCol) return;
    const errors = model.transform(rows).filter("held").selectExpr("pow(label - prediction, 2) AS e");
    expect(mean(await valuesOf(errors, "e"))).toBeCloseTo(Math.min(...validationLoss), 9);
  },
);

test("each tree sees its share of the rows and the features", async () => {
  const names = ["a", "b", "c", "d"];
  const rows = table(10_000, ...names.map((name, at) => `rand(${at}) AS ${name}`)).selectExpr(
    "*",
    "a + b + c + d AS label",
  );
  const model = await new HistGBTRegressor({ maxIter: 12, subsamplingRate: 0.4, featureFraction: 0.5 }).fit(
    assembled(rows, ...names),
  );
  const used = model.trees.map((tree) => tree.featureImportances.indices);
  expect(used.every(({ length }) => length === 2)).toBe(true);
  expect(new Set(used.flat()).size).toBe(4);
  for (const { count } of model.ensemble.trees) expect(Math.abs(count[0] - 4000)).toBeLessThan(200);
});

test("random splits cut at other places for each seed, and a leaf's value is still its rows' mean", async () => {
  const rows = assembled(table(100, "id AS x", "double(id) AS label"), "x");
  const stump = { maxIter: 1, stepSize: 1, numLeaves: 2, minInstancesPerNode: 1, randomSplits: true };
  const cuts = new Set<number>();
  for (const seed of [1, 2, 3]) {
    const model = await new HistGBTRegressor({ ...stump, seed }).fit(rows);
    const predictions = (await valuesOf(model.transform(rows), "prediction")) as number[];
    const cut = predictions.indexOf(predictions[99]);
    expect([predictions[0], predictions[99]]).toEqual(
      [(cut - 1) / 2, (cut + 99) / 2].map((own) => expect.closeTo(own, 4)),
    );
    cuts.add(cut);
  }
  expect(cuts.size).toBe(3);
});
