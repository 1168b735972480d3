"""The types that `createDataFrame` finds for rows without a schema, a column at a time."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import reduce
from itertools import chain
from types import NoneType
from typing import Any

from pyspark.errors import PySparkTypeError
from pyspark.sql import types as T

_ATOMIC: dict[type, T.DataType] = {
    NoneType: T.NullType(),
    bool: T.BooleanType(),
    int: T.LongType(),
    float: T.DoubleType(),
    str: T.StringType(),
    bytes: T.BinaryType(),
    bytearray: T.BinaryType(),
    Decimal: T.DecimalType(38, 18),
    date: T.DateType(),
    time: T.TimeType(),
    datetime: T.TimestampType(),
    timedelta: T.DayTimeIntervalType(),
}
_ARRAY_CODES: dict[str, T.DataType] = {
    code: own
    for codes, own in {
        "b": T.ByteType(),
        "hB": T.ShortType(),
        "iH": T.IntegerType(),
        "lqI": T.LongType(),
        "f": T.FloatType(),
        "d": T.DoubleType(),
        "uw": T.StringType(),
    }.items()
    for code in codes
}


class Inference:
    """`labels` are the names that the columns will get, for messages."""

    def __init__(self, labels: Sequence[str] = (), dicts_are_structs: bool = False) -> None:
        self.labels, self.dicts_are_structs = labels, dicts_are_structs

    def of_rows(self, rows: Sequence[Any]) -> T.StructType:
        structs = []
        for kind, own in _grouped(rows, type).items():
            if not issubclass(kind, (tuple, list, dict)) and not hasattr(own[0], "__dict__"):
                raise PySparkTypeError(
                    f"A row must be a tuple, a list, a dict, a Row or an object, but one is the {kind.__name__} {own[0]!r:.60}. "
                    "Write each value as (x,), or give its type as the schema.",
                    "CANNOT_INFER_SCHEMA_FOR_TYPE",
                    {"data_type": kind.__name__},
                )
            structs.append(self._struct(own, ""))
        return T.StructType(_merged(structs, "").fields)

    def _column(self, values: Sequence[Any], place: str) -> T.DataType:
        kinds = dict.fromkeys(map(type, values))
        if kinds.keys() <= _ATOMIC.keys():
            return _merged(map(_ATOMIC.__getitem__, kinds), place)
        return _merged((self._of_class(kind, own, place) for kind, own in _grouped(values, type).items()), place)

    def _of_class(self, kind: type, values: Sequence[Any], place: str) -> T.DataType:
        first = values[0]
        if hasattr(kind, "__UDT__"):
            return first.__UDT__
        if kind.__module__ != "numpy":
            for base in kind.__mro__:
                if base in _ATOMIC:
                    return _ATOMIC[base]
        if isinstance(first, list):
            return T.ArrayType(self._column(list(chain.from_iterable(values)), f"element of {place}"))
        if isinstance(first, array) and first.typecode in _ARRAY_CODES:
            return _merged((T.ArrayType(_ARRAY_CODES[own.typecode], False) for own in values), place)
        if isinstance(first, dict) and not self.dicts_are_structs:
            key = self._column(list(chain.from_iterable(values)), f"key of {place}")
            return T.MapType(key, self._column([item for own in values for item in own.values()], f"value of {place}"))
        if isinstance(first, (tuple, dict)) or getattr(first, "__dict__", None):
            return self._struct(values, place)
        way = ".tolist()" if kind.__module__ == "numpy" else "float(), str() or list()"
        raise PySparkTypeError(
            f"{place}: Spark has no type for the {kind.__name__} {first!r:.60}. Convert it, as with {way}.",
            "CANNOT_INFER_TYPE_FOR_FIELD",
        )

    def _struct(self, rows: Sequence[Any], place: str) -> T.DataType:
        """The rows are of one class."""
        if not isinstance(rows[0], (tuple, list, dict)):
            return self._struct([dict(sorted(vars(row).items())) for row in rows], place)
        structs = []
        if isinstance(rows[0], dict):
            for keys, own in _grouped(rows, frozenset).items():
                names = list(own[0]) if place else sorted(keys)
                structs.append(self._fields(names, ([row[name] for row in own] for name in names), place))
        else:
            for (length, *names), own in _shapes(rows).items():
                names = names[:length] or [f"_{at + 1}" for at in range(length)]
                structs.append(self._fields(names, zip(*own, strict=True), place))
        return _merged(structs, place)

    def _fields(self, names: list[str], columns: Iterable[Sequence[Any]], place: str) -> T.StructType:
        labels = names if place else [*self.labels, *names[len(self.labels) :]]
        return T.StructType(
            [
                T.StructField(name, self._column(column, f"field {label}{place and ' of '}{place}"))
                for name, label, column in zip(names, labels, columns, strict=False)
            ]
        )


def _grouped(values: Sequence[Any], key: Callable[[Any], Any]) -> dict[Any, Sequence[Any]]:
    keys = set(map(key, values))
    if len(keys) == 1:
        return {keys.pop(): values}
    groups = defaultdict(list)
    for value in values:
        groups[key(value)].append(value)
    return dict(groups)


def _shapes(rows: Sequence[Any]) -> dict[tuple[Any, ...], Sequence[Any]]:
    """The rows by their length and their names."""
    if isinstance(rows[0], T.Row):
        return _grouped(rows, lambda row: (len(row), *row.__dict__.get("__fields__", ())))
    return {(length, *getattr(rows[0], "_fields", ())): own for length, own in _grouped(rows, len).items()}


def _merged(types: Iterable[T.DataType], place: str) -> Any:
    start: T.DataType = T.NullType()
    return reduce(lambda a, b: merge(a, b, place), types, start)


def merge(a: T.DataType, b: T.DataType, place: str = "") -> T.DataType:
    """The type of values of both types. Text takes in any other simple type, but a long and a double do not mix."""
    if isinstance(a, T.NullType) or isinstance(b, T.NullType):
        return b if isinstance(a, T.NullType) else a
    if isinstance(a, T.StructType) and isinstance(b, T.StructType):
        types = {field.name: field.dataType for field in a}
        for field in b:
            inner = f"field {field.name}{place and ' of '}{place}"
            types[field.name] = merge(types.get(field.name, T.NullType()), field.dataType, inner)
        return T.StructType([T.StructField(name, own) for name, own in types.items()])
    if isinstance(a, T.ArrayType) and isinstance(b, T.ArrayType):
        return T.ArrayType(merge(a.elementType, b.elementType, f"element of {place}"), a.containsNull or b.containsNull)
    if isinstance(a, T.MapType) and isinstance(b, T.MapType):
        key = merge(a.keyType, b.keyType, f"key of {place}")
        return T.MapType(key, merge(a.valueType, b.valueType, f"value of {place}"))
    if type(a) is type(b):
        return a
    if isinstance(a, T.AtomicType) and isinstance(b, T.AtomicType) and T.StringType() in (a, b):
        return T.StringType()
    raise PySparkTypeError(
        f"{place}: some values are {type(a).__name__} and others {type(b).__name__}. Give them one type, as by writing 1.0 for 1.",
        "CANNOT_MERGE_TYPE",
        {"data_type1": type(a).__name__, "data_type2": type(b).__name__},
    )


def is_undetermined(own: T.DataType) -> bool:
    """Whether some part has had no value but `None`."""
    if isinstance(own, T.StructType):
        return any(is_undetermined(field.dataType) for field in own)
    if isinstance(own, T.MapType):
        return is_undetermined(own.keyType) or is_undetermined(own.valueType)
    return is_undetermined(own.elementType) if isinstance(own, T.ArrayType) else isinstance(own, T.NullType)
