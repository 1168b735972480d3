"""Functions that make a table."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from _kindling import engine
from pyspark.sql.column import Column, to_column

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame
    from pyspark.sql.session import SparkSession

__all__ = ["TableValuedFunction"]


def _generated(name: str) -> Callable[..., DataFrame]:
    def table(self: TableValuedFunction, *args: Column, **named: Column) -> DataFrame:
        from pyspark.sql.dataframe import DataFrame

        columns = map(to_column, (*args, *named.values()))
        return DataFrame(engine.api(f"spark.tvf.{name}", *columns), self._session)

    table.__name__, table.__doc__ = (
        name,
        f"The rows that `{name}` makes of constants, or in `lateralJoin` of the columns that `outer()` marks.",
    )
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
