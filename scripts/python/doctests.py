"""Runs the doctests of the installed PySpark, read from where they lie, against whichever `pyspark` is imported.

    npx tsx scripts/python/run.ts scripts/python/doctests.py [GROUP…] [--only REGEX] [--show]

One docstring is one test. `doctests/GROUP.txt` lists each that does not pass, as `name | kind | reason`.
It is an error for any other to fail, for a listed one to pass, or for one to give another output unless its kind allows that.
"""

from __future__ import annotations

import argparse
import ast
import contextlib
import doctest
import importlib
import io
import os
import re
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

GROUPS = {
    "frames": "sql.dataframe",
    "groups": "sql.group",
    "readers": "sql.readwriter",
    "session": "sql.session sql.catalog sql.conf sql.context",
    "columns": "sql.column",
    "windows": "sql.window",
    "functions": "sql.functions.builtin",
    "types": "sql.types sql.udf sql.pandas.functions sql.pandas.group_ops",
    "rdd": "core.rdd core.context core.broadcast accumulators conf statcounter",
    "ml": "ml.base ml.classification ml.clustering ml.evaluation ml.feature ml.fpm ml.functions ml.linalg ml.param "
    "ml.pipeline ml.recommendation ml.regression ml.stat ml.tuning",
    "mllib": "mllib.classification mllib.clustering mllib.evaluation mllib.feature mllib.fpm mllib.linalg "
    "mllib.recommendation mllib.regression mllib.stat._statistics mllib.tree mllib.util",
}
OLDEST_PRINTING = {
    *("ml.linalg", "ml.stat", "ml.clustering"),
    *("mllib.evaluation", "mllib.linalg", "mllib.clustering", "mllib.stat._statistics"),
}
"""The examples were written for the printing of NumPy 1.25, and these modules' for that of 1.13."""
NO_TARGET = {"session", "types", "mllib"}
"""The other groups must each pass this share of the tests that count."""
TARGET = 0.9

KINDS = {
    # Left out of the share.
    "spark": "It fails on Spark itself, with ANSI mode off.",
    "unbuilt": "It needs a part of Spark that Kindling lacks in both languages, and says so.",
    "outside": "It needs streaming, a Hadoop format, JDBC, ORC, Avro or the JVM, and says so.",
    # Counted as failures.
    "refused": "It raises an error.",
    "differs": "Its output is another that is as right: an order that Spark leaves open, a random draw, a plan's text.",
}
COUNTED = {"refused", "differs"}
MAY_DIFFER = {"spark", "differs"}

INSTALLED = next(folder for entry in sys.path if ((folder := Path(entry, "pyspark")) / "jars").is_dir())


def docstrings(node: ast.AST, name: str) -> Iterator[tuple[str, str]]:
    if isinstance(node, (ast.Module, ast.ClassDef, ast.FunctionDef)):
        if text := ast.get_docstring(node, clean=False):
            yield name, text
        if isinstance(node, ast.FunctionDef):
            return
    for child in ast.iter_child_nodes(node):
        if isinstance(child, (ast.ClassDef, ast.FunctionDef)):
            yield from docstrings(child, f"{name}.{child.name}")
        elif isinstance(child, ast.If):
            yield from docstrings(child, name)


def names_of(module: str, tree: ast.Module) -> dict[str, Any]:
    """A doctest sees its module's names: those that PySpark's file imports, where they exist here, and our module's own."""
    names: dict[str, Any] = {"__name__": f"pyspark.{module}"}
    for statement in tree.body:
        if isinstance(statement, (ast.Import, ast.ImportFrom)):
            for alias in statement.names:
                start = f"from {statement.module} " if isinstance(statement, ast.ImportFrom) else ""
                with contextlib.suppress(Exception):
                    exec(f"{start}import {ast.unparse(alias)}", names)
    ours: dict[str, Any] = {}
    for own in (module.rpartition(".")[0], module):
        with contextlib.suppress(ImportError):
            ours |= vars(importlib.import_module(f"pyspark.{own}".rstrip(".")))
    return ours | names


