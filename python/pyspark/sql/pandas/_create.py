"""`createDataFrame` from a table of pandas, NumPy or Arrow."""

from __future__ import annotations

from itertools import chain, repeat
from typing import Any

import numpy as np

from _kindling.engine import Ref
from pyspark.errors import PySparkValueError
from pyspark.sql import types as T
from pyspark.sql._create import Schema, frame_of_rows, renamed
from pyspark.sql._tables import BATCH_ROWS, frame_of
from pyspark.sql._values.infer import Inference
from pyspark.sql._values.settings import pandas_uses_arrow
from pyspark.sql._values.verify import null_refused
from pyspark.sql.pandas._cells import DTYPES
from pyspark.sql.pandas._library import batches_of, library
from pyspark.sql.pandas.types import from_arrow_schema

_NUMBERS: dict[str, T.DataType] = {dtype: kind() for kind, dtype in DTYPES.items() if "[" not in dtype}


def frame_of_columns(data: Any, schema: Schema, verifies: bool) -> Ref:
    if isinstance(data, np.ndarray):
        return _of_numpy(data, schema, verifies)
    if not hasattr(type(data), "iloc"):
        struct = schema if isinstance(schema, T.DataType) else renamed(from_arrow_schema(data.schema), schema or [])
        return _converted(data, struct, is_arrow=True)

    from pyspark.sql.pandas._pandas import listed

    columns, names = [series for _, series in data.items()], list(map(str, data.columns))
    if not pandas_uses_arrow() or data.empty:
        declared = [field.dataType for field in schema] if isinstance(schema, T.StructType) else []
        values = map(listed, columns, chain(declared, repeat(T.TimestampType())))
        return frame_of_rows(zip(*values, strict=True), names if schema is None else schema, verifies)
    if not isinstance(schema, T.DataType):
        schema = renamed(T.StructType(list(map(T.StructField, names, map(_arrow_type_of, columns)))), schema or [])
    return _converted(data, schema, is_arrow=False)


def _of_numpy(data: Any, schema: Schema, verifies: bool) -> Ref:
    if data.ndim not in (1, 2):
        message = f"A table is made from an array of 1 or 2 dimensions, but this one has {data.ndim}."
        raise PySparkValueError(message, "INVALID_NDARRAY_DIMENSION")
    table = data[:, None] if data.ndim == 1 else data
    if table.dtype.kind in "mM":
        table = table.astype(f"{table.dtype.kind}8[us]")
    if not isinstance(schema, T.DataType):
        names = ["value"] if table.shape[1] == 1 else [f"_{at + 1}" for at in range(table.shape[1])]
        own = _NUMBERS.get(table.dtype.name)
        schema = (
            renamed(T.StructType([T.StructField(name, own) for name in names]), schema or [])
            if own
            else schema or names
        )
    elif not isinstance(schema, T.StructType):
        table = data
    return frame_of_rows(table.tolist(), schema, verifies)


def _arrow_type_of(series: Any) -> T.DataType:
    """The type that Spark finds through Arrow, where a missing value is null and a dict is a struct."""
    if (name := series.dtype.name.lower()) in _NUMBERS:
        return _NUMBERS[name]
    values = library(is_arrow=False).values(series, T.NullType())
    rows = [(value.tolist() if isinstance(value, (np.ndarray, np.generic)) else value,) for value in values]
    return Inference([str(series.name)], dicts_are_structs=True).of_rows(rows)[0].dataType


def _converted(data: Any, schema: T.DataType, is_arrow: bool) -> Ref:
    """The columns are matched by place."""
    lib, struct = library(is_arrow), schema if isinstance(schema, T.StructType) else T.StructType().add("value", schema)
    if len(data.columns) != len(struct):
        message = f"The table has {len(data.columns)} columns, but the schema has {len(struct)}."
        raise PySparkValueError(message, "AXIS_LENGTH_MISMATCH")

    def values_from(first: int) -> list[list[Any]]:
        _, columns = lib.columns((data if is_arrow else data.iloc)[first : first + BATCH_ROWS])
        table = [lib.values(column, field.dataType) for column, field in zip(columns, struct, strict=True)]
        for values, field in zip(table, struct, strict=True):
            if not field.nullable and None in values:
                raise null_refused(f"field {field.name}")
        return table

    return frame_of(struct, batches_of(map(values_from, range(0, len(data), BATCH_ROWS)), struct))
