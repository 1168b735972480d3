"""What a program expects of Python itself: files, time and modules. CPython passes these too."""

import asyncio
import glob
import gzip
import importlib
import mmap
import os
import random
import shutil
import sqlite3
import sys
import tempfile
import time
import unittest
import zipfile
from datetime import datetime, timezone
from pathlib import Path


class Files(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(dir="."))
        self.addCleanup(shutil.rmtree, self.folder)

    def test_write_append_and_read(self):
        path = self.folder / "é.txt"
        path.write_text("one\n", "utf-8")
        for word in ("two", "three"):
            with open(path, "a") as file:
                print(word, file=file)
        self.assertEqual(path.read_text().split(), ["one", "two", "three"])
        self.assertEqual(path.stat().st_size, 14)
        self.assertEqual(os.listdir(self.folder), ["é.txt"])

    def test_folders_come_and_go(self):
        (self.folder / "a/b").mkdir(parents=True)
        (self.folder / "a/b/x.csv").write_text("1")
        (self.folder / "a/empty").mkdir()
        shutil.copytree(self.folder / "a", self.folder / "c")
        os.rename(self.folder / "c", self.folder / "d")
        self.assertEqual(
            sorted(glob.glob("**/*.csv", root_dir=self.folder, recursive=True)), ["a/b/x.csv", "d/b/x.csv"]
        )
        self.assertTrue((self.folder / "d/empty").is_dir())
        os.remove(self.folder / "a/b/x.csv")
        self.assertEqual(os.listdir(self.folder / "a/b"), [])
        os.rmdir(self.folder / "a/b")
        shutil.rmtree(self.folder / "d")
        self.assertEqual([path.name for path in self.folder.rglob("*")], ["a", "empty"])

    def test_errors_have_their_classes(self):
        file = self.folder / "file"
        file.touch()
        self.assertRaises(FileNotFoundError, open, self.folder / "missing")
        self.assertRaises(FileNotFoundError, open, self.folder / "missing/x", "w")
        self.assertRaises(FileExistsError, open, file, "x")
        self.assertRaises(FileExistsError, os.mkdir, self.folder)
        self.assertRaises(IsADirectoryError, open, self.folder)
        self.assertRaises(NotADirectoryError, os.listdir, file)
        self.assertRaises(OSError, os.rmdir, self.folder)

    def test_an_open_file_outlives_its_name(self):
        old, new = self.folder / "old", self.folder / "new"
        old.write_text("old")
        with open(old) as replaced, open(new, "w") as moved:
            moved.write("ne")
            moved.flush()
            os.replace(new, old)
            moved.write("w")
            self.assertEqual(replaced.read(), "old")
        self.assertEqual((old.read_text(), new.exists()), ("new", False))
        with tempfile.TemporaryFile(dir=self.folder) as nameless:
            nameless.write(b"kept")
            nameless.seek(0)
            self.assertEqual(nameless.read(), b"kept")
        self.assertEqual(os.listdir(self.folder), ["old"])

    def test_random_changes_match_a_bytearray(self):
        chance, path = random.Random(5), self.folder / "bytes"
        expected = bytearray(chance.randbytes(2_500_000))
        path.write_bytes(expected)
        for _ in range(6):
            time.sleep(0.001)
            with open(path, "r+b", buffering=0) as file:
                for _ in range(12):
                    at, length = chance.randrange(len(expected) + 50), chance.choice([1, 5000, 1_200_000])
                    file.seek(at)
                    if (draw := chance.random()) < 0.7:
                        self.assertEqual(file.read(length), expected[at : at + length])
                    elif draw < 0.9:
                        expected.extend(bytes(max(0, at - len(expected))))
                        expected[at : at + length] = written = chance.randbytes(length)
                        file.write(written)
                    else:
                        file.truncate(at)
                        expected = expected[:at].ljust(at, b"\0")
        self.assertEqual(path.read_bytes(), expected)

    def test_libraries_that_open_files_themselves(self):
        database = sqlite3.connect(self.folder / "rows.db")
        database.executescript("create table t(x); insert into t values (1), (2);")
        database.close()
        with zipfile.ZipFile(self.folder / "a.zip", "w") as archive:
            archive.write(self.folder / "rows.db", "copy.db")
        shutil.unpack_archive(self.folder / "a.zip", self.folder)
        database = sqlite3.connect(self.folder / "copy.db")
        self.assertEqual(database.execute("select sum(x) from t").fetchall(), [(3,)])
        database.close()
        with gzip.open(self.folder / "a.gz", "wt") as packed:
            packed.write("text")
        with open(self.folder / "a.gz", "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
            self.assertEqual(gzip.decompress(mapped[:]), b"text")

    def test_own_modules(self):
        sys.path.append(str(self.folder.resolve()))
        self.addCleanup(sys.path.pop)
        (self.folder / "own_helpers.py").write_text("ANSWER = 42")
        self.assertEqual(importlib.import_module("own_helpers").ANSWER, 42)
        self.assertIsNone(importlib.util.find_spec("no_such_module"))
        self.assertRaisesRegex(ModuleNotFoundError, "No module named 'no_such_module'", __import__, "no_such_module")

    def test_the_engine_and_python_see_the_same_files(self):
        from pyspark.sql import SparkSession

        spark = SparkSession.builder.getOrCreate()
        with tempfile.TemporaryDirectory() as temporary:
            for folder in (str(self.folder), temporary):
                for number in (1, 2):
                    with open(f"{folder}/in.csv", "a") as file:
                        file.write(f"{number}\n")
                self.assertFalse(os.path.exists(f"{folder}/out"))
                spark.read.csv(f"{folder}/in.csv").coalesce(1).write.csv(f"{folder}/out")
                [part] = glob.glob(f"{folder}/out/part-*")
                self.assertEqual(Path(part).read_text(), "1\n2\n")
        self.assertFalse(os.path.exists(temporary))


class Foreign(unittest.TestCase):
    def test_c_can_call_back(self):
        import ctypes

        self.assertEqual(ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int)(lambda number: number + 1)(41), 42)

    def test_endless_recursion_is_an_exception(self):
        def descend():
            return list(map(lambda _: descend(), [0]))

        self.assertRaises(RecursionError, descend)


class Time(unittest.TestCase):
    def test_the_zone_is_utc(self):
        self.assertEqual(datetime.fromtimestamp(1_720_000_000), datetime(2024, 7, 3, 9, 46, 40))
        self.assertEqual(time.mktime((2024, 7, 3, 9, 46, 40, 0, 0, -1)), 1_720_000_000)
        self.assertEqual(datetime(2024, 7, 3).astimezone(), datetime(2024, 7, 3, tzinfo=timezone.utc))
        self.assertEqual((time.timezone, time.tzname[0], time.strftime("%z %Z")), (0, "UTC", "+0000 UTC"))

    def test_asyncio_has_a_loop(self):
        async def both():
            return await asyncio.gather(asyncio.sleep(0.002, "slow"), asyncio.sleep(0, "quick"))

        self.assertEqual(asyncio.run(both()), ["slow", "quick"])
