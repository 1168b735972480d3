import * as v from "valibot";
import { MAX_TOPICS, type Topics } from "../../compute/topics/inference.ts";
import { KindlingError } from "../../core/errors.ts";
import { sum } from "../../core/numbers.ts";
import { requireCount, requireThat } from "../../core/options.ts";
import { arrayOf, DOUBLE, INT } from "../../data/types.ts";
import { actionOn, noted } from "../../frame/boundary.ts";
import { planOf, type DataFrame } from "../../frame/data-frame.ts";
import { DenseMatrix, DenseVector } from "../../frame/vector.ts";
import { learnInPool } from "../learn.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_DOUBLE, SAVED_INT, SAVED_MATRIX, SAVED_VECTOR } from "../persistence/data-types.ts";
import {
  columnMatrixData,
  denseVectorData,
  savedMatrix,
  savedVector,
  transposed,
} from "../persistence/linear-algebra.ts";
import type { StageWriter } from "../persistence/save.ts";
import { FeatureEstimator, type FeatureParams } from "../prediction/feature-model.ts";
import { modelClass, registerPair } from "../prediction/model-class.ts";
import { trainingColumns } from "../prediction/model-columns.ts";
import { byClass, type Scorer } from "../prediction/scoring.ts";
import type { Operation } from "../row/operation.ts";
import { tableOf } from "../small-table.ts";
import { stageClass } from "../stage-class.ts";
import type { Fitting } from "../stage.ts";
import { ClusterModel } from "./clusterer.ts";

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

const KIND = kindOf<LDAParams>("clustering.LDA", {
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
});

/**
 * Finds topics in counted words: each topic favours some words, and each document mixes some topics.
 * @example
 * const counts = [[9, 7, 0, 0], [8, 9, 0, 1], [0, 0, 9, 8], [1, 0, 7, 9]];
 * const frame = spark.createDataFrame(counts.map((row) => ({ features: Vectors.dense(row) })));
 * const model = await new LDA({ k: 2, subsamplingRate: 1, learningOffset: 1 }).fit(frame);
 * await model.describeTopics(2).show(2, false);
 */
export class LDA extends stageClass(FeatureEstimator<LocalLDAModel, LDAParams>, KIND) {
  /** @internal */
  async learn(fitting: Fitting<LDAParams>) {
    const { params } = fitting;
    const { k, docConcentration: prior = [1 / k], topicConcentration: eta = 1 / k } = params;
    requireThat([1, k].includes(prior.length), "LDA's docConcentration", `1 number, or ${k}`, prior);
    const alpha = new Float64Array(k).map((_, at) => prior[at] ?? prior[0]);
    const settings = { ...params, alpha, eta };
    const topics = await learnInPool("fitTopics", fitting, trainingColumns(params), settings);
    return new LocalLDAModel(this.origin(fitting), topics);
  }
}

