"""Caches, partitions and hints, none of which changes a DataFrame's rows."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

from _kindling import engine
from pyspark.errors import IllegalArgumentException
from pyspark.sql._frame.base import ColumnOrName, FrameBase, spread, whole_number
from pyspark.sql.column import Column, require, to_column
from pyspark.storagelevel import StorageLevel

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame

_Self = TypeVar("_Self", bound="Layout")


def _count_of(partitions: Any) -> int:
    if whole_number(partitions, "The number of partitions") < 1:
        raise IllegalArgumentException(f"The number of partitions must be 1 or more, but it is {partitions}.")
    return int(partitions)


class Layout(FrameBase):
    """The methods of a DataFrame that say where its rows are kept."""

    is_cached = False
    _level = StorageLevel.MEMORY_AND_DISK_DESER

    def cache(self: _Self) -> _Self:
        """Keeps the rows in memory from the next action on, so that they are not computed again."""
        return self.persist()

    def persist(self: _Self, storageLevel: StorageLevel = StorageLevel.MEMORY_AND_DISK_DESER) -> _Self:
        """As `cache`. The level is remembered, and the rows stay in memory whatever it is."""
        require(storageLevel, StorageLevel, "a level such as StorageLevel.MEMORY_ONLY", "NOT_STORAGE_LEVEL", "persist")
        if not self.is_cached:
            self._level = storageLevel
        self._ref.call("cache")
        self.is_cached = True
        return self

    def unpersist(self: _Self, blocking: bool = False) -> _Self:
        """Frees what `cache` kept."""
        self._ref.call("unpersist")
        self.is_cached = False
        return self

    @property
    def storageLevel(self) -> StorageLevel:
        """The level that the rows are cached at, or `StorageLevel.NONE`."""
        return self._level if engine.service("frames.isCached", self) else StorageLevel.NONE

    def checkpoint(self, eager: bool = True) -> DataFrame:
        """The same rows, cut loose from the steps that made them: now, or without `eager` at the next action."""
        return self._step("checkpoint", bool(eager))

    def localCheckpoint(self, eager: bool = True, storageLevel: StorageLevel | None = None) -> DataFrame:
        """The same as `checkpoint`."""
        return self.checkpoint(eager)

    def hint(self, name: str, *parameters: Any) -> DataFrame:
        """Advice for Spark's planner, such as `"broadcast"`. Here it changes only the plan's diagram."""
        require(name, str, "a name", "NOT_STR", "hint")
        return self._step("hint", name, *(own for own in parameters if isinstance(own, (str, int))))

    def withWatermark(self, eventTime: str, delayThreshold: str) -> DataFrame:
        """Changes nothing, as in Spark for a table that is no stream."""
        return self._derived(self._ref)

    def coalesce(self, numPartitions: int) -> DataFrame:
        """The same rows in at most this many partitions."""
        count = _count_of(numPartitions)
        frame = self._step("coalesce", count)
        frame._partitions = min(self._partitions, count)
        return frame

    def repartition(self, numPartitions: int | ColumnOrName, *cols: ColumnOrName) -> DataFrame:
        """The same rows in so many partitions, by the hash of any columns. Only `rdd` and `spark_partition_id` see them."""
        frame, keys = self._in_partitions(numPartitions, cols)
        frame._partition_keys = keys
        if keys:
            count = frame._partitions
            frame._partition_id = lambda: Column(engine.api("F.pmod", engine.api("F.hash", *keys), count))
        return frame

    def repartitionByRange(self, numPartitions: int | ColumnOrName, *cols: ColumnOrName) -> DataFrame:
        """The rows in the order of the columns, cut into so many partitions."""
        frame, keys = self._in_partitions(numPartitions, cols, by_range=True)
        count, rows = frame._partitions, self._ref
        frame = frame.sortWithinPartitions(*keys)

        def partition_id() -> Column:
            rank = Column(engine.api("F.rank").call("over", engine.api("Window.orderBy", keys)))
            return ((rank - 1) * count / max(1, rows.call("count"))).cast("int")

        frame._partition_id = partition_id
        return frame

    def repartitionById(self, numPartitions: int, partitionIdCol: ColumnOrName) -> DataFrame:
        """The same rows, each in the partition that a column numbers."""
        frame, [key] = self._in_partitions(_count_of(numPartitions), [partitionIdCol])
        frame._partition_id = lambda: Column(engine.api("F.pmod", key, numPartitions))
        return frame

    def _in_partitions(self, first: Any, cols: Any, *, by_range: bool = False) -> tuple[DataFrame, list[Column]]:
        has_count = not isinstance(first, (str, Column, list))
        keys = [to_column(column) for column in spread(cols if has_count else [first, *cols])]
        spread_by = [key.asc() for key in keys] if by_range else keys
        frame = self._step("repartition", *([_count_of(first)] if has_count else []), *spread_by, shuffles=True)
        if keys:
            frame.sort(*keys)  # A wrong name fails here.
        conf = frame.sparkSession.conf
        if has_count or conf.get("spark.sql.adaptive.enabled") == "false":
            frame._partitions = _count_of(first if has_count else int(conf.get("spark.sql.shuffle.partitions")))
        return frame, keys
