"""Python classes that make a table from their arguments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

from _kindling import engine
from pyspark.errors import PySparkAttributeError, PySparkTypeError, unsupported
from pyspark.sql._tables import collect, encoded_rows, lazy_frame_of, schema_of
from pyspark.sql._values.engine_types import as_struct
from pyspark.sql._values.fitting import as_arrow_udf, as_spark
from pyspark.sql.column import Column
from pyspark.sql.types import DataType, StructType
from pyspark.sql.udf import with_keywords

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame

__all__ = ["AnalyzeArgument", "AnalyzeResult", "SkipRestOfInputTableException", "UDTFRegistration"]

_INSTEAD = "Call it with lit(…) values. For each row of a table, return an array from a udf and explode it."


@dataclass(frozen=True)
class AnalyzeArgument:
    """What the method `analyze` is told about an argument."""

    dataType: DataType
    value: Any
    isTable: bool
    isConstantExpression: bool


@dataclass
class AnalyzeResult:
    """What the method `analyze` returns: the table's columns."""

    schema: StructType
    withSinglePartition: bool = False
    partitionBy: Sequence[Any] = field(default_factory=tuple)
    orderBy: Sequence[Any] = field(default_factory=tuple)
    select: Sequence[Any] = field(default_factory=tuple)


class SkipRestOfInputTableException(Exception):
    """Raised in `eval` to go on to `terminate`."""


class UserDefinedTableFunction:
    """What `udtf` makes. Call it with columns of fixed values to get a DataFrame."""

    def __init__(self, func: type[Any], returnType: StructType | str | None, useArrow: bool | None = None) -> None:
        if not isinstance(func, type):
            raise PySparkTypeError(
                f"A udtf is made from a class, but was given {func!r:.60}.", "INVALID_UDTF_HANDLER_TYPE"
            )
        if not hasattr(func, "eval"):
            raise PySparkAttributeError(
                f"{func.__name__} needs a method eval that yields rows.", "INVALID_UDTF_NO_EVAL"
            )
        if (returnType is not None) == hasattr(func, "analyze"):
            message = f"{func.__name__} needs either a returnType or a static method analyze."
            raise PySparkAttributeError(message, "INVALID_UDTF_RETURN_TYPE")
        self.func, self._fit = func, as_arrow_udf if useArrow else as_spark
        self.returnType = None if returnType is None else as_struct(returnType, "returnType")

    def __call__(self, *args: Column, **kwargs: Column) -> DataFrame:
        from pyspark.sql.dataframe import DataFrame

        if not all(isinstance(own, Column) for own in (*args, *kwargs.values())):
            raise unsupported("a table or a plain value as the argument of a udtf", _INSTEAD)
        row = engine.api("spark.range", 1).call("select", [*args, *kwargs.values()])
        types, keywords = schema_of(row), list(kwargs)
        [values] = collect(row, types)
        schema, analysis = self.returnType, None
        if schema is None:
            told = (AnalyzeArgument(own.dataType, value, False, True) for own, value in zip(types, values, strict=True))
            analysis = with_keywords(self.func.analyze, keywords)(*told)
            schema = analysis.schema

        def rows() -> Iterator[Any]:
            takes_analysis = analysis is not None and self.func.__init__ is not object.__init__
            maker = (
                self.func(analysis) if takes_analysis and self.func.__init__.__code__.co_argcount > 1 else self.func()
            )
            try:
                with suppress(SkipRestOfInputTableException):
                    yield from with_keywords(maker.eval, keywords)(*values) or ()
                yield from getattr(maker, "terminate", tuple)() or ()
            finally:
                getattr(maker, "cleanup", tuple)()

        return DataFrame(lazy_frame_of(schema, lambda: encoded_rows(rows(), schema, self._fit)))

    def asDeterministic(self) -> UserDefinedTableFunction:
        """Says that equal arguments give equal rows."""
        return self


def udtf(
    cls: type[Any] | None = None, *, returnType: StructType | str | None = None, useArrow: bool | None = None
) -> Any:
    """Makes a function that gives a DataFrame from a class whose method `eval` yields tuples."""
    make = partial(UserDefinedTableFunction, returnType=returnType, useArrow=useArrow)
    return make if cls is None else make(cls)


class UDTFRegistration:
    """`spark.udtf`."""

    def __init__(self, sparkSession: Any) -> None:
        self.sparkSession = sparkSession

    def register(self, name: str, f: UserDefinedTableFunction) -> NoReturn:
        """Not supported: Kindling's SQL cannot call a udtf."""
        raise unsupported("a udtf in SQL", _INSTEAD)
