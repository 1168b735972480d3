"""The transformations of an RDD that need no keys."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, count, pairwise, zip_longest
from typing import TYPE_CHECKING, Any

from _kindling import engine
from pyspark.core import _nodes, _sampling, _steps
from pyspark.core._copies import batches, block_of
from pyspark.core._nodes import Node, Reader, readers_of
from pyspark.core._rdd_base import RDDBase, require_function, require_partitions
from pyspark.core._steps import Step, on_partition
from pyspark.errors import PySparkRuntimeError, PySparkTypeError, PySparkValueError, unsupported

if TYPE_CHECKING:
    from pyspark.core.rdd import RDD

_DEALT_TOGETHER = 10
"""`repartition` deals out runs of this many elements, as Spark's does."""


def require_rdd(value: Any, operation: str) -> None:
    if not isinstance(value, RDDBase):
        way = "Use its .rdd" if hasattr(type(value), "rdd") else "Make one with sc.parallelize"
        raise PySparkTypeError(message=f"{operation} takes an RDD, not a {type(value).__name__}. {way}.")


def size_of(items: Iterable[Any]) -> int:
    return sum(map(len, batches(items)))


def union_of(rdds: Sequence[RDDBase]) -> RDD[Any]:
    """RDDs that are partitioned alike stay so. Otherwise their partitions follow each other."""
    for rdd in rdds:
        require_rdd(rdd, "union")
    nodes, shared = [rdd._node for rdd in rdds], rdds[0].partitioner
    if shared and all(rdd.partitioner == shared for rdd in rdds):
        aligned = _nodes.regrouped(
            "PartitionerAwareUnionRDD", "union", nodes, lambda: zip(*map(readers_of, nodes), strict=True)
        )
        return rdds[0]._of(aligned, shared)
    return rdds[0]._of(Node("UnionRDD", "union", lambda: [read for node in nodes for read in readers_of(node)], nodes))


class Transformations(RDDBase):
    """Each returns a new RDD at once. Nothing is computed until an action asks."""

    def map(self, f: Callable[[Any], Any], preservesPartitioning: bool = False) -> RDD[Any]:
        """`f` of each element."""
        return self._then("map", Step(_steps.MAP, (f,)), keeps_keys=preservesPartitioning)

    def flatMap(self, f: Callable[[Any], Iterable[Any]], preservesPartitioning: bool = False) -> RDD[Any]:
        """All the items that `f` gives for each element."""
        return self._then("flatMap", Step(_steps.FLAT_MAP, (f,)), keeps_keys=preservesPartitioning)

    def filter(self, f: Callable[[Any], Any]) -> RDD[Any]:
        """The elements for which `f` is true."""
        return self._then("filter", Step(_steps.FILTER, (f,)), keeps_keys=True)

    def keyBy(self, f: Callable[[Any], Any]) -> RDD[Any]:
        """The pair `(f(x), x)` for each element."""
        return self._then("keyBy", Step(_steps.KEY_BY, (f,)))

    def mapPartitions(
        self, f: Callable[[Iterator[Any]], Iterable[Any]], preservesPartitioning: bool = False
    ) -> RDD[Any]:
        """What `f` yields or returns, given an iterator over each partition."""
        require_function(f, "mapPartitions")
        return self._then(
            "mapPartitions", on_partition(lambda _, items: _iterable(f(items))), keeps_keys=preservesPartitioning
        )

    def mapPartitionsWithIndex(
        self, f: Callable[[int, Iterator[Any]], Iterable[Any]], preservesPartitioning: bool = False
    ) -> RDD[Any]:
        """As `mapPartitions`, with the partition's index as the first argument of `f`."""
        require_function(f, "mapPartitionsWithIndex")
        step = on_partition(lambda index, items: _iterable(f(index, items)))
        return self._then("mapPartitionsWithIndex", step, keeps_keys=preservesPartitioning)

    mapPartitionsWithSplit = mapPartitionsWithIndex

    def glom(self) -> RDD[Any]:
        """Each partition as one list."""
        return self._then("glom", on_partition(lambda _, items: [list(items)]))

    def sample(self, withReplacement: bool, fraction: float, seed: int | None = None) -> RDD[Any]:
        """Takes each element with the chance `fraction`, or with replacement that many times on average."""
        _sampling.require_fraction(fraction)
        seed = _sampling.seed_or_any(seed)
        step = (
            _sampling.repeated(lambda _: fraction, True, seed)
            if withReplacement
            else _sampling.between(0, fraction, seed)
        )
        return self._then("sample", step, keeps_keys=True)

    def randomSplit(self, weights: Sequence[float], seed: int | None = None) -> list[RDD[Any]]:
        """Divides the elements at random among RDDs, in about these proportions."""
        total = float(sum(weights))
        if not total > 0 or min(weights) < 0:
            raise PySparkValueError(message=f"randomSplit needs weights of 0 or more, not all 0, but got {weights!r}.")
        seed = _sampling.seed_or_any(seed)
        ranges = pairwise(accumulate((weight / total for weight in weights), initial=0.0))
        return [self._then("randomSplit", _sampling.between(low, high, seed), keeps_keys=True) for low, high in ranges]

    def union(self, other: RDD[Any]) -> RDD[Any]:
        """The elements of both, with any duplicates."""
        return union_of([self, other])

    def __add__(self, other: RDD[Any]) -> RDD[Any]:
        return self.union(other)

    def cartesian(self, other: RDD[Any]) -> RDD[Any]:
        """Every pair of an element of this RDD and one of `other`."""
        require_rdd(other, "cartesian")
        left, right = self._node, other._node

        def plan() -> list[Reader]:
            return [partial(_product, first, second) for first in readers_of(left) for second in readers_of(right)]

        return self._of(Node("CartesianRDD", "cartesian", plan, [left, right]))

    def zip(self, other: RDD[Any]) -> RDD[Any]:
        """Pairs the elements in order. Both need the same partitions, as when one is a `map` of the other."""
        require_rdd(other, "zip")
        if self.getNumPartitions() != other.getNumPartitions():
            raise PySparkValueError(
                message=f"zip needs as many partitions on each side, but they have {self.getNumPartitions()} and "
                f"{other.getNumPartitions()}. Make both from one RDD with map, or join them on zipWithIndex()."
            )
        nodes = [self._node, other._node]
        readers = [partial(_zipped, *pair) for pair in zip(*map(readers_of, nodes), strict=True)]
        return self._of(Node("ZippedPartitionsRDD", "zip", lambda: readers, nodes))

    def zipWithIndex(self) -> RDD[Any]:
        """Pairs each element with its place, from 0. With several partitions, it counts them now."""
        sizes = self._per_partition(lambda items: [size_of(items)]) if self.getNumPartitions() > 1 else []
        starts = list(accumulate(sizes, initial=0))
        return self._then("zipWithIndex", on_partition(lambda index, items: zip(items, count(starts[index]))))

    def zipWithUniqueId(self) -> RDD[Any]:
        """Pairs each element with a number of its own, with gaps. Of n partitions, the kth gets k, k + n, k + 2n…"""
        gap = self.getNumPartitions()
        return self._then("zipWithUniqueId", on_partition(lambda index, items: zip(items, count(index, gap))))

    def repartition(self, numPartitions: int) -> RDD[Any]:
        """Deals the elements out to this many partitions, ten at a time."""
        return self.coalesce(numPartitions, shuffle=True)

    def coalesce(self, numPartitions: int, shuffle: bool = False) -> RDD[Any]:
        """Joins neighbouring partitions until there are at most this many. With `shuffle`, it is `repartition`."""
        wanted = require_partitions(numPartitions, "repartition" if shuffle else "coalesce")
        if shuffle:
            dealt = self._then("repartition", on_partition(partial(_deal, wanted)))
            return self._of(_nodes.shuffled(dealt._node, "repartition", wanted))
        parent = self._node

        def groups() -> list[list[Reader]]:
            readers = readers_of(parent)
            return [readers[part] for part in even_slices(len(readers), min(wanted, len(readers)))]

        return self._of(_nodes.regrouped("CoalescedRDD", "coalesce", [parent], groups))

    def pipe(self, command: str, env: dict[str, str] | None = None, checkCode: bool = False) -> RDD[Any]:
        """The lines that a program prints, given each partition's elements as lines. It needs `--python`."""
        if sys.platform == "emscripten":
            raise unsupported("RDD.pipe without `kindling run --python`", "Use mapPartitions with a Python function.")
        return self._then("pipe", on_partition(lambda _, items: _through(command, env or {}, checkCode, items)))


