"""DataFrames, sessions and their errors, beyond PySpark's doctests. The expected values are Spark 4.1's."""

import contextlib
import importlib
import importlib.util
import io
import unittest

from pyspark.errors import AnalysisException, ParseException, PythonException
from pyspark.sql import Observation, SparkSession, SQLContext
from pyspark.sql import functions as F


def printed(action):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        action()
    return out.getvalue()


class WithFrame(unittest.TestCase):
    def setUp(self):
        self.spark = SparkSession.builder.getOrCreate()
        self.df = self.spark.createDataFrame([(1, "a", 1.0), (2, None, 3.5)], "i int, s string, x double")


class Frames(WithFrame):
    def test_show_ends_as_sparks_does(self):
        one = self.df.select("i")
        self.assertEqual(printed(one.show), "+---+\n|  i|\n+---+\n|  1|\n|  2|\n+---+\n\n")
        self.assertEqual(printed(lambda: one.show(1)), "+---+\n|  i|\n+---+\n|  1|\n+---+\nonly showing top 1 row\n")

    def test_names_that_look_like_numbers_keep_their_order(self):
        self.assertEqual(self.df.withColumns({"2": self.df.i, "1": self.df.s}).columns, ["i", "s", "x", "2", "1"])
        self.assertEqual(self.df.groupBy().pivot("x", [3.5, 1.0, None]).count().columns, ["3.5", "1.0", "null"])

    def test_order_of_a_dicts_aggregates(self):
        self.assertEqual(self.df.agg({"x": "max", "i": "min", "s": "count"}).columns, ["count(s)", "max(x)", "min(i)"])

    def test_a_schema_that_is_edited_changes_no_rows(self):
        self.df.schema.fields[0].name = "other"
        self.assertEqual(self.df.first().i, 1)

    def test_partitions(self):
        four = self.spark.range(8).repartition(4)
        frames = [
            four,
            four.filter("id > 0"),
            four.coalesce(2),
            four.groupBy("id").count(),
            four.union(four.coalesce(3)),
        ]
        self.assertEqual([frame.rdd.getNumPartitions() for frame in frames], [4, 4, 2, 1, 7])
        slices = self.spark.range(0, 7, 1, 3).select(F.spark_partition_id())
        self.assertEqual([row[0] for row in slices.collect()], [0, 0, 1, 1, 2, 2, 2])

    def test_a_join_with_itself_by_a_column(self):
        pairs = self.spark.createDataFrame([(1, "a"), (2, "a"), (3, "b"), (4, None)], "n int, k string")
        self.assertEqual(pairs.join(pairs, pairs.k == pairs.k).count(), 5)
        self.assertEqual(pairs.join(pairs, pairs.k.eqNullSafe(pairs.k) & (pairs.n == pairs.n)).count(), 4)

    def test_frequent_items(self):
        numbers = self.spark.range(100).selectExpr("if(id % 2 = 0, null, id) AS n")
        self.assertIn(None, numbers.freqItems(["n"], 0.4).first()[0])

    def test_observation(self):
        observation = Observation()
        self.df.observe(observation, F.max("x").alias("most")).collect()
        self.assertEqual(observation.get, {"most": 3.5})


class Errors(WithFrame):
    def test_classes_and_conditions(self):
        cases = [
            (lambda: self.df.select("q"), AnalysisException, "UNRESOLVED_COLUMN.WITH_SUGGESTION"),
            (lambda: self.df.q, AttributeError, "ATTRIBUTE_NOT_SUPPORTED"),
            (lambda: self.df.drop(["i"]), TypeError, "NOT_COLUMN_OR_STR"),
            (lambda: self.df.union(self.df.select("i")), AnalysisException, "NUM_COLUMNS_MISMATCH"),
            (lambda: self.spark.table("nowhere"), AnalysisException, "TABLE_OR_VIEW_NOT_FOUND"),
            (lambda: self.spark.read.csv("nowhere.csv"), AnalysisException, "PATH_NOT_FOUND"),
            (lambda: self.spark.sql("selec 1"), ParseException, "PARSE_SYNTAX_ERROR"),
        ]
        for action, kind, condition in cases:
            with self.subTest(condition), self.assertRaises(kind) as caught:
                action()
            self.assertEqual(caught.exception.getCondition(), condition)

    def test_a_udf_shows_its_own_traceback(self):
        def inverse(value):
            return 1 / (value - 2)

        with self.assertRaisesRegex(PythonException, r"(?s)in inverse.*ZeroDivisionError"):
            self.df.select(F.udf(inverse)("i")).collect()


