import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import * as k from "../api/index.ts";
import { readJson } from "../api/testing/records.ts";
import { useSession } from "../api/testing/session.ts";
import { cosineMatrix, fastCosineTransform } from "../compute/cosine-transform.ts";
import { lbfgsb } from "../compute/optimize/methods.ts";
import { minimize } from "../compute/optimize/minimize.ts";
import { expectAlike, plain } from "./testing/plain.ts";
import { assembled, valuesOf } from "./testing/rows.ts";
import { make, TRIPS } from "./testing/stage-cases.ts";

const notices: string[] = [];
useSession({ emit: (output) => output.kind === "notice" && notices.push(output.text) });
let trips: k.DataFrame;
let rows: k.DataFrame;

beforeAll(async () => {
  trips = (await k.spark.read.parquet(TRIPS)).filter("id BETWEEN 10 AND 99").cache();
  rows = assembled(trips, "miles", "hour").cache();
});

test.each(Object.entries<any>(readJson("src/ml/fixtures/spark-lsh-answers.json").answers))(
  "hashing finds Spark's pairs and neighbours: %s",
  async (_, { steps, hasher, threshold, pairs, nearest }) => {
    const all = steps
      .reduce((frame, step) => make(step).transform(frame), trips)
      .select("id", "v")
      .cache();
    const model = await make(hasher).fit(all);
    const [left, right] = [all.filter("id < 50"), all.filter("id >= 45")];
    const joined = model.approxSimilarityJoin(left.union(left), model.transform(right), threshold);
    const found = joined.selectExpr("datasetA.id AS a", "datasetB.id AS b", "distCol").orderBy("a", "b");
    expect(pairs.length).toBeGreaterThan(5);
    expectAlike(plain(await found.collect()), pairs, 1e-12, 0, "pairs");

    const near = plain(
      await model
        .approxNearestNeighbors(right, (await left.first()).v, 100)
        .select("id", "distCol")
        .collect(),
    );
    expect(near).toEqual(near.toSorted((a, b) => a[1] - b[1]));
    expectAlike(
      near.toSorted((a, b) => a[0] - b[0]),
      nearest,
      1e-12,
      0,
      "nearest",
    );
  },
);

test("the fast cosine transform is the plain one, at any size", () => {
  const signals = fc.array(fc.integer({ min: -99, max: 99 }), { minLength: 1, maxLength: 70, size: "max" });
  const holds = fc.property(signals, fc.boolean(), (values, isInverse) => {
    const [{ length }, matrix] = [values, cosineMatrix(values.length, isInverse)];
    const expected = values.map((_, out) =>
      values.reduce((sum, value, at) => sum + value * matrix[at * length + out], 0),
    );
    expectAlike([...fastCosineTransform(length, isInverse)(values)], expected, 0, 1e-10, "frequency");
  });
  fc.assert(holds, { seed: 3, numRuns: 30 });
});

test("a fit in a box ends where no slope points inside", async () => {
  const whole = fc.integer({ min: -4, max: 4 });
  const variables = fc.array(fc.tuple(whole, whole, fc.constantFrom(0, 1, 3, Infinity)), {
    minLength: 1,
    maxLength: 8,
  });
  const holds = fc.asyncProperty(variables, async (all) => {
    const lower = Float64Array.from(all, ([, least]) => least);
    const upper = Float64Array.from(all, ([, least, width]) => least + width);
    const objective = async (x: Float64Array) => {
      const total = x.reduce((a, b) => a + b);
      const value = x.reduce((sum, own, at) => sum + (at + 1) * (own - all[at][0]) ** 2, total ** 2);
      return { value, gradient: x.map((own, at) => 2 * (at + 1) * (own - all[at][0]) + 2 * total) };
    };
    const { x } = await minimize(lbfgsb(objective, { lower, upper }), lower.slice(), {
      maxIter: 100,
      tol: 0,
    });
    const { gradient } = await objective(x);
    x.forEach((own, at) =>
      expect(Math.min(Math.max(own - gradient[at], lower[at]), upper[at])).toBeCloseTo(own, 3),
    );
  });
  await fc.assert(holds, { seed: 5, numRuns: 100 });
});

