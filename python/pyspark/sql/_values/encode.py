"""Python's values as a column for the engine. Only a column with values of other classes is looked at one by one."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal, InvalidOperation
from itertools import accumulate, chain, repeat
from operator import floordiv, sub
from types import NoneType
from typing import Any

from pyspark.errors import ArithmeticException, IllegalArgumentException, PySparkException, PySparkValueError
from pyspark.sql import types as T
from pyspark.sql._values.decode import WireColumn
from pyspark.sql._values.fitting import MOMENTS, TEXTS, Fit, as_row, as_spark, bounds_of, classes_of
from pyspark.sql._values.map_order import in_java_order
from pyspark.sql.types._atomic import EPOCH, EPOCH_ORDINAL, MICROSECOND


def encode(values: Sequence[Any], own: T.DataType, fit: Fit = as_row) -> WireColumn:
    if isinstance(own, T.UserDefinedType):
        return encode([None if value is None else own.serialize(value) for value in values], own.sqlType(), fit)
    kinds = set(map(type, values))
    if kinds.issubset((NoneType, *classes_of(own))) and not _overflows(values, own):
        has_nulls = NoneType in kinds
    else:
        values, has_nulls = list(map(fit, values, repeat(own))), True
    nulls = array("i", [row for row, value in enumerate(values) if value is None] if has_nulls else ())
    if nulls:
        values, blank = list(values), _blank(own)
        for row in nulls:
            values[row] = blank
    return {"length": len(values), "nulls": nulls, **_content(values, own, fit)}


def encode_rows(rows: Sequence[Any], struct: T.StructType, fit: Fit = as_row) -> dict[str, Any]:
    """A batch. A row that is `None` is null in every column."""
    return {"length": len(rows), "columns": encode(rows, struct, fit)["children"]}


def _overflows(values: Sequence[Any], own: T.DataType) -> bool:
    if not isinstance(own, T.IntegralType):
        return False
    numbers, bounds = list(filter(None, values)), bounds_of(own)
    return bool(numbers) and (min(numbers) < bounds.start or max(numbers) >= bounds.stop)


def _blank(own: T.DataType) -> Any:
    if isinstance(own, T.StructType):
        return (None,) * len(own)
    return EPOCH if isinstance(own, T.DatetimeType) else (*classes_of(own), int)[0]()


def _content(values: Sequence[Any], own: T.DataType, fit: Fit) -> WireColumn:
    if isinstance(own, TEXTS):
        return _texts(values)
    if isinstance(own, MOMENTS):
        return {"values": _microseconds(values, own)}
    match own:
        case T.LongType() | T.YearMonthIntervalType() | T.CalendarIntervalType():
            return {"values": array("q", values)}
        case T.FloatType() | T.DoubleType():
            return {"values": array("f" if isinstance(own, T.FloatType) else "d", values)}
        case T.BooleanType():
            return {"values": bytes(values)}
        case T.DecimalType():
            return _texts(_decimals(values, own))
        case T.BinaryType():
            return {"offsets": _offsets(values), "values": b"".join(values)}
        case T.DateType():
            return {"values": array("i", map(sub, map(date.toordinal, values), repeat(EPOCH_ORDINAL)))}
        case T.DayTimeIntervalType():
            return {"values": array("q", map(timedelta.__floordiv__, values, repeat(MICROSECOND)))}
        case T.ArrayType():
            items = encode(list(chain.from_iterable(values)), own.elementType, fit)
            return {"offsets": _offsets(values), "children": [items]}
        case T.MapType():
            return {"offsets": _offsets(values), "children": _entries(values, own, fit)}
        case T.StructType():
            require_lengths(values, own, IllegalArgumentException, "STRUCT_ARRAY_LENGTH_MISMATCH")
            columns = zip(*values, strict=True) if values else repeat((), len(own))
            return {
                "children": [encode(column, field.dataType, fit) for column, field in zip(columns, own, strict=True)]
            }
    return {"values": array("i", values)}


def require_lengths(rows: Sequence[Any], struct: T.StructType, error: type[PySparkException], condition: str) -> None:
    if set(map(len, rows)) - {len(struct)}:
        row = next(row for row in rows if len(row) != len(struct))
        raise error(
            f"The length of {row!r:.80} is {len(row)}, but {struct.simpleString():.200} needs a length of {len(struct)}.",
            condition,
        )


def _offsets(values: Iterable[Any]) -> array[int]:
    return array("i", accumulate(map(len, values), initial=0))


def _texts(values: Sequence[str]) -> WireColumn:
    whole = "".join(values)
    if whole.isascii():
        return {"offsets": _offsets(values), "values": whole.encode()}
    # Half of a surrogate pair becomes a question mark, as in Spark.
    pieces = list(map(str.encode, values, repeat("utf-8"), repeat("replace")))
    return {"offsets": _offsets(pieces), "values": b"".join(pieces)}


def _microseconds(values: Sequence[datetime], own: T.DataType) -> array[int]:
    try:
        return array("q", map(floordiv, map(datetime.__sub__, values, repeat(EPOCH)), repeat(MICROSECOND)))
    except TypeError:  # Some have a zone.
        return array("q", map(own.toInternal, values))


def _decimals(values: Sequence[Decimal], own: T.DecimalType) -> list[str]:
    context, step, texts = Context(own.precision, ROUND_HALF_UP), Decimal(f"1E-{own.scale}"), []
    for value in values:
        try:
            if not value.is_finite():
                raise InvalidOperation
            texts.append(format(context.quantize(value, step), "f"))
        except InvalidOperation:
            message = f"{value} does not fit the type {own.simpleString()}. Declare more digits, or use a double."
            raise ArithmeticException(message, "NUMERIC_VALUE_OUT_OF_RANGE.WITHOUT_SUGGESTION") from None
    return texts


def _entries(values: Sequence[dict[Any, Any]], own: T.MapType, fit: Fit) -> list[WireColumn]:
    if fit in (as_row, as_spark):
        values = list(map(in_java_order, values, repeat(True)))
    keys = list(chain.from_iterable(values))
    column = encode(keys, own.keyType, fit)
    if column["nulls"]:
        message = (
            f"{keys[column['nulls'][0]]!r:.60} cannot be a key of {own.simpleString()}. Convert it, or leave it out."
        )
        raise PySparkValueError(message, "NULL_MAP_KEY")
    return [column, encode([item for entries in values for item in entries.values()], own.valueType, fit)]
