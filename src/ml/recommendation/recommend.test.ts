import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  ALS,
  CrossValidator,
  exportOnnx,
  F,
  FPGrowth,
  MultilabelClassificationEvaluator,
  ParamGridBuilder,
  Pipeline,
  PipelineModel,
  PrefixSpan,
  RankingEvaluator,
  RegressionEvaluator,
  spark,
  StringIndexer,
  TrainValidationSplit,
  Word2Vec,
} from "../../api/index.ts";
import { loadModel } from "../../api/predict-node.ts";
import { readJson } from "../../api/testing/records.ts";
import { useSession } from "../../api/testing/session.ts";
import { expectAlike, plain } from "../testing/plain.ts";
import { described, expectSameTables, fits, fitted, table, tablesOf } from "./testing/cases.ts";

const { answers } = readJson("src/ml/recommendation/fixtures/spark-answers.json");
const session = useSession();

describe("Spark's answers", () => {
  test.each(Object.keys(fits))("%s, also after a save and a load", async (name) => {
    const [model, rows] = [await fitted(name), await table(fits[name][3])];
    expectSameTables(await tablesOf(model.stages[0], name), answers[name], name);
    await model.save(name);
    const loaded = await PipelineModel.load(name);
    expect(await loaded.transform(rows).collect()).toEqual(await model.transform(rows).collect());
  });

  test("sequences", async () => {
    const search = new PrefixSpan({ minSupport: 0.2, maxPatternLength: 4 });
    const found = await described(search.findFrequentSequentialPatterns(await table("visits")));
    expectSameTables([found], [answers.sequences], "sequences");
  });

  test("measures of lists", async () => {
    const lists = (await table("lists")).cache();
    for (const [metricName, k, value] of answers.ranking)
      expect(await new RankingEvaluator({ metricName, k }).evaluate(lists), metricName).toBeCloseTo(
        value,
        13,
      );
    for (const [metricName, least, value] of answers.multilabel) {
      const evaluator = new MultilabelClassificationEvaluator({ metricName, metricLabel: 2 });
      const ours = await evaluator.evaluate(lists.where(`size(label) >= ${least}`));
      expectAlike(plain(ours), value, 1e-13, 0, metricName);
    }
  });
});

describe("ALS", () => {
  test("recommends what has the highest predictions, to the bit", async () => {
    const rows = spark.range(3000).selectExpr("id % 67 AS user", "id % 301 AS item", "rand(1) AS rating");
    const model = await new ALS({ rank: 7, maxIter: 2 }).fit(rows);
    const pairs = spark.range(67 * 301).selectExpr("id % 67 AS user", "id div 67 AS item");
    const best = await model
      .transform(pairs)
      .groupBy("user")
      .agg(F.expr("slice(sort_array(collect_list(struct(prediction, item)), false), 1, 20) AS best"))
      .orderBy("user")
      .selectExpr("user", "best.item", "best.prediction")
      .collect();
    const recommended = model
      .recommendForAllUsers(20)
      .selectExpr("user", "recommendations.item", "recommendations.rating");
    expect(plain(await recommended.collect())).toEqual(plain(best));
    expect(await model.recommendForUserSubset(pairs.where("user > 99"), 3).collect()).toEqual([]);
  });

  test("with no rating column, counts each row as 1", async () => {
    const [rows, als] = [await table("ratings"), new ALS({ rank: 2, implicitPrefs: true, maxIter: 1 })];
    const unrated = await als.fit(rows.drop("rating"), { ratingCol: "" });
    expect(unrated.learned.items).toEqual((await als.fit(rows.withColumn("rating", F.lit(1)))).learned.items);
  });

  test("is tuned to the rank that made the ratings, also in a pipeline", async () => {
    const rows = spark
      .range(600)
      .selectExpr("id % 30 AS u", "id div 30 AS item")
      .selectExpr(
        "concat('u', u) AS name",
        "item",
        "sin(u) * cos(item) + cos(2 * u) * sin(3 * item) AS rating",
      );
    const als = new ALS({ coldStartStrategy: "drop", regParam: 0.01 });
    const estimator = new Pipeline({
      stages: [new StringIndexer({ inputCol: "name", outputCol: "user" }), als],
    });
    const estimatorParamMaps = new ParamGridBuilder().addGrid(als.rank, [1, 2]).build();
    const space = {
      estimator,
      estimatorParamMaps,
      evaluator: new RegressionEvaluator({ labelCol: "rating" }),
    };
    const crossed = await new CrossValidator({ ...space, numFolds: 2 }).fit(rows);
    const split = await new TrainValidationSplit(space).fit(rows);
    expect([crossed, split].map(({ bestModel }) => bestModel.stages[1].rank)).toEqual([2, 2]);
    expect(split.validationMetrics[1]).toBeLessThan(0.1);
  });

  test("says what is wrong with its rows", async () => {
    const rows = await table("ratings");
    const fit = (column: string, value: string, params = {}) =>
      new ALS(params).fit(rows.withColumn(column, F.expr(value)));
    await expect(fit("user", "concat('u', user)")).rejects.toThrow(/whole numbers.*is string.*StringIndexer/);
    await expect(fit("item", "item + 0.5")).rejects.toThrow(/such as \d+\.5.*StringIndexer/);
    await expect(fit("item", "item * 100000")).rejects.toThrow(/to 2,147,483,647.*StringIndexer/);
    await expect(fit("user", "nullif(user, 1)")).rejects.toThrow(/"user" is null in \d+ rows/);
    await expect(fit("rating", "double('NaN')")).rejects.toThrow("must be a finite number");
    await expect(fit("rating", "rating", { rank: 30, regParam: 0 })).rejects.toThrow("Raise regParam");
    await expect(new ALS().fit(rows.limit(0))).rejects.toThrow("was given no rows");
    const unseen = (await new ALS().fit(rows.where("user > 0"))).transform(rows);
    await expect(new RegressionEvaluator({ labelCol: "rating" }).evaluate(unseen)).rejects.toThrow(
      /coldStartStrategy to "drop"/,
    );
  });
});

