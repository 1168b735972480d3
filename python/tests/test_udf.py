import os
import unittest
from decimal import Decimal

from pyspark.errors import PythonException
from pyspark.ml.linalg import Vectors, VectorUDT
from pyspark.ml.regression import LinearRegression
from pyspark.sql import Row, SparkSession
from pyspark.sql import functions as F

spark = SparkSession.builder.getOrCreate()


def values(frame):
    return [row[0] for row in frame.collect()]


class Udfs(unittest.TestCase):
    def test_results_that_do_not_fit(self):
        results = [True, 300, 1e10, "1", Decimal("1.255"), [1, None], {"a": 1}]
        expected = {
            "boolean": [True, None, None, None, None, None, None],
            "tinyint": [None, 44, None, None, None, None, None],
            "double": [None, None, 1e10, None, None, None, None],
            "string": ["true", "300", "1.0E10", "1", "1.255", "[1, null]", "{a=1}"],
            "decimal(5,2)": [None, None, None, None, Decimal("1.26"), None, None],
            "array<int>": [None, None, None, None, None, [1, None], None],
        }
        rows = spark.range(7).select([F.udf(lambda at: results[at], own)("id") for own in expected]).collect()
        self.assertEqual(dict(zip(expected, map(list, zip(*rows, strict=True)), strict=True)), expected)

    def test_structs(self):
        made = F.udf(lambda at: [(1, "a"), {"b": "x"}, Row(p=3, q="c"), None][at], "a int, b string")
        self.assertEqual(values(spark.range(4).select(made("id"))), [(1, "a"), (None, "x"), (3, "c"), None])

    def test_variables_are_taken_at_first_use(self):
        frame, factors, seen = spark.range(2, 3), {}, []
        for name, factors["now"] in [("a", 10), ("b", 100)]:  # noqa: B020
            frame = frame.withColumn(name, F.udf(lambda x: seen.append(x) or f"{name}{x * factors['now']}")("id"))  # noqa: B023
        self.assertEqual((frame.first(), seen), ((2, "a20", "b200"), []))

    def test_everywhere_in_a_query(self):
        parity = spark.udf.register("parity_of", lambda x: x % 2, "long")
        left, right = spark.range(5), spark.range(2).toDF("p")
        self.assertEqual(values(left.filter(parity("id") == 1)), [1, 3])
        self.assertEqual(sorted(left.groupBy(parity("id")).agg(parity(F.count("id"))).collect()), [(0, 1), (1, 0)])
        self.assertEqual(values(left.orderBy(parity("id"), "id")), [0, 2, 4, 1, 3])
        self.assertEqual(sorted(left.join(right, parity("id") == right.p).collect())[3], (3, 1))
        query = "SELECT parity_of(id), sum(id) FROM range(5) GROUP BY parity_of(id) ORDER BY 1"
        self.assertEqual(spark.sql(query).collect(), [(0, 6), (1, 4)])

    def test_names(self):
        def calc(a, b):
            return a - b

        frame = spark.range(1, 2).select(F.udf(calc, "int")(b=F.lit(5), a="id"), F.udf(lambda s: s)(F.col("id") + 1))
        self.assertEqual(repr(frame.first()), "Row(calc(b => 5, a => id)=-4, <lambda>((id + 1))='2')")

    def test_nondeterministic_calls_share_nothing(self):
        draw = F.udf(lambda: os.urandom(16), "binary").asNondeterministic()
        self.assertEqual(len(set(spark.range(1).select(draw(), draw()).first())), 2)

    def test_failures(self):
        with self.assertRaisesRegex(PythonException, "ZeroDivisionError"):
            spark.range(2).select(F.udf(lambda x: 1 / x)("id")).collect()
        with self.assertRaisesRegex(PythonException, "StopIteration"):
            spark.range(2).select(F.udf(lambda x: next(iter([])))("id")).collect()

    def test_vectors(self):
        @F.udf(VectorUDT())
        def features(x):
            return Vectors.sparse(2, {0: x}) if x % 2 else Vectors.dense(x, x * x)

        frame = spark.range(8).select(features("id").alias("features"), (F.col("id") * 3 + 1).alias("label"))
        self.assertEqual(list(map(str, values(frame)[1:3])), ["(2,[0],[1.0])", "[2.0,4.0]"])
        self.assertAlmostEqual(LinearRegression().fit(frame).coefficients[0], 3)

    def test_table_function(self):
        @F.udtf(returnType="n int, square int")
        class Squares:
            def eval(self, end):
                yield from ((n, n * n) for n in range(end))

            def terminate(self):
                yield -1, None

        self.assertEqual(Squares(F.lit(3)).collect(), [(0, 0), (1, 1), (2, 4), (-1, None)])
