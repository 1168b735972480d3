// The public names of recommenders, frequent patterns and word vectors.
export { MultilabelClassificationEvaluator } from "../ml/evaluation/multilabel-classification-evaluator.ts";
export { RankingEvaluator } from "../ml/evaluation/ranking-evaluator.ts";
export { Word2Vec, Word2VecModel } from "../ml/feature/word2vec.ts";
export { FPGrowth, FPGrowthModel } from "../ml/patterns/fp-growth.ts";
export { PrefixSpan } from "../ml/patterns/prefix-span.ts";
export { ALS } from "../ml/recommendation/als.ts";
export { ALSModel } from "../ml/recommendation/als-model.ts";
