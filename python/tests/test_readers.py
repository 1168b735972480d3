"""Readers and writers. The expected values are Spark 4.1's."""

import datetime
import glob
import gzip
import importlib.util
import os
import random
import shutil
import tempfile
import unittest
from decimal import Decimal

from pyspark.errors import AnalysisException
from pyspark.sql import SparkSession


class Files(unittest.TestCase):
    def setUp(self):
        self.spark = SparkSession.builder.getOrCreate()
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = folder.name

    def file(self, content, name="file.txt"):
        path = os.path.join(self.folder, name)
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with open(path, "wb") as file:
            file.write(content if isinstance(content, bytes) else content.encode())
        return path

    def check(self, frame, schema, rows):
        self.assertEqual(frame.schema.simpleString(), f"struct<{schema}>")
        self.assertEqual([tuple(row) for row in frame.collect()], rows)


class Csv(Files):
    def test_nothing_is_detected(self):
        path = self.file("Report\n\na;b\n1,5;2\nTotal;3\n")
        self.file('{"version":1,"choices":{"sep":";"}}', ".file.txt.read.json")
        rows = [("Report",), ("a;b",), ("1",), ("Total;3",)]
        self.check(self.spark.read.csv(path), "_c0:string", rows)
        self.check(self.spark.sql(f"SELECT * FROM csv.`{path}`"), "_c0:string", rows)

    def test_header_and_uneven_rows(self):
        path = self.file("\ufeff,a,A, c \r\n1,2,3,4,5\r  \n1\n,,,\n")
        rows = [(1, 2, 3, 4), (1, None, None, None), (None, None, None, None)]
        self.check(self.spark.read.csv(path, header=True, inferSchema=True), "_c0:int,a1:int,A2:int, c :int", rows)

    def test_inferred_types(self):
        cases = {
            ("01", "+1"): "int",
            ("1", "3000000000"): "bigint",
            ("1", "12345678901234567890123"): "decimal(23,0)",
            (" 1", "2"): "double",
            ("1e3", "NaN"): "double",
            ("1", "NA"): "string",
            ("1,5", "2"): "string",
            ("TRUE", "false"): "boolean",
            ("2020-01-05", ""): "date",
            ("2020-1-5", ""): "timestamp",
            ("2020-01-05", "2020-01-05 10:00"): "timestamp",
            ("12:30", "08:00"): "timestamp",
            ("1/5/2020", ""): "string",
            ("", ""): "string",
        }
        path = self.file("\n".join("|".join(column[row] for column in cases) for row in (0, 1)))
        frame = self.spark.read.csv(path, sep="|", inferSchema=True)
        self.assertEqual([kind for _, kind in frame.dtypes], list(cases.values()))

    def test_quotes_out_of_place(self):
        cases = {
            '"a,b" ,c': ("a,b", "c"),
            '"a\\"b\\\\",c': ('a"b\\', "c"),
            '"a ""b"" c",d': ('"a ""b"" c"', "d"),
            '"a ""b, c""",d': ('"a ""b', ' c"""'),
            ' "a,b"': (' "a', 'b"'),
            '"open,b': ("open,b", None),
            '"",5" nail': (None, '5" nail'),
        }
        frame = self.spark.read.csv(self.file("\n".join(cases)), "a string, b string")
        self.check(frame, "a:string,b:string", list(cases.values()))

    def test_line_breaks_in_cells(self):
        path = self.file('a,b\r\n"x\r\n""y""",2\r\n')
        frame = self.spark.read.csv(path, header=True, multiLine=True, escape='"')
        self.check(frame, "a:string,b:string", [('x\n"y"', "2")])

    def test_modes(self):
        path = self.file("1,x\nq,y\n3\n")
        rows = [(1, "x", None), (None, "y", "q,y"), (3, None, "3")]
        schema = "a:int,b:string,_corrupt_record:string"
        self.check(self.spark.read.csv(path, schema.replace(":", " ")), schema, rows)
        self.check(self.spark.read.csv(path, "a int, b string", mode="dropmalformed"), "a:int,b:string", [(1, "x")])
        strict = self.spark.read.csv(path, "a int, b string", mode="FAILFAST")
        with self.assertRaisesRegex(Exception, "MALFORMED_RECORD_IN_PARSING"):
            strict.collect()

    def test_encodings(self):
        path = self.file("café".encode("latin-1"))
        self.assertEqual(self.spark.read.csv(path).first()[0], "caf\ufffd")
        self.assertEqual(self.spark.read.option("ENCODING", "ISO-8859-1").csv(path).first()[0], "café")

    def test_folders(self):
        self.file("a,b\n1,2\n", "1.csv")
        self.file(gzip.compress(b"b,a\n3,4\n"), "2.csv.gz")
        self.file("a,b\n5,6\n", "inner/3.csv")
        rows = [("3", "4"), ("1", "2")]
        self.check(self.spark.read.csv(f"file:{self.folder}", header=True), "b:string,a:string", rows)
        self.assertEqual(self.spark.read.csv(self.folder, recursiveFileLookup=True, pathGlobFilter="*.csv").count(), 4)

    def test_each_row_knows_its_file(self):
        self.file("1\n2\n", "a b.csv")
        self.file("3\n", "c.csv")
        frame = self.spark.read.csv(self.folder, "n int")
        for rows in frame, frame.filter("n > 0"):
            names = rows.selectExpr("n", "substring_index(input_file_name(), '/', -1)").sort("n")
            self.assertEqual([row[1] for row in names.collect()], ["a%20b.csv", "a%20b.csv", "c.csv"])

    def test_view_of_a_file(self):
        path = self.file("a\n1\n")
        self.spark.sql(f"CREATE OR REPLACE TEMP VIEW of_file USING csv OPTIONS (path '{path}', header true)")
        self.addCleanup(self.spark.catalog.dropTempView, "of_file")
        self.check(self.spark.table("of_file"), "a:string", [("1",)])


