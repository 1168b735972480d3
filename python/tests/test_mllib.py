"""pyspark.mllib, beyond PySpark's doctests. The expected values are Spark 4.1's, on simulated points."""

import importlib.util
import os
import random
import tempfile
import unittest

from pyspark.mllib.classification import (
    LogisticRegressionModel,
    LogisticRegressionWithLBFGS,
    LogisticRegressionWithSGD,
    NaiveBayes,
    SVMModel,
    SVMWithSGD,
)
from pyspark.mllib.clustering import BisectingKMeans, GaussianMixture, KMeans, KMeansModel
from pyspark.mllib.evaluation import BinaryClassificationMetrics, MulticlassMetrics, RegressionMetrics
from pyspark.mllib.feature import HashingTF, StandardScaler
from pyspark.mllib.linalg import Vectors
from pyspark.mllib.linalg.distributed import RowMatrix
from pyspark.mllib.random import RandomRDDs
from pyspark.mllib.regression import LabeledPoint, LassoWithSGD, LinearRegressionWithSGD
from pyspark.mllib.stat import KernelDensity, Statistics
from pyspark.mllib.tree import DecisionTree, GradientBoostedTrees, RandomForest
from pyspark.sql import SparkSession

chance = random.Random(1)
X = [
    [round(chance.gauss(1, 2), 1), round(chance.random(), 1), chance.randrange(4), chance.randrange(3)]
    for _ in range(300)
]
Y = [x[0] - 2 * x[1] + [0, 2, -1, 1][x[2]] + chance.gauss(0, 1) for x in X]
SCORED = [(chance.random() + 0.3 * (at % 2), float(at % 2)) for at in range(5000)]


