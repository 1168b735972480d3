"""A local Python can start threads and processes, which must leave its conversation with the engine whole."""

import importlib.util
import multiprocessing
import subprocess
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor

from pyspark.sql import SparkSession


def count(rows):
    return SparkSession.builder.getOrCreate().range(rows).count()


class Company(unittest.TestCase):
    def test_threads_share_the_session(self):
        with ThreadPoolExecutor(4) as threads:
            self.assertEqual(list(threads.map(count, range(12))), list(range(12)))

    @unittest.skipUnless(importlib.util.find_spec("_kindling"), "Kindling's own pipes")
    def test_processes_cannot_reach_the_pipes(self):
        child = subprocess.run([sys.executable, "-c", "import os; os.fstat(4)"], close_fds=False, capture_output=True)
        self.assertIn(b"Bad file descriptor", child.stderr)
        with multiprocessing.get_context("fork").Pool(1) as processes:
            self.assertEqual(processes.apply(abs, [-2]), 2)
            self.assertRaisesRegex(RuntimeError, "Only the main process", processes.apply, count, [1])
        self.assertEqual(count(3), 3)
