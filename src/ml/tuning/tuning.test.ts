import { expect, test } from "vitest";
import * as k from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { assembled, mean, valuesOf } from "../testing/rows.ts";

let onOutput: ((output: any) => void) | undefined;
const searches: any[] = [];
const session = useSession({
  emit(output: any) {
    if (output.search) searches.push(output);
    onOutput?.(output);
  },
});

const table = (rows = 3000) =>
  k.spark
    .range(rows)
    .selectExpr("id", "id % 3 AS fold", "rand(0) AS a", "rand(1) * pow(10, id % 3) AS b")
    .selectExpr("*", "3 * a + randn(2) AS label");
const evaluator = new k.RegressionEvaluator();
const gridOf = (param, values) => new k.ParamGridBuilder().addGrid(param, values).build();

test("a grid lists every combination in PySpark's order, and checks its values at once", () => {
  const lr = new k.LinearRegression();
  const grid = new k.ParamGridBuilder()
    .baseOn([lr.tol, 0.1])
    .addGrid(lr.regParam, [1, 2])
    .addGrid(lr.maxIter, [3, 4]);
  expect(grid.build().map((map) => [...map.values()].join())).toEqual([
    "0.1,1,3",
    "0.1,1,4",
    "0.1,2,3",
    "0.1,2,4",
  ]);
  expect(lr.copy(grid.build()[3]).getMaxIter()).toBe(4);
  expect(() => grid.addGrid(lr.regParam, [1, -1])).toThrow(/Each value of regParam/);
  expect(() => grid.addGrid("regParam" as any, [1])).toThrow(/lr.regParam/);
  expect(() => ((lr as any).regParam = 1)).toThrow(/setRegParam/);
});

test("each fold's stages are fitted on the other folds alone, and give what a hand-written loop gives", async () => {
  const scaler = new k.StandardScaler({ inputCol: "v", outputCol: "features" });
  const forest = new k.RandomForestRegressor({ numTrees: 3 });
  const estimator = new k.Pipeline({
    stages: [new k.VectorAssembler({ inputCols: ["a", "b"], outputCol: "v" }), scaler, forest],
  });
  const estimatorParamMaps = gridOf(forest.maxDepth, [1, 4]);
  const options = { estimator, estimatorParamMaps, evaluator, foldCol: "fold", collectSubModels: true };
  const model = await new k.CrossValidator(options).fit(table());
  for (const [at, map] of estimatorParamMaps.entries()) {
    const scores = [];
    for (const fold of [0, 1, 2]) {
      const own = await estimator.fit(table().filter(`fold != ${fold}`), map);
      expect(model.subModels[fold][at].stages[1].std).toEqual(own.stages[1].std);
      scores.push(await evaluator.evaluate(own.transform(table().filter(`fold = ${fold}`))));
    }
    expect(model.avgMetrics[at]).toBeCloseTo(mean(scores), 12);
  }
  expect(model.bestParamMap.get(forest.maxDepth)).toBe(4);
  expect(model.bestModel.stages[2].getMaxDepth()).toBe(4);
  expect(await model.results.columns()).toEqual(["maxDepth", "rmse", "stddev"]);
  expect(await valuesOf(model.results, "maxDepth")).toEqual([4, 1]);
});

test("random folds are even, follow the seed, and by default are not those of rand(0)", async () => {
  const rows = assembled(table(9000), "a").cache();
  const tree = new k.DecisionTreeRegressor({ labelCol: "a", maxDepth: 0 });
  const options = { estimator: tree, estimatorParamMaps: [new Map()], evaluator, collectSubModels: true };
  const rootsOf = async (seed?: number) =>
    (await new k.CrossValidator({ ...options, seed }).fit(rows)).subModels.map(
      ([{ ensemble }]) => ensemble.trees[0],
    );
  const roots = await rootsOf();
  expect(mean(roots.map(({ count }) => count[0]))).toBe(6000);
  for (const { count, prediction } of roots) {
    expect(Math.abs(count[0] - 6000)).toBeLessThan(150);
    expect(prediction[0]).toBeCloseTo(0.5, 1);
  }
  expect(await rootsOf()).toEqual(roots);
  expect(await rootsOf(1)).not.toEqual(roots);

  const split = await new k.TrainValidationSplit({ ...options, trainRatio: 0.9 }).fit(rows);
  expect(Math.abs(split.subModels[0].ensemble.trees[0].count[0] - 8100)).toBeLessThan(100);
  await split.save("split");
  const loaded: any = await k.loadModel("split");
  expect([loaded.validationMetrics, loaded.getTrainRatio()]).toEqual([split.validationMetrics, 0.9]);
});