/** Fitted topics. `transform` adds `topicDistribution`, which is all zeros for an empty document. */
export class LocalLDAModel extends modelClass(
  ClusterModel<LDAParams, Topics>,
  KIND,
  "org.apache.spark.ml.clustering.LocalLDAModel",
) {
  /** How many terms it knows. */
  vocabSize(): number {
    return this.numFeatures;
  }

  /** Always false: Spark's distributed model comes from the optimizer `"em"`. */
  isDistributed(): boolean {
    return false;
  }

  /** The prior of a document's topics, as the fit left it. */
  estimatedDocConcentration(): DenseVector {
    return new DenseVector(this.learned.alpha);
  }

  /** A row for each term and a column for each topic, with about how often the topic made the term. */
  topicsMatrix(): DenseMatrix {
    return new DenseMatrix(transposed(this.learned.lambda));
  }

  /** A row for each topic: `topic`, and the `termIndices` and `termWeights` of its likeliest terms, by default 10. */
  describeTopics(maxTermsPerTopic?: number): DataFrame {
    const count = maxTermsPerTopic === undefined ? 10 : maxTermsPerTopic;
    requireCount(count, "maxTermsPerTopic", 1);
    const rows = this.topTerms(count).map(({ terms, weights }, topic) => [topic, terms, weights]);
    const table = tableOf({ topic: INT, termIndices: arrayOf(INT), termWeights: arrayOf(DOUBLE) }, rows);
    return noted(this, "describeTopics", [maxTermsPerTopic], table);
  }

  /** A lower bound of the documents' log likelihood. */
  logLikelihood(documents: DataFrame): Promise<number> {
    return this.measure("logLikelihood", documents, ({ bound }) => bound);
  }

  /** An upper bound of the logarithm of the documents' perplexity. Lower is better. */
  logPerplexity(documents: DataFrame): Promise<number> {
    return this.measure("logPerplexity", documents, ({ bound, words }) => {
      if (words > 0) return -bound / words;
      throw new KindlingError(
        "Perplexity is measured by the word, but every document is empty. Give it others.",
      );
    });
  }

  /** @internal */
  override get shownFacts(): object {
    return { k: this.learned.alpha.length, numFeatures: this.numFeatures };
  }

  /** @internal */
  topTerms(count: number): { terms: number[]; weights: number[] }[] {
    return this.learned.lambda.map((counts) => {
      const cutoff = counts.toSorted().at(-count) ?? 0;
      const terms = [...counts.keys()]
        .filter((term) => counts[term] >= cutoff)
        .toSorted((a, b) => counts[b] - counts[a])
        .slice(0, count);
      const total = sum(counts);
      return { terms, weights: terms.map((term) => counts[term] / total) };
    });
  }

  /** @internal */
  scorer({ topicDistributionCol }: LDAParams): Scorer {
    return {
      scorer: "topicScores",
      model: this.learned,
      width: this.learned.alpha.length,
      outputs: [[topicDistributionCol, (scores) => byClass(...scores)]],
    };
  }

  /** @internal Only the pool can infer topics, so the operation has no `compute`. */
  override rowOperations(params: LDAParams): Operation[] {
    return this.onFeatures(params, [params.topicDistributionCol]);
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    const { lambda, alpha, eta, gammaShape } = this.learned;
    await this.writeModel(writer, {
      vocabSize: [SAVED_INT, this.numFeatures],
      topicsMatrix: [SAVED_MATRIX, columnMatrixData(lambda)],
      docConcentration: [SAVED_VECTOR, denseVectorData(alpha)],
      topicConcentration: [SAVED_DOUBLE, eta],
      gammaShape: [SAVED_DOUBLE, gammaShape],
    });
  }

  private measure(
    stage: string,
    documents: DataFrame,
    finish: (found: { bound: number; words: number }) => number,
  ): Promise<number> {
    const [input, { params }] = [planOf(documents, stage), this];
    return actionOn(this, stage, [documents], "Finding the documents' topics", async (run) => {
      this.checkFeatures((await run.analyze(input)).fields, params);
      return finish(
        await learnInPool("topicBound", { input, run, stage }, trainingColumns(params), this.learned),
      );
    });
  }
}

const positive = v.pipe(v.number(), v.gtValue(0));

registerPair(LDA, LocalLDAModel, async (reader) => {
  const { topicsMatrix, docConcentration, topicConcentration, gammaShape } = await reader.data(
    v.object({
      topicsMatrix: savedMatrix,
      docConcentration: savedVector,
      topicConcentration: positive,
      gammaShape: v.pipe(v.number(), v.minValue(1), v.finite()),
    }),
  );
  const [lambda, alpha] = [transposed(topicsMatrix), Float64Array.from(docConcentration)];
  const isWhole = lambda.length === alpha.length && KIND.specs.k.holds(alpha.length);
  const isPositive = [alpha, ...lambda].every((values) => values.every((value) => value > 0));
  reader.require(isWhole && isPositive, "its topics are incomplete");
  return [topicsMatrix.length, { lambda, alpha, eta: topicConcentration, gammaShape }];
});
