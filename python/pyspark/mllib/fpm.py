"""Frequent itemsets and frequent sequences, from RDDs of lists."""

from __future__ import annotations

from array import array
from collections import Counter
from itertools import chain
from typing import Any, NamedTuple

from _kindling import engine
from pyspark.core.rdd import RDD
from pyspark.errors import IllegalArgumentException, PySparkTypeError, unsupported
from pyspark.mllib import _common
from pyspark.mllib._common import require
from pyspark.mllib._lists import Codes, Lists, cut

__all__ = ["FPGrowth", "FPGrowthModel", "PrefixSpan", "PrefixSpanModel"]

_SAVED_AS = "fpm.FPGrowthModel"
_SAVED_ITEMS: dict[type, str] = {str: "array<string>", int: "array<bigint>", float: "array<double>"}


def _mined(learner: str, stage: str, lists: Lists, codes: Codes, **settings: Any) -> tuple[list[Any], Any]:
    """The sets that the engine found, with their items, and all that it sent."""
    require(0 <= settings["minSupport"] <= 1, "minSupport", "from 0 to 1", settings["minSupport"])
    found = engine.service(
        "rdd.learnArrays", learner, stage, {**lists._to_engine(), "itemCount": len(codes), **settings}
    )
    return list(cut(list(map(list(codes).__getitem__, found["items"])), found["starts"])), found


class FPGrowthModel:
    """The sets of items that many baskets hold."""

    def __init__(self, sc: Any, itemsets: list[FPGrowth.FreqItemset]) -> None:
        self._sc, self._itemsets = sc, itemsets

    def freqItemsets(self) -> RDD[FPGrowth.FreqItemset]:
        """An RDD of each frequent set's `items` and `freq`."""
        return self._sc.parallelize(self._itemsets)

    def save(self, sc: Any, path: str) -> None:
        """Saves it as a folder that Spark can load too."""
        kind, *others = {type(item) for items, _ in self._itemsets for item in items} or {str}
        if others or kind not in _SAVED_ITEMS:
            raise unsupported(
                "saving itemsets whose items are not all text, or all numbers", "Make them text with str."
            )
        columns = {"items": _SAVED_ITEMS[kind], "freq": "bigint"}
        _common.save_model(path, _common.metadata_text(_SAVED_AS, "1.0"), columns, self._itemsets)

    @classmethod
    def load(cls, sc: Any, path: str) -> FPGrowthModel:
        """Opens a model that Kindling or Spark saved."""
        with _common.loading(path, _SAVED_AS):
            return cls(sc, [FPGrowth.FreqItemset(row["items"], row["freq"]) for row in _common.saved_rows(path)])


class FPGrowth:
    """Finds the sets of items that many baskets hold."""

    class FreqItemset(NamedTuple):
        """A set of items, and in how many baskets it is."""

        items: list[Any]
        freq: int

    @classmethod
    def train(cls, data: RDD[Any], minSupport: float = 0.3, numPartitions: int = -1) -> FPGrowthModel:
        """Finds the sets that are in at least the share `minSupport` of an RDD's lists. No list may repeat an item."""
        _common.require_rdd(data, "FPGrowth")
        codes = Codes()
        baskets = Lists(codes, "FPGrowth needs a list of items for each basket")
        for basket in chain.from_iterable(data._batches()):
            baskets.add(basket)
            own = baskets.items[baskets.starts[-2] :]
            if len(set(own)) < len(own):
                repeated = list(codes)[Counter(own).most_common(1)[0][0]]
                raise IllegalArgumentException(
                    f"A basket is a set, so FPGrowth takes each item once, but one repeats {repeated!r:.60}. "
                    "Remove the repeats with rdd.map(lambda items: list(set(items)))."
                )
        sets, found = _mined("findItemsets", "FPGrowth", baskets, codes, minSupport=float(minSupport))
        return FPGrowthModel(data.context, list(map(cls.FreqItemset, sets, found["counts"])))


class PrefixSpanModel:
    """What often happens in the same order."""

    def __init__(self, sc: Any, sequences: list[PrefixSpan.FreqSequence]) -> None:
        self._sc, self._sequences = sc, sequences

    def freqSequences(self) -> RDD[PrefixSpan.FreqSequence]:
        """An RDD of each frequent pattern's `sequence` and `freq`."""
        return self._sc.parallelize(self._sequences)


class PrefixSpan:
    """Finds the sequences of sets that many longer ones hold."""

    class FreqSequence(NamedTuple):
        """A list of sets of items, and in how many sequences it is."""

        sequence: list[list[Any]]
        freq: int

    @classmethod
    def train(
        cls, data: RDD[Any], minSupport: float = 0.1, maxPatternLength: int = 10, maxLocalProjDBSize: int = 32000000
    ) -> PrefixSpanModel:
        """Finds the patterns of up to `maxPatternLength` items that are in at least the share `minSupport` of an RDD's lists of lists."""
        _common.require_rdd(data, "PrefixSpan")
        require(maxPatternLength >= 1, "maxPatternLength", "1 or more", maxPatternLength)
        codes, expected = Codes(), "PrefixSpan needs lists of lists, such as [['a', 'b'], ['c']]"
        lists, sequences = Lists(codes, expected), array("i", [0])
        for sequence in chain.from_iterable(data._batches()):
            if not hasattr(sequence, "__iter__"):
                raise PySparkTypeError(f"{expected}, but there is {sequence!r:.60}.")
            for items in sequence:
                lists.add(items)
            sequences.append(len(lists))
        settings = {"sequences": sequences, "minSupport": float(minSupport), "maxPatternLength": int(maxPatternLength)}
        sets, found = _mined("findSequences", "PrefixSpan", lists, codes, **settings)
        return PrefixSpanModel(
            data.context, list(map(cls.FreqSequence, cut(sets, found["sequences"]), found["counts"]))
        )
