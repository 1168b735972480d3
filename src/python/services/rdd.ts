// What RDDs and `pyspark.mllib` ask of the engine.
import { xorShift } from "../../frame/execute/spark-random.ts";
import { javaDouble } from "../../frame/expr/to-text.ts";
import { Examples, score } from "./rdd/examples.ts";
import { find, readRange, requireFree, saveParts } from "./rdd/files.ts";
import * as recommend from "./rdd/recommend.ts";
import { loadMetadata, loadRows, saveModel } from "./rdd/saved-models.ts";
import * as statistics from "./rdd/statistics.ts";
import { loadTrees, trainBoosted, trainForest } from "./rdd/trees.ts";

/** Where `repartition` starts to deal a partition's elements: Java's `nextInt`, seeded with the partition's index. */
function firstDealt(partition: number, targets: number): number {
  const bits = xorShift(BigInt(partition))(31);
  return Number.isInteger(Math.log2(targets)) ? Math.floor((bits * targets) / 2 ** 31) : bits % targets;
}

/** MLlib's classes are any numbers, where the pool's count from 0. */
async function trainBayes(examples: Examples, smoothing: number) {
  const labels = examples.distinctLabels();
  const places = new Map(labels.map((label, at) => [label, at]));
  const settings = { modelType: "multinomial", smoothing, labelCol: "label" } as const;
  const relabel = (label: number) => places.get(label)!;
  return { labels, ...(await examples.learn("fitNaiveBayes", "NaiveBayes", settings, { relabel })) };
}

export const RDD_SERVICES = {
  find,
  readRange,
  requireFree,
  saveParts,
  firstDealt,
  newExamples: () => new Examples(),
  score,
  trainBayes,
  trainForest,
  trainBoosted,
  saveModel,
  loadMetadata,
  loadRows,
  loadTrees,
  javaDouble,
  ...statistics,
  ...recommend,
};