test.each([0, 1])("as in Spark, a label that is always %d is fitted, with a notice", async (label) => {
  const same = rows.withColumn("label", k.lit(label));
  notices.length = 0;
  const model = await new k.LogisticRegression().fit(same);
  expect(notices).toEqual([
    expect.stringContaining(`only one class: it is ${label} in all 90 training rows`),
  ]);
  expect(model.intercept).toBe(label ? Infinity : -Infinity);
  expect(await valuesOf(model.transform(same), "probability", 1)).toEqual([[1 - label, label]]);
  for (const estimator of [
    new k.LinearSVC(),
    new k.RandomForestClassifier(),
    new k.GBTClassifier({ maxIter: 1 }),
  ])
    expect(await valuesOf((await estimator.fit(same)).transform(same), "prediction", 2)).toEqual([
      label,
      label,
    ]);
});

test("one against the rest never predicts a class without rows, and a search reaches its classifier", async () => {
  const classifier = new k.LogisticRegression();
  const estimator = new k.OneVsRest({ classifier, labelCol: "kind" });
  const gappy = rows.filter("kind <> 1");
  const search = await new k.TrainValidationSplit({
    estimator,
    estimatorParamMaps: new k.ParamGridBuilder().addGrid(classifier.regParam, [0.5]).build(),
    evaluator: new k.MulticlassClassificationEvaluator({ labelCol: "kind" }),
  }).fit(gappy);
  await search.save("search");
  const { models } = (await k.TrainValidationSplitModel.load("search")).bestModel as any;
  const alone = await classifier.fit(gappy.withColumn("label", k.expr("double(kind = 2)")), {
    regParam: 0.5,
  });
  expect(models[2].coefficients).toEqual(alone.coefficients);
  expect(models[1].intercept).toBe(-Infinity);
  expect(await valuesOf(search.transform(rows), "prediction")).not.toContain(1);
  expect(await (search.bestModel as any).models[2].summary.accuracy).toBe(await alone.summary.accuracy);
});

test("mini-batches of a factorization machine learn a product that no line can", async () => {
  const bits = k.spark
    .range(400)
    .selectExpr("id % 2 AS a", "id DIV 2 % 2 AS b")
    .withColumn("label", k.expr("a * b"));
  const points = assembled(bits, "a", "b");
  const model = await new k.FMRegressor({ miniBatchFraction: 0.3, stepSize: 0.05, maxIter: 300 }).fit(points);
  expectAlike(await valuesOf(model.transform(points), "prediction", 4), [0, 0, 0, 1], 0, 0.01, "prediction");
});

test("an isotonic line is straight between its boundaries, and level beyond them", async () => {
  const points = k.spark.createDataFrame(
    [
      [1, 1],
      [2, 4],
      [3, 2],
      [5, 7],
    ],
    ["features", "label"],
  );
  const model = await new k.IsotonicRegression().fit(points);
  expect([-Infinity, 1.5, 2.5, 4, 5, 9, NaN].map((x) => model.predict(x))).toEqual([1, 2, 3, 5, 7, 7, 7]);
  await expect(model.transform(trips.selectExpr("riders AS features")).collect()).rejects.toThrow(
    /is null in/,
  );
});

test("a size hint drops nulls, or every row of another size", async () => {
  const vectors = k.spark.createDataFrame([{ v: k.Vectors.dense(1, 2) }, { v: null }]);
  const hinted = (size, handleInvalid) =>
    valuesOf(new k.VectorSizeHint({ inputCol: "v", size, handleInvalid }).transform(vectors), "v");
  expect(await hinted(2, "skip")).toEqual([[1, 2]]);
  expect(await hinted(3, "skip")).toEqual([]);
  expect(await hinted(2, "optimistic")).toEqual([[1, 2], null]);
  await expect(hinted(2, "error")).rejects.toThrow(/"v" is null in 1 row/);
});

