"""A column from the engine as Python's values. Loops are left to `map` where they can be, since rows are many."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise, repeat
from typing import Any

from pyspark.errors import PySparkValueError, unsupported
from pyspark.sql import types as T
from pyspark.sql._values.map_order import in_java_order
from pyspark.sql.types._atomic import EPOCH, EPOCH_ORDINAL
from pyspark.sql.types._row import rows_of

WireColumn = dict[str, Any]
"""As `src/python/services/values/wire-column.ts` describes it."""


def decode(column: WireColumn, own: T.DataType) -> list[Any]:
    if isinstance(own, T.UserDefinedType) and own.simpleString() != "vector":
        return [None if datum is None else own.deserialize(datum) for datum in decode(column, own.sqlType())]
    values = _without_nulls(column, own)
    for row in column["nulls"]:
        values[row] = None
    return values


def decode_rows(length: int, columns: list[WireColumn], struct: T.StructType) -> list[T.Row]:
    values = [decode(column, field.dataType) for column, field in zip(columns, struct, strict=True)]
    return rows_of(struct.names, zip(*values, strict=True) if values else repeat((), length))


def _without_nulls(column: WireColumn, own: T.DataType) -> list[Any]:
    values: Any = column.get("values")
    match own:
        case T.StringType() | T.CharType() | T.VarcharType():
            return _texts(column)
        case T.DecimalType():
            return list(map(Decimal, _texts(column)))
        case T.NumericType():
            return values.tolist()
        case T.BooleanType():
            return list(map(bool, values))
        case T.BinaryType():
            return _pieces(bytes(values), column)
        case T.DateType():
            return _times(map(date.fromordinal, map(EPOCH_ORDINAL.__add__, values)))
        case T.TimestampType() | T.TimestampNTZType():
            return _times(map(EPOCH.__add__, map(timedelta, repeat(0), repeat(0), values)))
        case T.DayTimeIntervalType():
            return list(map(timedelta, repeat(0), repeat(0), values))
        case T.ArrayType():
            return _pieces(decode(column["children"][0], own.elementType), column)
        case T.MapType():
            keys, items = map(decode, column["children"], (own.keyType, own.valueType))
            dicts = map(dict, map(zip, _pieces(keys, column), _pieces(items, column)))
            return list(map(in_java_order, dicts, repeat(False)))
        case T.StructType():
            return decode_rows(column["length"], column["children"], own)
        case T.UserDefinedType():
            return _vectors(column, own)
    if isinstance(own, T.NullType) or len(column["nulls"]) == column["length"]:
        return [None] * column["length"]
    raise unsupported(f"Python values of the type {own.simpleString()}", "Cast the column to a string first.")


def _pieces(whole: Any, column: WireColumn) -> list[Any]:
    return [whole[start:end] for start, end in pairwise(column["offsets"])]


def _texts(column: WireColumn) -> list[str]:
    content = bytes(column["values"])
    if content.isascii():
        return _pieces(content.decode(), column)
    return list(map(bytes.decode, _pieces(content, column)))


def _vectors(column: WireColumn, udt: Any) -> list[Any]:
    """The constructors are passed over, since checking what the engine made would take most of the time."""
    kinds, sizes, *lists = column["children"]
    indices, values = (_pieces(own["children"][0]["values"], own) for own in lists)
    vectors: list[Any] = list(
        map(object.__new__, map((udt._sparse_class, udt._dense_class).__getitem__, kinds["values"]))
    )
    for vector, is_dense, size, places, numbers in zip(
        vectors, kinds["values"], sizes["values"], indices, values, strict=True
    ):
        vector.size, vector._values = len(numbers) if is_dense else size, numbers
        if not is_dense:
            vector._indices = places
    return vectors


def _times(times: Iterator[date]) -> list[date]:
    try:
        return list(times)
    except (OverflowError, ValueError):
        raise PySparkValueError(
            "A date is outside the years 1 to 9999, which are all that Python has. Cast the column to a string first."
        ) from None
