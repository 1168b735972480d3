import { beforeAll, expect, test } from "vitest";
import { KernelDensity, KolmogorovSmirnovTest, Pipeline, PipelineModel, spark } from "../api/index.ts";
import { TruncatedSVD, WelchTTest, type DataFrame } from "../api/index.ts";
import { inProject, useSession } from "../api/testing/session.ts";
import { chiSquareP, fisherP, criticalValue, twoSidedP } from "../compute/distributions.ts";
import { kolmogorovP } from "../compute/stat/kolmogorov.ts";
import { expectAlike, plain } from "./testing/plain.ts";
import { addedRows, make, TRIPS } from "./testing/stage-cases.ts";
import { answers, expectRecorded, savedStages, testRecordedCases } from "./testing/unsupervised-cases.ts";

useSession();
let trips: DataFrame;

beforeAll(async () => {
  trips = await spark.read.parquet(TRIPS);
});

testRecordedCases("simulated");

test("models that Spark fitted give Spark's values", async () => {
  const { rows, topics, bounds } = answers.saved;
  const model: any = await PipelineModel.load(inProject("src/ml/fixtures/clusters-by-spark"));
  expectRecorded(await addedRows(model, trips, rows.length), rows, "rows");
  const [lda, scored] = [model.stages.at(-1), model.transform(trips)];
  expectRecorded(await lda.describeTopics(4).collect(), topics, "topics");
  expectRecorded([await lda.logLikelihood(scored), await lda.logPerplexity(scored)], bounds, "bounds");
});

test("models and estimators are the same once loaded", async () => {
  const stages = [...savedStages.map(make), new TruncatedSVD({ k: 2, inputCol: "tf" })];
  const model: any = await new Pipeline({ stages }).fit(trips);
  await model.save("model");
  const loaded: any = await PipelineModel.load("model");
  expect(await addedRows(loaded, trips, 20)).toEqual(await addedRows(model, trips, 20));
  const described = (stage) => [
    stage.uid,
    stage.constructor,
    stage.extractParamMap(),
    stage.featureNames,
    stage.s,
  ];
  expect(loaded.stages.map(described)).toEqual(model.stages.map(described));
  await new Pipeline({ stages }).save("unfitted");
  expect((await Pipeline.load("unfitted")).getStages().map(described)).toEqual(stages.map(described));
  for (const stage of stages) expect(stage.explainParams()).not.toContain(": undefined;");
});

test("Kolmogorov-Smirnov and kernel density are Spark's, and Welch's test SciPy's", async () => {
  const { kolmogorov, welch, density } = answers.samples;
  for (const [[rows, name, ...params], expected] of kolmogorov) {
    const found = await KolmogorovSmirnovTest.test(trips.filter(`id < ${rows}`), "fare", name, ...params);
    // Where the p-value is 0, the series that Spark takes leaves about 1e-10.
    expectAlike(plain(await found.first()), expected, 1e-6, 1e-9, `${rows} rows`);
  }
  const pairs = (await WelchTTest.test(trips, "fare", "zone")).drop("difference", "adjustedPValue");
  expectRecorded(await pairs.collect(), welch, "welch");
  const estimator = new KernelDensity().setSample(trips, "fare").setBandwidth(density[0]);
  expectRecorded(await estimator.estimate(density[1]), density[2], "density");
});

test.each(
  Object.entries({
    t: twoSidedP,
    reach: criticalValue,
    chiSquare: chiSquareP,
    fisher: fisherP,
    kolmogorov: kolmogorovP,
  }),
)("the tail of %s is SciPy's, however small", (name, tail: (...args: number[]) => number) => {
  for (const row of answers.tails[name]) {
    // Past 140 rows Spark takes a series for the Kolmogorov distribution, which is good to six places.
    const floor = name === "kolmogorov" && row[1] > 140 && row[2] > 1e-6 ? 1e-6 : 1e-300;
    expectAlike(tail(...row.slice(0, -1)), row.at(-1), 1e-7, floor, String(row));
  }
});