class Json(Files):
    def test_inferred_types(self):
        path = self.file('{"b":1,"a":[1,2.5],"c":"","d":{}}\n\n[{"b":{"z": 1},"c":2},{"e":12345678901234567890123}]')
        rows = [
            ([1.0, 2.5], "1", None, None),
            (None, '{"z": 1}', 2, None),
            (None, None, None, Decimal(12345678901234567890123)),
        ]
        self.check(self.spark.read.json(path), "a:array<double>,b:string,c:bigint,e:decimal(23,0)", rows)

    def test_a_document_needs_multi_line(self):
        path = self.file("[\n{'a': 1},\n{\"a\": 2}\n]")
        rows = [("[", None), (None, 1), (None, 2), ("]", None)]
        self.check(self.spark.read.json(path), "_corrupt_record:string,a:bigint", rows)
        self.check(self.spark.read.json(path, multiLine=True), "a:bigint", [(1,), (2,)])

    def test_a_file_with_no_valid_record_fails(self):
        frame = self.spark.read.json(self.file('[{"a": 1},]'), multiLine=True)
        self.assertEqual(frame.columns, ["_corrupt_record"])
        with self.assertRaisesRegex(AnalysisException, "QUERY_ONLY_CORRUPT_RECORD_COLUMN"):
            frame.collect()

    def test_rdd_and_text(self):
        self.check(self.spark.read.json(self.spark.sparkContext.parallelize(['{"a":1}'])), "a:bigint", [(1,)])
        self.check(self.spark.read.text(self.file("a\r\n\nb")), "value:string", [("a",), ("",), ("b",)])


