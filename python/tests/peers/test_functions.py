import ast
import builtins
import importlib.util
import inspect
import sys
import unittest
from pathlib import Path

import numpy as np
import pandas as pd

from pyspark.sql import Column, SparkSession, Window, WindowSpec
from pyspark.sql import functions as F

INSTALLED = next(folder for entry in sys.path if ((folder := Path(entry, "pyspark")) / "jars").is_dir())


def statements(path):
    return ast.parse((INSTALLED / "sql" / path).read_text()).body


def signatures(body):
    """By name, each parameter's name and default. The last definition of a name counts, as in Python."""
    found = {}
    for node in body:
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            for argument in ast.walk(node.args):
                if isinstance(argument, ast.arg):
                    argument.annotation = None
            found[node.name] = ast.unparse(node.args)
    return found


def our_signature(function):
    parameters = [own.replace(annotation=own.empty) for own in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(parameters))[1:-1]


class AsTheInstalledPySpark(unittest.TestCase):
    maxDiff = None

    def test_a_star_import_gives_the_same_names_and_hides_no_more_of_pythons(self):
        [listed] = [node.value for node in statements("functions/__init__.py") if isinstance(node, ast.Assign)]
        names = {}
        exec("from pyspark.sql.functions import *", names)
        theirs = set(ast.literal_eval(listed))
        self.assertEqual(theirs - names.keys(), set())
        self.assertEqual((names.keys() - theirs) & {*dir(builtins), *sys.stdlib_module_names}, set())

    def test_each_function_has_the_same_parameters_or_is_refused(self):
        theirs = signatures(statements("functions/builtin.py"))
        ours = {name: our_signature(getattr(F, name)) for name in theirs}
        # udf is tested with its own module.
        kept = [name for name in theirs if ours[name] != "*args, **kwargs" and name != "udf"]
        self.assertEqual({name: ours[name] for name in kept}, {name: theirs[name] for name in kept})
        for name in theirs.keys() - {*kept, "udf"}:
            self.assertRaisesRegex(NotImplementedError, name, getattr(F, name))

    def test_each_method_has_the_same_parameters(self):
        for path, kind in [("column.py", Column), ("window.py", Window), ("window.py", WindowSpec)]:
            [body] = [node.body for node in statements(path) if getattr(node, "name", "") == kind.__name__]
            theirs = signatures(body)
            self.assertEqual({name: our_signature(getattr(kind, name)) for name in theirs}, theirs)


class NumPyValues(unittest.TestCase):
    def test_lit_keeps_the_width_and_an_operator_does_not(self):
        values = [np.int8(1), np.float32(1.5), np.bool_(True), np.array([1, 2]), np.array([], dtype="int32")]
        columns = [*map(F.lit, values), F.lit(1) + np.int64(1)]
        frame = SparkSession.builder.getOrCreate().range(1).select(columns)
        types = ["tinyint", "float", "boolean", "array<bigint>", "array<int>", "int"]
        self.assertEqual([own for _, own in frame.dtypes], types)
        self.assertEqual(list(frame.first()), [1, 1.5, True, [1, 2], [], 2])

    @unittest.skipUnless(importlib.util.find_spec("_kindling"), "Spark refuses a datetime64.")
    def test_times_keep_their_microseconds(self):
        text = "2020-01-02 03:04:05.000006"
        columns = [F.lit(value).cast("string") for value in (pd.Timestamp(text), np.datetime64(text, "ns"))]
        self.assertEqual(list(SparkSession.builder.getOrCreate().range(1).select(columns).first()), [text, text])