describe("patterns", () => {
  const subsets = <T>(items: T[]): T[][] =>
    items.reduce<T[][]>((all, item) => all.flatMap((own) => [own, [...own, item]]), [[]]);
  const frequent = (byRow: string[][], minSupport: number) => {
    const counts = new Map<string, number>();
    for (const key of byRow.flatMap((keys) => [...new Set(keys)]))
      counts.set(key, (counts.get(key) ?? 0) + 1);
    return Object.fromEntries(
      [...counts].filter(([key, count]) => key && count >= minSupport * byRow.length),
    );
  };
  const set = (items: string[]) => items.toSorted().join("");

  test("are those that listing every subset finds", async () => {
    const baskets = fc.array(fc.subarray([..."abcdefgh"]), { minLength: 1, maxLength: 60, size: "max" });
    for (const [rows, minSupport] of fc.sample(fc.tuple(baskets, fc.constantFrom(0, 0.125, 0.5)), {
      seed: 1,
      numRuns: 6,
    })) {
      const frame = spark.createDataFrame(
        rows.map((items) => [items]),
        "items array<string>",
      );
      const found = await (await new FPGrowth({ minSupport }).fit(frame)).freqItemsets.collect();
      const expected = frequent(
        rows.map((items) => subsets(items).map(set)),
        minSupport,
      );
      expect(found.map(({ items, freq }) => [set(items as string[]), freq]).sort()).toEqual(
        Object.entries(expected).sort(),
      );
    }
  });

  test("are those that listing every subsequence finds", async () => {
    const sequences = fc.array(fc.array(fc.subarray([..."abc"]), { maxLength: 4 }), {
      minLength: 4,
      maxLength: 12,
    });
    const keyOf = (sets: string[][]) => sets.map(set).filter(Boolean).join();
    const partsOf = (sets: string[][]) =>
      sets.reduce((all, own) => all.flatMap((before) => subsets(own).map((part) => [...before, part])), [[]]);
    for (const rows of fc.sample(sequences, { seed: 2, numRuns: 5 })) {
      const frame = spark.createDataFrame(
        rows.map((sequence) => [sequence]),
        "sequence array<array<string>>",
      );
      const found = await new PrefixSpan({ minSupport: 0.25, maxPatternLength: 5 })
        .findFrequentSequentialPatterns(frame)
        .collect();
      const expected = frequent(
        rows.map((sets) =>
          partsOf(sets)
            .filter((part) => part.flat().length <= 5)
            .map(keyOf),
        ),
        0.25,
      );
      expect(found.map(({ sequence, freq }) => [keyOf(sequence as string[][]), freq]).sort()).toEqual(
        Object.entries(expected).sort(),
      );
    }
  });

  test("that explode are refused, as are repeated items", async () => {
    const rows = spark.range(20).selectExpr("sequence(id, id + 60) AS items");
    await expect(new FPGrowth().fit(rows)).rejects.toThrow(
      /too many frequent itemsets.*only 6 of 20.*Raise minSupport/,
    );
    const long = rows.selectExpr("transform(concat(items, items, items), item -> array(item)) AS sequence");
    await expect(new PrefixSpan().findFrequentSequentialPatterns(long).count()).rejects.toThrow(
      "lower maxPatternLength",
    );
    const repeated = spark.range(3).selectExpr("array('tea', IF(id = 0, 'jam', 'tea')) AS items");
    await expect(new FPGrowth().fit(repeated)).rejects.toThrow(
      /"tea", in 2 rows.*collect_set.*array_distinct/,
    );
  });

  test("follow a minConfidence that is set after the fit", async () => {
    const frame = spark.createDataFrame(
      [["a", "b"], ["a", "b"], ["a", "c"], ["a"]].map((items) => ({ items })),
    );
    const model = await new FPGrowth({ minSupport: 0.25 }).fit(frame);
    const suggested = async () =>
      plain(await model.transform(frame).select("prediction").collect()).at(-1)[0];
    expect(await suggested()).toEqual([]);
    model.setMinConfidence(0.25);
    expect(await suggested()).toEqual(["b", "c"]);
  });
});

