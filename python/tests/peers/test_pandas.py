import unittest
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa

from pyspark.errors import PythonException
from pyspark.sql import Row, SparkSession, Window
from pyspark.sql import functions as F

spark = SparkSession.builder.getOrCreate()

ROW = (
    1,
    2,
    1.5,
    True,
    datetime(2020, 1, 1, 0, 0, 0, 1),
    timedelta(1),
    date(2020, 1, 1),
    Decimal("1.5"),
    [1],
    {"a": 1},
    Row(x="y"),
    b"a",
    "é",
)
SCHEMA = (
    "a byte, b long, c float, d boolean, e timestamp, f interval day to second, g date, h decimal(3,1), "
    "i array<int>, j map<string,int>, k struct<x:string>, l binary, m string"
)
ROWS = [ROW, (None,) * len(ROW)]


@contextmanager
def arrow_enabled():
    spark.conf.set("spark.sql.execution.arrow.pyspark.enabled", "true")
    try:
        yield
    finally:
        spark.conf.set("spark.sql.execution.arrow.pyspark.enabled", "false")


def sales():
    return spark.createDataFrame([("b", 4), ("a", 1), (None, 7), ("a", 2), ("b", None)], "k string, v long")


class Conversion(unittest.TestCase):
    def test_to_pandas(self):
        full, holed = (spark.createDataFrame(rows, SCHEMA).toPandas() for rows in (ROWS[:1], ROWS))
        times = ["datetime64[ns]", "timedelta64[ns]", "object"]
        self.assertEqual(list(map(str, full.dtypes[:7])), ["int8", "int64", "float32", "bool", *times])
        self.assertEqual(list(map(str, holed.dtypes[:7])), ["float64", "float64", "float32", "object", *times])
        self.assertEqual(tuple(full.iloc[0]), ROW)
        self.assertTrue(holed.iloc[1].isna().all())
        self.assertEqual(spark.createDataFrame([], SCHEMA).toPandas().dtypes.tolist()[:6], full.dtypes.tolist()[:6])

    def test_to_pandas_in_many_batches(self):
        frame = spark.range(40_000).select("id", F.when(F.col("id") < 39_999, F.col("id")).alias("id")).toPandas()
        self.assertEqual((list(frame), frame.sum().tolist()), (["id", "id"], [799_980_000, 799_940_001.0]))

    def test_from_pandas(self):
        table = pd.DataFrame(
            {
                "i": np.array([1, 2], "int32"),
                "f": [1.5, np.nan],
                "t": pd.to_datetime(["2020-01-01", None]).tz_localize("Etc/GMT+5"),
                "c": pd.Categorical(["x", "y"]),
                5: [[1], [2]],
            }
        )
        plain = spark.createDataFrame(table)
        self.assertEqual(plain.schema.simpleString(), "struct<i:bigint,f:double,t:timestamp,c:string,5:array<bigint>>")
        self.assertEqual(plain.first(), (1, 1.5, datetime(2020, 1, 1, 5), "x", [1]))
        self.assertEqual(plain.filter(F.isnan("f") & F.isnull("t")).count(), 1)
        with arrow_enabled():
            frame = spark.createDataFrame(table)
            self.assertEqual((frame.dtypes[0], frame.collect()[1]), (("i", "int"), (2, None, None, "y", [2])))
            self.assertEqual(frame.toPandas()["5"][0].dtype, np.int64)

    def test_from_numpy(self):
        self.assertEqual(spark.createDataFrame(np.array([1.5], "float32")).dtypes, [("value", "float")])
        self.assertEqual(repr(spark.createDataFrame(np.arange(4).reshape(2, 2), ["a", "b"]).tail(1)), "[Row(a=2, b=3)]")

    def test_arrow_both_ways(self):
        frame = spark.createDataFrame(ROWS, SCHEMA)
        table = frame.toArrow()
        self.assertEqual(
            [str(table[name].type) for name in "aei"], ["int8", "timestamp[us, tz=UTC]", "list<element: int32>"]
        )
        back = spark.createDataFrame(table)
        self.assertEqual((back.schema, back.collect()), (frame.schema, ROWS))


