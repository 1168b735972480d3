import { expect, test } from "vitest";
import * as k from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { withTypedValues } from "../export/pyspark/testing/typed-values.ts";
import { exportedOnSpark } from "../export/testing/on-spark.ts";
import { expectAlike, plain } from "./testing/plain.ts";
import { assembled } from "./testing/rows.ts";
import { TRIPS } from "./testing/stage-cases.ts";

const session = withTypedValues(useSession());

test("a job with stages that hold a stage, a vector or a matrix, or that search by hashes, gives our figures on Spark", async () => {
  const rows = assembled((await k.spark.read.parquet(TRIPS)).filter("id < 80"), "miles", "fare");
  const bounded = new k.LogisticRegression({ lowerBoundsOnCoefficients: [[0.1, -Infinity]], maxIter: 3 });
  const stages = [
    new k.ElementwiseProduct({
      inputCol: "features",
      outputCol: "scaled",
      scalingVec: k.Vectors.dense(2, 1),
    }),
    new k.OneVsRest({ classifier: bounded, featuresCol: "scaled", labelCol: "kind" }),
  ];
  const buckets = await new k.BucketedRandomProjectionLSH({
    inputCol: "features",
    bucketLength: 2,
    seed: 1,
  }).fit(rows);
  const factors = await new k.FMClassifier({ labelCol: "tipped", stepSize: 0.01, maxIter: 2, seed: 1 }).fit(
    rows,
  );
  const frames = [
    (await new k.Pipeline({ stages }).fit(rows)).transform(rows).selectExpr("sum(prediction * id)"),
    buckets.approxNearestNeighbors(rows, k.Vectors.dense(1, 6), 3).selectExpr("sum(distCol)"),
    buckets.approxSimilarityJoin(rows, rows, 1, "gap").selectExpr("sum(gap)"),
    factors.summary.roc.selectExpr("sum(TPR)"),
  ];
  const scripts = frames.map((frame) => frame.toPySpark());
  const theirs = exportedOnSpark("exported-nested-params", scripts, session.workspace, (answer) => answer);
  for (const [at, frame] of frames.entries()) {
    expect(theirs[at].error, scripts[at]).toBeUndefined();
    expectAlike(plain(await frame.collect()), [theirs[at].rows[0].map(Number)], 1e-9, 0, `frame ${at}`);
  }
}, 1_800_000);

test("a search by group or by time learns from the same rows of each fold on Spark", async () => {
  const rows = assembled((await k.spark.read.parquet(TRIPS)).filter("id < 200"), "miles")
    .withColumn("shop", k.expr("IF(id % 11 = 0, NULL, int(sqrt(id)))"))
    .withColumn("day", k.expr("IF(id < 5, NULL, date_add(date'2024-01-01', int(least(id, 150) / 7)))"));
  const estimator = new k.LinearRegression({ labelCol: "fare" });
  const space = {
    estimator,
    estimatorParamMaps: [new Map()],
    evaluator: new k.RegressionEvaluator({ labelCol: "fare" }),
  };
  const models = [];
  for (const key of [{ groupCol: "shop", seed: 3 }, { timeCol: "day" }])
    models.push(await new k.CrossValidator({ ...space, ...key, numFolds: 4 }).fit(rows));
  const scripts = models.map((model) =>
    model
      .toPySpark()
      .replace(
        /^.*\.save\(.*$/m,
        "result = spark.createDataFrame([list(map(float, model.avgMetrics + model.stdMetrics))])",
      ),
  );
  const theirs = exportedOnSpark("exported-keyed-folds", scripts, session.workspace, (answer) => answer);
  for (const [at, { avgMetrics, stdMetrics }] of models.entries()) {
    expect(theirs[at].error, scripts[at]).toBeUndefined();
    expectAlike([...avgMetrics, ...stdMetrics], theirs[at].rows[0].map(Number), 1e-9, 0, `search ${at}`);
  }
  const once = await new k.TrainValidationSplit({ ...space, timeCol: "day" }).fit(rows);
  expect(() => once.toPySpark()).toThrow("splits only at random");
}, 1_800_000);