test("Word2Vec says what it lacks", async () => {
  const [rows, stage] = [await table("sentences"), new Word2Vec({ inputCol: "words", vectorSize: 70 })];
  await expect(stage.fit(rows, { minCount: 1000 })).rejects.toThrow(
    /commonest occurs 252 times. Lower minCount/,
  );
  const model = await stage.fit(rows);
  expect(() => model.findSynonyms("W5", 1)).toThrow('not in the vocabulary. Did you mean "w5"?');
  const { word, vector } = (await model.getVectors().first()) as any;
  expect(model.findSynonymsArray(vector, 1)).toEqual([[word, 1]]);
});

test("an app scores with factors and word vectors, and what cannot be exported says so", async () => {
  for (const [name, output] of [
    ["explicit", "prediction"],
    ["implicit", "prediction"],
    ["words", "vector"],
  ]) {
    const [model, rows] = [await fitted(name), (await table(fits[name][3])).limit(20)];
    await model.save("app", { overwrite: true });
    const scored = (await loadModel(session.path("app"))).predict(await rows.collect()).filter(Boolean);
    expect(plain(scored.map((row) => [row[output]]))).toEqual(
      plain(await model.transform(rows).select(output).collect()),
    );
    await expect(exportOnnx(model, "model.onnx")).rejects.toThrow(/ONNX cannot hold (ALS|Word2Vec)Model/);
  }
  await (await fitted("names")).save("app", { overwrite: true });
  await expect(loadModel(session.path("app"))).rejects.toThrow(/cannot run FPGrowthModel.*kindling serve/);
});

test("a PySpark job makes the same calls", async () => {
  const model = await new ALS({ rank: 2, coldStartStrategy: "drop" }).fit(await table("ratings"));
  const job = model.recommendForUserSubset(model.userFactors.toDF("user", "factors"), 3).toPySpark();
  expect(job).toContain("from pyspark.ml.recommendation import ALS");
  expect(job).toMatch(/\.recommendForUserSubset\(.*3\)/s);
  expect(job).toContain(".userFactors.toDF(");
  const patterns = new PrefixSpan({ minSupport: 1 }).findFrequentSequentialPatterns(await table("visits"));
  expect(patterns.toPySpark()).toMatch(/PrefixSpan\(minSupport=1\.0\).*findFrequentSequentialPatterns\(/s);
});