test("Stop keeps the settings that had finished", async () => {
  const boosted = new k.HistGBTRegressor();
  const estimatorParamMaps = gridOf(boosted.maxIter, [1, 2, 100, 200, 300, 1e6]);
  const validator = new k.CrossValidator({ estimator: boosted, estimatorParamMaps, evaluator });
  const twoFinished = new Promise(
    (resolve) => (onOutput = ({ search }) => search?.finished.length >= 2 && resolve(0)),
  );
  const rows = assembled(table(), "a", "b");
  const fit = validator.fit(rows);
  await twoFinished;
  session.interrupt();
  await expect(fit).rejects.toThrow(/stopped/i);
  session.resume();
  const kept = await valuesOf(validator.results, "maxIter");
  expect(kept).toEqual(expect.arrayContaining([1, 2]));
  expect(kept).not.toContain(1e6);
  expect(searches.at(-1)).toMatchObject({
    state: "stopped",
    search: { total: 6, finished: { length: kept.length } },
  });
  expect((await boosted.fit(rows, validator.bestParamMap)).getNumTrees()).toBe(kept[0]);
});

test("mistakes are named", async () => {
  const [lr, rows] = [new k.LinearRegression(), assembled(table(30), "a")];
  const options = { estimator: lr, estimatorParamMaps: gridOf(lr.regParam, [0, 1]), evaluator };
  const refused = (changes: object, message: RegExp, frame = rows) =>
    expect(new k.CrossValidator({ ...options, ...changes }).fit(frame)).rejects.toThrow(message);
  await refused(
    { estimator: new k.LinearRegression() },
    /regParam belongs to LinearRegression_\w+, which is not part/,
  );
  await refused({ evaluator: undefined }, /has no evaluator/);
  await refused({ foldCol: "id" }, /"id" must be a whole number from 0 to 2.*27 rows/);
  await refused({ foldCol: "fold", numFolds: 4 }, /no rows.*regParam 0, holding out fold 3/);
  await refused({ evaluator: new k.RegressionEvaluator({ labelCol: "lable" }) }, /Did you mean.*label/);
  await refused({ evaluator: new k.BinaryClassificationEvaluator() }, /"rawPrediction"/);
  await refused(
    { evaluator: new k.RegressionEvaluator({ metricName: "r2" }) },
    /every setting is NaN/,
    rows.withColumn("label", k.lit(1)),
  );
});

test("folds by group keep each whole, and folds by time train on earlier rows alone, also once loaded", async () => {
  // A model that predicts its label's mean tells which rows it learned from.
  const days = k.spark
    .range(100)
    .selectExpr(
      "id",
      "id % 4 AS shop",
      "IF(id < 4, NULL, string(date_add(date'2024-01-01', int(id / 2)))) AS day",
    );
  const rows = (label) => assembled(days.selectExpr("*", "1 AS one", `double(${label}) AS label`), "one");
  const space = {
    estimator: new k.DecisionTreeRegressor(),
    estimatorParamMaps: [new Map()],
    evaluator,
    collectSubModels: true,
  };
  const meanOf = async (model) => (await model.transform(rows("0")).first()).prediction;
  const meansOf = async (search, label) =>
    Promise.all((await search.fit(rows(label))).subModels.flat().map(meanOf));

  const byShop = await meansOf(new k.CrossValidator({ ...space, groupCol: "shop", numFolds: 4 }), "3 * shop");
  expect(byShop.toSorted()).toEqual([3, 4, 5, 6].map((value) => expect.closeTo(value, 9)));
  // The 96 dated rows are cut after 48, 64 and 80 of them, and the 4 others always train.
  await new k.CrossValidator({ ...space, timeCol: "day" }).save("by-time");
  const loaded = await k.CrossValidator.load("by-time");
  expect(await meansOf(loaded, "id")).toEqual([25.5, 33.5, 41.5].map((value) => expect.closeTo(value, 9)));
  await (await loaded.fit(rows("id"))).save("by-time-model");
  expect((await k.CrossValidatorModel.load("by-time-model")).getTimeCol()).toBe("day");
  const once = new k.TrainValidationSplit({ ...space, timeCol: "id", trainRatio: 0.8 });
  expect(await meansOf(once, "id")).toEqual([expect.closeTo(39.5, 9)]);

  for (const [options, message] of [
    [{ groupCol: "shop", numFolds: 5 }, /"shop" has 4 groups, but this split needs 5/],
    [{ groupCol: "shop", timeCol: "day" }, /not by both/],
    [{ groupCol: "shop", foldCol: "shop" }, /Leave one of them out/],
    [{ timeCol: "features" }, /must be a date, a timestamp or a number/],
  ] as const)
    await expect(new k.CrossValidator({ ...space, ...options }).fit(rows("id"))).rejects.toThrow(message);
});
