"""ANSI mode and the time zone."""

import tempfile
import unittest
from contextlib import redirect_stdout
from datetime import datetime
from io import StringIO
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pyspark import errors
from pyspark.ml import Pipeline
from pyspark.ml.classification import LogisticRegression
from pyspark.ml.evaluation import MulticlassClassificationEvaluator
from pyspark.ml.feature import Imputer, StandardScaler, StringIndexer, VectorAssembler
from pyspark.sql import SparkSession
from pyspark.sql import functions as F

spark = SparkSession.builder.getOrCreate()
ANSI, ZONE = "spark.sql.ansi.enabled", "spark.sql.session.timeZone"
NOON = 1_625_140_800
"""2021-07-01 12:00 in UTC, which is 08:00 in New York."""


def values(frame):
    return [value for row in frame.collect() for value in row]


class Ansi(unittest.TestCase):
    def setUp(self):
        spark.conf.set(ANSI, True)
        self.addCleanup(spark.conf.set, ANSI, False)

    def test_each_failure_has_its_class_and_condition(self):
        for text, kind, condition, state in [
            ("cast('a' as int)", errors.NumberFormatException, "CAST_INVALID_INPUT", "22018"),
            ("1 / id", errors.ArithmeticException, "DIVIDE_BY_ZERO", "22012"),
            ("array(1)[id + 1]", errors.ArrayIndexOutOfBoundsException, "INVALID_ARRAY_INDEX", "22003"),
            ("to_date('x', 'yyyy')", errors.DateTimeException, "CANNOT_PARSE_TIMESTAMP", "22007"),
        ]:
            with self.subTest(text), self.assertRaises(kind) as raised:
                spark.range(1).selectExpr(text).collect()
            self.assertEqual((raised.exception.getCondition(), raised.exception.getSqlState()), (condition, state))

    def test_a_step_keeps_the_mode_that_it_was_made_under(self):
        ratio = F.lit(1) / F.col("id")
        strict = spark.range(1).select(ratio)
        spark.conf.set(ANSI, False)
        lenient = spark.range(1).select(ratio)
        self.assertRaises(errors.ArithmeticException, strict.collect)
        spark.sql(f"SET {ANSI}=true")
        self.assertEqual(values(lenient.limit(1)), [None])

    def test_stages_take_constant_and_missing_values(self):
        rows = spark.createDataFrame(
            [(1.0, 0.0, "a"), (1.0, None, "a"), (1.0, 5.0, "b")], "same double, x double, y string"
        )
        stages = [
            Imputer(inputCol="x", outputCol="filled"),
            StringIndexer(inputCol="y", outputCol="label"),
            VectorAssembler(inputCols=["same", "filled"], outputCol="raw"),
            StandardScaler(inputCol="raw", outputCol="features"),
            LogisticRegression(maxIter=20),
        ]
        scored = Pipeline(stages=stages).fit(rows).transform(rows)
        self.assertEqual(MulticlassClassificationEvaluator().evaluate(scored), 1.0)


class Zone(unittest.TestCase):
    def setUp(self):
        spark.conf.set(ZONE, "America/New_York")
        self.addCleanup(spark.conf.set, ZONE, "UTC")
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(dir=".")))
        self.noon = spark.range(1).select(F.timestamp_seconds(F.lit(NOON)).alias("t"))

    def seconds(self, frame):
        return values(frame.select(F.col("t").cast("long")))

    def written(self, name):
        return "".join(part.read_text() for part in (self.folder / name).glob("part-*"))

    def test_a_step_keeps_its_zone_and_show_takes_the_present_one(self):
        hours = self.noon.select("t", F.hour("t").alias("h"))
        spark.sql("SET TIME ZONE 'Asia/Tokyo'")
        with redirect_stdout(StringIO()) as shown:
            hours.show()
        self.assertIn("|2021-07-01 21:00:00|  8|", shown.getvalue())

    def test_rows_are_in_the_machines_zone_and_pandas_in_the_sessions(self):
        self.assertEqual(values(self.noon), [datetime.fromtimestamp(NOON)])
        self.assertEqual(list(self.noon.toPandas()["t"]), [pd.Timestamp("2021-07-01 08:00")])
        table = pd.DataFrame({"t": pd.to_datetime(["2021-07-01 08:00", "2021-11-07 01:30"])})
        self.assertEqual(self.seconds(spark.createDataFrame(table)), [NOON, 1_636_266_600])
        self.assertEqual(self.seconds(spark.createDataFrame(pa.Table.from_pandas(table[:1]))), [NOON])
        same = F.pandas_udf(lambda times: times + pd.to_timedelta(times.dt.hour, "s"), "timestamp")
        self.assertEqual(self.seconds(self.noon.select(same("t").alias("t"))), [NOON + 8])

    def test_text_without_an_offset_is_on_the_zones_clocks(self):
        texts = ["2021-07-01 08:00:00", "2021-07-01T12:00:00Z", "2021-07-01T14:00:00+02:00"]
        csv, json = self.folder / "in.csv", self.folder / "in.json"
        csv.write_text("\n".join(["t", *texts]))
        json.write_text("\n".join(f'{{"t": "{text}"}}' for text in texts))
        self.assertEqual(self.seconds(spark.read.csv(str(csv), header=True, inferSchema=True)), [NOON] * 3)
        self.assertEqual(self.seconds(spark.read.json(str(json), "t timestamp")), [NOON] * 3)
        in_utc = spark.read.option("timeZone", "UTC").csv(str(csv), "t timestamp", header=True)
        self.assertEqual(self.seconds(in_utc), [NOON - 4 * 3600, NOON, NOON])

    def test_text_files_and_folders_are_written_in_the_zone(self):
        both = self.noon.withColumn("n", F.col("t").cast("timestamp_ntz"))
        both.write.csv(str(self.folder / "csv"))
        self.assertEqual(self.written("csv"), "2021-07-01T08:00:00.000-04:00,2021-07-01T08:00:00.000\n")
        self.noon.select(F.array("t").alias("a")).write.json(str(self.folder / "json"))
        self.assertEqual(self.written("json"), '{"a":["2021-07-01T08:00:00.000-04:00"]}\n')
        both.write.partitionBy("t").parquet(str(self.folder / "parts"))
        self.assertEqual([path.name for path in (self.folder / "parts").glob("t=*")], ["t=2021-07-01 08%3A00%3A00"])
        self.assertEqual(self.seconds(spark.read.parquet(str(self.folder / "parts"))), [NOON])

    def test_parquet_tells_clock_times_from_instants(self):
        path, copy = str(self.folder / "in.parquet"), str(self.folder / "copy")
        kinds = {"t": pa.timestamp("us", "UTC"), "n": pa.timestamp("us")}
        pq.write_table(pa.table({name: pa.array([NOON * 10**6], kind) for name, kind in kinds.items()}), path)
        spark.read.parquet(path).withColumn("a", F.array("t")).write.parquet(copy)
        read = spark.read.parquet(copy)
        self.assertEqual([kind for _, kind in read.dtypes], ["timestamp", "timestamp_ntz", "array<timestamp>"])
        self.assertEqual(values(read.select(F.hour("t"), F.hour("n"), F.hour(F.col("a")[0]))), [8, 12, 8])
        self.assertEqual(spark.read.parquet(path).filter("t < '2021-07-01 09:00:00'").count(), 1)


if __name__ == "__main__":
    unittest.main()
