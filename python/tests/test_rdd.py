"""RDDs and their context, beyond PySpark's doctests. The expected values are Spark 4.1's."""

import bz2
import contextlib
import datetime
import decimal
import gzip
import importlib.util
import io
import itertools
import os
import pickle
import random
import tempfile
import textwrap
import traceback
import unittest
from collections import Counter
from operator import add

from pyspark import SparkConf, SparkContext, SparkFiles
from pyspark.rdd import portable_hash
from pyspark.sql import Row, SparkSession

WORDS = (
    "the quick brown fox jumps over the lazy dog and the café naïve 日本語 😀 a-rather-long-word-of-many-letters fox"
)


class WithContext(unittest.TestCase):
    def setUp(self):
        self.spark = SparkSession.builder.getOrCreate()
        self.sc = self.spark.sparkContext
        self.words = self.sc.parallelize(WORDS.split(), 3)
        self.numbers = self.sc.parallelize(range(100), 3)

    def folder(self):
        folder = tempfile.TemporaryDirectory(dir=os.getcwd())
        self.addCleanup(folder.cleanup)
        return folder.name

    def file(self, content, name="a.txt", folder=None):
        path = os.path.join(folder or self.folder(), name)
        with open(path, "wb") as file:
            file.write(content)
        return path

    def cell(self, code):
        """The variables that the code leaves, when it is run as a notebook's cell."""
        variables = {"__name__": "__main__", "sc": self.sc, "numbers": self.numbers, "add": add}
        exec(textwrap.dedent(code), variables)
        return variables


class Partitions(WithContext):
    def test_keys_hash_as_on_sparks_workers(self):
        hashes = {
            "": 0,
            "a": 4644417185603328019,
            "abcdefgh": 4574395652268504554,
            "é": 6047309291227476195,
            "日本": 6243316497235261705,
            "😀x": -8926728262118538918,
            b"ab": 6148830537548944441,
            -1: -2,
            2**70: 512,
            1.5: 1152921504606846977,
            -0.1: -230584300921369408,
            3.0: 3,
            ("a", 1): 102774922574124034,
            (("x", None), 2.5): 764455289799440521,
            datetime.date(2020, 1, 2): -431740356303785411,
            datetime.datetime(2020, 1, 2, 3, 4): 1264015473626253319,
            decimal.Decimal("1.25"): 576460752303423489,
        }
        self.assertEqual(self.sc.parallelize(hashes, 1).map(portable_hash).collect(), list(hashes.values()))

    def test_a_word_count_comes_in_sparks_order(self):
        counts = self.words.map(lambda word: (word, 1)).reduceByKey(add).glom().collect()
        self.assertEqual(counts[0], [("the", 3), ("fox", 2), ("jumps", 1), ("lazy", 1), ("and", 1)])
        self.assertEqual([word for word, _ in counts[1]], ["quick", "brown", "over", "日本語", "😀"])
        self.assertEqual(self.words.distinct().collect(), [word for part in counts for word, _ in part])

    def test_a_join_has_the_partitions_of_both_sides(self):
        left = self.sc.parallelize([("a", 1), ("b", 2), ("c", 3), ("a", 4), ("e", 5)], 2)
        right = self.sc.parallelize([("b", 7), ("a", 8), ("d", 9), ("a", 0)], 2)
        matched = [("a", (1, 8)), ("a", (1, 0)), ("a", (4, 8)), ("a", (4, 0))]
        self.assertEqual(left.join(right).glom().collect(), [[], [], [("b", (2, 7))], matched])
        self.assertEqual(left.partitionBy(2).join(right.partitionBy(2)).getNumPartitions(), 2)

    def test_slices(self):
        sliced = self.sc.parallelize(list(range(11)), 4)
        self.assertEqual(sliced.glom().collect(), [[0, 1], [2, 3, 4, 5], [6, 7], [8, 9, 10]])
        self.assertEqual(self.sc.parallelize(list(range(5000)), 3).glom().map(len).collect(), [1024, 2048, 1928])
        joined = self.sc.parallelize(range(10), 7).coalesce(3)
        self.assertEqual(joined.glom().collect(), [[0, 1], [2, 3, 4], [5, 6, 7, 8, 9]])

    def test_repartition_deals_runs_of_ten(self):
        def firsts(count):
            return [part[::10] for part in self.numbers.repartition(count).glom().collect()]

        self.assertEqual(firsts(4), [[30, 70], [0, 33, 76], [10, 43, 86], [20, 53, 96]])
        self.assertEqual(firsts(5), [[10, 43, 76], [20, 53, 86], [30], [], [0, 33, 66]])

    def test_a_sort_is_stable_and_has_sparks_ranges(self):
        by_length = self.words.sortBy(len).glom().collect()
        self.assertEqual(by_length[0], ["😀", "the", "fox", "the", "dog", "and", "the", "日本語", "fox"])
        self.assertEqual(by_length[1], ["over", "lazy", "café"])

    def test_a_zero_value_counts_once_a_partition(self):
        self.assertEqual((self.numbers.fold(1, add), self.numbers.treeAggregate(1, add, add)), (4954, 4953))

    def test_seeded_draws_pick_sparks_elements(self):
        numbers = self.numbers
        self.assertEqual(numbers.sample(False, 0.1, 42).take(8), [0, 3, 10, 17, 18, 32, 39, 50])
        self.assertEqual(numbers.sample(True, 0.1, 7).collect(), [6, 30, 55, 59, 64, 80, 82, 89, 90, 93])
        self.assertEqual(numbers.sample(True, 25, 7).count(), 2536)
        self.assertEqual(numbers.takeSample(False, 5, 1), [62, 34, 94, 95, 57])
        self.assertEqual(numbers.takeSample(True, 5, 2), [7, 81, 90, 5, 6])
        self.assertEqual([part.count() for part in numbers.randomSplit([0.7, 0.2, 0.1], 17)], [73, 21, 6])
        drawn = numbers.keyBy(lambda x: x % 7).sampleByKey(False, {key: key / 20 for key in range(7)}, 3)
        self.assertEqual(drawn.values().collect(), [5, 11, 15, 27, 48, 75, 79, 96])

    def test_statistics_print_sparks_digits(self):
        self.assertEqual(
            str(self.numbers.map(lambda x: x * x / 7).stats()),
            "(count: 100, mean: 469.0714285714286, stdev: 421.8995201491, max: 1400.142857142857, min: 0.0)",
        )
        self.assertEqual(self.numbers.map(lambda x: x / 10).histogram([0, 0.1, 0.2, 0.3, 0.4])[1], [1, 1, 2, 1])

    def test_frames_and_rdds_turn_into_each_other(self):
        person = Row("id", "name")
        frame = self.sc.parallelize(range(5), 2).map(lambda x: person(x, "n" * x)).toDF()
        self.assertEqual(frame.rdd.map(lambda row: row.name).collect(), ["", "n", "nn", "nnn", "nnnn"])
        self.assertEqual(frame.rdd.getNumPartitions(), 2)
        self.assertEqual(sorted(frame.repartition(12).rdd.keys().collect()), [0, 1, 2, 3, 4])
        by_parity = frame.selectExpr("id % 2 AS parity").repartition(3, "parity").rdd.keys().glom().collect()
        self.assertEqual(sorted(sum((list(set(part)) for part in by_parity), [])), [0, 1])


