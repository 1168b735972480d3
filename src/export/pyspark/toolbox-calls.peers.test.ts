import { expect, test } from "vitest";
import * as k from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { expectAlike } from "../../ml/testing/plain.ts";
import { assembled } from "../../ml/testing/rows.ts";
import { make, TRIPS } from "../../ml/testing/stage-cases.ts";
import { savedStages } from "../../ml/testing/unsupervised-cases.ts";
import { exportedOnSpark } from "../testing/on-spark.ts";
import { withTypedValues } from "./testing/typed-values.ts";

const session = withTypedValues(useSession());
const numbersIn = (rows: unknown) =>
  JSON.stringify(rows)
    .match(/-?\d[\d.]*(e[-+]?\d+)?/gi)!
    .map(Number);

test("exported stages and statistics run on real Spark, and give Kindling's figures", async () => {
  const trips = await k.spark.read.parquet(TRIPS);
  const rows = assembled(trips, "hour", "stops");
  const selector = new k.UnivariateFeatureSelector({
    featureType: "continuous",
    labelType: "categorical",
    labelCol: "kind",
  });
  const stages = [
    ...savedStages.map(make),
    selector.setSelectionThreshold(1),
    new k.VarianceThresholdSelector(),
  ];
  const frames = [
    (await new k.Pipeline({ stages }).fit(trips)).transform(trips).groupBy().count(),
    (await new k.KMeans({ tol: 0 }).fit(rows)).summary.cluster.groupBy().count(),
    (await new k.LDA({ k: 2, docConcentration: [1], maxIter: 1 }).fit(rows))
      .describeTopics(1)
      .select("topic"),
    await k.ChiSquareTest.test(rows, "features", "kind", true),
    await k.ANOVATest.test(rows, "features", "kind", true),
    await k.FValueTest.test(rows, "features", "fare", true),
    await k.KolmogorovSmirnovTest.test(trips.filter("id < 60"), "fare", "norm", 8, 3),
    (await k.Correlation.corr(rows, "features", "spearman")).groupBy().count(),
    rows.select(
      k.Summarizer.count("features"),
      k.Summarizer.metrics("count").summary("features", k.col("weight")),
    ),
  ];
  const scripts = frames.map((frame) => frame.toPySpark());
  const theirs = exportedOnSpark("exported-toolbox", scripts, session.workspace, (answer) => answer);
  for (const [at, frame] of frames.entries()) {
    expect(theirs[at].error, frame.toPySpark()).toBeUndefined();
    expect(theirs[at].columns).toEqual(await frame.dtypes());
    expectAlike(
      numbersIn((await frame.collect()).map(Object.values)),
      numbersIn(theirs[at].rows),
      1e-6,
      1e-10,
      `frame ${at}`,
    );
  }
}, 1_800_000);
