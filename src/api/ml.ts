// The public names of machine learning.
export { DenseMatrix, Vectors } from "../frame/vector.ts";
export { loadModel, Transformer } from "../ml/stage.ts";
export { Pipeline, PipelineModel } from "../ml/pipeline.ts";

export { Binarizer } from "../ml/feature/binarizer.ts";
export { Bucketizer } from "../ml/feature/bucketizer.ts";
export { ChiSqSelector, ChiSqSelectorModel } from "../ml/feature/chi-square-selector.ts";
export { CountVectorizer, CountVectorizerModel } from "../ml/feature/count-vectorizer.ts";
export { DCT } from "../ml/feature/dct.ts";
export { ElementwiseProduct } from "../ml/feature/elementwise-product.ts";
export { FeatureHasher } from "../ml/feature/feature-hasher.ts";
export { HashingTF } from "../ml/feature/hashing-tf.ts";
export { IDF, IDFModel } from "../ml/feature/idf.ts";
export { Imputer, ImputerModel } from "../ml/feature/imputer.ts";
export { IndexToString } from "../ml/feature/index-to-string.ts";
export { Interaction } from "../ml/feature/interaction.ts";
export { MaxAbsScaler, MaxAbsScalerModel } from "../ml/feature/max-abs-scaler.ts";
export { MinMaxScaler, MinMaxScalerModel } from "../ml/feature/min-max-scaler.ts";
export { NGram } from "../ml/feature/n-gram.ts";
export { Normalizer } from "../ml/feature/normalizer.ts";
export { OneHotEncoder, OneHotEncoderModel } from "../ml/feature/one-hot-encoder.ts";
export { PolynomialExpansion } from "../ml/feature/polynomial-expansion.ts";
export { QuantileDiscretizer } from "../ml/feature/quantile-discretizer.ts";
export { RFormula, RFormulaModel } from "../ml/feature/r-formula.ts";
export { RobustScaler, RobustScalerModel } from "../ml/feature/robust-scaler.ts";
export { SQLTransformer } from "../ml/feature/sql-transformer.ts";
export { StandardScaler, StandardScalerModel } from "../ml/feature/standard-scaler.ts";
export { StopWordsRemover } from "../ml/feature/stop-words-remover.ts";
export { StringIndexer, StringIndexerModel } from "../ml/feature/string-indexer.ts";
export { TargetEncoder, TargetEncoderModel } from "../ml/feature/target-encoder.ts";
export { RegexTokenizer, Tokenizer } from "../ml/feature/tokenizer.ts";
export { VectorAssembler } from "../ml/feature/vector-assembler.ts";
export { VectorIndexer, VectorIndexerModel } from "../ml/feature/vector-indexer.ts";
export { VectorSizeHint } from "../ml/feature/vector-size-hint.ts";
export { VectorSlicer } from "../ml/feature/vector-slicer.ts";
export {
  BucketedRandomProjectionLSH,
  BucketedRandomProjectionLSHModel,
} from "../ml/lsh/random-projection.ts";
export { MinHashLSH, MinHashLSHModel } from "../ml/lsh/min-hash.ts";

export { LinearSVC, LinearSVCModel } from "../ml/classification/linear-svc.ts";
export { LogisticRegression, LogisticRegressionModel } from "../ml/classification/logistic-regression.ts";
export { NaiveBayes, NaiveBayesModel } from "../ml/classification/naive-bayes.ts";
export { OneVsRest, OneVsRestModel } from "../ml/classification/one-vs-rest.ts";
export { FMClassificationModel, FMClassifier } from "../ml/factorization/fm-classifier.ts";
export { FMRegressionModel, FMRegressor } from "../ml/factorization/fm-regressor.ts";
export { AFTSurvivalRegression, AFTSurvivalRegressionModel } from "../ml/regression/survival-regression.ts";
export { IsotonicRegression, IsotonicRegressionModel } from "../ml/regression/isotonic-regression.ts";
export {
  GeneralizedLinearRegression,
  GeneralizedLinearRegressionModel,
} from "../ml/regression/generalized-linear-regression.ts";
export { LinearRegression, LinearRegressionModel } from "../ml/regression/linear-regression.ts";
export { LinearRegressionWithSGD, LogisticRegressionWithSGD } from "../ml/sgd/gradient-descent.ts";

