"""Databases, tables, global views and settings. The expected values are Spark 4.1's."""

import importlib.util
import tempfile
import unittest

from pyspark.errors import AnalysisException
from pyspark.sql import SparkSession
from pyspark.sql import functions as F


class Statements(unittest.TestCase):
    def setUp(self):
        self.spark = SparkSession.builder.getOrCreate()

    def rows(self, query):
        return [tuple(row) for row in self.spark.sql(query).collect()]

    def fails(self, query, condition):
        with self.assertRaises(AnalysisException) as caught:
            self.spark.sql(query)
        self.assertEqual(caught.exception.getCondition(), condition)

    def in_database(self):
        self.rows("CREATE DATABASE shop")
        self.addCleanup(self.rows, "DROP DATABASE shop CASCADE")
        self.rows("USE shop")
        self.addCleanup(self.rows, "USE default")

    def test_a_database_has_its_own_tables(self):
        self.in_database()
        self.spark.range(2).write.saveAsTable("sales")
        self.assertEqual(self.rows("SHOW TABLES LIKE 'sal*'"), [("shop", "sales", False)])
        self.assertEqual(
            (self.spark.catalog.currentDatabase(), self.spark.newSession().catalog.currentDatabase()),
            ("shop", "default"),
        )
        self.assertEqual(self.rows("SELECT current_database()"), [("shop",)])
        self.rows("USE default")
        self.assertEqual(self.rows("SELECT sum(sales.id) FROM shop.sales"), [(1,)])
        self.fails("SELECT * FROM sales", "TABLE_OR_VIEW_NOT_FOUND")
        self.fails("DROP DATABASE shop", "SCHEMA_NOT_EMPTY")
        self.fails("CREATE DATABASE shop", "SCHEMA_ALREADY_EXISTS")
        self.fails("USE shoq", "SCHEMA_NOT_FOUND")

    def test_declared_partitions_keep_their_types(self):
        self.in_database()
        self.rows("CREATE TABLE zips (zip STRING, n INT COMMENT 'how many') USING parquet PARTITIONED BY (zip)")
        self.assertEqual(self.rows("DESCRIBE zips")[:2], [("n", "int", "how many"), ("zip", "string", None)])
        self.rows("INSERT INTO zips VALUES (1, '01'), (2, '02')")
        self.rows("INSERT OVERWRITE zips PARTITION (zip = '02') VALUES (3)")
        self.assertEqual(self.rows("SELECT * FROM zips ORDER BY n"), [(1, "01"), (3, "02")])
        self.rows("SET spark.sql.sources.partitionOverwriteMode = dynamic")
        self.addCleanup(self.rows, "RESET spark.sql.sources.partitionOverwriteMode")
        self.rows("INSERT OVERWRITE zips VALUES (4, '03')")
        self.assertEqual(self.rows("SHOW PARTITIONS zips"), [("zip=01",), ("zip=02",), ("zip=03",)])
        self.rows("TRUNCATE TABLE zips")
        self.assertEqual((self.rows("SELECT * FROM zips"), self.spark.table("zips").columns), ([], ["n", "zip"]))
        self.fails("CREATE TABLE zips (n INT) USING parquet", "TABLE_OR_VIEW_ALREADY_EXISTS")

    def test_dropping_a_table_of_files_leaves_them(self):
        with tempfile.TemporaryDirectory() as folder:
            self.spark.range(3).write.csv(folder, "overwrite", header=True)
            self.rows(f"CREATE TABLE outside (id INT) USING csv OPTIONS (path '{folder}', header true)")
            self.assertEqual(self.rows("SELECT sum(id) FROM outside"), [(3,)])
            self.rows("DROP TABLE outside")
            self.assertEqual(self.spark.read.csv(folder, header=True).count(), 3)

    def test_global_views_are_shared(self):
        self.spark.range(2).createGlobalTempView("everywhere")
        self.assertEqual(self.spark.newSession().table("global_temp.everywhere").count(), 2)
        self.fails("SELECT * FROM everywhere", "TABLE_OR_VIEW_NOT_FOUND")
        self.assertTrue(self.spark.catalog.dropGlobalTempView("everywhere"))

    def test_set_changes_the_sessions_settings(self):
        self.assertEqual(self.rows("SET my.key = a b;"), [("my.key", "a b")])
        self.assertEqual(self.spark.conf.get("my.key"), "a b")
        self.rows("RESET my.key")
        self.assertEqual(self.rows("SET my.key"), [("my.key", "<undefined>")])

    def test_a_saved_view_and_function_are_in_the_catalog(self):
        self.in_database()
        self.spark.range(3).writeTo("ids").using("parquet").tableProperty("k", "v").create()
        self.rows("CREATE FUNCTION twice(n BIGINT) RETURN n * 2")
        self.rows("CREATE VIEW evens COMMENT 'doubled' AS SELECT twice(id) AS n FROM ids")
        view, catalog = self.spark.table("evens"), self.spark.catalog
        self.spark.range(5, 6).write.insertInto("ids")
        self.assertEqual(sorted(row.n for row in view.collect()), [0, 2, 4, 10])
        self.assertEqual(catalog.getTable("evens")[3:], ("doubled", "VIEW", False))
        self.assertEqual((catalog.functionExists("shop.twice"), catalog.functionExists("default.twice")), (True, False))
        self.assertEqual(self.rows("SHOW TBLPROPERTIES ids"), [("k", "v")])

    def test_a_table_at_a_path(self):
        with tempfile.TemporaryDirectory() as folder:
            self.spark.range(2).write.saveAsTable("placed", "json", path=f"{folder}/rows")
            self.rows("INSERT INTO placed VALUES (7)")
            self.assertEqual(self.spark.catalog.getTable("placed").tableType, "EXTERNAL")
            self.rows("DROP TABLE placed")
            self.assertEqual(sorted(row.id for row in self.spark.read.json(f"{folder}/rows").collect()), [0, 1, 7])

    def test_a_checkpoint_outlives_its_table(self):
        self.in_database()
        self.spark.range(3).write.saveAsTable("ids")
        kept = self.spark.table("ids").localCheckpoint()
        kept.filter("id > 0").write.saveAsTable("ids", mode="overwrite")
        self.spark.catalog.clearCache()
        self.assertEqual((kept.count(), self.spark.table("ids").count()), (3, 2))

    @unittest.skipUnless(importlib.util.find_spec("_kindling"), "Spark needs Delta or Iceberg for it")
    def test_merge_into(self):
        self.in_database()
        self.rows("CREATE TABLE stock AS VALUES (1, 5), (2, 6) AS t(id, n)")
        source = self.spark.createDataFrame([(2, 1), (3, 9)], "id int, n int").alias("s")
        merge = source.mergeInto("stock", F.expr("stock.id = s.id")).whenNotMatched().insertAll()
        merge.whenMatched().update({"n": F.col("stock.n") + source.n}).whenNotMatchedBySource().delete().merge()
        self.assertEqual(self.rows("SELECT * FROM stock"), [(2, 7), (3, 9)])


