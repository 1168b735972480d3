"""RDDs: collections of Python values in partitions, which are computed lazily."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import chain
from typing import TYPE_CHECKING, Any, Generic, NoReturn, TypeVar

from pyspark.core import _stored
from pyspark.core._actions import BoundedFloat
from pyspark.core._copies import batches, block_of
from pyspark.core._hashing import portable_hash
from pyspark.core._nodes import Node
from pyspark.core._pairs import Pairs
from pyspark.core._rdd_base import Partitioner
from pyspark.core._transformations import even_slices
from pyspark.errors import AnalysisException, PySparkAttributeError, unsupported

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame

__all__ = ["RDD", "BoundedFloat", "Partitioner", "PipelinedRDD", "RDDBarrier", "portable_hash"]

T_co = TypeVar("T_co", covariant=True)

_MOST_STREAMED = 8
"""Each partition that streams is a query of its own."""
_OF_FRAMES = frozenset({"show", "printSchema", "select", "where", "withColumn", "toPandas", "write", "columns", "head"})


def refused(name: str, instead: str) -> Callable[..., NoReturn]:
    """A method that says what to use instead."""

    def method(*args: Any, **options: Any) -> NoReturn:
        raise unsupported(name, f"Use {instead}.")

    method.__doc__ = f"Kindling lacks this. Use {instead}."
    return method


class RDD(Pairs, Generic[T_co]):
    """A collection of Python values in partitions. Make one with `sc.parallelize`, `sc.textFile` or `df.rdd`."""

    def toDF(self, schema: Any = None, sampleRatio: float | None = None) -> DataFrame:
        """A DataFrame of the elements, which are rows, tuples or dicts. `schema` may be just the columns' names."""
        from pyspark.sql import SparkSession

        return SparkSession.builder.getOrCreate().createDataFrame(self, schema, sampleRatio)

    def saveAsTextFile(self, path: _stored.Path, compressionCodecClass: str | None = None) -> None:
        """Writes a new folder, with a file for each partition and a line for each element."""
        _stored.save(path, self._parts(_stored.text_of), compressionCodecClass)

    def saveAsPickleFile(self, path: _stored.Path, batchSize: int = 10) -> None:
        """Writes a new folder that `sc.pickleFile` reads. Spark cannot read it."""
        _stored.save(path, self._parts(_stored.pickled))

    def _parts(self, encode: Callable[[Iterable[Any]], bytes]) -> Iterator[bytes]:
        yield from self._per_partition(lambda items: [encode(items)])

    def barrier(self) -> RDDBarrier[T_co]:
        """For `mapPartitions`, whose tasks here run one after another and cannot wait for each other."""
        return RDDBarrier(self)

    saveAsSequenceFile = refused("RDD.saveAsSequenceFile", "saveAsPickleFile or saveAsTextFile")
    saveAsHadoopFile = refused("RDD.saveAsHadoopFile", "saveAsTextFile or toDF().write")
    saveAsHadoopDataset = refused("RDD.saveAsHadoopDataset", "saveAsTextFile or toDF().write")
    saveAsNewAPIHadoopFile = refused("RDD.saveAsNewAPIHadoopFile", "saveAsTextFile or toDF().write")
    saveAsNewAPIHadoopDataset = refused("RDD.saveAsNewAPIHadoopDataset", "saveAsTextFile or toDF().write")
    collectWithJobGroup = refused("RDD.collectWithJobGroup", "collect")
    withResources = refused("RDD.withResources", "the RDD as it is")

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            way = " That is a DataFrame's: call toDF() first, or see some elements with take(5)." * (name in _OF_FRAMES)
            raise PySparkAttributeError(message=f"'RDD' object has no attribute '{name}'.{way}")


PipelinedRDD = RDD
"""Spark's class for the result of `map` and its kin."""


class RDDBarrier(Generic[T_co]):
    """What `RDD.barrier` returns."""

    def __init__(self, rdd: RDD[T_co]) -> None:
        self.rdd = rdd
        self.mapPartitions, self.mapPartitionsWithIndex = rdd.mapPartitions, rdd.mapPartitionsWithIndex


def rdd_of_frame(frame: DataFrame) -> RDD[Any]:
    """A DataFrame's rows. A few partitions each stream from the engine. More are read together, at the first action."""
    from pyspark.sql import _tables, functions
    from pyspark.sql.types._row import rows_of

    count = frame._partitions
    ranges = cache(lambda: even_slices(frame.count(), count))

    def rows(source: DataFrame) -> Iterator[Any]:
        return chain.from_iterable(_tables.row_batches(source._ref, source.schema))

    def rows_in(index: int) -> Iterator[Any]:
        if count == 1:
            return rows(frame)
        part = ranges()[index]
        return rows(frame.offset(part.start).limit(part.stop - part.start))

    def divided() -> list[list[Any]]:
        if frame._partition_id is not None:
            parts: list[list[Any]] = [[] for _ in range(count)]
            # The columns that decided the partitions may have been dropped since.
            with suppress(AnalysisException):
                for *values, index in rows(frame.select("*", functions.spark_partition_id())):
                    parts[index].append(values)
                return [rows_of(frame.columns, part) for part in parts]
        whole = list(rows(frame))
        return [whole[part] for part in even_slices(len(whole), count)]

    node = Node("MapPartitionsRDD", "rdd", lambda: [partial(rows_in, index) for index in range(count)])
    if count > _MOST_STREAMED or (count > 1 and frame._partition_id is not None):
        node.prepare = lambda _: node.settle([list(map(block_of, batches(part))) for part in divided()])
    return RDD(frame.sparkSession.sparkContext, node)
