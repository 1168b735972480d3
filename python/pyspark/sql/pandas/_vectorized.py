"""Calls a `pandas_udf` or an `arrow_udf` on the batches that the engine sends."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from itertools import pairwise
from typing import Any

from pyspark.errors import PySparkRuntimeError
from pyspark.sql._tables import Batch
from pyspark.sql._values.decode import WireColumn
from pyspark.sql._values.encode import encode
from pyspark.sql._values.engine_types import from_engine
from pyspark.sql._values.eval_types import AGGREGATES, ITERATORS, ArrowUDFType
from pyspark.sql._values.fitting import as_arrow
from pyspark.sql.pandas._cells import Cells, cells_of, joined
from pyspark.sql.pandas._library import library, wrong_result
from pyspark.sql.types import DataType, StructType


class Vectorized:
    def __init__(self, function: Callable[..., Any], result: DataType, eval_type: int) -> None:
        self._function, self._result, self._eval_type = function, result, eval_type
        self._is_arrow = eval_type >= ArrowUDFType.SCALAR
        self._library = library(self._is_arrow)

    def callbacks(self) -> dict[str, Callable[..., Any]]:
        if self._eval_type in AGGREGATES:
            return {"apply": self._by_group, "prepare": self._by_frame}
        return {"apply": self._by_batch}

    def _by_batch(self, batch: Batch, types: list[Any]) -> WireColumn:
        if batch["length"] == 0:
            return encode([], self._result)
        arguments = tuple(map(self._argument, batch["columns"], map(from_engine, types)))
        if self._eval_type not in ITERATORS:
            results = [self._function(*arguments)]
        elif not isinstance(
            results := self._function(iter([arguments] if len(arguments) > 1 else arguments)), Iterable
        ):
            raise wrong_result(results, "an iterator")
        values = [value for result in results for value in self._library.values(result, self._result)]
        if len(values) != batch["length"]:
            raise PySparkRuntimeError(
                f"The function was given {batch['length']} rows and returned {len(values)}. It must return a value for each. To change the number of rows, use mapInPandas.",
                "SCHEMA_MISMATCH_FOR_PANDAS_UDF",
            )
        return encode(values, self._result, as_arrow)

    def _argument(self, column: WireColumn, own: DataType) -> Any:
        if isinstance(own, StructType) and not self._is_arrow:
            members = map(Cells.of, column["children"], (field.dataType for field in own))
            return self._library.table(list(members), own.names)
        return self._library.column(Cells.of(column, own))

    def _reduced(self, columns: list[Cells], start: int, end: int) -> Any:
        return self._library.value(self._function(*(self._library.column(cells[start:end]) for cells in columns)))

    def _by_group(self, batch: Batch, types: list[Any]) -> WireColumn:
        """The one argument is each group's array of structs."""
        [groups] = batch["columns"]
        member_types = [from_engine(field["type"]) for field in types[0]["element"]["fields"]]
        columns = list(map(Cells.of, groups["children"][0]["children"], member_types))
        values = [self._reduced(columns, start, end) for start, end in pairwise(groups["offsets"])]
        return encode(values, self._result, as_arrow)

    def _by_frame(self, batches: list[Batch], types: list[Any]) -> Callable[[Batch], WireColumn]:
        """The first column is each row's place in the window's order, from 1."""
        own_types = list(map(from_engine, types))
        places, *columns = joined((cells_of(batch, own_types) for batch in batches), own_types)
        order = places.data.argsort()
        columns = [cells[order] for cells in columns]

        # All rows of a partition often have one frame. An empty frame has the ends 0 and 0.
        @cache
        def reduced(first: int, last: int) -> Any:
            return self._reduced(columns, max(first - 1, 0), last)

        def apply(frames: Batch) -> WireColumn:
            return encode(list(map(reduced, *(ends["values"] for ends in frames["columns"]))), self._result, as_arrow)

        return apply
