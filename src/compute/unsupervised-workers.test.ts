import { expect, test } from "vitest";
import {
  BisectingKMeans,
  ClusteringEvaluator,
  GaussianMixture,
  HashingTF,
  KMeans,
  LDA,
  PCA,
  spark,
} from "../api/index.ts";
import { startSession } from "../api/testing/session.ts";
import { assembled } from "../ml/testing/rows.ts";

function table(rows: number) {
  const words = "array(string(id % 7), string(id % 211), string(int(rand(3) * 50))) AS words";
  const numbers = spark.range(rows).selectExpr("id % 5 + randn(1) AS x", "randn(2) AS y", words);
  return new HashingTF({ inputCol: "words", outputCol: "counts", numFeatures: 512 }).transform(
    assembled(numbers, "x", "y"),
  );
}

async function fitWith(workers: number) {
  const session = startSession({ workers });
  try {
    const rows = table(17_001).cache();
    const kMeans = await new KMeans({ k: 5, seed: 7 }).fit(rows);
    return [
      kMeans.clusterCenters(),
      await new ClusteringEvaluator().evaluate(kMeans.transform(rows)),
      (await new BisectingKMeans({ seed: 7, maxIter: 3, featuresCol: "counts" }).fit(rows)).clusterCenters(),
      (await new GaussianMixture({ k: 3, seed: 7, maxIter: 5 }).fit(rows)).gaussians,
      (await new LDA({ k: 3, seed: 7, maxIter: 5, featuresCol: "counts" }).fit(rows)).topicsMatrix(),
      (await new PCA({ k: 2, inputCol: "features" }).fit(rows)).pc,
      (await new PCA({ k: 2, inputCol: "counts" }).fit(rows)).pc,
    ];
  } finally {
    await session.close();
  }
}

test("a seed gives the same bits on one, two and five workers", async () => {
  const fit = await fitWith(1);
  expect(await fitWith(2)).toEqual(fit);
  expect(await fitWith(5)).toEqual(fit);
}, 180_000);
