import importlib.util
import os
import tempfile
import unittest

from pyspark.errors import AnalysisException
from pyspark.sql import SparkSession
from pyspark.sql.functions import col, expr, lit


def ids(frame):
    return sorted(row.id for row in frame.collect())


@unittest.skipUnless(importlib.util.find_spec("_kindling"), "Spark needs Delta Lake's Java package")
class Delta(unittest.TestCase):
    def test_a_table_is_written_changed_and_read_at_any_version(self):
        from delta import DeltaTable, configure_spark_with_delta_pip

        builder = SparkSession.builder.config("spark.sql.extensions", "io.delta.sql.DeltaSparkSessionExtension").config(
            "spark.sql.catalog.spark_catalog", "org.apache.spark.sql.delta.catalog.DeltaCatalog"
        )
        spark = configure_spark_with_delta_pip(builder).getOrCreate()
        path = os.path.join(tempfile.mkdtemp(), "numbers")
        self.assertFalse(DeltaTable.isDeltaTable(spark, path))
        spark.range(5).write.format("delta").save(path)
        rows = spark.read.load(path)
        spark.range(5, 10).write.format("delta").mode("overwrite").save(path)
        self.assertEqual(ids(rows), [5, 6, 7, 8, 9])

        table = DeltaTable.forPath(spark, path)
        table.update(condition=expr("id % 2 == 0"), set={"id": expr("id + 100")})
        table.delete("id = 106")
        self.assertEqual(ids(table.toDF()), [5, 7, 9, 108])
        merge = table.alias("old").merge(spark.range(5, 7).alias("new"), "old.id = new.id")
        merge.whenMatchedUpdate(set={"id": lit(-1)}).whenNotMatchedInsert(values={"id": col("new.id")}).execute()
        self.assertEqual(ids(rows), [-1, 6, 7, 9, 108])
        operations = [row.operation for row in table.history().collect()]
        self.assertEqual(operations, ["MERGE", "DELETE", "UPDATE", "WRITE", "WRITE"])
        self.assertEqual(ids(spark.read.format("delta").option("versionAsOf", 0).load(path)), [0, 1, 2, 3, 4])
        table.restoreToVersion(1)
        table.vacuum(200)
        self.assertEqual((ids(rows), table.detail().first().numFiles), ([5, 6, 7, 8, 9], 1))

        wider = spark.range(1).withColumn("more", lit("a")).write.format("delta").mode("append")
        self.assertRaisesRegex(AnalysisException, "mergeSchema", wider.save, path)
        wider.option("mergeSchema", "true").save(path)
        self.assertEqual(table.toDF().columns, ["id", "more"])
        self.assertRaisesRegex(Exception, "is a Delta Lake table", spark.read.parquet, path)
        self.assertRaisesRegex(NotImplementedError, "optimize", table.optimize)
