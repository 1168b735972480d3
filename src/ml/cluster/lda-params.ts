import { MAX_TOPICS } from "../../compute/topics/inference.ts";
import { param } from "../param-specs.ts";
import type { ParamSpecs } from "../params.ts";
import type { FeatureParams } from "./clusterer.ts";

export interface LDAParams extends FeatureParams {
  /** The number of topics. Default: 10. */
  k: number;
  /** How many samples of the documents it learns from. Default: 20. */
  maxIter: number;
  /** The share of the documents in each sample. Default: 0.05. */
  subsamplingRate: number;
  /** The larger, the less the first iterations count. Default: 1024. */
  learningOffset: number;
  /** How fast the steps shrink. Default: 0.51. */
  learningDecay: number;
  /** The prior of a document's topics: one number, or one for each. The smaller, the fewer a document has. Default: 1 / k. */
  docConcentration?: readonly number[];
  /** Whether that prior is learned too. Default: true. */
  optimizeDocConcentration: boolean;
  /** The prior of a topic's words. The smaller, the fewer a topic has. Default: 1 / k. */
  topicConcentration?: number;
  /** The column to add for each topic's share of a document. Default: `"topicDistribution"`. */
  topicDistributionCol: string;
  /** Spark's `"em"` is not here. */
  optimizer: "online";
  /** Where the random numbers start. Default: 0. */
  seed: number;
  /** Kept for Spark, with no effect here. */
  checkpointInterval: number;
  /** Kept for Spark, with no effect here. */
  keepLastCheckpoint: boolean;
}

/** @internal */
export const LDA_SPECS: ParamSpecs<LDAParams> = {
  featuresCol: { ...param.column("features"), meaning: "the count of each word" },
  k: { ...param.between(10, 2, MAX_TOPICS), meaning: "the number of topics" },
  maxIter: param.count(20),
  subsamplingRate: { ...param.share(0.05), meaning: "the share of the documents that each iteration reads" },
  learningOffset: param.positive(1024),
  learningDecay: param.positive(0.51),
  docConcentration: param.list(param.positive(), "an array of numbers above 0", ({ length }) => length > 0),
  optimizeDocConcentration: param.flag(true),
  topicConcentration: param.positive(),
  topicDistributionCol: param.column("topicDistribution"),
  optimizer: { ...param.choice("online"), meaning: "how the topics are found" },
  seed: param.seed(),
  checkpointInterval: param.count(10, -1),
  keepLastCheckpoint: param.flag(true),
};
