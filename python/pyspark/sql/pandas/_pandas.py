"""Columns and tables as pandas has them, with the dtypes that Spark gives them. It is a `Library`."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from pyspark.sql import types as T
from pyspark.sql.pandas._cells import DTYPES, Cells, objects
from pyspark.sql.pandas._library import matched, wrong_result
from pyspark.sql.pandas._zones import from_clocks, is_shifted, on_clocks, refuse_nested

_NESTED = (T.ArrayType, T.MapType, T.StructType)


def column(cells: Cells, as_arrow: bool = True) -> Any:
    """With `as_arrow`, arrays are NumPy's and structs are dicts. Without, they are lists and rows."""
    data, is_null, kind = cells.data, cells.is_null, cells.data.dtype.kind
    refuse_nested(cells.type)
    if is_shifted(cells.type):
        data = on_clocks(data)
    if kind == "O":
        if as_arrow and isinstance(cells.type, _NESTED):
            data = objects([_as_from_arrow(item, cells.type) for item in data])
        # Each version of pandas has its own dtype for text.
        return pd.Series(data, dtype=None if isinstance(cells.type, T.StringType) else object, copy=True)
    if is_null.any():
        data = data.astype({"i": float, "b": object}.get(kind, data.dtype))
        data[is_null] = None
    series = pd.Series(data, copy=True)
    if kind in "mM":
        # Nanoseconds cannot hold every year.
        with suppress(ValueError, OverflowError):
            return series.astype(f"{kind}8[ns]")
    return series


def table(columns: Sequence[Cells], names: Sequence[str], as_arrow: bool = True) -> Any:
    frame = pd.DataFrame({at: column(cells, as_arrow) for at, cells in enumerate(columns)}, copy=False)
    frame.columns = list(names)
    return frame


def _as_from_arrow(item: Any, own: T.DataType) -> Any:
    if item is None or not isinstance(own, _NESTED):
        return item
    if isinstance(own, T.StructType):
        return {field.name: _as_from_arrow(member, field.dataType) for field, member in zip(own, item, strict=True)}
    if isinstance(own, T.MapType):
        return {key: _as_from_arrow(member, own.valueType) for key, member in item.items()}
    dtype = DTYPES.get(type(own.elementType))
    if dtype and None in item:
        dtype = None if dtype == "bool" else "float64" if dtype.startswith("int") else dtype
    return np.array(item, dtype) if dtype else objects([_as_from_arrow(member, own.elementType) for member in item])


def listed(series: Any, own: T.DataType) -> list[Any]:
    """Times are Python's, in UTC. A missing time is `None`, and a missing number stays NaN."""
    kind = series.dtype.kind
    data = series.to_numpy(f"{kind}8[us]") if kind in "mM" else series.to_numpy()
    return (from_clocks(data) if kind == "M" and series.dt.tz is None and is_shifted(own) else data).tolist()


def values(column: Any, own: T.DataType) -> list[Any]:
    if isinstance(column, pd.DataFrame) and isinstance(own, T.StructType):
        from pyspark.sql.pandas import _pandas

        return list(zip(*matched(_pandas, column, own), strict=True))
    if isinstance(column, np.ndarray) and column.ndim == 1:
        column = pd.Series(column)
    if not isinstance(column, pd.Series):
        raise wrong_result(column, "a pandas Series")
    if column.dtype.kind in "iu" and isinstance(own, (T.FloatType, T.DoubleType)):
        column = column.astype("Float64")
    refuse_nested(own)
    if column.dtype == object and is_shifted(own):
        column = pd.to_datetime(column)
    items = listed(column, own) if column.dtype.kind in "mM" else column.tolist()
    for row in np.flatnonzero(column.isna().to_numpy()).tolist():
        items[row] = None
    return items


def value(scalar: Any) -> Any:
    if isinstance(scalar, pd.Series):
        return scalar.tolist()
    return None if pd.isna(scalar) is True or pd.isna(scalar) is np.True_ else scalar


def columns(table: Any) -> tuple[list[Any], list[Any]]:
    if not isinstance(table, pd.DataFrame):
        raise wrong_result(table, "a pandas DataFrame")
    return list(table.columns), [series for _, series in table.items()]
