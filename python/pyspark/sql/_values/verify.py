"""The checks that `createDataFrame` makes of rows against a declared schema, a column at a time."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, repeat
from types import NoneType
from typing import Any

from pyspark.errors import PySparkTypeError, PySparkValueError
from pyspark.sql import types as T
from pyspark.sql._values.encode import require_lengths
from pyspark.sql._values.fitting import TEXTS, as_spark, bounds_of, classes_of


def verify(values: Sequence[Any], own: T.DataType, nullable: bool = True, place: str = "") -> None:
    """`place` names the values for a message. It is empty for whole rows."""
    kinds = dict.fromkeys(map(type, values))
    start, suffix = (f"{place}: ", "_WITH_NAME") if place else ("", "")
    if NoneType in kinds:
        if not nullable:
            raise null_refused(place)
        del kinds[NoneType]
        values = [value for value in values if value is not None]
    if isinstance(own, (*TEXTS, T.NullType)) or not values:
        return

    for kind in kinds:
        if not _takes(own, kind):
            value = next(value for value in values if type(value) is kind)
            if isinstance(own, T.StructType) and hasattr(value, "__dict__"):
                continue
            advice = "Convert the value, or declare another type."
            if isinstance(own, T.StructType):
                advice = "Use a tuple, a list, a dict or a Row. A tuple of one value is written (x,)."
            raise PySparkTypeError(
                f"{start}{own!r:.200} cannot take the {kind.__name__} {value!r:.60}. {advice}",
                f"FIELD_DATA_TYPE_UNACCEPTABLE{suffix}",
            )

    match own:
        case T.IntegralType():
            bounds = bounds_of(own)
            for value in (min(values), max(values)):
                if not bounds.start <= value < bounds.stop:
                    message = f"{start}{own} holds {bounds.start} to {bounds.stop - 1}, so it cannot take {value}."
                    raise PySparkValueError(message, "VALUE_OUT_OF_BOUNDS")
        case T.ArrayType():
            verify(list(chain.from_iterable(values)), own.elementType, own.containsNull, f"element of {place}")
        case T.MapType():
            verify(list(chain.from_iterable(values)), own.keyType, False, f"key of {place}")
            items = [item for entries in values for item in entries.values()]
            verify(items, own.valueType, own.valueContainsNull, f"value of {place}")
        case T.StructType():
            rows = values if kinds.keys() <= set(classes_of(own)) else list(map(as_spark, values, repeat(own)))
            require_lengths(rows, own, PySparkValueError, f"FIELD_STRUCT_LENGTH_MISMATCH{suffix}")
            for column, field in zip(zip(*rows, strict=True), own, strict=True):
                verify(column, field.dataType, field.nullable, f"field {field.name}{place and ' of '}{place}")


def _takes(own: T.DataType, kind: type) -> bool:
    if isinstance(own, T.UserDefinedType):
        return getattr(kind, "__UDT__", None) == own
    if kind is bool:
        return isinstance(own, T.BooleanType)
    return issubclass(kind, classes_of(own)) or (isinstance(own, T.StructType) and issubclass(kind, dict))


def null_refused(place: str) -> Exception:
    message = f"{place or 'the row'}: a value is None, but the schema allows no nulls here."
    return PySparkValueError(message, "FIELD_NOT_NULLABLE_WITH_NAME")
