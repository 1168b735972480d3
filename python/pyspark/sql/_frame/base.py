"""What every part of `DataFrame` stands on: the engine's frame, its columns, and the checks of arguments."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from _kindling import engine
from pyspark.errors import PySparkIndexError, PySparkTypeError
from pyspark.sql.column import Column, require, to_column

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame
    from pyspark.sql.session import SparkSession

ColumnOrName: TypeAlias = "Column | str"


def spread(arguments: Sequence[Any]) -> list[Any]:
    """Arguments that were given one by one, or as one list."""
    is_list = len(arguments) == 1 and isinstance(arguments[0], Iterable) and not isinstance(arguments[0], (str, Column))
    return list(arguments[0] if is_list else arguments)


def whole_number(value: Any, what: str) -> int:
    """Takes NumPy's integers too."""
    if isinstance(value, bool) or not hasattr(type(value), "__index__"):
        raise PySparkTypeError(f"{what} must be a whole number, but it is {value!r:.60}.", "NOT_INT")
    return int(value)


def is_position(column: Any) -> bool:
    return isinstance(column, int) and not isinstance(column, bool)


def names_in(subset: Any, what: str = "subset") -> Any:
    """One name or several as a list, or an argument that is left out."""
    if subset is None:
        return engine.wire.UNDEFINED
    require(subset, (str, list, tuple), "a column's name or a list of names", "NOT_LIST_OR_STR_OR_TUPLE", what)
    return [subset] if isinstance(subset, str) else list(subset)


class FrameBase:
    """The engine's frame, and what only Python knows about it."""

    _session: SparkSession | None = None
    _partitions = 1
    """The engine has no partitions. This is how many the program asked for, which `rdd` makes real."""
    _partition_keys: Sequence[Column] = ()
    _partition_id: Callable[[], Column] | None = None
    """The value of `spark_partition_id()`, where the rows are not simply dealt out in turn."""

    def __init__(self, ref: engine.Ref, sql_ctx: Any = None) -> None:
        require(ref, engine.Ref, "to be made by spark.createDataFrame or spark.read", "NOT_DATAFRAME", "A DataFrame")
        self._ref = ref
        self._session = getattr(sql_ctx, "sparkSession", sql_ctx)

    def _to_engine(self) -> engine.Ref:
        return self._ref

    @cached_property
    def _names(self) -> list[str]:
        return self._ref.call("columns")

    def _derived(self, ref: engine.Ref, *, shuffles: bool = False) -> DataFrame:
        """After a shuffle, Spark merges the partitions of a small table into one."""
        from pyspark.sql.dataframe import DataFrame

        frame = DataFrame(ref, self._session)
        if not shuffles:
            frame._partitions, frame._partition_id = self._partitions, self._partition_id
        return frame

    def _step(self, method: str, *args: Any, shuffles: bool = False) -> DataFrame:
        return self._derived(self._ref.call(method, *args), shuffles=shuffles)

    def _column_at(self, place: int) -> Column:
        if not -len(self._names) <= place < len(self._names):
            raise PySparkIndexError(f"There are only {len(self._names)} columns.", "INDEX_OUT_OF_RANGE")
        return Column(engine.service("frames.columnAt", self, self._names[place], place % len(self._names)))

    def _keys(self, cols: Sequence[Any]) -> list[Column]:
        """Columns, names, or positions from 1."""

        def key(column: Any) -> Column:
            if not is_position(column):
                return to_column(column)
            if column < 1:
                raise PySparkIndexError(f"Columns are counted from 1 here, not {column}.", "INDEX_NOT_POSITIVE")
            return self._column_at(column - 1)

        return self._located([key(column) for column in spread(cols)])

    def _located(self, columns: list[Column]) -> list[Column]:
        """The columns, with `spark_partition_id()` telling this frame's partitions apart."""
        if self._partitions == 1 or not engine.service("frames.usesPartitionId", columns):
            return columns
        dealt = self._partition_id() if self._partition_id else Column(engine.api("F.monotonically_increasing_id"))
        return [Column(ref) for ref in engine.service("frames.withPartitionId", columns, dealt % self._partitions)]
