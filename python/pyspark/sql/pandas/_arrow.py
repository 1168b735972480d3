"""Columns, tables and types as pyarrow has them. It is a `Library`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute  # PySpark loads it, so programs write `pa.compute` without importing it.

from pyspark.errors import unsupported
from pyspark.sql import types as T
from pyspark.sql.pandas._cells import Cells
from pyspark.sql.pandas._library import wrong_result
from pyspark.sql.pandas._zones import from_clocks, is_shifted

_SIMPLE: dict[T.DataType, Any] = {
    T.NullType(): pa.null(),
    T.BooleanType(): pa.bool_(),
    T.ByteType(): pa.int8(),
    T.ShortType(): pa.int16(),
    T.IntegerType(): pa.int32(),
    T.LongType(): pa.int64(),
    T.FloatType(): pa.float32(),
    T.DoubleType(): pa.float64(),
    T.StringType(): pa.string(),
    T.BinaryType(): pa.binary(),
    T.DateType(): pa.date32(),
    T.TimestampType(): pa.timestamp("us", "UTC"),
    T.TimestampNTZType(): pa.timestamp("us"),
}
_BY_TEST: dict[str, T.DataType] = {
    "timestamp": T.TimestampType(),
    "duration": T.DayTimeIntervalType(),
    "date": T.DateType(),
    "large_string": T.StringType(),
    "large_binary": T.BinaryType(),
    "fixed_size_binary": T.BinaryType(),
}


def arrow_type(own: T.DataType) -> Any:
    match own:
        case T.StructType():
            return pa.struct([pa.field(field.name, arrow_type(field.dataType), field.nullable) for field in own])
        case T.ArrayType():
            return pa.list_(pa.field("element", arrow_type(own.elementType), own.containsNull))
        case T.MapType():
            return pa.map_(arrow_type(own.keyType), pa.field("value", arrow_type(own.valueType), own.valueContainsNull))
        case T.DecimalType():
            return pa.decimal128(own.precision, own.scale)
        case T.DayTimeIntervalType():
            return pa.duration("us")
        case T.UserDefinedType():
            return arrow_type(own.sqlType())
    if own not in _SIMPLE:
        raise unsupported(f"{own.simpleString()} in Arrow", "Cast the column to a string first.")
    return _SIMPLE[own]


def spark_type(own: Any) -> T.DataType:
    """Of a type or a schema."""
    if isinstance(own, (pa.Schema, pa.StructType)):
        return T.StructType([T.StructField(field.name, spark_type(field.type), field.nullable) for field in own])
    if isinstance(own, pa.MapType):
        return T.MapType(spark_type(own.key_type), spark_type(own.item_type))
    if isinstance(own, (pa.ListType, pa.LargeListType, pa.FixedSizeListType)):
        return T.ArrayType(spark_type(own.value_type))
    if isinstance(own, pa.DictionaryType):
        return spark_type(own.value_type)
    if pa.types.is_decimal(own):
        return T.DecimalType(own.precision, own.scale)
    found = [spark for test, spark in _BY_TEST.items() if getattr(pa.types, f"is_{test}")(own)]
    found += [spark for spark, arrow in _SIMPLE.items() if arrow == own]
    if not found:
        raise unsupported(f"Arrow's type {own}", "Cast the column to a signed integer, a double or a string.")
    return found[0]


def column(cells: Cells) -> Any:
    if cells.data.dtype != object:
        return pa.array(cells.data, arrow_type(cells.type), mask=cells.is_null)
    return pa.array(list(map(cells.type.toInternal, cells.data)), arrow_type(cells.type))


def table(columns: Sequence[Cells], names: Sequence[str]) -> Any:
    return pa.Table.from_arrays(list(map(column, columns)), list(names))


def values(column: Any, own: T.DataType) -> list[Any]:
    if not isinstance(column, (pa.Array, pa.ChunkedArray)):
        raise wrong_result(column, "a pyarrow Array")
    if isinstance(column.type, pa.TimestampType):
        is_on_clocks = column.type.tz is None and is_shifted(own)
        column = column.cast(pa.timestamp("us"), safe=False)
        if is_on_clocks:
            return from_clocks(column.to_numpy(zero_copy_only=False)).tolist()
    return column.to_pylist()


def value(scalar: Any) -> Any:
    if isinstance(scalar, (pa.Array, pa.ChunkedArray)):
        return scalar.to_pylist()
    return scalar.as_py() if isinstance(scalar, pa.Scalar) else scalar


def columns(table: Any) -> tuple[list[Any], list[Any]]:
    if not isinstance(table, (pa.Table, pa.RecordBatch)):
        raise wrong_result(table, "a pyarrow Table or RecordBatch")
    return table.schema.names, table.columns