class Isolation(WithContext):
    def test_tasks_change_only_their_copies(self):
        left = self.cell("""
            counter, seen = 0, []
            def count(x):
                global counter
                counter += x
                seen.append(x)
                return len(seen)
            numbers.foreach(count)
            lengths = numbers.map(count).glom().map(max).collect()
        """)
        self.assertEqual((left["counter"], left["seen"], left["lengths"]), (0, [], [33, 33, 34]))

    def test_variables_are_read_when_spark_reads_them(self):
        left = self.cell("""
            k = 2
            mapped = numbers.map(lambda x: x * k)
            reduced = numbers.map(lambda x: (0, k)).reduceByKey(add)
            cached = numbers.map(lambda x: k).cache()
            k = 3
            first = mapped.collect()[1]
            k = 4
            seen = first, mapped.collect()[1], mapped.take(2)[1], reduced.collect(), cached.first()
        """)
        self.assertEqual(left["seen"], (3, 3, 4, [(0, 200)], 2))

    def test_stored_elements_stay_as_they_were(self):
        given = [("a", [1]), ("a", [2]), ("b", [3])]
        source = self.sc.parallelize(given, 1)
        given[0][1].append(9)
        for rdd in (source, source.map(tuple).cache(), source.partitionBy(1)):
            rdd.reduceByKey(list.__iadd__).collect()
            rdd.collect()[0][1].clear()
            self.assertEqual(rdd.collect(), [("a", [1]), ("a", [2]), ("b", [3])])

    def test_each_key_and_task_has_its_own_zero(self):
        pairs = self.sc.parallelize([("a", [1]), ("b", [2]), ("a", [3])], 2)
        self.assertEqual(pairs.foldByKey([], list.__iadd__).collectAsMap(), {"a": [1, 3], "b": [2]})
        self.assertEqual(pairs.values().fold([], list.__iadd__), [1, 2, 3])

    def test_a_cells_classes_and_recursive_functions_work(self):
        left = self.cell("""
            class Box:
                def __init__(self, value):
                    self.value = value
            def factorial(n):
                return n * factorial(n - 1) if n else box.value
            box = Box(1)
            result = sc.parallelize([3, 4], 1).map(factorial).collect()
            numbers.foreach(lambda x: setattr(box, "value", x))
        """)
        self.assertEqual((left["result"], left["box"].value), ([6, 24], 1))

    def test_accumulators_count_each_computation(self):
        calls = self.sc.accumulator(0)
        pairs = self.numbers.map(lambda x: calls.add(1) or (x % 2, x))
        totals = pairs.reduceByKey(add)
        self.assertEqual((totals.count(), totals.count(), calls.value), (2, 2, 100))
        pairs.take(3)
        self.assertEqual(calls.value, 103)

    def test_a_broadcast_is_a_copy(self):
        names = {1: "one"}
        shared = self.sc.broadcast(names)
        names[1] = "changed"
        self.assertEqual(self.numbers.map(lambda _: shared.value[1]).first(), "one")

    def test_an_rdd_inside_a_function_is_refused(self):
        words = self.words
        with self.assertRaises(pickle.PicklingError):
            self.numbers.map(lambda _: words.count()).collect()

    def test_stop_iteration_is_an_error_and_not_the_end(self):
        with self.assertRaisesRegex(Exception, "StopIteration"):
            self.numbers.map(lambda _: next(iter([]))).count()


