"""The types of columns, and `Row`."""

# ruff: noqa: F401
from __future__ import annotations

from collections.abc import Callable

from pyspark.sql.types._atomic import (
    AnsiIntervalType,
    AtomicType,
    BinaryType,
    BooleanType,
    ByteType,
    CalendarIntervalType,
    CharType,
    DataType,
    DatetimeType,
    DateType,
    DayTimeIntervalType,
    DecimalType,
    DoubleType,
    FloatType,
    FractionalType,
    Geography,
    GeographyType,
    Geometry,
    GeometryType,
    IntegerType,
    IntegralType,
    LongType,
    NullType,
    NumericType,
    ShortType,
    StringType,
    TimestampNTZType,
    TimestampType,
    TimeType,
    VarcharType,
    VariantType,
    VariantVal,
    YearMonthIntervalType,
)
from pyspark.sql.types._nested import (
    ArrayType,
    MapType,
    StructField,
    StructType,
    UserDefinedType,
    _parse_datatype_json_string,
    _parse_datatype_json_value,
)
from pyspark.sql.types._row import Row, _create_row

__all__ = [
    "ArrayType",
    "BinaryType",
    "BooleanType",
    "ByteType",
    "CalendarIntervalType",
    "CharType",
    "DataType",
    "DateType",
    "DayTimeIntervalType",
    "DecimalType",
    "DoubleType",
    "FloatType",
    "Geography",
    "GeographyType",
    "Geometry",
    "GeometryType",
    "IntegerType",
    "LongType",
    "MapType",
    "NullType",
    "Row",
    "ShortType",
    "StringType",
    "StructField",
    "StructType",
    "TimeType",
    "TimestampNTZType",
    "TimestampType",
    "VarcharType",
    "VariantType",
    "VariantVal",
    "YearMonthIntervalType",
]

# They print and pickle under PySpark's names.
for _own in list(globals().values()):
    if getattr(_own, "__module__", "").startswith(__name__):
        _own.__module__ = __name__

parse_type = _parse_datatype_string = DataType.fromDDL


def _make_type_verifier(dataType: DataType, nullable: bool = True, name: str | None = None) -> Callable[[object], None]:
    """A function that checks one value as `createDataFrame` does."""
    from pyspark.sql._values.verify import verify

    return lambda value: verify([value], dataType, nullable, name or "")
