// What Spark has and the engine lacks, each with the nearest thing that works. An entry is passed over once the engine has it.

const JOIN_AND_COUNT = "Count what occurs together with a self-join and groupBy.";
const ARRAY_METRICS = "Compute the measure with array_intersect and size.";

/** By module. Each can be imported, and says so when it is made. */
export const LACKING_CLASSES: Record<string, Record<string, string>> = {
  clustering: {
    DistributedLDAModel: 'Fit LDA with optimizer="online", which gives a LocalLDAModel.',
    PowerIterationClustering: "Use KMeans on features of the vertices.",
  },
  evaluation: { "MultilabelClassificationEvaluator RankingEvaluator": ARRAY_METRICS },
  feature: {
    "Word2Vec Word2VecModel": "Use CountVectorizer or HashingTF, and then IDF.",
  },
  fpm: { "FPGrowth FPGrowthModel PrefixSpan": JOIN_AND_COUNT },
  recommendation: { "ALS ALSModel": "Use kindling.TruncatedSVD on each user's ratings as a vector." },
};
