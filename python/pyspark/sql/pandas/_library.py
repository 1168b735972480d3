"""What pandas and Arrow have in common, so that each kind of function is written once for both."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol

from pyspark.errors import PySparkRuntimeError, PySparkTypeError
from pyspark.sql._tables import BATCH_ROWS, Batch
from pyspark.sql._values.encode import encode
from pyspark.sql._values.fitting import as_arrow
from pyspark.sql.types import DataType, StructType

if TYPE_CHECKING:
    from pyspark.sql.pandas._cells import Cells


class Library(Protocol):
    """The modules `_pandas` and `_arrow`."""

    def column(self, cells: Cells) -> Any: ...

    def table(self, columns: Sequence[Cells], names: Sequence[str]) -> Any: ...

    def values(self, column: Any, own: DataType) -> list[Any]:
        """A column that a user made, as Python's values."""

    def value(self, scalar: Any) -> Any: ...

    def columns(self, table: Any) -> tuple[list[Any], list[Any]]:
        """The labels and the columns of a table that a user made."""


def library(is_arrow: bool) -> Library:
    module: Any = import_module("pyspark.sql.pandas._arrow" if is_arrow else "pyspark.sql.pandas._pandas")
    return module


def wrong_result(result: Any, wanted: str) -> Exception:
    kind = type(result).__name__
    return PySparkTypeError(f"The function must return {wanted}, but it returned a {kind}.", "UDF_RETURN_TYPE")


def matched(lib: Library, table: Any, schema: StructType, drops_others: bool = False) -> list[list[Any]]:
    """A table's values in the schema's order: by name where its labels are texts, and by place otherwise."""
    labels, columns = lib.columns(table)
    if not labels:
        return [[] for _ in schema]
    if any(isinstance(label, str) for label in labels) and labels != schema.names:
        if not set(schema.names) <= set(labels) or not (drops_others or set(labels) <= set(schema.names)):
            message = f"The function returned the columns {labels}, but its schema has {schema.names}."
            raise PySparkRuntimeError(message, "RESULT_COLUMN_NAMES_MISMATCH")
        columns = [columns[labels.index(name)] for name in schema.names]
    if len(columns) < len(schema) or (len(columns) > len(schema) and not drops_others):
        message = f"The function returned {len(columns)} columns, but its schema has {len(schema)}."
        raise PySparkRuntimeError(message, "RESULT_COLUMN_SCHEMA_MISMATCH")
    return [lib.values(column, field.dataType) for column, field in zip(columns, schema, strict=False)]


def batches_of(tables: Iterable[list[list[Any]]], schema: StructType) -> Iterator[Batch]:
    """Tables, each a list of columns of values. Small ones share a batch."""
    waiting: list[list[Any]] = [[] for _ in schema]

    def taken() -> Batch:
        length = len(waiting[0])
        columns = [encode(values, field.dataType, as_arrow) for values, field in zip(waiting, schema, strict=True)]
        for values in waiting:
            values.clear()
        return {"length": length, "columns": columns}

    for table in tables:
        for values, more in zip(waiting, table, strict=True):
            values.extend(more)
        if waiting and len(waiting[0]) >= BATCH_ROWS:
            yield taken()
    if waiting and waiting[0]:
        yield taken()