class Writing(Files):
    def written(self, frame, format, **options):
        frame.coalesce(1).write.save(self.folder, format, "overwrite", **options)
        self.assertTrue(os.path.exists(os.path.join(self.folder, "_SUCCESS")))
        [part] = glob.glob(os.path.join(self.folder, "part-00000-*"))
        with open(part) as file:
            return file.read()

    def test_spelling(self):
        rows = [(' a "q" ', datetime.date(2020, 1, 5), [Decimal("1.50")]), ("", None, None)]
        frame = self.spark.createDataFrame(rows, "s string, d date, m array<decimal(4,2)>")
        self.assertEqual(self.written(frame.drop("m"), "csv", header=True), 's,d\n"a \\"q\\"",2020-01-05\n"",\n')
        expected = '{"d":"5/1/20","m":[1.50]}\n{"d":null,"m":null}\n'
        self.assertEqual(self.written(frame.drop("s"), "json", dateFormat="d/M/yy", ignoreNullFields=False), expected)

    def test_any_text_comes_back(self):
        chance = random.Random(7)
        rows = [(at, "x" + "".join(chance.choices('"\\,\n é#', k=chance.randrange(8)))) for at in range(300)]
        frame = self.spark.createDataFrame(rows, "at int, text string").coalesce(1)
        for escape in "\\", '"':
            frame.write.csv(self.folder, "overwrite", escape=escape, ignoreTrailingWhiteSpace=False)
            self.check(
                self.spark.read.csv(self.folder, frame.schema, escape=escape, multiLine=True),
                "at:int,text:string",
                rows,
            )

    def test_dynamic_overwrite_keeps_other_partitions(self):
        for rows in [(1, "a"), (2, "b")], [(3, "a")]:
            writer = self.spark.createDataFrame(rows, "v int, k string").write.partitionBy("k").mode("overwrite")
            writer.option("partitionOverwriteMode", "dynamic").parquet(self.folder)
        self.check(self.spark.read.parquet(self.folder).sort("v"), "v:int,k:string", [(2, "b"), (3, "a")])
        with self.assertRaises(AnalysisException) as caught:
            self.spark.range(1).write.parquet(self.folder)
        self.assertEqual(caught.exception.getCondition(), "PATH_ALREADY_EXISTS")

    def test_schemas_are_merged_when_asked(self):
        for key, name in enumerate(["b", "longer"]):
            self.spark.range(1).selectExpr("id a", f"id {name}").write.parquet(f"{self.folder}/k={key}")
        self.assertEqual(self.spark.read.parquet(self.folder).columns, ["a", "b", "k"])
        self.assertEqual(self.spark.read.parquet(self.folder, mergeSchema=True).columns, ["a", "b", "longer", "k"])


@unittest.skipUnless(importlib.util.find_spec("_kindling"), "Kindling's own behaviour")
class OnKindling(Files):
    def test_a_missing_path_offers_the_file_of_that_name(self):
        self.addCleanup(shutil.rmtree, "offered")
        self.spark.range(1).write.mode("overwrite").csv("offered/one-of-a-kind.csv")
        for path in "/content/one-of-a-kind.csv", "dbfs:/FileStore/one-of-a-kind.csv":
            with self.assertRaisesRegex(AnalysisException, "offered/one-of-a-kind.csv") as caught:
                self.spark.read.csv(path)
            error = caught.exception
            self.assertEqual((error.missing_path, error.offered_path), (path, "offered/one-of-a-kind.csv"))

    def test_options_that_are_not_built_are_refused(self):
        for option, value in ("locale", "de-DE"), ("unescapedQuoteHandling", "SKIP_VALUE"):
            with self.assertRaisesRegex(NotImplementedError, option):
                self.spark.read.option(option, value).csv(self.file("1"))

    def test_a_storage_key_signs_only_its_container(self):
        from _kindling import paths

        key = "fs.azure.sas.trips.example.blob.core.windows.net"
        self.spark.conf.set(key, "?sig=abc")
        self.addCleanup(self.spark.conf.unset, key)
        own, other = (f"wasbs://{name}@example.blob.core.windows.net/x" for name in ("trips", "other"))
        self.assertEqual([paths.to_engine(own), paths.to_engine(other)], [f"{own}?sig=abc", other])

    def test_records_survive_the_cuts_between_chunks(self):
        rows = 60_000
        path = self.file("".join(f'{at},"é\r\n{"x" * (at % 40)}"\r\n' for at in range(rows)))
        frame = self.spark.read.csv(path, inferSchema=True, multiLine=True)
        totals = frame.selectExpr("count(*)", "sum(_c0)", "sum(length(_c1))").first()
        self.assertEqual(tuple(totals), (rows, sum(range(rows)), sum(2 + at % 40 for at in range(rows))))
        self.assertEqual(self.spark.read.text(path).count(), 2 * rows)
