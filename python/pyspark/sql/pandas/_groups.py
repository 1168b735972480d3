"""Calls a function on each group. The engine sorts the rows by group, so that only one is held at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from inspect import getfullargspec
from itertools import groupby, islice, pairwise
from operator import itemgetter
from typing import Any

import numpy as np

from _kindling import engine
from _kindling.engine import Ref
from pyspark.core._copies import Snapshot
from pyspark.errors import IllegalArgumentException, PySparkValueError
from pyspark.sql._tables import column_batches, lazy_frame_of, schema_of
from pyspark.sql._values.engine_types import as_struct
from pyspark.sql._values.eval_types import hints_of, is_iterator
from pyspark.sql.column import Column
from pyspark.sql.pandas._cells import Cells, cells_of, joined
from pyspark.sql.pandas._library import batches_of, library, matched
from pyspark.sql.types import DataType


def applied_to_groups(
    sides: list[tuple[Ref, list[Column]]], func: Callable[..., Any], schema: Any, is_arrow: bool
) -> Ref:
    if len({len(keys) for _, keys in sides}) > 1:
        raise IllegalArgumentException("Both sides of a cogroup must have the same number of keys.")
    parameters = getfullargspec(func).args[hasattr(func, "__self__") :]
    if len(parameters) not in (len(sides), len(sides) + 1):
        wanted = "a group" if len(sides) == 1 else "the two groups"
        message = f"The function must take {wanted}, or the key and {wanted}, but its parameters are {parameters}."
        raise PySparkValueError(message, "INVALID_PANDAS_UDF")
    lib, made, function = library(is_arrow), as_struct(schema, "The schema"), Snapshot(func).restore()
    takes_batches = len(sides) == 1 and any(map(is_iterator, hints_of(func)[0]))
    names = [schema_of(ref).names for ref, _ in sides]
    rows = engine.service("values.byGroup", sides)
    key_count = len(sides[0][1])

    def outputs() -> Iterator[list[list[Any]]]:
        for side_of, *others in _groups(rows):
            columns = iter(others)
            keys = list(islice(columns, key_count))
            ends = np.searchsorted(side_of.data, range(len(sides) + 1))
            arguments = [
                lib.table([cells[start:end] for cells in islice(columns, len(own))], own)
                for own, (start, end) in zip(names, pairwise(ends), strict=True)
            ]
            if takes_batches:
                arguments = [iter(arguments[0].to_batches() if is_arrow else arguments)]
            if len(parameters) > len(sides):
                arguments.insert(0, tuple(lib.column(cells[:1])[0] for cells in keys))
            result = function(*arguments)
            for table in result if takes_batches else [result]:
                yield matched(lib, table, made)

    return lazy_frame_of(made, lambda: batches_of(outputs(), made))


def _groups(rows: Ref) -> Iterator[list[Cells]]:
    """Each group's columns, without the first, which numbers the groups."""
    types = [field.dataType for field in schema_of(rows)]
    for _, pieces in groupby(_pieces(rows, types), itemgetter(0)):
        yield joined(map(itemgetter(1), pieces), types[1:])


def _pieces(rows: Ref, types: list[DataType]) -> Iterator[tuple[int, list[Cells]]]:
    for batch in column_batches(rows):
        numbers, *columns = cells_of(batch, types)
        for start, end in pairwise([0, *(np.flatnonzero(np.diff(numbers.data)) + 1), batch["length"]]):
            yield numbers.data[start], [cells[start:end] for cells in columns]