class Files(WithContext):
    def test_lines_are_split_as_by_hadoop(self):
        path = self.file(b"\xef\xbb\xbfone\r\ntwo\rthree\n\nfour \xff five\r\nsix\nseven eight nine\nten")
        self.assertEqual(
            self.sc.textFile(path, 3).glom().collect(),
            [["one", "two", "three", ""], ["four \ufffd five", "six", "seven eight nine"], ["ten"], []],
        )

    def test_globs_commas_and_gzip(self):
        folder = self.folder()
        for name in "abc":
            self.file(name.encode(), f"{name}.txt", folder)
        packed = self.file(gzip.compress(b"x\ny\n"), "d.gz", folder)
        self.assertEqual(sorted(self.sc.textFile(f"{folder}/{{a,c}}.txt,{packed}").collect()), ["a", "c", "x", "y"])
        self.assertEqual(self.sc.textFile(packed, 3).getNumPartitions(), 1)

    def test_bzip2_both_ways(self):
        path = os.path.join(self.folder(), "out")
        self.sc.parallelize(["é", "b"], 1).saveAsTextFile(path, "org.apache.hadoop.io.compress.BZip2Codec")
        with bz2.open(os.path.join(path, "part-00000.bz2"), "rt", encoding="utf-8") as file:
            self.assertEqual(file.read(), "é\nb\n")
        self.assertEqual(self.sc.textFile(path).collect(), ["é", "b"])

    def test_a_save_replaces_nothing(self):
        path = os.path.join(self.folder(), "out")
        self.sc.parallelize([("a", 1), None], 2).saveAsTextFile(path)
        with self.assertRaisesRegex(Exception, "already exists"):
            self.numbers.saveAsTextFile(path)
        self.assertEqual(sorted(self.sc.textFile(path).collect()), ["('a', 1)", "None"])

    def test_added_files(self):
        self.sc.addPyFile(self.file(b"FACTOR = 7\n", "added_by_test.py"))
        self.assertEqual(self.numbers.map(lambda x: x * __import__("added_by_test").FACTOR).take(2), [0, 7])
        self.assertTrue(os.path.exists(SparkFiles.get("added_by_test.py")))


