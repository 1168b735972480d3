"""Tables on their way out of the engine and into it, in columns and in batches."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, cast

from _kindling import engine
from _kindling.engine import Ref
from pyspark.sql._values.decode import decode_rows
from pyspark.sql._values.encode import encode_rows
from pyspark.sql._values.engine_types import fields_of, from_engine
from pyspark.sql._values.fitting import Fit, as_row
from pyspark.sql._values.verify import verify
from pyspark.sql.types import Row, StructType

Batch = dict[str, Any]
"""Its `length` and its `columns`."""

BATCH_ROWS = 16_384


def schema_of(ref: Ref) -> StructType:
    return cast(StructType, from_engine(engine.service("values.schema", ref)))


def column_batches(ref: Ref, is_collected: bool = False, rows: int = BATCH_ROWS) -> Iterator[Batch]:
    """None is empty. Dropping the iterator frees the query. Rows that are collected must fit the engine's limit."""
    cursor = engine.service("values.collect" if is_collected else "values.stream", ref, rows)
    while (batch := cursor.call("next")) is not None:
        if batch["length"] > 0:
            yield batch


def row_batches(ref: Ref, schema: StructType, is_collected: bool = False) -> Iterator[list[Row]]:
    for batch in column_batches(ref, is_collected):
        yield decode_rows(batch["length"], batch["columns"], schema)


def collect(ref: Ref, schema: StructType) -> list[Row]:
    return list(chain.from_iterable(row_batches(ref, schema, is_collected=True)))


def encoded_rows(rows: Iterator[Any], schema: StructType, fit: Fit = as_row, verifies: bool = False) -> Iterator[Batch]:
    while batch := list(islice(rows, BATCH_ROWS)):
        if verifies:
            verify(batch, schema)
        yield encode_rows(batch, schema, fit)


def frame_of(schema: StructType, batches: Iterable[Batch]) -> Ref:
    fields = fields_of(schema)
    return _table_of(schema, batches).call("frame", fields)


def lazy_frame_of(schema: StructType, make: Callable[[], Iterable[Batch]]) -> Ref:
    """`make` is called when an action first needs the rows."""
    return engine.service("values.lazyFrame", fields_of(schema), lambda: _table_of(schema, make()))


def _table_of(schema: StructType, batches: Iterable[Batch]) -> Ref:
    table, is_empty = engine.service("values.newTable"), True
    for batch in batches:
        table.call("add", batch)
        is_empty = False
    if is_empty:
        table.call("add", encode_rows([], schema))
    return table
