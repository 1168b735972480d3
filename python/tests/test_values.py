import importlib.util
import math
import random
import struct
import unittest
from collections import namedtuple
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from types import SimpleNamespace

from pyspark.errors import PySparkException
from pyspark.ml.feature import VectorAssembler
from pyspark.ml.linalg import Matrices, Vectors
from pyspark.sql import Row, SparkSession
from pyspark.sql import functions as F
from pyspark.sql import types as T

spark = SparkSession.builder.getOrCreate()
create = spark.createDataFrame


def whole(bits):
    return lambda r: r.choice([-(2 ** (bits - 1)), 2 ** (bits - 1) - 1, r.getrandbits(bits - 1), 0])


KEYS = {
    T.ByteType(): whole(8),
    T.ShortType(): whole(16),
    T.IntegerType(): whole(32),
    T.LongType(): whole(64),
    T.BooleanType(): lambda r: r.random() < 0.5,
    T.StringType(): lambda r: "".join(r.choices("a \0'é\ufeff😀", k=r.randrange(4))),
    T.DateType(): lambda r: r.choice([date.min, date.max, date.fromordinal(r.randrange(1, 3_000_000))]),
}
LEAVES = {
    **KEYS,
    T.DoubleType(): lambda r: r.choice([1.0, -0.0, math.nan, math.inf, 5e-324, r.gauss(0, 1e9)]),
    T.FloatType(): lambda r: struct.unpack("f", struct.pack("f", r.gauss(0, 10)))[0],
    T.BinaryType(): lambda r: r.randbytes(r.randrange(4)),
    T.DecimalType(38, 9): lambda r: Decimal(f"{r.randrange(1 - 10**38, 10**38)}E-9"),
    T.DecimalType(4, 2): lambda r: Decimal(f"{r.randrange(-9999, 10000)}E-2"),
    T.TimestampType(): lambda r: datetime(2, 1, 1) + timedelta(microseconds=r.randrange(3 * 10**17)),
    T.DayTimeIntervalType(): lambda r: timedelta(microseconds=r.randrange(-(10**17), 10**17)),
}


def random_type(r, depth):
    kind = r.randrange(5) if depth else 4
    if kind == 0:
        return T.ArrayType(random_type(r, depth - 1), r.random() < 0.7)
    if kind == 1:
        return T.MapType(r.choice(list(KEYS)), random_type(r, depth - 1), r.random() < 0.7)
    return random_struct(r, depth - 1, r.randint(1, 3)) if kind == 2 else r.choice(list(LEAVES))


def random_struct(r, depth, width):
    return T.StructType([T.StructField(f'f"{at}', random_type(r, depth), r.random() < 0.7) for at in range(width)])


def random_value(r, own, nullable):
    if nullable and r.random() < 0.2:
        return None
    if isinstance(own, T.ArrayType):
        return [random_value(r, own.elementType, own.containsNull) for _ in range(r.randrange(4))]
    if isinstance(own, T.MapType):
        keys = [random_value(r, own.keyType, False) for _ in range(r.randrange(4))]
        return {key: random_value(r, own.valueType, own.valueContainsNull) for key in keys}
    if isinstance(own, T.StructType):
        return Row(**{field.name: random_value(r, field.dataType, field.nullable) for field in own})
    return LEAVES[own](r)


def exact(value):
    """Tells 1 from 1.0 and 0.0 from -0.0, equates NaNs, and ignores a map's order."""
    if isinstance(value, dict):
        return sorted((repr(key), exact(item)) for key, item in value.items())
    if isinstance(value, (list, Row)):
        return type(value), getattr(value, "__fields__", None), list(map(exact, value))
    return repr(value)