def given_to(module: str) -> dict[str, Any]:
    """What PySpark's own runner prepares. It is made for each test, since some stop the session."""
    from pyspark.sql import Row, SparkSession

    cores = 2 if module.startswith("ml.") else 4
    spark = SparkSession.builder.master(f"local[{cores}]").appName("PythonTest").getOrCreate()
    sc = spark.sparkContext
    given = {"spark": spark, "sc": sc, "temp_path": tempfile.mkdtemp(dir=os.getcwd()), "tempfile": tempfile, "os": os}
    if module == "core.rdd":
        sc.setCheckpointDir(given["temp_path"])
    if module == "ml.feature":
        rows = [Row(id=at, label=label) for at, label in enumerate("abcaac")]
        given |= {"Row": Row, "stringIndDf": spark.createDataFrame(sc.parallelize(rows, 2))}
    if module == "mllib.recommendation":
        given["sqlContext"] = spark
    if module == "sql.context":
        from pyspark.sql import SQLContext

        rdd = sc.parallelize([Row(field1=at, field2=f"row{at}") for at in (1, 2, 3)])
        given |= {"sqlContext": SQLContext(sc), "rdd": rdd, "df": rdd.toDF()}
    return given


class Runner(doctest.DocTestRunner):
    """Tells an example that raised from one that gave another output."""

    outcome = "passes"

    def report_failure(self, out: Any, test: Any, example: Any, got: str) -> None:
        self.outcome = "raises" if got.startswith("Traceback") or "\nTraceback" in got else "differs"
        super().report_failure(out, test, example, got)

    def report_unexpected_exception(self, out: Any, test: Any, example: Any, exc_info: Any) -> None:
        self.outcome = "raises"
        super().report_unexpected_exception(out, test, example, exc_info)


def run_module(module: str, only: str) -> Iterator[tuple[str, str, str]]:
    """Each test's name, outcome and report."""
    path = INSTALLED.joinpath(*module.split("."))
    source = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    tree = ast.parse(source.read_text())
    names = names_of(module, tree)
    importlib.import_module("numpy").set_printoptions(legacy="1.13" if module in OLDEST_PRINTING else "1.25")
    flags = (
        doctest.FAIL_FAST
        | doctest.ELLIPSIS
        | (doctest.NORMALIZE_WHITESPACE if module.startswith(("sql.", "ml.functions", "ml.stat", "mllib.tree")) else 0)
    )
    if module == "sql.catalog":
        flags |= doctest.IGNORE_EXCEPTION_DETAIL
    # One module's views and tables must not be in the next one's lists.
    given_to("")["spark"].stop()
    for name, text in sorted(dict(docstrings(tree, module)).items()):
        test = doctest.DocTestParser().get_doctest(text, {}, name, str(source), 0)
        if all(example.options.get(doctest.SKIP) for example in test.examples) or not re.search(only, name):
            continue
        test.globs = names | given_to(module)
        runner, report = Runner(verbose=False, optionflags=flags), io.StringIO()
        runner.run(test, out=report.write)
        yield name, runner.outcome, report.getvalue()


def listed_in(group: str) -> dict[str, str]:
    path = Path(__file__).with_name("doctests") / f"{group}.txt"
    rows = [line.split(" | ", 2) for line in path.read_text().splitlines() if line] if path.exists() else []
    for row in rows:
        assert len(row) == 3 and row[1] in KINDS and row[2], f"{path.name} has a bad line: {row}"
    return {name: kind for name, kind, _ in rows}


def complaint(outcome: str, kind: str | None) -> str | None:
    if outcome == "passes":
        return f"passes, but is listed as {kind}" if kind and kind != "spark" else None
    if kind is None:
        return f"{outcome}, and is not listed"
    return f"differs in silence, but is listed as {kind}" if outcome == "differs" and kind not in MAY_DIFFER else None


def run_group(group: str, only: str, shows: bool) -> bool:
    listed, counts, is_fine = listed_in(group), Counter[str](), True
    for module in GROUPS[group].split():
        for name, outcome, report in run_module(module, only):
            kind = listed.pop(name, None)
            counts["pass" if outcome == "passes" else kind or "refused"] += 1
            if problem := complaint(outcome, kind):
                is_fine = False
                print(f"{name} {problem}.")
            if shows and (problem or only):
                print(report, end="")
    if listed and not only:
        is_fine = False
        print(f"No such tests: {', '.join(listed)}")
    total = counts["pass"] + sum(counts[kind] for kind in COUNTED)
    print(f"{group}: {counts['pass']} of {total} pass.", {kind: counts[kind] for kind in KINDS if counts[kind]})
    return is_fine and (bool(only) or group in NO_TARGET or counts["pass"] >= TARGET * total > 0)


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("groups", nargs="*")
    parser.add_argument("--only", default="", help="the tests whose names match")
    parser.add_argument("--show", action="store_true", help="each failed test's first wrong example")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    # The examples read files from PySpark's own folder.
    for folder in ("data", "examples", "python"):
        os.symlink(INSTALLED / folder, folder)
    results = [run_group(group, arguments.only, arguments.show) for group in arguments.groups or GROUPS]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
