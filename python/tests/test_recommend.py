"""Recommenders, patterns and word vectors, beyond PySpark's doctests."""

import math
import os
import tempfile
import unittest

from pyspark.ml.evaluation import RegressionEvaluator
from pyspark.ml.feature import Word2Vec
from pyspark.ml.recommendation import ALS
from pyspark.ml.tuning import ParamGridBuilder, TrainValidationSplit
from pyspark.mllib import evaluation, fpm, recommendation
from pyspark.sql import SparkSession


class RecommendTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.spark = SparkSession.builder.getOrCreate()
        cls.sc = cls.spark.sparkContext

    def test_a_tuned_model_tells_its_settings(self):
        rows = self.spark.range(200).selectExpr("id % 10 AS user", "id div 10 AS item", "id % 10 + 1 AS rating")
        als = ALS(rank=1, maxIter=3, numUserBlocks=1, numItemBlocks=1, coldStartStrategy="drop", seed=1)
        grid = ParamGridBuilder().addGrid(als.regParam, [50.0, 0.01]).build()
        evaluator = RegressionEvaluator(labelCol="rating")
        best = TrainValidationSplit(estimator=als, estimatorParamMaps=grid, evaluator=evaluator).fit(rows).bestModel
        parent = best._java_obj.parent()
        self.assertEqual((best.rank, parent.getRank(), parent.getMaxIter(), parent.getRegParam()), (1, 1, 3, 0.01))
        unseen = self.spark.createDataFrame([(99, 1)], ["user", "item"])
        self.assertEqual(best.transform(unseen).count(), 0)
        self.assertTrue(math.isnan(best.setColdStartStrategy("nan").transform(unseen).first().prediction))

    def test_synonyms_of_a_list_of_numbers(self):
        rows = self.spark.createDataFrame([(list("abacab"),)], ["words"])
        model = Word2Vec(inputCol="words", vectorSize=3, minCount=1).fit(rows)
        word, vector = model.getVectors().first()
        [(near, cosine)] = model.findSynonymsArray([2.0 * value for value in vector], 1)
        self.assertEqual((near, round(cosine, 5)), (word, 1))

    def test_ratings_may_be_text_and_unknown_ids_are_left_out(self):
        lines = self.sc.parallelize(["1,1,1", "1,2,2", "2,1,2"])
        ratings = lines.map(lambda line: recommendation.Rating(*line.split(",")))
        model = recommendation.ALS.train(ratings, 2, blocks=1, seed=1)
        self.assertAlmostEqual(model.predict(2, 2), 0.6362750957909618, 5)
        self.assertEqual(
            [own[:2] for own in model.predictAll(self.sc.parallelize([(9, 1), (1, 1)])).collect()], [(1, 1)]
        )
        self.assertRaisesRegex(Exception, "9", model.predict, 9, 1)

    def test_itemsets_of_numbers_are_saved(self):
        model = fpm.FPGrowth.train(self.sc.parallelize([[1, 2], [1, 3], [1, 2, 4]]), 0.5)
        with tempfile.TemporaryDirectory(dir=os.getcwd()) as folder:
            model.save(self.sc, f"{folder}/model")
            found = fpm.FPGrowthModel.load(self.sc, f"{folder}/model").freqItemsets().collect()
        self.assertEqual(sorted(found), [([1], 3), ([2], 2), ([2, 1], 2)])
        self.assertRaisesRegex(Exception, "repeats 1", fpm.FPGrowth.train, self.sc.parallelize([[1, 1]]))

    def test_graded_relevance(self):
        metrics = evaluation.RankingMetrics(self.sc.parallelize([([2, 9, 1], [1, 2], [3.0, 1.0])]))
        self.assertAlmostEqual(metrics.ndcgAt(3), (1 + 7 / 2) / (7 + 1 / math.log2(3)))
