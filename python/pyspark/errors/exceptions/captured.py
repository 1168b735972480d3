"""The exceptions that come from the engine. Their module has PySpark's name, since tracebacks print it."""

from __future__ import annotations

from pyspark.errors.exceptions.base import PySparkException

_SQL_STATES = {
    "AMBIGUOUS_REFERENCE": "42704",
    "ARITHMETIC_OVERFLOW": "22003",
    "CANNOT_PARSE_TIMESTAMP": "22007",
    "CAST_INVALID_INPUT": "22018",
    "CAST_OVERFLOW": "22003",
    "COLUMN_ALREADY_EXISTS": "42711",
    "DATATYPE_MISMATCH": "42K09",
    "DIVIDE_BY_ZERO": "22012",
    "INVALID_ARRAY_INDEX": "22003",
    "MISSING_AGGREGATION": "42803",
    "NUM_COLUMNS_MISMATCH": "42826",
    "PARSE_SYNTAX_ERROR": "42601",
    "PATH_ALREADY_EXISTS": "42K04",
    "PATH_NOT_FOUND": "42K03",
    "SCHEMA_NOT_FOUND": "42704",
    "TABLE_OR_VIEW_ALREADY_EXISTS": "42P07",
    "TABLE_OR_VIEW_NOT_FOUND": "42P01",
    "TEMP_TABLE_OR_VIEW_ALREADY_EXISTS": "42P07",
    "UNRESOLVED_COLUMN": "42703",
    "UNRESOLVED_ROUTINE": "42883",
    "USER_RAISED_EXCEPTION": "P0001",
}


class CapturedException(PySparkException):
    """The base of the engine's exceptions."""

    missing_path: str | None = None
    """For a path that is not there: the path as the program wrote it."""
    offered_path: str | None = None
    """The workspace's file of the same name, if there is one."""

    @property
    def desc(self) -> str:
        """The message, by its name before Spark 4."""
        return str(self)

    def getSqlState(self) -> str | None:
        """The SQL standard's code for this kind of mistake, if it has one."""
        return _SQL_STATES.get((self._condition or "").partition(".")[0])


class AnalysisException(CapturedException):
    """A query names a column, table, function or path that is not there, or its types do not fit."""


class TempTableAlreadyExistsException(AnalysisException):
    """A view of this name exists."""


class ParseException(AnalysisException):
    """SQL text cannot be parsed."""


class IllegalArgumentException(CapturedException):
    """An argument or a setting is not valid."""


class NumberFormatException(IllegalArgumentException):
    """Text is not a number."""


class ArithmeticException(CapturedException):
    """A calculation overflowed or has no result."""


class ArrayIndexOutOfBoundsException(CapturedException):
    """An array has no such position."""


class DateTimeException(CapturedException):
    """A date or time is not valid."""


class UnsupportedOperationException(CapturedException):
    """The operation cannot be done on this data."""


class QueryExecutionException(CapturedException):
    """A query failed as it ran."""


class SparkRuntimeException(CapturedException):
    """A query failed on the rows that it met."""


class SparkNoSuchElementException(CapturedException):
    """A setting or an element is not there."""


class SparkUpgradeException(CapturedException):
    """The answer would differ between releases of Spark."""


class StreamingQueryException(CapturedException):
    """Never raised, since Kindling has no streaming."""


class PythonException(CapturedException):
    """A Python function that a query called, such as a UDF, raised an exception."""


class UnknownException(CapturedException):
    """The engine failed in a way that it does not foresee."""
