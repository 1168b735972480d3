import { expect, test } from "vitest";
import {
  AFTSurvivalRegression,
  expr,
  F,
  FMClassifier,
  LinearRegression,
  LogisticRegression,
  spark,
  VectorAssembler,
} from "../api/index.ts";
import { startSession } from "../api/testing/session.ts";

const NAMES = ["a", "b", "c", "d", "e"];

function trainingRows(rows: number) {
  const table = spark
    .range(rows)
    .select(NAMES.map((name, at) => F.randn(at).alias(name)))
    .withColumn("label", expr("cast(rand(9) < 1 / (1 + exp(b - 2 * a - 0.5)) as double)"));
  return new VectorAssembler({ inputCols: NAMES, outputCol: "features" }).transform(table);
}

async function fitWith(workers: number) {
  const session = startSession({ workers });
  try {
    const model = await new LogisticRegression().fit(trainingRows(300_001));
    const few = trainingRows(9001).withColumn("time", expr("exp(a)")).cache();
    const others = [
      new FMClassifier({ stepSize: 0.1, miniBatchFraction: 0.5, maxIter: 4 }),
      new LinearRegression({ labelCol: "time", loss: "huber", maxIter: 4 }),
      new AFTSurvivalRegression({ labelCol: "time", censorCol: "label", maxIter: 4 }),
    ];
    const learned = [];
    for (const estimator of others) learned.push((await estimator.fit(few)).learned);
    return [...model.coefficients.toArray(), model.intercept, ...model.summary.objectiveHistory, ...learned];
  } finally {
    await session.close();
  }
}

test("one, two and five workers give the same bits, and find the weights that made the labels", async () => {
  const fit = await fitWith(1);
  [2, -1, 0, 0, 0, 0.5].forEach((weight, at) => expect(Math.abs(fit[at] - weight)).toBeLessThan(0.03));
  expect(await fitWith(2)).toEqual(fit);
  expect(await fitWith(5)).toEqual(fit);
});

test("running out of memory in either engine is explained, and the session goes on", async () => {
  const session = startSession({ memoryLimits: { pool: 2 ** 23, database: 2 ** 26, scratch: 0 } });
  try {
    const small = trainingRows(2000).cache();
    await expect(new LogisticRegression().fit(trainingRows(400_000))).rejects.toThrow(
      /not enough memory to train on 400,000 rows.*About 131,072 would fit/,
    );
    // How many rows a filter keeps shows only as they come.
    await expect(new LogisticRegression().fit(trainingRows(400_000).filter("label >= 0"))).rejects.toThrow(
      /not enough memory for these features.*sample/,
    );
    await expect(spark.range(50_000_000).filter("id > 0").cache().count()).rejects.toThrow(
      /not enough memory for this query.*unpersist/,
    );
    expect((await new LogisticRegression().fit(small)).numFeatures).toBe(5);
  } finally {
    await session.close();
  }
});
