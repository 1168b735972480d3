"""Turns the engine's errors into the exceptions that PySpark raises."""

from __future__ import annotations

import os
import traceback
from typing import Any

_CLASSES = {
    "analysis": "AnalysisException",
    "parse": "ParseException",
    "argument": "IllegalArgumentException",
    "execution": "SparkRuntimeException",
    "arithmetic": "ArithmeticException",
    "numberFormat": "NumberFormatException",
    "dateTime": "DateTimeException",
    "index": "ArrayIndexOutOfBoundsException",
    "unsupported": "PySparkNotImplementedError",
    "fault": "UnknownException",
}
_OWN_FOLDERS = tuple(
    os.path.join(os.path.dirname(os.path.dirname(__file__)), package, "") for package in ("_kindling", "pyspark")
)


def exception_for(error: dict[str, Any], cause: BaseException | None) -> BaseException:
    """`error` comes from `src/python/failures.ts`. `cause` is the exception of a Python function that the engine called."""
    from pyspark import errors

    if error["name"] == "StoppedError":
        return KeyboardInterrupt()
    if cause is not None:
        return around(cause)
    condition, parameters = error.get("condition"), error.get("parameters")
    if condition == "PATH_NOT_FOUND" and parameters:
        from _kindling import paths

        return paths.not_found(parameters["path"], error["message"])
    return getattr(errors, _CLASSES[error.get("kind", "argument")])(error["message"], condition, parameters)


def around(cause: BaseException) -> BaseException:
    """The `PythonException` for what a user's function raised. As in Spark, its message holds that function's traceback."""
    from pyspark.errors import PythonException

    if isinstance(cause, PythonException) or not isinstance(cause, Exception):
        return cause
    frames = [
        frame for frame in traceback.extract_tb(cause.__traceback__) if not frame.filename.startswith(_OWN_FOLDERS)
    ]
    lines = ["Traceback (most recent call last):\n", *traceback.format_list(frames)] if frames else []
    text = "".join([*lines, *traceback.format_exception_only(cause)])
    return PythonException(f"A Python function failed on the rows that it was given.\n{text}".rstrip())
