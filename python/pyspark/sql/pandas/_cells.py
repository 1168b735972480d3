"""A column from the engine as NumPy arrays, which can be cut and joined before they become pandas' or Arrow's."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyspark.sql import types as T
from pyspark.sql._tables import Batch
from pyspark.sql._values.decode import WireColumn, decode

DTYPES: dict[type, str] = {
    T.BooleanType: "bool",
    T.ByteType: "int8",
    T.ShortType: "int16",
    T.IntegerType: "int32",
    T.LongType: "int64",
    T.FloatType: "float32",
    T.DoubleType: "float64",
    T.TimestampType: "datetime64[us]",
    T.TimestampNTZType: "datetime64[us]",
    T.DayTimeIntervalType: "timedelta64[us]",
}
"""Values of the other types are Python's objects."""


def objects(values: Sequence[Any]) -> Any:
    """An array of one dimension, even where the values are lists."""
    return np.fromiter(values, object, len(values))


@dataclass
class Cells:
    type: T.DataType
    data: Any
    is_null: Any

    @staticmethod
    def of(column: WireColumn, own: T.DataType) -> Cells:
        is_null = np.zeros(column["length"], bool)
        is_null[np.asarray(column["nulls"], int)] = True
        dtype = DTYPES.get(type(own))
        data = np.asarray(memoryview(column["values"])).astype(dtype) if dtype else objects(decode(column, own))
        return Cells(own, data, is_null)

    @staticmethod
    def joined(parts: Sequence[Cells], own: T.DataType) -> Cells:
        if len(parts) == 1:
            return parts[0]
        if not parts:
            return Cells(own, np.empty(0, DTYPES.get(type(own), object)), np.empty(0, bool))
        return Cells(
            own, np.concatenate([part.data for part in parts]), np.concatenate([part.is_null for part in parts])
        )

    def __getitem__(self, rows: Any) -> Cells:
        return Cells(self.type, self.data[rows], self.is_null[rows])


def cells_of(batch: Batch, types: Sequence[T.DataType]) -> list[Cells]:
    return list(map(Cells.of, batch["columns"], types))


def joined(tables: Iterable[Sequence[Cells]], types: Sequence[T.DataType]) -> list[Cells]:
    parts = list(tables)
    return [Cells.joined([table[at] for table in parts], own) for at, own in enumerate(types)]
