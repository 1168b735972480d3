"""The functions that are Python's own, beside those that are generated from the engine's."""

from __future__ import annotations

import builtins
import functools
import warnings
from collections.abc import Callable
from typing import Any

from _kindling import engine
from pyspark.errors import PySparkValueError
from pyspark.sql.column import Column, require, to_column, to_literal
from pyspark.sql.column_literals import is_from, numpy_type
from pyspark.sql.dataframe import DataFrame
from pyspark.sql.functions import _calls
from pyspark.sql.functions import builtin_generated as _generated
from pyspark.sql.functions.builtin_generated import *  # noqa: F403

# PySpark's module has these names too, and programs import them from it.
from pyspark.sql.pandas.functions import ArrowUDFType, PandasUDFType, arrow_udf, pandas_udf  # noqa: F401
from pyspark.sql.types import ArrayType, ByteType, DataType, NumericType, StringType, StructType  # noqa: F401
from pyspark.sql.udf import UserDefinedFunction, udf  # noqa: F401
from pyspark.sql.udtf import (  # noqa: F401
    AnalyzeArgument,
    AnalyzeResult,
    SkipRestOfInputTableException,
    UserDefinedTableFunction,
    udtf,
)


def col(col: str) -> Column:
    """The column of this name. A dot reaches into a struct, and backticks guard a name that has one."""
    require(col, str, "a column's name", "NOT_STR", "col()")
    return to_column(col)


column = col


def lit(col: Any) -> Column:
    """A column that has this value in every row. A list gives an array."""
    if isinstance(col, list) and any(isinstance(item, Column) for item in col):
        raise PySparkValueError("lit() takes a list of values. For columns, use array().", errorClass="COLUMN_IN_LIST")
    if isinstance(col, list) and any(is_from(item, "numpy", "generic") for item in col):
        return _generated.array(*[lit(item) for item in col])
    if is_from(col, "numpy", "number") and (own_type := numpy_type(col)):
        return to_literal(col).cast(own_type).alias(str(col))
    return to_literal(col)


def expr(str: str) -> Column:
    """A column from Spark SQL text, as in `expr("fare / distance AS rate")`."""
    require(str, builtins.str, "SQL text", "NOT_STR", "expr()")
    return Column(engine.service("functions.expr", str))


def when(condition: Column, value: Any) -> Column:
    """Starts a chain of choices, as in `when(col("hour") < 12, "AM").otherwise("PM")`."""
    require(condition, Column, "a condition such as col('x') > 0", "NOT_COLUMN", "when()")
    return Column(engine.api("when", condition, to_literal(value)))


def broadcast(df: DataFrame) -> DataFrame:
    """In Spark, a hint for a join. It changes no answer."""
    require(df, DataFrame, "a DataFrame", "NOT_DATAFRAME", "broadcast()")
    return df.hint("broadcast")


def call_function(funcName: str, *cols: Column | str) -> Column:
    """Calls a function of SQL by its name: one of Spark's, or one that was registered."""
    require(funcName, str, "a function's name", "NOT_STR", "call_function()")
    name = funcName.lower().removeprefix("spark_catalog.").removeprefix("default.").strip("`")
    return Column(engine.service("functions.callByName", name, [to_column(own) for own in cols]))


def call_udf(udfName: str, *cols: Column | str) -> Column:
    """Calls a function that `spark.udf.register` named."""
    return call_function(udfName, *cols)


def _former_name(name: str, function: Callable[..., Column]) -> Callable[..., Column]:
    advice = f"{name} is an old name. Use {function.__name__}."

    @functools.wraps(function)
    def renamed(*args: Any, **kwargs: Any) -> Column:
        warnings.warn(advice, FutureWarning, stacklevel=2)
        return function(*args, **kwargs)

    renamed.__name__, renamed.__doc__ = name, advice
    return renamed


approxCountDistinct = _former_name("approxCountDistinct", _generated.approx_count_distinct)
bitwiseNOT = _former_name("bitwiseNOT", _generated.bitwise_not)
shiftLeft = _former_name("shiftLeft", _generated.shiftleft)
shiftRight = _former_name("shiftRight", _generated.shiftright)
shiftRightUnsigned = _former_name("shiftRightUnsigned", _generated.shiftrightunsigned)
sumDistinct = _former_name("sumDistinct", _generated.sum_distinct)
toDegrees = _former_name("toDegrees", _generated.degrees)
toRadians = _former_name("toRadians", _generated.radians)

_NO_TABLE_FUNCTIONS = "Use udtf with fixed arguments, or return an array from a udf and explode() it."
arrow_udtf = _calls.lacking("arrow_udtf", _NO_TABLE_FUNCTIONS)
OrderingColumn = _calls.lacking("OrderingColumn", _NO_TABLE_FUNCTIONS)
PartitioningColumn = _calls.lacking("PartitioningColumn", _NO_TABLE_FUNCTIONS)
SelectedColumn = _calls.lacking("SelectedColumn", _NO_TABLE_FUNCTIONS)
