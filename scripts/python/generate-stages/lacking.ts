// What Spark has and the engine lacks, each with the nearest thing that works. An entry is passed over once the engine has it.
import type { Specs } from "./params.ts";

const JOIN_AND_COUNT = "Count what occurs together with a self-join and groupBy.";
const HASHING = "Compare the rows with crossJoin and a udf, or group them with KMeans.";
const ARRAYS = "Use vector_to_array, the functions of arrays or a udf, and array_to_vector.";
const ARRAY_METRICS = "Compute the measure with array_intersect and size.";

/** By module. Each can be imported, and says so when it is made. */
export const LACKING_CLASSES: Record<string, Record<string, string>> = {
  classification: {
    "OneVsRest OneVsRestModel":
      "LogisticRegression, NaiveBayes and RandomForestClassifier take many classes.",
    "FMClassifier FMClassificationModel": "Use LogisticRegression after Interaction, or GBTClassifier.",
  },
  clustering: {
    DistributedLDAModel: 'Fit LDA with optimizer="online", which gives a LocalLDAModel.',
    PowerIterationClustering: "Use KMeans on features of the vertices.",
  },
  evaluation: { "MultilabelClassificationEvaluator RankingEvaluator": ARRAY_METRICS },
  feature: {
    "BucketedRandomProjectionLSH BucketedRandomProjectionLSHModel MinHashLSH MinHashLSHModel": HASHING,
    "ChiSqSelector ChiSqSelectorModel":
      'Use UnivariateFeatureSelector().setFeatureType("categorical").setLabelType("categorical").',
    "DCT ElementwiseProduct": ARRAYS,
    "TargetEncoder TargetEncoderModel":
      "Join each category's mean label from a groupBy, or use kindling.AutoFeaturizer.",
    VectorSizeHint: "Leave it out: the size of every vector is known here.",
    "Word2Vec Word2VecModel": "Use CountVectorizer or HashingTF, and then IDF.",
  },
  fpm: { "FPGrowth FPGrowthModel PrefixSpan": JOIN_AND_COUNT },
  recommendation: { "ALS ALSModel": "Use kindling.TruncatedSVD on each user's ratings as a vector." },
  regression: {
    "AFTSurvivalRegression AFTSurvivalRegressionModel":
      'Where no time is censored, use GeneralizedLinearRegression(family="gamma", link="log").',
    "FMRegressor FMRegressionModel": "Use LinearRegression after Interaction, or GBTRegressor.",
    "IsotonicRegression IsotonicRegressionModel": "Use DecisionTreeRegressor, which also fits steps.",
  },
};

const bound = (meaning: string) => ({ meaning, instead: "Keep the coefficients small with regParam." });

/** By estimator. Each is refused when a fit would need it. */
export const LACKING_PARAMS: Record<string, Specs> = {
  LogisticRegression: {
    lowerBoundsOnCoefficients: bound("the least value of each coefficient"),
    upperBoundsOnCoefficients: bound("the greatest value of each coefficient"),
    lowerBoundsOnIntercepts: bound("the least value of each intercept"),
    upperBoundsOnIntercepts: bound("the greatest value of each intercept"),
  },
};
