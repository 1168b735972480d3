import datetime as dt
import enum
import importlib.util
import random
import sys
import unittest
from decimal import Decimal

from pyspark.errors import PySparkTypeError, PySparkValueError
from pyspark.sql import SparkSession, Window
from pyspark.sql import functions as F
from pyspark.sql.functions import col, lit


class WithSpark(unittest.TestCase):
    def setUp(self):
        self.spark = SparkSession.builder.getOrCreate()


class Literals(WithSpark):
    def test_a_value_keeps_its_type_and_every_digit(self):
        cases = [
            (1, "int"),
            (2**31, "bigint"),
            (-(2**63), "bigint"),
            (1.0, "double"),
            (float("-inf"), "double"),
            (True, "boolean"),
            ("it's \\ é", "string"),
            (Decimal("-12345678901234567890.123456789"), "decimal(29,9)"),
            (Decimal("0.001"), "decimal(3,3)"),
            (Decimal("1E+3"), "decimal(4,0)"),
            (dt.date(1969, 12, 31), "date"),
            (dt.datetime(1969, 12, 31, 23, 59, 59, 999999), "timestamp"),
            (dt.datetime(9000, 1, 2, 3, 4, 5, 1), "timestamp"),
            (dt.timedelta(-1, 2, 3), "interval day to second"),
            (b"\x00\xff", "binary"),
            ([[1], [2, None]], "array<array<int>>"),
            (None, "void"),
        ]
        frame = self.spark.range(1).select([lit(value).alias(f"c{at}") for at, (value, _) in enumerate(cases)])
        self.assertEqual(list(zip(frame.first(), dict(frame.dtypes).values(), strict=True)), cases)

    def test_operators_and_arguments_keep_types_too(self):
        class Size(enum.Enum):
            SMALL = 2.0

        noon = dt.datetime(2020, 1, 2, 14, tzinfo=dt.timezone(dt.timedelta(hours=2)))
        frame = self.spark.range(1).select(
            col("id") * 1.0, F.when(col("id") > 0, 1).otherwise(0.0), col("id") + Size.SMALL, F.hour(lit(noon))
        )
        self.assertEqual(repr(tuple(frame.first())), "(0.0, 0.0, 2.0, 12)")


class Operators(WithSpark):
    def test_arithmetic_is_pythons_on_either_side(self):
        draw = random.Random(1)
        numbers, k = [draw.randint(1, 9) for _ in range(20)], 7

        def results(x):
            return [x + k, k - x, k * x, k / x, x / k, k % x, x**2, 2**x, -x, k < x, x != k, True & (x <= k)]

        frame = self.spark.createDataFrame([(x,) for x in numbers], "x int").select(results(col("x")))
        self.assertEqual([list(row) for row in frame.collect()], [results(x) for x in numbers])

    def test_isin_takes_a_long_list_or_a_set(self):
        frame = self.spark.range(10)
        self.assertEqual(frame.filter(frame.id.isin(list(range(0, 3000, 3)))).count(), 4)
        self.assertEqual(frame.filter(~frame.id.isin({1, 2})).count(), 8)
        self.assertEqual(frame.filter(frame.id.isin([])).count(), 0)

    def test_brackets_and_dots_reach_inside(self):
        frame = self.spark.createDataFrame(
            [("abcde", [4, 5], (1, 2))], "s string, xs array<int>, r struct<p:int,q:int>"
        )
        row = frame.select(frame.s[2:3], frame.xs[1], F.struct(frame.r["p"], frame.r.q)).first()
        self.assertEqual((row[0], row[1], row[2].asDict()), ("bcd", 5, {"p": 1, "q": 2}))

    def test_printed_forms(self):
        a = col("a")
        frame = Window.partitionBy("s").orderBy(a.desc()).rowsBetween(-1, Window.unboundedFollowing)
        cases = [
            ((a + 1.0).alias("b"), "+(a, 1.0) AS b"),
            ((a != "it's") & a.isNull(), r"and(!(=(a, 'it\'s')), isNull(a))"),
            (F.when(a > 2**40, a["p"]), "CASE WHEN >(a, 1099511627776L) THEN a['p'] END"),
            (F.round(F.expr("a+1")).cast("long"), "CAST(round(a+1, 0) AS BIGINT)"),
            (
                F.sum(a).over(frame),
                "sum(a) OVER (PARTITION BY s ORDER BY a DESC NULLS LAST ROWS BETWEEN -1 AND UNBOUNDED FOLLOWING)",
            ),
        ]
        self.assertEqual([repr(column) for column, _ in cases], [f"Column<'{text}'>" for _, text in cases])

    def test_mistakes_raise_pysparks_errors(self):
        a = col("a")
        for mistake, kind, condition in [
            (lambda: a > 1 and a < 2, PySparkValueError, "CANNOT_CONVERT_COLUMN_INTO_BOOL"),
            (lambda: "x" in a, PySparkValueError, "CANNOT_APPLY_IN_FOR_COLUMN"),
            (lambda: max(a), PySparkTypeError, "NOT_ITERABLE"),
            (lambda: a[1:5:2], PySparkValueError, "SLICE_WITH_STEP"),
            (lambda: a[1:], PySparkTypeError, "NOT_SAME_TYPE"),
            (lambda: a.cast(int), PySparkTypeError, "NOT_DATATYPE_OR_STR"),
            (lambda: a.over(Window), PySparkTypeError, "NOT_WINDOWSPEC"),
            (lambda: F.when(True, 1), PySparkTypeError, "NOT_COLUMN"),
            (lambda: F.round(3.14), PySparkTypeError, "NOT_COLUMN_OR_STR"),
            (lambda: F.coalesce(a, 0), PySparkTypeError, "NOT_COLUMN_OR_STR"),
            (lambda: lit([a]), PySparkValueError, "COLUMN_IN_LIST"),
            (lambda: F.transform(a, lambda x: 1), PySparkValueError, "HIGHER_ORDER_FUNCTION_SHOULD_RETURN_COLUMN"),
        ]:
            with self.subTest(condition), self.assertRaises(kind) as caught:
                mistake()
            self.assertEqual(caught.exception.getCondition(), condition)


