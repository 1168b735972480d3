import * as v from "valibot";
import { sum } from "../../compute/optimize/vectors.ts";
import type { Topics } from "../../compute/topics/inference.ts";
import { KindlingError } from "../../core/errors.ts";
import { requireCount, requireThat } from "../../core/options.ts";
import { arrayOf, DOUBLE, INT } from "../../data/types.ts";
import { action } from "../../frame/boundary.ts";
import { planOf, type DataFrame } from "../../frame/data-frame.ts";
import { DenseMatrix, DenseVector } from "../../frame/vector.ts";
import { requireVectorOfSize } from "../columns.ts";
import { learnInPool } from "../learn.ts";
import { kindOf, type Accessors, type ModelAccessors } from "../params.ts";
import { SAVED_DOUBLE, SAVED_INT, SAVED_MATRIX, SAVED_VECTOR } from "../persistence/data-types.ts";
import {
  columnMatrixData,
  denseVectorData,
  savedMatrix,
  savedVector,
  transposed,
} from "../persistence/linear-algebra.ts";
import { registerLoader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { fitted, loaded, type Origin } from "../prediction/feature-model.ts";
import { byClass, type Scoring } from "../prediction/scoring.ts";
import { tableOf } from "../small-table.ts";
import type { Fitting } from "../stage.ts";
import { clusteredColumns, Clusterer, ClusterModel } from "./clusterer.ts";
import { LDA_SPECS, type LDAParams } from "./lda-params.ts";

const ESTIMATOR = kindOf("clustering.LDA", LDA_SPECS);
const MODEL = kindOf("clustering.LocalLDAModel", LDA_SPECS);

export interface LDA extends Accessors<LDAParams, LDA> {}

/**
 * Finds topics in counted words: each topic favours some words, and each document mixes some topics.
 * @example
 * const counts = [[9, 7, 0, 0], [8, 9, 0, 1], [0, 0, 9, 8], [1, 0, 7, 9]];
 * const frame = spark.createDataFrame(counts.map((row) => ({ features: Vectors.dense(row) })));
 * const model = await new LDA({ k: 2, subsamplingRate: 1, learningOffset: 1 }).fit(frame);
 * await model.describeTopics(2).show(2, false);
 */
export class LDA extends Clusterer<LocalLDAModel, LDAParams> {
  constructor(params: Partial<LDAParams> = {}) {
    super(ESTIMATOR, params);
  }

  /** @internal */
  async learn(fitting: Fitting<LDAParams>): Promise<LocalLDAModel> {
    const { params } = fitting;
    const { k, docConcentration: prior = [1 / k], topicConcentration: eta = 1 / k } = params;
    requireThat([1, k].includes(prior.length), "LDA's docConcentration", `1 number, or ${k}`, prior);
    const alpha = new Float64Array(k).map((_, at) => prior[at] ?? prior[0]);
    const topics = await learnInPool("fitTopics", fitting, clusteredColumns(params), {
      ...params,
      alpha,
      eta,
    });
    return new LocalLDAModel(topics, fitted(fitting, this.uid));
  }
}

export interface LocalLDAModel extends ModelAccessors<LDAParams, LocalLDAModel> {}

/** Fitted topics. `transform` adds `topicDistribution`, which is all zeros for an empty document. */
export class LocalLDAModel extends ClusterModel<LDAParams> {
  /** @internal */
  constructor(
    private readonly topics: Topics,
    origin: Origin<LDAParams>,
  ) {
    super(MODEL, origin);
  }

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
    return new DenseVector(this.topics.alpha);
  }

  /** A row for each term and a column for each topic, with about how often the topic made the term. */
  topicsMatrix(): DenseMatrix {
    return new DenseMatrix(transposed(this.topics.lambda));
  }

  /** A row for each topic: `topic`, and the `termIndices` and `termWeights` of its likeliest terms. */
  describeTopics(maxTermsPerTopic = 10): DataFrame {
    requireCount(maxTermsPerTopic, "maxTermsPerTopic", 1);
    return tableOf(
      { topic: INT, termIndices: arrayOf(INT), termWeights: arrayOf(DOUBLE) },
      this.topTerms(maxTermsPerTopic).map(({ terms, weights }, topic) => [topic, terms, weights]),
    );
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

  /** A short description, with its uid. */
  override toString(): string {
    return `${this.name}: uid=${this.uid}, k=${this.topics.alpha.length}, numFeatures=${this.numFeatures}`;
  }

  /** @internal */
  topTerms(count: number): { terms: number[]; weights: number[] }[] {
    return this.topics.lambda.map((own) => {
      const least = own.toSorted().at(-count) ?? 0;
      const terms = [...own.keys()]
        .filter((term) => own[term] >= least)
        .toSorted((a, b) => own[b] - own[a])
        .slice(0, count);
      const whole = sum(own);
      return { terms, weights: terms.map((term) => own[term] / whole) };
    });
  }

  /** @internal */
  scoring({ topicDistributionCol }: LDAParams): Omit<Scoring, "inputs"> {
    return {
      scorer: "topicScores",
      model: this.topics,
      width: this.topics.alpha.length,
      outputs: [[topicDistributionCol, (scores) => byClass(...scores)]],
    };
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    const { lambda, alpha, eta, gammaShape } = this.topics;
    this.writeMetadata(writer);
    await writer.data(
      {
        vocabSize: SAVED_INT,
        topicsMatrix: SAVED_MATRIX,
        docConcentration: SAVED_VECTOR,
        topicConcentration: SAVED_DOUBLE,
        gammaShape: SAVED_DOUBLE,
      },
      {
        vocabSize: this.numFeatures,
        topicsMatrix: columnMatrixData(lambda),
        docConcentration: denseVectorData(alpha),
        topicConcentration: eta,
        gammaShape,
      },
    );
  }

  private measure(
    stage: string,
    documents: DataFrame,
    finish: (found: { bound: number; words: number }) => number,
  ): Promise<number> {
    const [input, { params }] = [planOf(documents, stage), this];
    return action(stage, "Finding the documents' topics", async (run) => {
      const { fields } = await run.analyze(input);
      requireVectorOfSize(fields, params.featuresCol, "The model's featuresCol", this.numFeatures);
      return finish(
        await learnInPool("topicBound", { input, run, stage }, clusteredColumns(params), this.topics),
      );
    });
  }
}

const positive = v.pipe(v.number(), v.gtValue(0));

registerLoader(ESTIMATOR, (reader) => reader.restore(new LDA()));
registerLoader(MODEL, async (reader) => {
  const { topicsMatrix, docConcentration, topicConcentration, gammaShape } = await reader.data(
    v.object({
      topicsMatrix: savedMatrix,
      docConcentration: savedVector,
      topicConcentration: positive,
      gammaShape: v.pipe(v.number(), v.minValue(1), v.finite()),
    }),
  );
  const [lambda, alpha] = [transposed(topicsMatrix), Float64Array.from(docConcentration)];
  const isWhole = lambda.length === alpha.length && LDA_SPECS.k.holds(alpha.length);
  const isPositive = [alpha, ...lambda].every((values) => values.every((value) => value > 0));
  reader.require(isWhole && isPositive, "its topics are incomplete");
  const topics = { lambda, alpha, eta: topicConcentration, gammaShape };
  return new LocalLDAModel(topics, loaded(reader, topicsMatrix.length));
});
