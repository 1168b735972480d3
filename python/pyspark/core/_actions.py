"""The actions of an RDD, which compute it. Each partition gives a result, and the driver merges those in order."""

from __future__ import annotations

import heapq
import math
import operator
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from random import Random
from typing import Any

from pyspark.core import _sampling
from pyspark.core._copies import Snapshot
from pyspark.core._rdd_base import require_function
from pyspark.core._steps import on_partition
from pyspark.core._transformations import Transformations, size_of
from pyspark.errors import PySparkTypeError, PySparkValueError
from pyspark.statcounter import StatCounter

Merge = Callable[[Any, Any], Any]
Key = Callable[[Any], Any]


class BoundedFloat(float):
    """An estimate, with the range that it is likely to lie in."""

    confidence: float
    low: float
    high: float

    def __new__(cls, mean: float, confidence: float, low: float, high: float) -> BoundedFloat:
        estimate = super().__new__(cls, mean)
        estimate.confidence, estimate.low, estimate.high = confidence, low, high
        return estimate


class Actions(Transformations):
    """Each computes the RDD, and returns a value to the driver."""

    def collect(self) -> list[Any]:
        """All the elements, in a list."""
        return list(self.toLocalIterator())

    def toLocalIterator(self, prefetchPartitions: bool = False) -> Iterator[Any]:
        """The elements, which are computed a batch at a time as they are read."""
        return chain.from_iterable(self._batches())

    def take(self, num: int) -> list[Any]:
        """The first `num` elements. It computes no more than it needs."""
        taken: list[Any] = []
        most = math.ceil(num)
        starts = self._then("take", on_partition(lambda _, items: _first(most, items)))
        for index in range(self.getNumPartitions()):
            if len(taken) >= num:
                break
            taken += chain.from_iterable(starts._batches([index]))
        return taken[:most]

    def first(self) -> Any:
        """The first element."""
        for element in self.take(1):
            return element
        raise ValueError("RDD is empty")

    def isEmpty(self) -> bool:
        """Whether it has no elements."""
        return not self.take(1)

    def count(self) -> int:
        """How many elements it has."""
        return sum(self._per_partition(lambda items: [size_of(items)]))

    def foreach(self, f: Callable[[Any], Any]) -> None:
        """Calls `f` on each element. Like every task, it changes copies of your variables: total with an accumulator."""
        require_function(f, "foreach")
        self.map(f).count()

    def foreachPartition(self, f: Callable[[Iterator[Any]], Any]) -> None:
        """Calls `f` with an iterator over each partition."""
        require_function(f, "foreachPartition")
        self.mapPartitions(lambda items: result if isinstance(result := f(items), Iterator) else ()).count()

    def reduce(self, f: Merge) -> Any:
        """Merges the elements two at a time. The order of merging must not matter to `f`."""
        require_function(f, "reduce")
        for result in _reduced(f, iter(list(self._per_partition(lambda items: _reduced(f, items))))):
            return result
        raise ValueError("Can not reduce() empty RDD")

    def treeReduce(self, f: Merge, depth: int = 2) -> Any:
        """The same as `reduce`, since one machine gains nothing from a tree."""
        _require_depth(depth)
        return self.reduce(f)

    def fold(self, zeroValue: Any, op: Merge) -> Any:
        """As `reduce`, starting from `zeroValue` in each partition and once more for their results."""
        return self.aggregate(zeroValue, op, op)

    def aggregate(self, zeroValue: Any, seqOp: Merge, combOp: Merge) -> Any:
        """Adds each partition's elements to `zeroValue` with `seqOp`, then the results to `zeroValue` with `combOp`."""
        return _folded(combOp, zeroValue, self._totals(zeroValue, seqOp))

    def treeAggregate(self, zeroValue: Any, seqOp: Merge, combOp: Merge, depth: int = 2) -> Any:
        """As `aggregate`, but the partitions' results are merged without `zeroValue`."""
        _require_depth(depth)
        first, *rest = self._totals(zeroValue, seqOp) or [Snapshot(zeroValue).restore()]
        return _folded(combOp, first, rest)

    def _totals(self, zero: Any, add: Merge) -> list[Any]:
        return list(self._per_partition(lambda items: [_folded(add, zero, items)]))

    def max(self, key: Key | None = None) -> Any:
        """The largest element, or that with the largest `key`."""
        return self._extreme(max, key)

    def min(self, key: Key | None = None) -> Any:
        """The smallest element, or that with the smallest `key`."""
        return self._extreme(min, key)

    def _extreme(self, choose: Callable[..., Any], key: Key | None) -> Any:
        found = list(self._per_partition(lambda items: [choose(chain([x], items), key=key) for x in islice(items, 1)]))
        if not found:
            raise ValueError(f"An empty RDD has no {choose.__name__}().")
        return choose(found, key=key)

    def sum(self) -> Any:
        """The sum of the elements."""
        return _folded(operator.add, 0, self._per_partition(lambda items: [sum(items)]))

    def stats(self) -> StatCounter:
        """The count, mean, variance and range of the numbers, in one pass."""
        return _folded(StatCounter.mergeStats, StatCounter(), self._per_partition(lambda items: [StatCounter(items)]))

    def mean(self) -> float:
        """The mean of the numbers."""
        return self.stats().mean()

    def variance(self) -> float:
        """The variance of the numbers as a population, which divides by n."""
        return self.stats().variance()

    def stdev(self) -> float:
        """The standard deviation of the numbers as a population."""
        return self.stats().stdev()

    def sampleVariance(self) -> float:
        """The variance of the numbers as a sample, which divides by n - 1."""
        return self.stats().sampleVariance()

    def sampleStdev(self) -> float:
        """The standard deviation of the numbers as a sample."""
        return self.stats().sampleStdev()

    def histogram(self, buckets: int | Sequence[Any]) -> tuple[Sequence[Any], list[int]]:
        """The edges of buckets and the count in each. Give the edges, or how many equal buckets to span the numbers.

        A bucket holds its lower edge, and the last one its upper edge too. `None` and NaN are left out.
        """
        known = self.filter(lambda x: x is not None and x == x)
        width = None
        if isinstance(buckets, int):
            edges, width = _equal_buckets(known, buckets)
        elif isinstance(buckets, (list, tuple)):
            edges = buckets
            if len(edges) < 2 or any(edge is None for edge in edges) or not all(map(operator.lt, edges, edges[1:])):
                raise ValueError(f"A histogram needs two or more edges, each above the last, but got {edges!r:.80}.")
            width = _common_width(edges)
        else:
            raise PySparkTypeError(
                message=f"histogram takes a number of buckets or a list of edges, not {buckets!r:.60}."
            )
        low, high, last = edges[0], edges[-1], len(edges) - 2
        place: Key = (lambda x: int((x - low) / width)) if width else lambda x: bisect_right(edges, x) - 1
        counts = known.filter(lambda x: low <= x <= high).map(lambda x: min(place(x), last)).countByValue()
        return edges, [counts[at] for at in range(last + 1)]

    def countByValue(self) -> dict[Any, int]:
        """How often each element occurs."""
        counts: defaultdict[Any, int] = defaultdict(int)
        for value, times in self._per_partition(lambda items: Counter(items).items()):
            counts[value] += times
        return counts

    def top(self, num: int, key: Key | None = None) -> list[Any]:
        """The `num` largest elements, the largest first."""
        return heapq.nlargest(num, self._per_partition(lambda items: heapq.nlargest(num, items, key)), key)

    def takeOrdered(self, num: int, key: Key | None = None) -> list[Any]:
        """The `num` smallest elements, the smallest first."""
        _require_size(num, "takeOrdered")
        return heapq.nsmallest(num, self._per_partition(lambda items: heapq.nsmallest(num, items, key)), key)

    def takeSample(self, withReplacement: bool, num: int, seed: int | None = None) -> list[Any]:
        """A list of exactly `num` random elements, or without replacement of all if there are fewer."""
        _require_size(num, "takeSample")
        if num > (most := _sampling.LARGEST_SEED - 10 * math.isqrt(_sampling.LARGEST_SEED)):
            raise ValueError(f"Sample size cannot be greater than {most}.")
        total = self.count() if num else 0
        if total == 0:
            return []
        generator = Random(seed)
        if withReplacement or num < total:
            fraction = _sampling.ample_fraction(num, total, withReplacement)
            while len(drawn := self.sample(withReplacement, fraction, seed).collect()) < num:
                seed = generator.randint(0, _sampling.LARGEST_SEED)
        else:
            drawn = self.collect()
        generator.shuffle(drawn)
        return drawn[:num]

    def countApprox(self, timeout: int, confidence: float = 0.95) -> int:
        """The exact count, however long that takes."""
        return self.count()

    def sumApprox(self, timeout: int, confidence: float = 0.95) -> BoundedFloat:
        """The exact sum, however long that takes."""
        return _exactly(self.map(float).sum())

    def meanApprox(self, timeout: int, confidence: float = 0.95) -> BoundedFloat:
        """The exact mean, however long that takes."""
        return _exactly(self.map(float).mean())

    def countApproxDistinct(self, relativeSD: float = 0.05) -> int:
        """The exact number of distinct elements."""
        return len(set(self._per_partition(set)))