class Windows(WithSpark):
    def test_the_largest_numbers_are_open_ends_and_others_are_distances(self):
        frame = self.spark.createDataFrame([(0,), (2_500_000_000,), (6_000_000_000,)], "t long")
        by_time = Window.orderBy(["t"])
        windows = [by_time.rowsBetween(-sys.maxsize, 0), by_time.rangeBetween(0, sys.maxsize)]
        windows.append(by_time.rangeBetween(-3_000_000_000, 0))
        rows = frame.select("t", *[F.count("*").over(window) for window in windows]).orderBy("t").collect()
        self.assertEqual([row[1:] for row in rows], [(1, 3, 1), (2, 2, 2), (3, 1, 1)])


class Functions(WithSpark):
    def test_arguments_by_name_may_skip_earlier_ones(self):
        frame = self.spark.createDataFrame([("Ab1", "d/M/y", "a=1,b=2")], "s string, pattern string, pairs string")
        row = frame.select(F.mask("s", digitChar=lit("#")), F.str_to_map("pairs", keyValueDelim=lit("="))).first()
        self.assertEqual(tuple(row), ("Xx#", {"a": "1", "b": "2"}))

    def test_nested_lambdas_keep_their_own_variables(self):
        products = F.transform(lit([1, 2]), lambda x, at: F.transform(lit([10, 20]), lambda y: x * y + at))
        self.assertEqual(self.spark.range(1).select(products).first()[0], [[10, 20], [21, 41]])

    def test_shuffle_and_randstr_are_even(self):
        frame = self.spark.range(3000).select(F.shuffle(lit([1, 2, 3]), 5).alias("order"), F.randstr(1, 5).alias("s"))
        counts = [row[1] for row in frame.groupBy("order").count().collect()]
        # Each of the six orders has a mean of 500 and a deviation of 20.
        self.assertEqual([420 < count < 580 for count in counts], [True] * 6)
        self.assertEqual(frame.select("s").distinct().count(), 62)


@unittest.skipUnless(importlib.util.find_spec("_kindling"), "Spark has other limits and messages.")
class KindlingsOwn(WithSpark):
    def test_a_sum_across_hundreds_of_columns_wraps_as_ints_do(self):
        numbers = [random.Random(at).randint(0, 2**31 - 1) for at in range(300)]
        frame = self.spark.range(1).select([lit(x).alias(f"c{at}") for at, x in enumerate(numbers)])
        total = frame.select((sum(col(name) for name in frame.columns) - 7).alias("total")).first().total
        self.assertEqual(total, (sum(numbers) - 7 + 2**31) % 2**32 - 2**31)

    def test_a_star_import_gives_what_spark_3s_did(self):
        names = {"frame": self.spark.range(3)}
        exec("from pyspark.sql.functions import *", names)
        counted = eval("frame.select(countDistinct('id').cast(StringType()))", names)
        self.assertIsInstance(counted, names["DataFrame"])
        self.assertEqual(counted.first()[0], "3")

    def test_a_missing_function_names_what_works(self):
        with self.assertRaisesRegex(NotImplementedError, r"xpath\(\).*regexp_extract"):
            F.xpath("a", "b")

    def test_a_hidden_builtin_is_explained(self):
        with self.assertRaisesRegex(TypeError, r"builtins\.sum"):
            F.sum([1, 2])

    def test_an_option_that_would_change_the_answer_is_refused(self):
        with self.assertRaisesRegex(Exception, "does not support the option locale"):
            self.spark.range(1).select(F.to_json(F.struct("id"), {"locale": "de-DE"}))
