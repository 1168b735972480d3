"""Python's values as the engine's literals. `src/python/services/functions.ts` reads what this writes."""

from __future__ import annotations

import sys
from datetime import date, datetime, time, timedelta, timezone
from enum import Enum
from typing import Any

from pyspark.errors import PySparkTypeError, PySparkValueError, unsupported

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_MICROSECOND = timedelta(microseconds=1)
_MOST_DIGITS = 38
_NUMPY_TYPES = {
    "bool": "boolean",
    "int8": "tinyint",
    "int16": "smallint",
    "int32": "int",
    "int64": "bigint",
    "float32": "float",
    "float64": "double",
}


def is_from(value: Any, module: str, name: str) -> bool:
    """`isinstance` for a class of a module that may not be loaded, in which case nothing is an instance."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def encode(value: Any) -> Any:
    """A Column, text, a flag and a whole number cross as they are. Any other value crosses with its type."""
    if isinstance(value, Enum):
        return encode(value.value)
    if value is None or isinstance(value, (str, int)) or is_from(value, "pyspark.sql.column", "Column"):
        return value
    if isinstance(value, float):
        return _typed("double", value)
    if isinstance(value, datetime):
        moment = value if value.utcoffset() is not None else value.replace(tzinfo=timezone.utc)
        return _typed("timestamp", (moment - _EPOCH) // _MICROSECOND)
    if isinstance(value, date):
        return _typed("date", datetime(value.year, value.month, value.day))
    if isinstance(value, timedelta):
        return _typed("interval day to second", value // _MICROSECOND)
    if isinstance(value, (bytes, bytearray)):
        return _typed("binary", value.hex().upper())
    if isinstance(value, (list, tuple)):
        return [encode(item) for item in value]
    if is_from(value, "decimal", "Decimal"):
        return _decimal(value)
    if is_from(value, "numpy", "generic"):
        # item() of a time in nanoseconds would be a bare count.
        own = value.astype(f"{value.dtype.kind}8[us]") if value.dtype.kind in "Mm" else value
        return encode(float(own) if value.dtype.kind == "f" else own.item())
    if is_from(value, "numpy", "ndarray"):
        return _numpy_array(value)
    if isinstance(value, time):
        raise unsupported("a time of day as a value", "Use a datetime, or text such as '12:30:00'.")
    way_out = "Build a map with create_map()." if isinstance(value, dict) else "Use a number, text, a date or a Column."
    raise PySparkTypeError(
        f"A {type(value).__name__} cannot be a value in a column: {value!r:.60}. {way_out}",
        errorClass="UNSUPPORTED_LITERAL",
    )


def numpy_type(value: Any) -> str | None:
    """The type that Spark gives to a NumPy number, or to the items of a NumPy array."""
    return "string" if value.dtype.kind == "U" else _NUMPY_TYPES.get(value.dtype.name)


def _typed(type_text: str, value: Any) -> dict[str, Any]:
    return {"type": type_text, "value": value}


def _decimal(value: Any) -> dict[str, Any]:
    digits = format(value, "f")
    whole, _, places = digits.lstrip("-").partition(".")
    precision = max(len((whole + places).lstrip("0")), len(places), 1)
    if not value.is_finite() or precision > _MOST_DIGITS:
        raise PySparkValueError(
            f"A decimal in a column has at most {_MOST_DIGITS} digits, so it cannot be {value}. Round it, or use a float."
        )
    return _typed(f"decimal({precision},{len(places)})", digits if value else digits.lstrip("-"))


def _numpy_array(values: Any) -> dict[str, Any]:
    item_type = numpy_type(values)
    if values.ndim != 1 or item_type is None:
        raise PySparkTypeError(
            f"A NumPy array of {values.dtype} with the shape {values.shape} cannot be a value in a column. Give its tolist().",
            errorClass="UNSUPPORTED_NUMPY_ARRAY_SCALAR",
        )
    return _typed(f"array<{item_type}>", values.tolist())
