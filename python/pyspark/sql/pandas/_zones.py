"""As in Spark, a time in pandas or Arrow that has no zone is on the clocks of the session's."""

from __future__ import annotations

from array import array
from typing import Any

import numpy as np

from _kindling import engine
from pyspark.errors import unsupported
from pyspark.sql import types as T

_MICROSECONDS = 1_000_000


def is_shifted(own: T.DataType) -> bool:
    """Whether the type is that of instants, and the session's clocks are not UTC's."""
    return isinstance(own, T.TimestampType) and not engine.service("values.isUtc")


def refuse_nested(own: T.DataType) -> None:
    parts: list[T.DataType] = []
    match own:
        case T.ArrayType():
            parts = [own.elementType]
        case T.MapType():
            parts = [own.keyType, own.valueType]
        case T.StructType():
            parts = [field.dataType for field in own]
    for part in parts:
        if is_shifted(part):
            way_out = "Make them columns of their own, or cast them to timestamp_ntz."
            raise unsupported("timestamps inside arrays, maps or structs in pandas, outside the zone UTC", way_out)
        refuse_nested(part)


def _offsets(times: Any, are_clocks: bool) -> Any:
    seconds = np.where(np.isnat(times), 0, times.astype(np.int64) // _MICROSECONDS).astype(float)
    offsets = engine.service("values.zoneOffsets", array("d", seconds.tobytes()), are_clocks)
    return np.asarray(offsets).astype("timedelta64[s]")


def on_clocks(instants: Any) -> Any:
    """Both this and `from_clocks` take NumPy's times in microseconds."""
    return instants + _offsets(instants, are_clocks=False)


def from_clocks(clocks: Any) -> Any:
    return clocks - _offsets(clocks, are_clocks=True)
