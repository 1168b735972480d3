"""Where programs from before Spark 3.4 find the exceptions. They are now in `pyspark.errors`."""

from __future__ import annotations

from typing import Any

from pyspark.errors import (
    AnalysisException,
    IllegalArgumentException,
    ParseException,
    PythonException,
    QueryExecutionException,
    SparkUpgradeException,
    StreamingQueryException,
    UnknownException,
)
from pyspark.errors.exceptions.captured import CapturedException

__all__ = [
    "AnalysisException",
    "CapturedException",
    "IllegalArgumentException",
    "ParseException",
    "PythonException",
    "QueryExecutionException",
    "SparkUpgradeException",
    "StreamingQueryException",
    "UnknownException",
    "is_remote",
    "to_str",
]


def is_remote() -> bool:
    """Whether the session is one of Spark Connect, which it never is here."""
    return False


def to_str(value: Any) -> str | None:
    """A setting's value as Spark holds it: text, with booleans in small letters."""
    if value is None:
        return None
    return str(value).lower() if isinstance(value, bool) else str(value)
