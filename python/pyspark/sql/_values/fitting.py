"""What becomes of a value whose class is not exactly the one that its column's type has."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal, InvalidOperation
from typing import Any

from pyspark.errors import PySparkTypeError, PySparkValueError
from pyspark.sql import types as T

Fit = Callable[[Any, T.DataType], Any]
"""Gives a value that the type can hold, or `None`, or raises."""

TEXTS = (T.StringType, T.CharType, T.VarcharType)
MOMENTS = (T.TimestampType, T.TimestampNTZType)

_CLASSES: dict[Any, tuple[type, ...]] = {
    TEXTS: (str,),
    T.IntegralType: (int,),
    (T.FloatType, T.DoubleType): (float,),
    T.BooleanType: (bool,),
    T.DecimalType: (Decimal,),
    T.BinaryType: (bytes, bytearray),
    T.DateType: (date,),
    MOMENTS: (datetime,),
    T.DayTimeIntervalType: (timedelta,),
    T.ArrayType: (list, tuple, array),
    T.MapType: (dict,),
    T.StructType: (tuple, list, T.Row),
}


def classes_of(own: T.DataType) -> tuple[type, ...]:
    """The classes of the values that a type holds."""
    return next((classes for kinds, classes in _CLASSES.items() if isinstance(own, kinds)), ())


def bounds_of(own: T.IntegralType) -> range:
    return range(-(1 << own._bits - 1), 1 << own._bits - 1)


def as_row(value: Any, own: T.DataType) -> Any:
    """The rule of `createDataFrame`, which makes texts in Python's way."""
    if isinstance(own, TEXTS) and isinstance(value, (float, list, dict)):
        return str(value)
    return as_spark(value, own)


def as_spark(value: Any, own: T.DataType) -> Any:
    """Spark's rule for a udf's results: anything is text, and most other misfits are null."""
    value = _plain(value)
    if value is None:
        return None
    if isinstance(own, TEXTS):
        return _java_text(value)
    if isinstance(own, T.IntegralType):
        if isinstance(value, bool) or not isinstance(value, int) or int(value) not in bounds_of(T.LongType()):
            return None
        bounds = bounds_of(own)
        return (value - bounds.start) % (bounds.stop - bounds.start) + bounds.start
    if isinstance(own, T.BinaryType) and isinstance(value, str):
        return value.encode()
    if isinstance(value, classes_of(own)):
        return value
    if isinstance(own, T.StructType):
        return _members(value, own)
    if isinstance(own, (T.DatetimeType, T.DayTimeIntervalType)):
        raise _misfit(value, own)
    return None


def as_arrow(value: Any, own: T.DataType) -> Any:
    """The rule for pandas and Arrow: a value is converted where nothing is lost, and refused otherwise."""
    value = _plain(value)
    is_number = isinstance(value, (int, float, Decimal))
    if value is None or (is_number and value != value and not isinstance(own, (T.FloatType, T.DoubleType))):
        return None
    if isinstance(value, str) and isinstance(own, T.NumericType):
        with suppress(InvalidOperation):
            return as_arrow(Decimal(value), own)
    if isinstance(own, T.IntegralType):
        if is_number and math.isfinite(value) and value == int(value) and int(value) in bounds_of(own):
            return int(value)
        raise _misfit(value, own)
    if isinstance(value, classes_of(own)):
        return value
    match own:
        case T.FloatType() | T.DoubleType() | T.BooleanType() if is_number:
            return classes_of(own)[0](value)
        case T.DecimalType() if is_number:
            return Decimal(str(value + 0))
        case T.StringType() if is_number:
            return _java_text(value)
        case T.TimestampType() | T.TimestampNTZType() if isinstance(value, date):
            return datetime.combine(value, time())
        case T.BinaryType() if isinstance(value, str):
            return value.encode()
        case T.MapType() if isinstance(value, list):
            return dict(value)
        case T.StructType():
            return _members(value, own)
    raise _misfit(value, own)


def as_arrow_udf(value: Any, own: T.DataType) -> Any:
    """The rule for a udf with `useArrow`, which also drops a fraction and makes a text of anything."""
    if isinstance(own, T.IntegralType) and isinstance(value, float) and math.isfinite(value):
        value = int(value)
    return as_row(value, own) if isinstance(own, TEXTS) else as_arrow(value, own)


def _plain(value: Any) -> Any:
    """NumPy's scalars and arrays, and pandas' marks for a missing value, as Python's own."""
    kind = type(value)
    if kind.__module__ != "numpy":
        return None if kind.__name__ in ("NaTType", "NAType") else value
    # In nanoseconds, a time would become an int.
    return (value.astype(f"{value.dtype.kind}8[us]") if value.dtype.kind in "mM" else value).tolist()


def _members(value: Any, own: T.StructType) -> tuple[Any, ...]:
    if not isinstance(value, Mapping) and not hasattr(value, "__dict__"):
        message = f"{value!r:.60} is no value of {own.simpleString()}. Use a tuple, a list, a dict or a Row."
        raise PySparkValueError(message, "UNEXPECTED_TUPLE_WITH_STRUCT")
    return tuple(map((value if isinstance(value, Mapping) else vars(value)).get, own.names))


def _misfit(value: Any, own: T.DataType) -> Exception:
    return PySparkTypeError(
        f"The {type(value).__name__} {value!r:.60} does not fit the type {own.simpleString()}. Convert it, or declare another type."
    )


def _java_text(value: Any) -> str:
    """Spark turns a value into text only once it has reached Java."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, list):
        return f"[{', '.join(map(_java_text, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_java_text(key)}={_java_text(item)}' for key, item in value.items())}}}"
    if not isinstance(value, float):
        return str.__str__(value) if isinstance(value, str) else str(value)
    exact = Decimal(repr(float(value)))
    if not exact.is_finite() or value == 0 or 1e-3 <= abs(value) < 1e7:
        return str(exact)
    digits = "".join(map(str, exact.as_tuple().digits)).rstrip("0")
    return f"{'-' * (value < 0)}{digits[0]}.{digits[1:] or 0}E{exact.adjusted()}"