class Sessions(WithFrame):
    def test_sql_takes_text_as_text(self):
        row = self.spark.sql("SELECT {text}, :number, {df.i} FROM {df}", {"number": 1.0}, text="it's \\", df=self.df)
        self.assertEqual(repr(tuple(row.first())), repr(("it's \\", 1.0, 1)))

    def test_a_new_session_has_its_own_views_and_settings(self):
        other = self.spark.newSession()
        other.range(3).filter("id > 0").createTempView("apart")
        other.conf.set("apart", True)
        self.assertEqual((other.sql("SELECT * FROM apart").count(), other.conf.get("apart")), (2, "true"))
        self.assertEqual((self.spark.catalog.tableExists("apart"), self.spark.conf.get("apart", None)), (False, None))

    def test_stop_and_start_again(self):
        self.df.registerTempTable("before")
        self.spark.stop()
        self.assertIsNone(SparkSession.getActiveSession())
        again = SparkSession.builder.appName("again").getOrCreate()
        self.assertEqual((again.sparkContext.appName, again.catalog.tableExists("before")), ("again", False))
        self.assertEqual(SQLContext(again.sparkContext, again).sql("SELECT 1").first()[0], 1)

    def test_appending_to_a_table_matches_names(self):
        self.addCleanup(self.spark.sql, "DROP TABLE appended")
        self.df.select("i", "x").write.saveAsTable("default.appended")
        self.df.select("x", "i").write.saveAsTable("appended", mode="append")
        self.assertEqual(tuple(self.spark.table("appended").groupBy().sum("i", "x").first()), (6, 9.0))


@unittest.skipUnless(importlib.util.find_spec("_kindling"), "Kindling's own behaviour")
class OnKindling(WithFrame):
    def test_settings_that_would_change_answers_are_refused(self):
        refused = {
            "caseSensitive": True,
            "made.up": 1,
        }
        for name, value in refused.items():
            for change in self.spark.conf.set, SparkSession.builder.config:
                with self.assertRaisesRegex(NotImplementedError, name):
                    change(f"spark.sql.{name}", value)
        other = self.spark.newSession()
        for name, value in {"ansi.enabled": "false", "session.timeZone": "UTC", "shuffle.partitions": "4"}.items():
            other.conf.set(f"spark.sql.{name}", value)
            self.assertEqual(other.conf.get(f"spark.sql.{name}"), value)

    def test_what_is_lacking_names_what_works(self):
        cases = {
            "spark.read": lambda: importlib.import_module("pyspark.sql.streaming"),
            "toPandas": lambda: importlib.import_module("pyspark.pandas"),
            "df.rdd.map": lambda: self.df.map,
            "read.json": lambda: SQLContext(self.spark).jsonFile,
            "applyInPandas": self.df.asTable,
        }
        for instead, action in cases.items():
            with self.assertRaisesRegex(Exception, instead):
                action()

    def test_messages_have_pythons_words(self):
        with self.assertRaisesRegex(Exception, "must be a list of shares"):
            self.df.randomSplit([0.0])

    def test_the_package_roots_export_all_that_they_list(self):
        for package in "pyspark", "pyspark.sql", "pyspark.errors":
            module = importlib.import_module(package)
            self.assertEqual([name for name in module.__all__ if not hasattr(module, name)], [])