class WithPoints(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.sc = SparkSession.builder.getOrCreate().sparkContext
        cls.amounts = cls.sc.parallelize(map(LabeledPoint, Y, X), 1).cache()
        cls.two = cls.amounts.map(lambda point: LabeledPoint(point.label > 0.5, point.features)).cache()
        cls.three = cls.amounts.map(lambda point: LabeledPoint((point.label > -1) + (point.label > 2), point.features))
        cls.features = cls.amounts.map(lambda point: point.features)

    def assertDigits(self, values, expected):
        """To the six digits that were recorded."""
        self.assertEqual([float(f"{value:.6g}") for value in values], expected)

    def assertWeights(self, model, expected):
        self.assertDigits([*model.weights, model.intercept], expected)


class Training(WithPoints):
    def test_lbfgs_takes_sparks_steps(self):
        train = LogisticRegressionWithLBFGS.train
        self.assertWeights(
            train(self.two, 5, intercept=True, regParam=0.01), [0.993758, -2.61179, 0.237616, 0.0752554, -0.375693]
        )
        started = train(self.two, 4, [0.1, 0.2, 0, -0.1], regParam=0.1, regType="l1", intercept=True)
        self.assertWeights(started, [0.503198, -0.160675, 0, 0, -0.571516])
        self.assertWeights(
            train(self.two, 4, regType=None, intercept=True), [0.878506, -2.96108, 0.0870076, -0.0877796, 0.451148]
        )
        self.assertWeights(
            train(self.three, 5, numClasses=3, intercept=True, regParam=0.05),
            [0.382077, -0.10283, -0.0290631, 0.101819, 0.171708, 0.731915, -1.79866, 0.156558, 0.110644, -0.213834, 0],
        )

    def test_gradient_descent_takes_sparks_steps(self):
        logistic = LogisticRegressionWithSGD.train(self.two, 5, intercept=True)
        self.assertWeights(logistic, [0.664887, -0.307665, -0.329341, -0.320523, 0.527792])
        self.assertWeights(
            SVMWithSGD.train(self.two, 5, intercept=True), [0.775178, -0.397933, -0.312576, -0.419509, 0.391557]
        )
        self.assertWeights(LassoWithSGD.train(self.amounts, 4, 0.1, 0.3), [0.630848, -0.000502972, 0.00253829, 0, 0])

    def test_a_step_that_is_too_long_diverges_with_no_error(self):
        self.assertWeights(
            LinearRegressionWithSGD.train(self.amounts, 6, 10.0), [-1.8223e9, -3.79599e8, -1.37117e9, -8.2368e8, 0]
        )

    def test_boosting_with_categories(self):
        model = GradientBoostedTrees.trainRegressor(self.amounts, {2: 4}, numIterations=3, maxDepth=2, maxBins=200)
        self.assertDigits(model.predict(self.features).take(3), [0.911449, 3.14983, -2.78613])
        self.assertTrue(
            model.toDebugString().startswith("TreeEnsembleModel regressor with 3 trees\n\n  Tree 0:\n    If (")
        )

    def test_k_means_from_given_centres(self):
        model = KMeans.train(self.features, 2, 3, initialModel=KMeansModel(X[:2]))
        self.assertDigits(model.clusterCenters[1], [2.86875, 0.527344, 1.8125, 1.16406])

    def test_features_and_statistics(self):
        scaler = StandardScaler(True, True).fit(self.features)
        self.assertDigits(scaler.transform(X[0]), [1.2738, 1.02235, 0.421823, -1.25722])
        self.assertDigits(Statistics.colStats(self.features).normL2(), [39.0519, 10.1297, 32.6343, 22.3383])
        hashed = HashingTF(100).transform(self.sc.parallelize([["a", "a", "abcdefgh"]], 1)).first()
        self.assertEqual(hashed, Vectors.sparse(100, {19: 2, 54: 1}))
        density = KernelDensity()
        density.setSample(self.sc.parallelize([0.0], 1))
        self.assertDigits(density.estimate([0.0, 1.0]), [0.398942, 0.241971])

    def test_a_row_matrix(self):
        matrix = RowMatrix(self.sc.parallelize([[3.0, 0.0], [0.0, 4.0], [0.0, 0.0]], 1))
        self.assertDigits(matrix.computeCovariance().values, [3, -2, -2, 5.33333])
        parts = matrix.computeSVD(2, computeU=True)
        self.assertDigits(parts.s, [4, 3])
        self.assertDigits([abs(value) for row in parts.U.rows.collect() for value in row], [0, 1, 1, 0, 0, 0])

    def test_statistics_of_vectors(self):
        stats = self.sc.parallelize([Vectors.dense(1, 8), Vectors.dense(3, 2), Vectors.dense(2, 5)], 2).stats()
        figures = [list(own) for own in (stats.mean(), stats.min(), stats.max(), stats.sampleVariance())]
        self.assertEqual(figures, [[2, 5], [1, 2], [3, 8], [1, 9]])

    def test_a_confusion_matrix_divides_by_its_totals(self):
        pairs = self.sc.parallelize([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (1.0, 1.0), (1.0, 1.0)], 1)
        cells = MulticlassMetrics(pairs).confusionMatrix().toArray()
        self.assertEqual((cells / cells.sum(axis=1)[:, None]).tolist(), [[0.5, 0.5], [0, 1]])
        self.assertEqual((cells / cells.sum(axis=0)[None, :]).tolist(), [[1, 0.25], [0, 0.75]])

    def test_points_become_a_frame(self):
        row = self.amounts.toDF().first()
        self.assertEqual((row.label, list(row.features)), (Y[0], X[0]))

    def test_metrics(self):
        areas = BinaryClassificationMetrics(self.sc.parallelize(SCORED, 1))
        self.assertDigits([areas.areaUnderROC, areas.areaUnderPR], [0.753827, 0.77863])
        unseen = MulticlassMetrics(self.sc.parallelize([(2.0, 0.0), (0.0, 0.0), (1.0, 1.0), (0.0, 1.0)], 1))
        self.assertEqual((unseen.confusionMatrix().toArray().tolist(), unseen.accuracy), ([[1, 0], [1, 1]], 0.5))


@unittest.skipUnless(importlib.util.find_spec("_kindling"), "Spark's trees cannot predict inside a map")
class OnKindling(WithPoints):
    def test_every_way_to_predict_agrees_and_survives_a_save(self):
        counts = self.two.map(lambda point: LabeledPoint(3 * point.label - 1, [abs(x) for x in point.features]))
        scores = SVMWithSGD.train(self.two, 2)
        scores.clearThreshold()
        models = [
            scores,
            LogisticRegressionWithLBFGS.train(self.three, 3, numClasses=3, intercept=True),
            LassoWithSGD.train(self.amounts, 2, 0.1),
            NaiveBayes.train(counts),
            DecisionTree.trainClassifier(self.three, 3, {2: 4}),
            RandomForest.trainClassifier(self.three, 3, {2: 4}, 4, seed=1),
            RandomForest.trainRegressor(self.amounts, {2: 4, 3: 3}, 3, seed=1),
            GradientBoostedTrees.trainClassifier(self.two, {2: 4}, numIterations=3),
            KMeans.train(self.features, 3, seed=1),
            GaussianMixture.train(self.features, 2, maxIterations=2, seed=1),
        ]
        points = [*X[:12], [0.0, 0.0, 9.0, 0.0], Vectors.sparse(4, {2: 1.0})]
        for model in models:
            with self.subTest(type(model).__name__), tempfile.TemporaryDirectory(dir=os.getcwd()) as folder:
                expected = [model.predict(point) for point in points]
                self.assertGreater(len(set(expected)), 1)
                model.save(self.sc, folder)
                loaded, rdd = type(model).load(self.sc, folder), self.sc.parallelize(points, 1)
                self.assertEqual(loaded.predict(rdd).collect(), expected)
                self.assertEqual(rdd.map(loaded.predict).collect(), expected)

    def test_sparse_points_train_the_same_model(self):
        def padded(point):
            entries = {10 * at: value for at, value in enumerate(point.features) if value}
            return LabeledPoint(point.label, Vectors.sparse(40, entries))

        sparse = self.amounts.map(padded)
        wide = DecisionTree.trainRegressor(sparse, {20: 4}, maxDepth=3, maxBins=200)
        narrow = DecisionTree.trainRegressor(self.amounts, {2: 4}, maxDepth=3, maxBins=200)
        self.assertEqual(
            wide.predict(sparse.map(lambda point: point.features)).collect(), narrow.predict(self.features).collect()
        )
        self.assertDigits(
            list(LassoWithSGD.train(sparse, 4, 0.1, 0.3).weights)[::10], [0.630848, -0.000502972, 0.00253829, 0]
        )

    def test_bisecting_finds_plain_clusters(self):
        points = self.sc.parallelize([[0], [1], [10], [11], [100], [101]])
        model = BisectingKMeans.train(points, 3)
        self.assertEqual(sorted(centre[0] for centre in model.clusterCenters), [0.5, 10.5, 100.5])
        self.assertEqual(model.computeCost(points), 1.5)

    def test_random_rdds_have_their_distributions(self):
        for rdd, mean, variance in [
            (RandomRDDs.normalRDD(self.sc, 4000, seed=1), 0, 1),
            (RandomRDDs.poissonRDD(self.sc, 2, 4000, seed=1), 2, 2),
            (RandomRDDs.exponentialRDD(self.sc, 0.5, 4000, seed=1), 0.5, 0.25),
        ]:
            self.assertAlmostEqual(rdd.mean(), mean, delta=4 * (variance / 4000) ** 0.5)
            self.assertAlmostEqual(rdd.variance(), variance, delta=0.2 * variance)

    def test_mistakes_name_their_cause(self):
        folder = tempfile.TemporaryDirectory(dir=os.getcwd())
        self.addCleanup(folder.cleanup)
        model, of = SVMModel([1, 2], 0), self.sc.parallelize
        model.save(self.sc, folder.name)
        mistakes = {
            "whole numbers from 0 to 1, but one is 2": lambda: LogisticRegressionWithLBFGS.train(self.three),
            "needs an RDD of LabeledPoint": lambda: SVMWithSGD.train(of([(1, [2])])),
            "empty RDD": lambda: SVMWithSGD.train(of([])),
            "size of every vector": lambda: KMeans.train(of([[1], [1, 2]]), 1),
            "feature 2 the categories 0 to 2, but it is 3": lambda: DecisionTree.trainRegressor(self.amounts, {2: 3}),
            "maxDepth must be": lambda: DecisionTree.trainRegressor(self.amounts, {}, maxDepth=31),
            "made for 2 features": lambda: model.predict([1]),
            "Give its .features": lambda: model.predict(LabeledPoint(1, [1, 2])),
            "already exists": lambda: model.save(self.sc, folder.name),
            "holds a pyspark.mllib.classification.SVMModel": lambda: LogisticRegressionModel.load(self.sc, folder.name),
            "needs pairs of numbers": lambda: RegressionMetrics(of([(1.0, None)])),
            "Spark has removed it": lambda: KMeans.train(self.features, 2, runs=10),
        }
        for message, mistake in mistakes.items():
            with self.subTest(message), self.assertRaisesRegex(Exception, message):
                mistake()
