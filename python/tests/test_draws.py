import unittest

from pyspark.sql import SparkSession
from pyspark.sql import functions as F


def keys(frame):
    return [row.k for row in frame.collect()]


class SeededDraws(unittest.TestCase):
    def setUp(self):
        rows = [(i * 7 % 10, "abc"[i % 3], None if i % 4 == 0 else i / 2) for i in range(12)]
        self.frame = SparkSession.builder.getOrCreate().createDataFrame(rows, ["k", "s", "x"])

    def test_seeds_have_64_bits(self):
        frame = self.frame
        self.assertEqual(keys(frame.sample(0.5, 2**62 + 1)), [0, 1, 2, 6, 0])
        self.assertEqual(keys(frame.sample(True, 1.5, -(2**63))), [0, 0, 7, 7, 4, 4, 5, 5, 5, 2, 9, 6, 6, 3, 7, 7])
        self.assertEqual(keys(frame.randomSplit([0.7, 0.3], seed=2**53 + 1)[1]), [2, 3, 7, 9])
        self.assertEqual(keys(frame.sampleBy("s", {"a": 0.5, "b": 0.9}, 2**60 + 3)), [7, 1, 8, 9, 0])
        first = frame.select(F.rand(2**63 - 1), F.randn(42)).first()
        self.assertEqual(tuple(first), (0.17715881442674208, 2.384479054241165))

    def test_each_use_of_one_column_draws_for_itself(self):
        draw = F.rand(1)
        letters = self.frame.select(F.when(draw < 0.3, "a").when(draw < 0.6, "b").otherwise("c"))
        self.assertEqual("".join(row[0] for row in letters.collect()), "cbaabbaaccba")

    def test_a_python_function_before_a_sample(self):
        kept = self.frame.withColumn("u", F.udf(lambda k: k + 1, "long")("k")).filter("u > 3")
        self.assertEqual(keys(kept.sample(0.5, 1)), [8, 5, 3, 7])

    def test_filled_columns_allow_nulls_as_in_spark(self):
        def flags(frame):
            return [field.nullable for field in frame.schema]

        self.assertEqual(flags(self.frame.fillna(0).fillna("z")), [True, False, False])
        self.assertEqual(flags(self.frame.fillna({"k": 1, "x": 2})), [False, True, False])