const ONE = { inputCol: "features", outputCol: "out" };

test.each<[string, object, RegExp]>([
  ["LinearRegression", { labelCol: "fare", loss: "huber", solver: "normal" }, /cannot fit the Huber/],
  ["LinearRegression", { labelCol: "fare", loss: "huber", elasticNetParam: 1 }, /only the L2/],
  [
    "LogisticRegression",
    { labelCol: "kind", lowerBoundsOnCoefficients: [[0, 0]] },
    /each of the 3 classes.*1 by 2/,
  ],
  [
    "LogisticRegression",
    { labelCol: "tipped", lowerBoundsOnIntercepts: [1], upperBoundsOnIntercepts: [0] },
    /bounds of the intercept/,
  ],
  [
    "LogisticRegression",
    { labelCol: "tipped", lowerBoundsOnIntercepts: [1], fitIntercept: false },
    /fitIntercept is off/,
  ],
  ["AFTSurvivalRegression", { labelCol: "stops", censorCol: "tipped" }, /must be a time above 0/],
  ["AFTSurvivalRegression", { labelCol: "fare", censorCol: "kind" }, /censor "kind" must be 1 where/],
  ["FMClassifier", { labelCol: "kind" }, /must be 0 or 1/],
  ["FMRegressor", { labelCol: "fare", solver: "gd" }, /diverged/],
  ["IsotonicRegression", { labelCol: "fare", featureIndex: 2 }, /featureIndex is 2/],
  ["OneVsRest", { labelCol: "kind" }, /needs a classifier/],
  ["TargetEncoder", { inputCol: "miles", labelCol: "tipped" }, /numbered 0, 1, 2/],
  ["TargetEncoder", { inputCol: "hour", labelCol: "kind" }, /must be 0 or 1/],
  ["BucketedRandomProjectionLSH", ONE, /needs bucketLength/],
  ["ElementwiseProduct", { ...ONE, scalingVec: [1] }, /1 weight, but "features" has 2/],
  ["VectorSizeHint", { inputCol: "features", size: 3 }, /size is 3, but the size of "features" is 2/],
])("%s explains what is wrong with %j", async (name, params, message) => {
  await expect(new k.Pipeline({ stages: [make([name, params])] }).fit(rows)).rejects.toThrow(message);
});

test("an empty set, and an unseen category, are explained", async () => {
  const sets = await new k.MinHashLSH(ONE).fit(rows);
  await expect(sets.transform(assembled(trips, "stops")).collect()).rejects.toThrow(/empty set/);
  const means = await new k.TargetEncoder({ inputCol: "kind", labelCol: "tipped" }).fit(
    trips.filter("kind < 2"),
  );
  await expect(means.transform(trips).collect()).rejects.toThrow(/"kind" is 2 in some row.*"keep"/);
});

test("a weighted R² is Spark's, whose weights are no counts of rows", async () => {
  const values =
    "VALUES (2.5d, 3d, 1d), (4.5, 4, 2), (8, 6, 0.5), (1, 2, 4), (7, 9, 0) AS t(prediction, label, w)";
  const evaluator = new k.RegressionEvaluator({ metricName: "r2", weightCol: "w" });
  const scored = await k.spark.sql(`SELECT * FROM ${values}`);
  expect(await evaluator.evaluate(scored)).toBeCloseTo(0.5369916707496326, 13);
  expect(await evaluator.setThroughOrigin(true).evaluate(scored)).toBeCloseTo(0.91, 13);

  const rows = new k.VectorAssembler({ inputCols: ["prediction"], outputCol: "features" }).transform(scored);
  const { summary } = await new k.LinearRegression({ weightCol: "w" }).fit(rows.drop("prediction"));
  expect([await summary.numInstances, await summary.degreesOfFreedom]).toEqual([4, 2]);
  expect(await summary.r2adj).toBeCloseTo(0.9981808189525034, 12);
});
