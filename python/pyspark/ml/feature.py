"""Stages that turn columns into features: indexers, encoders, scalers, and those for text."""

from typing import NoReturn

from pyspark.errors import PySparkImportError
from pyspark.ml._feature_generated import *  # noqa: F403
from pyspark.ml._feature_generated import __all__ as __all__


def __getattr__(name: str) -> NoReturn:
    if name == "OneHotEncoderEstimator":
        raise PySparkImportError("Spark 3 renamed OneHotEncoderEstimator. Use OneHotEncoder, with the same arguments.")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