export { DecisionTreeClassificationModel, DecisionTreeClassifier } from "../ml/tree/decision-tree.ts";
export { DecisionTreeRegressionModel, DecisionTreeRegressor } from "../ml/tree/decision-tree.ts";
export { ExtraTreesClassifier, ExtraTreesRegressor } from "../ml/tree/extra-trees.ts";
export { GBTClassificationModel, GBTClassifier, GBTRegressionModel, GBTRegressor } from "../ml/tree/gbt.ts";
export { HistGBTClassificationModel, HistGBTClassifier } from "../ml/tree/hist-gbt.ts";
export { HistGBTRegressionModel, HistGBTRegressor } from "../ml/tree/hist-gbt.ts";
export { RandomForestClassificationModel, RandomForestClassifier } from "../ml/tree/random-forest.ts";
export { RandomForestRegressionModel, RandomForestRegressor } from "../ml/tree/random-forest.ts";

export {
  MultilayerPerceptronClassificationModel,
  MultilayerPerceptronClassifier,
} from "../ml/neural/multilayer-perceptron.ts";
export {
  GaussianProcessClassificationModel,
  GaussianProcessClassifier,
  GaussianProcessRegressionModel,
  GaussianProcessRegressor,
} from "../ml/gaussian-process/gaussian-process.ts";
export { NeuralNetworkClassificationModel, NeuralNetworkClassifier } from "../ml/neural/neural-network.ts";
export { NeuralNetworkRegressionModel, NeuralNetworkRegressor } from "../ml/neural/neural-network.ts";
export { VotingClassifier, VotingRegressor } from "../ml/voting/voting.ts";
export { VotingClassificationModel, VotingRegressionModel } from "../ml/voting/voting-model.ts";

export { BisectingKMeans, BisectingKMeansModel } from "../ml/cluster/bisecting-k-means.ts";
export { ClusteringEvaluator } from "../ml/cluster/clustering-evaluator.ts";
export { GaussianMixture, GaussianMixtureModel } from "../ml/cluster/gaussian-mixture.ts";
export { KMeans, KMeansModel } from "../ml/cluster/k-means.ts";
export { LDA, LocalLDAModel } from "../ml/cluster/lda.ts";
export { PCA, PCAModel, TruncatedSVD, TruncatedSVDModel } from "../ml/feature/components.ts";
export {
  UnivariateFeatureSelector,
  UnivariateFeatureSelectorModel,
} from "../ml/feature/univariate-feature-selector.ts";
export {
  VarianceThresholdSelector,
  VarianceThresholdSelectorModel,
} from "../ml/feature/variance-threshold-selector.ts";

export * from "./ml-recommend.ts";

export { Correlation } from "../ml/stat/correlation.ts";
export { ANOVATest, ChiSquareTest, FValueTest } from "../ml/stat/feature-tests.ts";
export { KernelDensity } from "../ml/stat/kernel-density.ts";
export { KolmogorovSmirnovTest } from "../ml/stat/kolmogorov-smirnov.ts";
export { Summarizer } from "../ml/stat/summarizer.ts";
export { WelchTTest } from "../ml/stat/welch.ts";

export { CrossValidator, CrossValidatorModel } from "../ml/tuning/cross-validator.ts";
export { ParamGridBuilder } from "../ml/tuning/param-grid-builder.ts";
export { TrainValidationSplit, TrainValidationSplitModel } from "../ml/tuning/train-validation-split.ts";

export { BinaryClassificationEvaluator } from "../ml/evaluation/binary-classification-evaluator.ts";
export { MulticlassClassificationEvaluator } from "../ml/evaluation/multiclass-classification-evaluator.ts";
export { RegressionEvaluator } from "../ml/evaluation/regression-evaluator.ts";
export { PredictionIntervalModel } from "../ml/intervals/interval-model.ts";
export { PredictionInterval } from "../ml/intervals/prediction-interval.ts";
export { LabelInverse } from "../ml/preparation/label-inverse.ts";
export { RowSteps } from "../ml/preparation/row-steps.ts";
export { withThreshold } from "../ml/preparation/whole-model.ts";
