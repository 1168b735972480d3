"""An RDD's identity, storage and lineage. The other parts of the class build on this."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pickle import PicklingError
from typing import TYPE_CHECKING, Any, NoReturn, cast

from pyspark.core import _nodes
from pyspark.core._nodes import Node
from pyspark.core._steps import Step, on_partition
from pyspark.errors import PySparkRuntimeError, PySparkTypeError, PySparkValueError
from pyspark.storagelevel import StorageLevel
from pyspark.taskcontext import TaskSettings

if TYPE_CHECKING:
    from pyspark.core.context import SparkContext
    from pyspark.core.rdd import RDD


@dataclass(frozen=True)
class Partitioner:
    """Says which partition a key is in."""

    numPartitions: int
    partitionFunc: Callable[[Any], int]

    def __call__(self, k: Any) -> int:
        return self.partitionFunc(k) % self.numPartitions


def require_function(value: Any, operation: str) -> None:
    if not callable(value):
        raise PySparkTypeError(
            message=f"{operation} takes a function, such as lambda x: …, but got {value!r:.60}.",
            errorClass="NOT_CALLABLE",
            messageParameters={"arg_name": "f", "arg_type": type(value).__name__},
        )


def require_partitions(count: Any, operation: str) -> int:
    if not hasattr(count, "__index__") or count < 1:
        raise PySparkValueError(message=f"{operation} needs a whole number of partitions, 1 or more, not {count!r}.")
    return int(count)


def only_on_driver(what: str) -> PicklingError:
    return PicklingError(
        f"A function that is given to an RDD uses {what}, which only the driver has. Use a join instead, or "
        "collect what the function needs into a variable first. If it is a method, `self` brings all its attributes."
    )


class RDDBase:
    """A node of the graph, and the steps that follow it."""

    def __init__(
        self,
        ctx: SparkContext,
        source: Node,
        partitioner: Partitioner | None = None,
        steps: tuple[Step, ...] = (),
        operation: str = "",
    ) -> None:
        self.ctx, self.partitioner = ctx, partitioner
        self.is_cached = self.is_checkpointed = False
        self._source, self._steps, self._operation = source, steps, operation
        self._checkpoint_folder: str | None = None

    @cached_property
    def _node(self) -> Node:
        """Fixes the values of the variables that the steps use. It is asked for just when Spark would pickle them."""
        return _nodes.piped(self._source, self._operation, self._steps) if self._steps else self._source

    def _of(self, node: Node, partitioner: Partitioner | None = None) -> RDD[Any]:
        return cast("RDD[Any]", type(self)(self.ctx, node, partitioner))

    def _then(self, operation: str, *steps: Step, keeps_keys: bool = False) -> RDD[Any]:
        for step in steps:
            for function in step.functions:
                require_function(function, operation)
        source, earlier = (self._node, ()) if self.is_cached or self.is_checkpointed else (self._source, self._steps)
        partitioner = self.partitioner if keeps_keys else None
        return cast("RDD[Any]", type(self)(self.ctx, source, partitioner, earlier + steps, operation))

    def _batches(self, partitions: Iterable[int] | None = None) -> Iterator[list[Any]]:
        self.ctx._require_running()
        return _nodes.run_job(self._node, partitions, TaskSettings(self.ctx._properties, self.ctx.environment))

    def _per_partition(
        self, function: Callable[[Iterator[Any]], Iterable[Any]], partitions: Iterable[int] | None = None
    ) -> Iterator[Any]:
        """Runs a job, and gives what the function makes of each partition."""
        results = self._then("an action", on_partition(lambda _, items: function(items)))
        return chain.from_iterable(results._batches(partitions))

    @property
    def context(self) -> SparkContext:
        """The context that made it."""
        return self.ctx

    def id(self) -> int:
        """A number that no other RDD has."""
        return self._node.lineage.id

    def name(self) -> str | None:
        """Its name, if it has one."""
        return self._node.lineage.name

    def setName(self, name: str) -> RDD[Any]:
        """Names it, and returns it."""
        self._node.lineage.name = name
        return cast("RDD[Any]", self)

    def getNumPartitions(self) -> int:
        """How many partitions it has."""
        return _nodes.partition_count(self._source)

    def toDebugString(self) -> bytes:
        """What it is computed from, a line for each RDD. Each shuffle moves the lines to the right."""
        _nodes.partition_count(self._node)
        return "\n".join(self._node.lineage.lines()).encode()

    def cache(self) -> RDD[Any]:
        """Keeps each partition in memory once an action has computed it."""
        return self.persist()

    def persist(self, storageLevel: StorageLevel = StorageLevel.MEMORY_ONLY) -> RDD[Any]:
        """As `cache`. Every level keeps the partitions in memory."""
        if not isinstance(storageLevel, StorageLevel):
            raise PySparkTypeError(
                message=f"persist takes a level such as StorageLevel.MEMORY_ONLY, not {storageLevel!r}."
            )
        node = self._node
        if node.lineage.level is not None and repr(node.lineage.level) != repr(storageLevel):
            raise PySparkRuntimeError(
                message=f'This RDD is already kept as "{node.lineage.level}". Call unpersist() before choosing another level.'
            )
        self.is_cached, node.lineage.level, node.kept = True, storageLevel, node.kept or {}
        return cast("RDD[Any]", self)

    def unpersist(self, blocking: bool = False) -> RDD[Any]:
        """Frees what `cache` kept."""
        node = self._node
        self.is_cached, node.lineage.level, node.kept, node.derived = False, None, None, {}
        return cast("RDD[Any]", self)

    def getStorageLevel(self) -> StorageLevel:
        """The level that `persist` was given."""
        return self._node.lineage.level or StorageLevel(False, False, False, False, 1)

    def checkpoint(self) -> None:
        """The next action keeps all its elements, in memory, and frees the RDDs that it came from."""
        folder = self.ctx.getCheckpointDir()
        if folder is None:
            raise PySparkRuntimeError(
                message="checkpoint() needs sc.setCheckpointDir(folder) first. localCheckpoint() needs no folder."
            )
        self.localCheckpoint()
        self._checkpoint_folder = folder

    def localCheckpoint(self) -> None:
        """As `checkpoint`, with no need for a folder."""
        if not self.is_checkpointed:
            _nodes.checkpoint(self._node)
        self.is_checkpointed = True

    def isCheckpointed(self) -> bool:
        """Whether an action has made its checkpoint."""
        return self.is_checkpointed and self._node.prepare is None

    def isLocallyCheckpointed(self) -> bool:
        """Whether `localCheckpoint` was called."""
        return self.is_checkpointed and self._checkpoint_folder is None

    def getCheckpointFile(self) -> str | None:
        """The name of its checkpoint, once that is made. The elements are in memory, and not in that folder."""
        return (
            f"{self._checkpoint_folder}/rdd-{self.id()}" if self._checkpoint_folder and self.isCheckpointed() else None
        )

    def cleanShuffleDependencies(self, blocking: bool = False) -> None:
        """Has nothing to do: a shuffle's data goes as soon as no RDD can need it."""

    def __repr__(self) -> str:
        return str(self._node.lineage)

    def __reduce__(self) -> NoReturn:
        raise only_on_driver("another RDD")
