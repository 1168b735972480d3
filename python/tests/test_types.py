import copy
import json
import pickle
import unittest

from pyspark.errors import PySparkAttributeError, PySparkKeyError, PySparkValueError
from pyspark.ml.linalg import VectorUDT
from pyspark.sql import Row, SparkSession
from pyspark.sql import types as T

spark = SparkSession.builder.getOrCreate()


def schema():
    inner = T.StructType([T.StructField("x", T.IntegerType(), False, {"comment": "it's"})])
    return (
        T.StructType()
        .add("a b", T.ArrayType(inner, False), False)
        .add("m", T.MapType(T.StringType(), T.DecimalType(5, 2), False))
        .add("i", T.DayTimeIntervalType(1, 2), True, {"unit": {"names": ["h"], "exact": True}})
        .add("t", "timestamp_ntz")
    )


class Types(unittest.TestCase):
    def test_printed_forms(self):
        self.assertEqual(
            schema().simpleString(),
            "struct<a b:array<struct<x:int>>,m:map<string,decimal(5,2)>,i:interval hour to minute,t:timestamp_ntz>",
        )
        self.assertEqual(
            repr(schema()[1:3]),
            "StructType([StructField('m', MapType(StringType(), DecimalType(5,2), False), True), "
            "StructField('i', DayTimeIntervalType(1, 2), True)])",
        )
        self.assertEqual(
            schema().toDDL(),
            "`a b` ARRAY<STRUCT<x: INT NOT NULL COMMENT 'it\\'s'>> NOT NULL,m MAP<STRING, DECIMAL(5,2)>,"
            "i INTERVAL HOUR TO MINUTE,t TIMESTAMP_NTZ",
        )
        self.assertEqual(
            schema()["m"].json(),
            '{"metadata":{},"name":"m","nullable":true,"type":'
            '{"keyType":"string","type":"map","valueContainsNull":false,"valueType":"decimal(5,2)"}}',
        )

    def test_tree(self):
        lines = [
            "root",
            " |-- a b: array (nullable = false)",
            " |    |-- element: struct (containsNull = false)",
            " |    |    |-- x: integer (nullable = false)",
            " |-- m: map (nullable = true)",
            " |    |-- key: string",
            " |    |-- value: decimal(5,2) (valueContainsNull = false)",
            " |-- v: vector (nullable = true)",
        ]
        frame = spark.createDataFrame([], schema()[:2].add("v", VectorUDT()))
        self.assertEqual(frame.schema[:2].treeString().splitlines(), lines[:-1])
        self.assertEqual(frame.schema[:2].treeString(1).splitlines(), [lines[0], lines[1], lines[4]])
        self.assertEqual(frame.dtypes[2], ("v", "vector"))

    def test_round_trips(self):
        own = schema().add("v", VectorUDT())
        self.assertEqual(T.StructType.fromJson(json.loads(own.json())), own)
        self.assertEqual(pickle.loads(pickle.dumps(own)), own)
        self.assertEqual(spark.createDataFrame([], own).schema, own)
        self.assertEqual(T.DataType.fromDDL(schema().toDDL())[0].dataType.elementType, schema()[0].dataType.elementType)

    def test_edit_in_place(self):
        own = T.StructType([T.StructField(name, T.StringType()) for name in "ab"])
        before = copy.deepcopy(own)
        spark.createDataFrame([], own)
        own.fields[1].dataType = T.FloatType()
        self.assertEqual(spark.createDataFrame([("x", 1.5)], own).dtypes, [("a", "string"), ("b", "float")])
        self.assertNotEqual(own, before)

    def test_mistakes(self):
        self.assertRaises(AssertionError, T.StructField, "a", T.IntegerType)
        self.assertRaises(PySparkKeyError, lambda: schema()["z"])
        self.assertRaises(IndexError, lambda: schema()[9])


class Rows(unittest.TestCase):
    def test_collected_rows_are_independent(self):
        first, second = spark.range(2).collect()
        first.__fields__ = ["other"]
        self.assertEqual((type(first), repr(first), repr(second)), (Row, "Row(other=0)", "Row(id=1)"))

    def test_pickle(self):
        for row in (Row(a=1, b=Row(c=[2])), Row("a", "b")(1, 2), spark.range(1).first()):
            self.assertEqual(repr(pickle.loads(pickle.dumps(row))), repr(row))

    def test_missing_field(self):
        self.assertRaises(PySparkAttributeError, lambda: Row(a=1).b)
        self.assertRaises(PySparkValueError, lambda: Row(a=1)["b"])
        self.assertRaises(PySparkValueError, Row("a"), 1, 2)

    def test_duplicate_names(self):
        row = spark.createDataFrame([(1, "x")], ["a", "a"]).first()
        self.assertEqual((repr(row), row.a, row.asDict()), ("Row(a=1, a='x')", 1, {"a": "x"}))
