"""Spark's types as Arrow's, and back."""

from __future__ import annotations

from typing import Any, cast

from pyspark.sql.types import DataType, StructType


def to_arrow_type(dt: DataType) -> Any:
    """The pyarrow type that holds a column of this type."""
    from pyspark.sql.pandas._arrow import arrow_type

    return arrow_type(dt)


def to_arrow_schema(schema: StructType) -> Any:
    """The pyarrow schema of a table with these columns."""
    import pyarrow

    return pyarrow.schema(to_arrow_type(schema))


def from_arrow_type(at: Any) -> DataType:
    """The type of a column that holds this pyarrow type."""
    from pyspark.sql.pandas._arrow import spark_type

    return spark_type(at)


def from_arrow_schema(arrow_schema: Any) -> StructType:
    """The columns of a table with this pyarrow schema."""
    return cast(StructType, from_arrow_type(arrow_schema))
