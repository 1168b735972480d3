"""Python functions that take whole batches of a column."""

from __future__ import annotations

from functools import partial
from inspect import isfunction
from typing import Any

from pyspark.errors import PySparkTypeError, PySparkValueError
from pyspark.sql._values.eval_types import ArrowUDFType, PandasUDFType, hinted_type, hints_of
from pyspark.sql.udf import UserDefinedFunction

__all__ = ["ArrowUDFType", "PandasUDFType", "arrow_udf", "pandas_udf"]


def pandas_udf(f: Any = None, returnType: Any = None, functionType: int | None = None) -> Any:
    """Makes a function of columns from one of pandas Series. Write `@pandas_udf("double")` above it.

    Its hints choose the kind: Series to Series works on batches of rows, iterators of Series do so too, and Series to
    a plain value is an aggregate, for `agg` or a window. A struct is a pandas DataFrame.
    """
    return _vectorized(PandasUDFType, f, returnType, functionType)


def arrow_udf(f: Any = None, returnType: Any = None, functionType: int | None = None) -> Any:
    """As `pandas_udf`, for a function of pyarrow Arrays."""
    return _vectorized(ArrowUDFType, f, returnType, functionType)


def _vectorized(kinds: Any, function: Any, result: Any, kind: int | None) -> Any:
    if not callable(function):
        # As a decorator, its arguments come one place earlier.
        if isinstance(result, int):
            result, kind = None, result
        return partial(_made, kinds, result if function is None else function, kind)
    return _made(kinds, result, kind, function)


def _made(kinds: Any, result: Any, kind: int | None, function: Any) -> Any:
    if result is None:
        raise PySparkTypeError("Give the type of the results, as in @pandas_udf('double').", "CANNOT_BE_NONE")
    if kind is not None and kind not in vars(kinds).values():
        raise PySparkTypeError(f"functionType must be a member of {kinds.__name__}.", "INVALID_PANDAS_UDF_TYPE")
    own = UserDefinedFunction(function, result, None, kind or hinted_type(function, kinds) or kinds.SCALAR)
    if isfunction(function) and not hints_of(function)[0]:
        message = f"{own._name} needs a parameter, which tells it the number of rows. Give it any column."
        raise PySparkValueError(message, "INVALID_PANDAS_UDF")
    return own._wrapped()
