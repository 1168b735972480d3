"""Functions from a DataFrame's batches to other rows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from pyspark.core._copies import Snapshot
from pyspark.sql._tables import column_batches, lazy_frame_of, schema_of
from pyspark.sql._values.engine_types import as_struct

if TYPE_CHECKING:
    from _kindling.engine import Ref
    from pyspark.sql.dataframe import DataFrame
    from pyspark.sql.types import StructType


class PandasMapOpsMixin:
    _ref: Ref

    def mapInPandas(
        self, func: Callable[..., Any], schema: StructType | str, barrier: bool = False, profile: Any = None
    ) -> DataFrame:
        """The rows that `func` yields, as pandas DataFrames of any length, from an iterator of this one's batches."""
        return _mapped(self._ref, func, schema, is_arrow=False)

    def mapInArrow(
        self, func: Callable[..., Any], schema: StructType | str, barrier: bool = False, profile: Any = None
    ) -> DataFrame:
        """As `mapInPandas`, with pyarrow RecordBatches."""
        return _mapped(self._ref, func, schema, is_arrow=True)


def _mapped(ref: Ref, func: Callable[..., Any], schema: StructType | str, is_arrow: bool) -> DataFrame:
    from pyspark.sql.dataframe import DataFrame
    from pyspark.sql.pandas._cells import cells_of
    from pyspark.sql.pandas._library import batches_of, library, matched, wrong_result

    lib, given, made, function = (
        library(is_arrow),
        schema_of(ref),
        as_struct(schema, "The schema"),
        Snapshot(func).restore(),
    )

    def inputs() -> Iterator[Any]:
        for batch in column_batches(ref):
            table = lib.table(cells_of(batch, [field.dataType for field in given]), given.names)
            yield from table.to_batches() if is_arrow else [table]

    def outputs() -> Iterator[list[list[Any]]]:
        tables = function(inputs())
        if not isinstance(tables, Iterable) or hasattr(tables, "columns"):
            raise wrong_result(tables, "an iterator of tables, as with yield")
        return (matched(lib, table, made, drops_others=True) for table in tables)

    return DataFrame(lazy_frame_of(made, lambda: batches_of(outputs(), made)))
