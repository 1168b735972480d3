"""Spark's older machine learning, on RDDs. It trains on the same engine as `pyspark.ml`."""

from pyspark.errors._missing import lazy_names

__all__ = [
    "classification",
    "clustering",
    "evaluation",
    "feature",
    "linalg",
    "random",
    "regression",
    "stat",
    "tree",
    "util",
]
__getattr__, __dir__ = lazy_names(globals(), {})
