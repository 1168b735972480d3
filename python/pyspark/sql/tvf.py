"""Functions that make a table."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from pyspark.sql import functions
from pyspark.sql.column import Column

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame
    from pyspark.sql.session import SparkSession

__all__ = ["TableValuedFunction"]


def _generated(name: str) -> Callable[..., DataFrame]:
    def table(self: TableValuedFunction, *args: Column) -> DataFrame:
        return self._session.range(1).select(getattr(functions, name)(*args))

    table.__name__, table.__doc__ = name, f"The rows that `{name}` makes of constant values."
    return table


class TableValuedFunction:
    """What `spark.tvf` gives."""

    def __init__(self, sparkSession: SparkSession) -> None:
        self._session = sparkSession
        self.range = sparkSession.range

    explode, explode_outer = _generated("explode"), _generated("explode_outer")
    posexplode, posexplode_outer = _generated("posexplode"), _generated("posexplode_outer")
    inline, inline_outer = _generated("inline"), _generated("inline_outer")
    json_tuple, stack = _generated("json_tuple"), _generated("stack")