@unittest.skipUnless(importlib.util.find_spec("_kindling"), "Kindling's own ways, or too many jobs for Spark")
class OnKindling(WithContext):
    def test_any_splits_give_each_line_once(self):
        chance = random.Random(1)
        folder = self.folder()
        for at in range(12):
            content = "".join(chance.choices(["\n", "\r", "\r\n", "a", "é", "x" * 5000], k=20)).encode()
            lines = self.sc.textFile(self.file(content, f"{at}.txt", folder), chance.randint(1, 9))
            self.assertEqual(lines.collect(), [line.decode() for line in content.splitlines()])

    def test_operations_by_key_agree_with_plain_python(self):
        chance = random.Random(2)
        keys = ["", "a", "é" * 9, 1, 1.0, True, -1, 2**80, None, ("a", 1), ("a", 1.0), b"a"]
        for _ in range(20):
            left, right = (
                [(chance.choice(keys), chance.randrange(9)) for _ in range(chance.randrange(20))] for _ in "lr"
            )
            first, second = (self.sc.parallelize(pairs, chance.randint(1, 5)) for pairs in (left, right))
            sums = {key: sum(value for own, value in left if own == key) for key, _ in left}
            self.assertCountEqual(first.reduceByKey(add).collect(), sums.items())
            joined = [(a, (x, y)) for (a, x), (b, y) in itertools.product(left, right) if a == b]
            self.assertEqual(Counter(first.join(second).collect()), Counter(joined))
            self.assertCountEqual(first.subtract(second).collect(), [pair for pair in left if pair not in right])
            self.assertCountEqual(first.distinct().collect(), set(left))
            self.assertEqual(
                first.sortBy(lambda pair: pair[1], False).collect(), sorted(left, key=lambda pair: -pair[1])
            )
            for key in sums:
                self.assertEqual(first.reduceByKey(add).lookup(key), [sums[key]])

    def test_a_long_lineage(self):
        pairs = self.sc.parallelize([(0, 0)], 1)
        for _ in range(1200):
            pairs = pairs.map(lambda pair: (0, pair[1] + 1)).reduceByKey(add)
        for _ in range(50):
            pairs = pairs.flatMap(lambda pair: [pair])
        self.assertEqual(pairs.collect(), [(0, 1200)])

    def test_elements_stream(self):
        endless = self.sc.range(10**15).filter(lambda x: x % 2)
        self.assertEqual((endless.take(2), next(endless.toLocalIterator())), ([1, 3], 1))

    def test_an_exception_shows_the_users_line(self):
        try:
            self.numbers.map(lambda x: 1 / (x - 50)).sum()
        except ZeroDivisionError as error:
            self.assertIn("1 / (x - 50)", traceback.extract_tb(error.__traceback__)[-1].line)
        else:
            self.fail("Nothing was raised.")

    def test_tasks_print_to_standard_error(self):
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
            self.sc.parallelize("ab", 1).foreach(print)
            print("driver")
        self.assertEqual((out.getvalue(), err.getvalue()), ("driver\n", "a\nb\n"))

    def test_a_second_context_takes_over_and_the_first_goes_on(self):
        self.addCleanup(setattr, SparkContext, "_active_spark_context", self.sc)
        other = SparkContext("local[3]", "pasted", conf=SparkConf().setExecutorEnv("FOR_TASKS", "yes"))
        self.assertIs(SparkContext.getOrCreate(), other)
        self.assertEqual(
            other.parallelize("abc").map(lambda _: os.environ["FOR_TASKS"]).glom().collect(), [["yes"]] * 3
        )
        self.assertNotIn("FOR_TASKS", os.environ)
        self.assertEqual(self.numbers.count(), 100)

    def test_a_changed_file_is_not_mixed_with_the_old(self):
        path = self.file(b"a\nb\n")
        lines = self.sc.textFile(path)
        lines.count()
        self.file(b"longer\nlines\n", folder=os.path.dirname(path))
        with self.assertRaisesRegex(Exception, "was replaced"):
            lines.count()

    def test_mistakes_name_their_cause(self):
        numbers = self.numbers
        mistakes = {
            "needs \\(key, value\\) pairs, but an element is 0": lambda: numbers.reduceByKey(add).collect(),
            "map takes a function": lambda: numbers.map(3),
            "must yield its results or return a list": lambda: numbers.mapPartitions(sum).collect(),
            "as many elements": lambda: numbers.zip(numbers.filter(bool)).collect(),
            "call toDF": lambda: numbers.show(),
            "Path does not exist": lambda: self.sc.textFile("no-such-file.txt").count(),
            "not one that Spark knows": lambda: SparkContext("lokal"),
            "does not support the setting": lambda: SparkContext(
                conf=SparkConf().set("spark.hadoop.textinputformat.record.delimiter", ";")
            ),
            "caseSensitive": lambda: SparkContext(conf=SparkConf().set("spark.sql.caseSensitive", True)),
        }
        for message, mistake in mistakes.items():
            with self.subTest(message), self.assertRaisesRegex(Exception, message):
                mistake()
