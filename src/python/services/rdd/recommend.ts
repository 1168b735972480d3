// The recommender, patterns, word vectors and measures of lists of `pyspark.mllib`. Python numbers the items.
import type { LearnerName, SettingsOf } from "../../../compute/algorithms.ts";
import type { Factors } from "../../../compute/recommend/als.ts";
import type { RatingBatch } from "../../../compute/recommend/ratings.ts";
import { activeSession } from "../../../frame/session-state.ts";
import { runInPool } from "../../../ml/arrays-in-pool.ts";
import { MultilabelMetrics, rankingScore, type RankingMetric } from "../../../ml/evaluation/list-metrics.ts";
import { Word2Vec, Word2VecModel, type Word2VecParams } from "../../../ml/feature/word2vec.ts";
import { ALS, type ALSParams } from "../../../ml/recommendation/als.ts";
import { bestFor } from "../../../ml/recommendation/factors.ts";

type NumberLists = { starts: Int32Array; items: Float64Array };

export function learnArrays<Name extends LearnerName>(
  name: Name,
  stage: string,
  settings: SettingsOf<Name> & object,
) {
  return activeSession().action("train", `Running ${stage}`, (run) => runInPool(name, run, settings));
}

export function trainFactors(given: Partial<ALSParams>, batches: RatingBatch[]) {
  return learnArrays("fitFactors", "ALS", { ...new ALS(given).params, batches });
}

export function bestIds(
  rows: Factors,
  candidates: Factors,
  rank: number,
  count: number,
): Promise<Int32Array> {
  return activeSession().action("recommend", "Recommending", async (run) => {
    return (await bestFor(rows, candidates, rank, count, run)).ids;
  });
}

export function trainWords(
  given: Partial<Word2VecParams>,
  starts: Int32Array,
  items: Int32Array,
  wordCount: number,
) {
  return learnArrays("fitSkipGram", "Word2Vec", { ...new Word2Vec(given).params, starts, items, wordCount });
}

export function wordModel(words: string[], vectors: Float32Array): Word2VecModel {
  return new Word2VecModel({ features: [], given: {}, uid: new Word2Vec().uid }, { words, vectors });
}

const listAt = ({ starts, items }: NumberLists, row: number) => items.subarray(starts[row], starts[row + 1]);

export function rankingMetric(
  metric: RankingMetric,
  k: number,
  predicted: NumberLists,
  labels: NumberLists,
  grades?: NumberLists,
): number {
  const rows = labels.starts.length - 1;
  let total = 0;
  for (let row = 0; row < rows; row++) {
    const own = grades && listAt(grades, row);
    total += rankingScore(
      metric,
      k,
      listAt(predicted, row),
      listAt(labels, row),
      own?.length ? own : undefined,
    );
  }
  return total / rows;
}

export function multilabelMetrics(predicted: NumberLists, labels: NumberLists): MultilabelMetrics {
  const metrics = new MultilabelMetrics();
  for (let row = 0; row + 1 < labels.starts.length; row++)
    metrics.add(listAt(predicted, row), listAt(labels, row));
  return metrics;
}