class LegacyTimes(unittest.TestCase):
    def setUp(self):
        SparkSession.builder.getOrCreate().stop()
        self.spark = SparkSession.builder.config("spark.sql.legacy.timeParserPolicy", "LEGACY").getOrCreate()
        self.addCleanup(self.spark.stop)

    def test_reading_and_writing(self):
        cases = {
            ("12/1/2010 8:26", "MM/dd/yyyy"): "2010-12-01 00:00:00",
            ("12/1/2010 8:26", "MM/dd/yy HH:mm"): "2010-12-01 08:26:00",
            ("1/5/85 8:26:59 pm", "MM/dd/yy hh:mm:ss aa"): "1985-01-05 20:26:59",
            ("2/30/2020", "MM/dd/yyyy"): None,
            ("2020015", "yyyyMMdd"): "2020-01-05 00:00:00",
            ("Wed Oct 10 20:19:24 -0130 2018", "EEE MMM dd HH:mm:ss Z yyyy"): "2018-10-10 21:49:24",
        }
        read = [F.to_timestamp(F.lit(text), pattern).cast("string") for text, pattern in cases]
        written = F.date_format(F.lit("2020-12-31 13:05:09.05"), "u w W YYYY S")
        self.assertEqual(list(self.spark.range(1).select(*read, written).first()), [*cases.values(), "4 1 5 2021 50"])