def _first(most: int, items: Iterator[Any]) -> Iterator[Any]:
    return (item for _, item in zip(range(most), items, strict=False))


def _folded(merge: Merge, total: Any, items: Iterable[Any]) -> Any:
    for item in items:
        total = merge(total, item)
    return total


def _reduced(merge: Merge, items: Iterator[Any]) -> list[Any]:
    """Empty if there are no items."""
    return [_folded(merge, first, items) for first in islice(items, 1)]


def _exactly(value: float) -> BoundedFloat:
    return BoundedFloat(value, 1.0, value, value)


def _require_depth(depth: int) -> None:
    if depth < 1:
        raise ValueError(f"The depth must be 1 or more, not {depth}.")


def _require_size(num: int, operation: str) -> None:
    if num < 0:
        raise ValueError(f"{operation} cannot give {num} elements. Ask for 0 or more.")


def _equal_buckets(numbers: Actions, count: int) -> tuple[Sequence[Any], float | None]:
    """The edges, which stay whole numbers where they can, and the width."""
    if count < 1:
        raise ValueError(f"A histogram needs 1 bucket or more, not {count}.")
    ends = numbers.map(lambda x: (x, x))._per_partition(lambda items: _reduced(_widened, items))
    for low, high in _reduced(_widened, iter(list(ends))):
        if low == high or count == 1:
            return [low, high], None
        if not hasattr(low, "__float__"):
            raise PySparkTypeError(message=f"Equal buckets need numbers, such as 3, not {low!r:.40}. Give the edges.")
        width = (high - low) / count
        if not math.isfinite(width):
            raise PySparkValueError(
                message="Equal buckets cannot span an infinite number. Filter those out, or give the edges."
            )
        width = int(width) if int(width) * count == high - low else width
        return [low + at * width for at in range(count)] + [high], width
    raise ValueError("An empty RDD has no range to divide into buckets. Give the edges.")


def _widened(first: tuple[Any, Any], second: tuple[Any, Any]) -> tuple[Any, Any]:
    return min(first[0], second[0]), max(first[1], second[1])


def _common_width(edges: Sequence[Any]) -> float | None:
    """Spark divides by the width where the edges are evenly spaced, which rounds otherwise than comparing does."""
    if not all(isinstance(edge, (int, float)) and math.isfinite(edge) for edge in edges):
        return None
    widths = list(map(operator.sub, edges[1:], edges))
    return (edges[-1] - edges[0]) / len(widths) if max(widths) - min(widths) < 1e-10 else None
