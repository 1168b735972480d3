"""The operations of an RDD that go by key, or that shuffle."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, product
from typing import TYPE_CHECKING, Any

from pyspark.core import _nodes, _sampling, _steps
from pyspark.core._actions import Actions, Key, Merge
from pyspark.core._copies import batches, block_of
from pyspark.core._hashing import hashes_of, portable_hash
from pyspark.core._rdd_base import Partitioner, RDDBase, require_function, require_partitions
from pyspark.core._steps import Step, on_partition
from pyspark.core._transformations import require_rdd, union_of
from pyspark.errors import PySparkTypeError, PySparkValueError
from pyspark.resultiterable import ResultIterable

if TYPE_CHECKING:
    from pyspark.core.rdd import RDD

Hash = Callable[[Any], int]

_ITEMS = Step(_steps.FLAT_MAP, (dict.items,))
"""Follows a step that gathers a partition in a dict."""
_SAMPLED_PER_PARTITION = 20


def _same(value: Any) -> Any:
    return value


class Pairs(Actions):
    """Most of these need `(key, value)` elements. Keys come in the order of their partitions, then of their arrival."""

    def keys(self) -> RDD[Any]:
        """The first item of each pair."""
        return self._then("keys", Step(_steps.KEYS))

    def values(self) -> RDD[Any]:
        """The second item of each pair."""
        return self._then("values", Step(_steps.VALUES))

    def mapValues(self, f: Callable[[Any], Any]) -> RDD[Any]:
        """Each key with `f` of its value."""
        return self._then("mapValues", Step(_steps.MAP_VALUES, (f,)), keeps_keys=True)

    def flatMapValues(self, f: Callable[[Any], Iterable[Any]]) -> RDD[Any]:
        """Each key with each item that `f` gives for its value."""
        return self._then("flatMapValues", Step(_steps.FLAT_MAP_VALUES, (f,)), keeps_keys=True)

    def collectAsMap(self) -> dict[Any, Any]:
        """The pairs as a dict, in which a key's last value wins."""
        return dict(self.toLocalIterator())

    def countByKey(self) -> dict[Any, int]:
        """How many pairs each key has."""
        return self.keys().countByValue()

    def lookup(self, key: Any) -> list[Any]:
        """The values of one key."""
        found = self.filter(lambda pair: pair[0] == key).values()
        return list(chain.from_iterable(found._batches([self.partitioner(key)] if self.partitioner else None)))

    def sampleByKey(self, withReplacement: bool, fractions: Mapping[Any, float], seed: int | None = None) -> RDD[Any]:
        """As `sample`, with a fraction for each key."""
        for fraction in fractions.values():
            _sampling.require_fraction(fraction)

        def fraction_of(pair: Any) -> float:
            try:
                return fractions[pair[0]]
            except KeyError:
                raise KeyError(
                    f"sampleByKey has no fraction for the key {pair[0]!r}. Give one for every key."
                ) from None

        step = _sampling.repeated(fraction_of, withReplacement, _sampling.seed_or_any(seed))
        return self._then("sampleByKey", step, keeps_keys=True)

    def partitionBy(self, numPartitions: int | None, partitionFunc: Hash = portable_hash) -> RDD[Any]:
        """Moves each pair to the partition `partitionFunc(key) % numPartitions`."""
        return self._exchange("partitionBy", [Step(_steps.PAIR)], numPartitions, partitionFunc)

    def _exchange(self, operation: str, before: Sequence[Step], count: int | None, function: Hash) -> RDD[Any]:
        """Shuffles the pairs that the steps `before` give, unless they are in the right partitions already."""
        require_function(function, operation)
        partitioner = Partitioner(self._partitions_for(operation, count), function)
        if partitioner == self.partitioner:
            return self._then(operation, *before, keeps_keys=True)
        sent = self._then(operation, *before, on_partition(partial(_address, partitioner)))
        return self._of(_nodes.shuffled(sent._node, operation, partitioner.numPartitions), partitioner)

    def _partitions_for(self, operation: str, count: int | None) -> int:
        if count is not None:
            return require_partitions(count, operation)
        is_set = self.ctx._conf.contains("spark.default.parallelism")
        return self.ctx.defaultParallelism if is_set else max(1, self.getNumPartitions())

    def _merged(self, operation: str, gather: Step, merge: Merge, count: int | None, function: Hash) -> RDD[Any]:
        """Gathers each partition by key, and merges the results of a key after the shuffle."""
        arrived = self._exchange(operation, [gather, _ITEMS], count, function)
        return arrived._then(operation, Step(_steps.REDUCE, (merge,)), _ITEMS, keeps_keys=True)

    def reduceByKey(
        self, func: Merge, numPartitions: int | None = None, partitionFunc: Hash = portable_hash
    ) -> RDD[Any]:
        """Each key with its values merged, two at a time, by `func`."""
        return self._merged("reduceByKey", Step(_steps.REDUCE, (func,)), func, numPartitions, partitionFunc)

    def reduceByKeyLocally(self, func: Merge) -> dict[Any, Any]:
        """As `reduceByKey`, but it is an action, and returns a dict."""
        gather = Step(_steps.REDUCE, (func,))
        return next(_steps.apply([gather], 0, self._then("reduceByKeyLocally", gather, _ITEMS).toLocalIterator()))

    def combineByKey(
        self,
        createCombiner: Callable[[Any], Any],
        mergeValue: Merge,
        mergeCombiners: Merge,
        numPartitions: int | None = None,
        partitionFunc: Hash = portable_hash,
    ) -> RDD[Any]:
        """A total for each key: started from its first value, added to within a partition, and merged across them."""
        gather = Step(_steps.COMBINE, (createCombiner, mergeValue))
        return self._merged("combineByKey", gather, mergeCombiners, numPartitions, partitionFunc)

    def aggregateByKey(
        self,
        zeroValue: Any,
        seqFunc: Merge,
        combFunc: Merge,
        numPartitions: int | None = None,
        partitionFunc: Hash = portable_hash,
    ) -> RDD[Any]:
        """A total for each key: `seqFunc` adds values to a copy of `zeroValue`, and `combFunc` merges partitions."""
        zeros = block_of([zeroValue])
        gather = Step(_steps.COMBINE, (lambda value: seqFunc(zeros()[0], value), seqFunc))
        return self._merged("aggregateByKey", gather, combFunc, numPartitions, partitionFunc)

    def foldByKey(
        self, zeroValue: Any, func: Merge, numPartitions: int | None = None, partitionFunc: Hash = portable_hash
    ) -> RDD[Any]:
        """As `reduceByKey`, starting each key from `zeroValue` in each partition."""
        return self.aggregateByKey(zeroValue, func, func, numPartitions, partitionFunc)

    def groupByKey(self, numPartitions: int | None = None, partitionFunc: Hash = portable_hash) -> RDD[Any]:
        """Each key with all its values. See them with `mapValues(list)`."""
        return self._grouped("groupByKey", numPartitions, partitionFunc).mapValues(ResultIterable)

    def _grouped(self, operation: str, count: int | None, function: Hash) -> RDD[Any]:
        """Each key with a list of its values."""
        # Tuples of plain values cross a shuffle without being copied.
        sent = [Step(_steps.GROUP), _ITEMS, Step(_steps.MAP_VALUES, (tuple,))]
        arrived = self._exchange(operation, sent, count, function)
        return arrived._then(operation, Step(_steps.COMBINE, (list, list.__iadd__)), _ITEMS, keeps_keys=True)

    def groupBy(self, f: Key, numPartitions: int | None = None, partitionFunc: Hash = portable_hash) -> RDD[Any]:
        """Each value of `f`, with all the elements that give it."""
        return self.keyBy(f).groupByKey(numPartitions, partitionFunc)

    def distinct(self, numPartitions: int | None = None) -> RDD[Any]:
        """Each element once."""
        arrived = self._then("distinct", Step(_steps.DISTINCT))._exchange(
            "distinct", [_ITEMS], numPartitions, portable_hash
        )
        return arrived._then("distinct", Step(_steps.KEYS), Step(_steps.DISTINCT), Step(_steps.FLAT_MAP, (iter,)))

    def _cogrouped(self, operation: str, others: Sequence[RDD[Any]], count: int | None) -> RDD[Any]:
        """Each key with a list of its values for each RDD."""
        sides: list[RDDBase] = [self, *others]
        for side in sides:
            require_rdd(side, operation)
        tagged = [side._then(operation, _tagging(at), keeps_keys=True) for at, side in enumerate(sides)]
        by_side = Step(_steps.MAP_VALUES, (partial(_by_side, len(sides)),))
        return union_of(tagged)._grouped(operation, count, portable_hash)._then(operation, by_side, keeps_keys=True)

    def cogroup(self, other: RDD[Any], numPartitions: int | None = None) -> RDD[Any]:
        """Each key of either RDD, with its values in this one and its values in `other`."""
        return self._cogrouped("cogroup", [other], numPartitions).mapValues(_as_results)

    def groupWith(self, other: RDD[Any], *others: RDD[Any]) -> RDD[Any]:
        """As `cogroup`, for any number of RDDs."""
        return self._cogrouped("groupWith", [other, *others], None).mapValues(_as_results)

    def join(self, other: RDD[Any], numPartitions: int | None = None) -> RDD[Any]:
        """`(key, (value, other value))` for every two pairs with the same key."""
        return self._joined("join", other, numPartitions, (), ())

    def leftOuterJoin(self, other: RDD[Any], numPartitions: int | None = None) -> RDD[Any]:
        """As `join`, with `None` for a key that `other` lacks."""
        return self._joined("leftOuterJoin", other, numPartitions, (), (None,))

    def rightOuterJoin(self, other: RDD[Any], numPartitions: int | None = None) -> RDD[Any]:
        """As `join`, with `None` for a key that this RDD lacks."""
        return self._joined("rightOuterJoin", other, numPartitions, (None,), ())

    def fullOuterJoin(self, other: RDD[Any], numPartitions: int | None = None) -> RDD[Any]:
        """As `join`, with `None` for a key that either lacks."""
        return self._joined("fullOuterJoin", other, numPartitions, (None,), (None,))

    def _joined(self, operation: str, other: RDD[Any], count: int | None, no_left: Any, no_right: Any) -> RDD[Any]:
        matches = Step(_steps.FLAT_MAP_VALUES, (lambda sides: product(sides[0] or no_left, sides[1] or no_right),))
        return self._cogrouped(operation, [other], count)._then(operation, matches, keeps_keys=True)

    def subtractByKey(self, other: RDD[Any], numPartitions: int | None = None) -> RDD[Any]:
        """The pairs whose key is not in `other`."""
        both = self._cogrouped("subtractByKey", [other], numPartitions)
        return both.flatMapValues(lambda sides: () if sides[1] else sides[0])

    def subtract(self, other: RDD[Any], numPartitions: int | None = None) -> RDD[Any]:
        """The elements that are not in `other`."""
        require_rdd(other, "subtract")
        return self.map(_as_key).subtractByKey(other.map(_as_key), numPartitions).keys()

    def intersection(self, other: RDD[Any]) -> RDD[Any]:
        """The elements that are in both, each once."""
        require_rdd(other, "intersection")
        both = self.map(_as_key)._cogrouped("intersection", [other.map(_as_key)], None)
        return both.filter(lambda pair: all(pair[1])).keys()

    def sortByKey(self, ascending: bool = True, numPartitions: int | None = None, keyfunc: Key = _same) -> RDD[Any]:
        """The pairs in the order of their keys. With several partitions, it reads the RDD now to choose their ranges."""
        require_function(keyfunc, "sortByKey")
        count = self._partitions_for("sortByKey", numPartitions)
        if count == 1:
            whole: Pairs = self.coalesce(1) if self.getNumPartitions() > 1 else self
            return whole._then("sortByKey", _sorting(keyfunc, ascending), keeps_keys=True)
        size = self.count()
        if size == 0:
            return self._then("sortByKey", keeps_keys=True)
        drawn = self.sample(False, min(1, _SAMPLED_PER_PARTITION * count / size), 1).keys().collect()
        ranked = sorted(map(keyfunc, drawn))
        bounds = [ranked[len(ranked) * at // count] for at in range(1, count)] if ranked else []

        def place(key: Any) -> int:
            rank = bisect_left(bounds, keyfunc(key))
            return rank if ascending else count - 1 - rank

        return self.repartitionAndSortWithinPartitions(count, place, ascending, keyfunc)

    def sortBy(self, keyfunc: Key, ascending: bool = True, numPartitions: int | None = None) -> RDD[Any]:
        """The elements in the order of `keyfunc`."""
        require_function(keyfunc, "sortBy")
        return self.keyBy(keyfunc).sortByKey(ascending, numPartitions).values()

    def repartitionAndSortWithinPartitions(
        self,
        numPartitions: int | None = None,
        partitionFunc: Hash = portable_hash,
        ascending: bool = True,
        keyfunc: Key = _same,
    ) -> RDD[Any]:
        """As `partitionBy`, with each partition in the order of its keys."""
        arrived = self.partitionBy(numPartitions, partitionFunc)
        return arrived._then("sortByKey", _sorting(keyfunc, ascending), keeps_keys=True)


def _address(partitioner: Partitioner, _: int, pairs: Iterator[Any]) -> Iterator[Any]:
    """Blocks of the pairs, each with the index of the partition that it goes to."""
    count, function = partitioner.numPartitions, partitioner.partitionFunc
    for batch in batches(pairs, 2**16):
        by_target: dict[int, list[Any]] = {0: batch} if count == 1 else {}
        if count > 1:
            keys = [pair[0] for pair in batch]
            numbers = hashes_of(keys) if function is portable_hash else [function(key) for key in keys]
            try:
                for number, pair in zip(numbers, batch, strict=True):
                    by_target.setdefault(number % count, []).append(pair)
            except TypeError:
                raise PySparkTypeError(
                    message=f"partitionFunc must give whole numbers, but gave {number!r:.60}."
                ) from None
        for target, sent in by_target.items():
            if target != int(target):
                raise PySparkValueError(message="partitionFunc must give whole numbers, but gave a fraction.")
            yield int(target), block_of(sent)


def _sorting(key: Key, ascending: bool) -> Step:
    return on_partition(lambda _, pairs: sorted(pairs, key=lambda pair: key(pair[0]), reverse=not ascending))


def _tagging(side: int) -> Step:
    return Step(f"x = x[0], ({side}, x[1])")


def _by_side(sides: int, tagged: list[tuple[int, Any]]) -> list[list[Any]]:
    values: list[list[Any]] = [[] for _ in range(sides)]
    for side, value in tagged:
        values[side].append(value)
    return values


def _as_results(sides: list[list[Any]]) -> tuple[ResultIterable[Any], ...]:
    return tuple(map(ResultIterable, sides))


def _as_key(element: Any) -> tuple[Any, None]:
    return element, None
