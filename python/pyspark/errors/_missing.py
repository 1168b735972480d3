"""Lazy imports, and what to say about the modules and names of PySpark that Kindling lacks or Spark has removed."""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from pyspark.errors.exceptions.base import PySparkImportError

STREAMS = "Read the files as one table with spark.read."
SESSION = "Use SparkSession.builder.getOrCreate()."
PANDAS = "Use the DataFrame's own methods, or df.toPandas() and pandas itself."

_LACKING = {
    "pyspark.streaming": STREAMS,
    "pyspark.sql.streaming": STREAMS,
    "pyspark.pipelines": "Call the steps in order, and save each table with df.write.saveAsTable.",
    "pyspark.pandas": PANDAS,
    "pyspark.sql.plot": "Use kindling.charts, or df.toPandas().plot.",
    "pyspark.sql.connect": SESSION,
    "pyspark.ml.connect": "Use pyspark.ml.",
    "pyspark.ml.wrapper": "There is no Java. Subclass pyspark.ml.Transformer or Estimator.",
    "pyspark.ml.image": "Read the pixels in Python, and make vectors of them.",
    "pyspark.ml.torch": "Use kindling.NeuralNetworkClassifier or MultilayerPerceptronClassifier.",
    "pyspark.sql.avro": "Use from_json and to_json, or Parquet files.",
    "pyspark.sql.protobuf": "Use from_json and to_json, or a udf.",
    "pyspark.sql.datasource": "Build the rows in Python, and give them to spark.createDataFrame.",
    "pyspark.dbutils": "Use os, shutil and open(), which see the workspace.",
    "pyspark.resource": "Leave it out: Kindling uses this machine's cores.",
    "pyspark.profiler": "Use Python's cProfile.",
    "pyspark.logger": "Use Python's logging.",
    "pyspark.java_gateway": SESSION,
    "pyspark.shell": SESSION,
    "pyspark.SparkSession": "It is in pyspark.sql: write `from pyspark.sql import SparkSession`.",
    "pyspark.sql.SchemaRDD": "Spark now calls it DataFrame.",
    "pyspark.sql.VariantVal": "Keep JSON as text, and read it with from_json or get_json_object.",
    "pyspark.BarrierTaskContext": "Use TaskContext.",
    "pyspark.InheritableThread": "Call the actions one after another: each uses every core.",
}


class _Lacking:
    """Comes last among the finders, so it hears only of modules that are not there."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> None:
        if name in _LACKING:
            raise PySparkImportError(f"Kindling has no {name}. {_LACKING[name]}")


sys.meta_path.append(_Lacking)


def lacking(what: str, instead: str = "") -> Callable[..., Any]:
    """A method that only says what to use instead."""

    def refuse(*args: Any, **kwargs: Any) -> Any:
        from pyspark.errors import unsupported

        raise unsupported(what, instead)

    refuse.__doc__ = f"Not supported. {instead}".rstrip()
    return refuse


def lacking_attribute(what: str, instead: str = "") -> Any:
    """The same, for a property."""
    return property(lacking(what, instead))


def lazy_names(names: dict[str, Any], homes: dict[str, str]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of the package whose globals are `names`. `homes` lists each module's names."""
    package = names["__name__"]
    home_of = {name: home for home, listed in homes.items() for name in listed.split()}

    def find(name: str) -> Any:
        if name in home_of:
            names[name] = getattr(import_module(f"{package}.{home_of[name]}"), name)
            return names[name]
        if name.isidentifier() and not name.startswith("_") and find_spec(f"{package}.{name}"):
            return import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find, lambda: sorted({*names, *home_of})