class Functions(unittest.TestCase):
    def test_batches_come_back_unchanged(self):
        frame = spark.createDataFrame(ROWS, SCHEMA)
        self.assertEqual(frame.mapInPandas(lambda tables: tables, frame.schema).collect(), ROWS)
        self.assertEqual(frame.mapInArrow(lambda tables: tables, frame.schema).collect(), ROWS)
        same = [F.pandas_udf(lambda s: s, field.dataType)(field.name) for field in frame.schema]
        self.assertEqual(frame.select(same).first(), ROW)

    def test_scalar(self):
        @F.pandas_udf("double")
        def halves(batches: Iterator[pd.Series]) -> Iterator[pd.Series]:
            return (batch / 2 for batch in batches)

        self.assertEqual([row[0] for row in sales().select(halves("v")).collect()], [2, 0.5, 3.5, 1, None])
        self.assertEqual(sales().filter("v > 9").select(halves("v")).collect(), [])
        for wrong in (lambda s: s / 2, lambda s: s[:0]):
            with self.assertRaises(PythonException):
                sales().select(F.pandas_udf(wrong, "long")("v")).collect()

    def test_aggregates_agree_with_the_built_in_one(self):
        @F.pandas_udf("double")
        def mean(v: pd.Series) -> float:
            return v.mean()

        random = np.random.default_rng(1)
        frame = spark.createDataFrame(random.integers(0, 9, (60, 3)), ["k", "o", "v"]).withColumn(
            "id", F.monotonically_increasing_id()
        )
        self.assertEqual(
            sorted(frame.groupBy("k").agg(mean("v")).collect()), sorted(frame.groupBy("k").avg("v").collect())
        )
        by_key = Window.partitionBy("k")
        ordered = [
            by_key.orderBy(F.desc("o")),
            by_key.orderBy("o").rangeBetween(-2, 1),
            Window.orderBy("o", "id").rowsBetween(1, 2),
        ]
        for window in (by_key, Window.partitionBy(), *ordered):
            both = frame.select(mean("v").over(window), F.avg("v").over(window))
            self.assertEqual(both.columns[0], both.columns[1].replace("avg", "mean"))
            ours, theirs = zip(*both.collect(), strict=True)
            self.assertEqual(ours, theirs)

    def test_groups(self):
        def describe(key, group):
            return pd.DataFrame(
                {
                    "text": [f"{list(group)} {group.v.dtype} {group.v.sum()}"],
                    "k": [key[0] if pd.notna(key[0]) else "none"],
                }
            )

        self.assertEqual(
            sales().groupBy("k").applyInPandas(describe, "k string, text string").collect(),
            [("none", "['k', 'v'] int64 7"), ("a", "['k', 'v'] int64 3"), ("b", "['k', 'v'] float64 4.0")],
        )
        with self.assertRaisesRegex(PythonException, "RESULT_COLUMN_NAMES_MISMATCH"):
            sales().groupBy("k").applyInPandas(lambda group: group, "k string").collect()

    def test_groups_that_span_batches(self):
        groups = spark.range(50_000).groupBy(F.col("id") % 2)
        sizes = groups.applyInArrow(lambda table: pa.table({"n": [table.num_rows]}), "n long")
        self.assertEqual(sizes.collect(), [(25_000,), (25_000,)])

    def test_cogroup(self):
        other = spark.createDataFrame([("c", 1.0), ("a", 2.0)], ["key", "w"])
        pairs = sales().dropna().groupBy("k").cogroup(other.groupBy("key"))
        sizes = pairs.applyInPandas(
            lambda key, a, b: pd.DataFrame([(*key, len(a), b.w.sum())]), "k string, n int, w double"
        )
        self.assertEqual(sizes.collect(), [("a", 2, 2.0), ("b", 1, 0.0), ("c", 0, 1.0)])