class RoundTrips(unittest.TestCase):
    def test_random_schemas(self):
        for seed in range(12):
            r = random.Random(seed)
            schema = random_struct(r, 3, 6)
            rows = [random_value(r, schema, False) for _ in range([0, 1, 30][min(seed, 2)])]
            with self.subTest(seed=seed, schema=schema.simpleString()):
                frame = create(rows, schema)
                self.assertEqual(frame.schema, schema)
                self.assertEqual(exact(frame.collect()), exact(rows))
                same = F.udf(lambda row: row, schema)(F.struct(*frame.columns))
                self.assertEqual(exact([row[0] for row in frame.select(same).collect()]), exact(rows))

    def test_many_batches(self):
        rows = [(at, None if at % 7 == 0 else f"é{at}", [at] * (at % 3), at % 5 == 0) for at in range(35_000)]
        self.assertTrue(create(rows).collect() == rows)

    def test_the_engine_sees_the_same_values(self):
        row = (
            date(1, 2, 3),
            datetime(2020, 1, 1, 3, 0, 0, 5, timezone(timedelta(hours=2))),
            Decimal("-1.255"),
            2**63 - 1,
        )
        frame = create([row], "d date, t timestamp, n decimal(5,2), l long")
        self.assertEqual(
            frame.select([F.col(name).cast("string") for name in frame.columns]).first(),
            ("0001-02-03", "2020-01-01 01:00:00.000005", "-1.26", "9223372036854775807"),
        )

    def test_vectors_and_matrices_keep_their_kind(self):
        rows = [
            Row(a=Vectors.dense(0, 0, 0, 0), b=[Vectors.dense(1)], c=Matrices.dense(2, 1, [1, 2])),
            Row(a=Vectors.sparse(4, range(4), [1, 0, 3, 4]), b=[], c=Matrices.sparse(2, 1, [0, 1], [1], [5])),
            Row(a=None, b=None, c=None),
        ]
        self.assertEqual(repr(create(rows).collect()), repr(rows))

    def test_assembled_vectors_take_the_smaller_form(self):
        frame = create([(1, 1, 0, 0, 0), (1, 0, 0, 0, 0)])
        rows = VectorAssembler(inputCols=frame.columns, outputCol="v").transform(frame).collect()
        self.assertEqual([str(row.v) for row in rows], ["[1.0,1.0,0.0,0.0,0.0]", "(5,[0],[1.0])"])

    def test_vectors_of_any_making_unite_save_and_print(self):
        dense, sparse = Vectors.dense(0, 0, 0, 0), Vectors.sparse(4, {0: 1, 1: 2, 3: 1e10})
        assembled = VectorAssembler(inputCols=["_1"] * 4, outputCol="v").transform(create([(0,), (1,)])).select("v")
        frame = create([(dense,), (None,)], ["v"]).union(create([(sparse,)])).union(assembled)
        texts = ["[0.0,0.0,0.0,0.0]", None, "(4,[0,1,3],[1.0,2.0,1.0E10])", "(4,[],[])", "[1.0,1.0,1.0,1.0]"]
        self.assertEqual([row[0] for row in frame.select(F.col("v").cast("string")).collect()], texts)
        self.assertEqual(frame.select(F.struct("v").cast("string")).first()[0], "{" + texts[0] + "}")
        frame.coalesce(1).write.mode("overwrite").parquet("vector_kinds")
        self.assertEqual(repr(spark.read.parquet("vector_kinds").collect()), repr(frame.collect()))

    def test_maps_print_in_sparks_order(self):
        frame = create([({"hair": "black", "eye": "brown"},)], ["m"])
        self.assertEqual(frame.select(F.map_keys("m")).first()[0], ["eye", "hair"])
        made = spark.sql("SELECT map('Alice', 2, 'Bob', 5, 'Tom', 1, 'x', 0)").first()[0]
        self.assertEqual(list(made), ["x", "Tom", "Bob", "Alice"])

    def test_iterator_survives_other_actions(self):
        rows = spark.range(40_000).toLocalIterator()
        self.assertEqual(next(rows).id, 0)
        self.assertEqual(spark.range(5).count(), 5)
        self.assertEqual(sum(row.id for row in rows), 39_999 * 20_000)