def even_slices(length: int, parts: int) -> list[slice]:
    return [slice(at * length // parts, (at + 1) * length // parts) for at in range(parts)]


def _iterable(result: Any) -> Iterable[Any]:
    try:
        return iter(result)
    except TypeError:
        raise PySparkTypeError(
            message=f"A function on partitions must yield its results or return a list, but it returned {result!r:.60}."
        ) from None


def _product(left: Reader, right: Reader) -> Iterator[Any]:
    # Each element of the left meets its own copies of the right.
    blocks = [block_of(batch) for batch in batches(right())]
    return ((first, second) for first in left() for block in blocks for second in block())


def _zipped(left: Reader, right: Reader) -> Iterator[Any]:
    for first, second in zip_longest(batches(left()), batches(right()), fillvalue=()):
        if len(first) != len(second):
            raise PySparkValueError(
                message="zip needs as many elements in each partition of both sides, and they differ. "
                "Make both from one RDD with map, or join them on zipWithIndex()."
            )
        yield from zip(first, second, strict=True)


def _deal(partitions: int, index: int, items: Iterator[Any]) -> Iterator[Any]:
    hands: dict[int, list[Any]] = {}
    start: int = engine.service("rdd.firstDealt", index, partitions) if partitions > 1 else 0
    for turn, run in enumerate(batches(items, _DEALT_TOGETHER), start + 1):
        hands.setdefault(turn % partitions, []).extend(run)
    return ((target, block_of(batch)) for target, hand in hands.items() for batch in batches(hand))


def _through(command: str, env: dict[str, str], checks: bool, items: Iterator[Any]) -> list[str]:
    import shlex
    import subprocess

    lines = "".join(str(item).rstrip("\n") + "\n" for item in items)
    done = subprocess.run(shlex.split(command), input=lines.encode(), env=env, stdout=subprocess.PIPE, check=False)
    if checks and done.returncode:
        raise PySparkRuntimeError(
            message=f"The command {command!r} ended with the code {done.returncode}.",
            errorClass="PIPE_FUNCTION_EXITED",
            messageParameters={"func_name": command, "error_code": str(done.returncode)},
        )
    return done.stdout.decode().removesuffix("\n").split("\n") if done.stdout else []
