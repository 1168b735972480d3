import { fitBisecting, bisectingScores } from "./cluster/bisecting.ts";
import { fitKMeans, nearestScores } from "./cluster/k-means.ts";
import { mixtureScores } from "./cluster/mixture-pass.ts";
import { fitMixture } from "./cluster/mixture.ts";
import { clusterMeans, evaluateClusterModel, measureClusters } from "./cluster/silhouette.ts";
import { featureMoments, featureQuantiles, featureRanges, fewValuedFeatures } from "./feature-statistics.ts";
import { fitLogistic, fitSupportVectors } from "./linear/classifiers.ts";
import { fitGeneralized, generalizedScores } from "./linear/generalized.ts";
import { fitLeastSquares } from "./linear/least-squares.ts";
import { linearScores } from "./linear/margins.ts";
import { fitBySgd } from "./linear/sgd.ts";
import { bayesScores, fitNaiveBayes } from "./naive-bayes.ts";
import { fitNetwork } from "./network/adam.ts";
import { networkScores } from "./network/layout.ts";
import { fitPerceptron } from "./network/perceptron.ts";
import { fitComponents } from "./reduce/components.ts";
import { projectRows } from "./reduce/projection.ts";
import { correlationMatrix } from "./stat/correlation.ts";
import { kernelDensity, sortedValues } from "./stat/samples.ts";
import { anovaTests, chiSquareTests, regressionTests } from "./stat/tests.ts";
import { topicBound, topicScores } from "./topics/documents.ts";
import { fitTopics } from "./topics/online.ts";
import { treeContributions } from "./trees/contributions.ts";
import { fitForest } from "./trees/forest.ts";
import { fitNewtonBoosting } from "./trees/newton-boosting.ts";
import { treeScores } from "./trees/packed.ts";
import { fitSparkBoosting } from "./trees/spark-boosting.ts";

/** The algorithms that read whole matrices. Each takes (job, matrices, settings, report). */
export const LEARNERS = {
  anovaTests,
  chiSquareTests,
  clusterMeans,
  correlationMatrix,
  evaluateClusterModel,
  featureMoments,
  featureQuantiles,
  featureRanges,
  fewValuedFeatures,
  fitBisecting,
  fitBySgd,
  fitComponents,
  fitForest,
  fitGeneralized,
  fitKMeans,
  fitLeastSquares,
  fitLogistic,
  fitMixture,
  fitNaiveBayes,
  fitNetwork,
  fitNewtonBoosting,
  fitPerceptron,
  fitSparkBoosting,
  fitSupportVectors,
  fitTopics,
  kernelDensity,
  measureClusters,
  projectRows,
  flattenRows: projectRows,
  regressionTests,
  sortedValues,
  topicBound,
};

/** The algorithms that score a batch of rows. Each takes (job, matrices, model), and returns columns of scores. */
export const SCORERS = {
  bayesScores,
  bisectingScores,
  generalizedScores,
  linearScores,
  mixtureScores,
  nearestScores,
  networkScores,
  topicScores,
  treeContributions,
  treeScores,
};

export type LearnerName = keyof typeof LEARNERS;
export type ScorerName = keyof typeof SCORERS;
export type SettingsOf<Name extends LearnerName> = Parameters<(typeof LEARNERS)[Name]>[2];
export type ResultOf<Name extends LearnerName> = Awaited<ReturnType<(typeof LEARNERS)[Name]>>;
export type ModelOf<Name extends ScorerName> = Parameters<(typeof SCORERS)[Name]>[2];