class Inference(unittest.TestCase):
    def check(self, frame, types, rows):
        self.assertEqual((frame.schema.simpleString(), frame.collect()), (f"struct<{types}>", rows))

    def test_shapes_of_rows(self):
        Pair = namedtuple("Pair", "p q")
        self.check(create([{"b": 1}, {"a": "x"}]), "b:bigint,a:string", [(1, None), (None, "x")])
        self.check(
            create([Pair(1, SimpleNamespace(z=1.0, y=True))]),
            "p:bigint,q:struct<y:boolean,z:double>",
            [(1, (True, 1.0))],
        )
        self.check(create(iter([[1, 2], (3, 4)]), ["a"]), "a:bigint,_2:bigint", [(1, 2), (3, 4)])
        self.check(create([1, None], "int"), "value:int", [(1,), (None,)])
        self.check(create([(), ()]), "", [(), ()])

    def test_text_takes_in_other_values(self):
        self.check(
            create([("x",), (1,), (True,), (1e10,)]), "_1:string", [("x",), ("1",), ("true",), ("10000000000.0",)]
        )

    def test_late_values_count(self):
        self.assertEqual(
            create([(None, [])] * 20_000 + [(1.0, [{"a": 1}])]).dtypes,
            [("_1", "double"), ("_2", "array<map<string,bigint>>")],
        )

    def test_refusals(self):
        for condition, *arguments in [
            ("CANNOT_MERGE_TYPE", [(1,), (2.0,)]),
            ("CANNOT_DETERMINE_TYPE", [([],)]),
            ("CANNOT_INFER_EMPTY_SCHEMA", [], ["a"]),
            ("CANNOT_INFER_SCHEMA_FOR_TYPE", ["a"]),
            ("CANNOT_INFER_TYPE_FOR_FIELD", [({1},)]),
            ("FIELD_DATA_TYPE_UNACCEPTABLE_WITH_NAME", [(1,)], "a double"),
            ("FIELD_DATA_TYPE_UNACCEPTABLE_WITH_NAME", [([True],)], "a array<int>"),
            ("FIELD_DATA_TYPE_UNACCEPTABLE", [1], "a int"),
            ("VALUE_OUT_OF_BOUNDS", [(128,)], "a byte"),
            ("FIELD_NOT_NULLABLE_WITH_NAME", [(None,)], "a int not null"),
            ("FIELD_STRUCT_LENGTH_MISMATCH", [(1, 2)], "a int"),
            ("NUMERIC_VALUE_OUT_OF_RANGE.WITHOUT_SUGGESTION", [(Decimal("99.99"),)], "a decimal(3,1)"),
        ]:
            with self.subTest(condition), self.assertRaises(PySparkException) as caught:
                create(*arguments).collect()
            self.assertEqual(caught.exception.getCondition(), condition)


class Point(SimpleNamespace):
    pass


class PointUDT(T.UserDefinedType):
    @classmethod
    def sqlType(cls):
        return T.StructType().add("x", "double").add("day", "date")

    def serialize(self, point):
        return point.x, point.day

    def deserialize(self, datum):
        return Point(x=datum[0], day=datum[1])


Point.__UDT__ = PointUDT()


@unittest.skipUnless(importlib.util.find_spec("_kindling"), "Kindling's own")
class OnKindling(unittest.TestCase):
    def test_user_defined_type(self):
        point = Point(x=1.5, day=date(2020, 1, 2))
        frame = create([(point,), (None,)], ["p"]).filter("p IS NOT NULL")
        self.assertEqual((frame.schema[0].dataType, frame.collect()), (PointUDT(), [(point,)]))

    def test_vectors_of_several_sizes_come_back(self):
        vectors = [Vectors.dense(1), Vectors.dense(1, 2)]
        self.assertEqual([row[0] for row in create([(vector,) for vector in vectors]).collect()], vectors)

    def test_collect_has_a_limit(self):
        with self.assertRaisesRegex(PySparkException, "not enough memory"):
            spark.range(10**9).collect()

    def test_failure_in_the_engine_is_explained(self):
        with self.assertRaisesRegex(PySparkException, "no good"):
            spark.range(1).selectExpr("raise_error('no good')").collect()
