"""The measures that compare a predicted list with a true one."""

from __future__ import annotations

from array import array
from typing import Any

from _kindling import engine
from pyspark.core.rdd import RDD
from pyspark.errors import PySparkTypeError
from pyspark.mllib import _common
from pyspark.mllib._common import require
from pyspark.mllib._lists import Codes, Lists


def _read(data: RDD[Any], owner: str, codes: Codes, lengths: tuple[int, ...]) -> list[Any]:
    """The predicted lists, the true ones, and the grades that a third list gives to the true items."""
    _common.require_rdd(data, owner)
    expected = f"{owner} needs pairs of lists, (predicted, true)"
    predicted, labels = Lists(codes, expected, "d"), Lists(codes, expected, "d")
    starts, grades = array("i", [0]), array("d")
    for batch in data._batches():
        for row in batch:
            if not isinstance(row, (tuple, list)) or len(row) not in lengths:
                raise PySparkTypeError(f"{expected}, but there is {row!r:.60}.")
            predicted.add(row[0])
            labels.add(row[1])
            if len(row) == 3 and len(row[2]):
                require(len(row[2]) == len(row[1]), "A list of relevances", "as long as its true list", row[2])
                grades.extend(map(float, row[2]))
            starts.append(len(grades))
    if not labels:
        raise _common.no_elements(owner)
    return [predicted, labels, {"starts": starts, "items": grades}]


class RankingMetrics:
    """Judges rankings. Each element is `(predicted, relevant)`, and for `ndcgAt` may add how relevant each is, falling."""

    __module__ = "pyspark.mllib.evaluation"

    def __init__(self, predictionAndLabels: RDD[Any]) -> None:
        self._lists = _read(predictionAndLabels, type(self).__name__, Codes(), (2, 3))

    def _at(self, metric: str, k: int) -> float:
        require(k >= 1, "k", "1 or more", k)
        return float(engine.service("rdd.rankingMetric", metric, int(k), *self._lists))

    def precisionAt(self, k: int) -> float:
        """The mean share of the first `k` places that hold a relevant item."""
        return self._at("precisionAtK", k)

    @property
    def meanAveragePrecision(self) -> float:
        """The mean, over the relevant items and then the rankings, of the precision down to each. One that is missing has 0."""
        return self._at("meanAveragePrecision", 1)

    def meanAveragePrecisionAt(self, k: int) -> float:
        """`meanAveragePrecision` of the first `k` places."""
        return self._at("meanAveragePrecisionAtK", k)

    def ndcgAt(self, k: int) -> float:
        """The mean gain of the first `k` places, in which later ones count less, as a share of the best there could be."""
        return self._at("ndcgAtK", k)

    def recallAt(self, k: int) -> float:
        """The mean share of the relevant items that are in the first `k` places."""
        return self._at("recallAtK", k)


class MultilabelMetrics:
    """Judges predictions for points that may each have several labels. Each element is `(predicted, true)`, two lists."""

    __module__ = "pyspark.mllib.evaluation"

    def __init__(self, predictionAndLabels: RDD[Any]) -> None:
        self._codes = Codes()
        predicted, labels, _ = _read(predictionAndLabels, type(self).__name__, self._codes, (2,))
        self._ref = engine.service("rdd.multilabelMetrics", predicted, labels)

    def _measure(self, metric: str, label: float | None = None) -> float:
        args = (metric,) if label is None else (f"{metric}ByLabel", self._codes.get(label, -1))
        return float(self._ref.call("measure", *args))

    def precision(self, label: float | None = None) -> float:
        """The share of a label's predictions that are right. Without a label, the mean of that share in each point."""
        return self._measure("precision", label)

    def recall(self, label: float | None = None) -> float:
        """The share of a label's points that were found. Without a label, the mean share of a point's labels."""
        return self._measure("recall", label)

    def f1Measure(self, label: float | None = None) -> float:
        """The harmonic mean of precision and recall, of a label or averaged over the points."""
        return self._measure("f1Measure", label)

    @property
    def microPrecision(self) -> float:
        """The share of all predicted labels that are right."""
        return self._measure("microPrecision")

    @property
    def microRecall(self) -> float:
        """The share of all true labels that were predicted."""
        return self._measure("microRecall")

    @property
    def microF1Measure(self) -> float:
        """The harmonic mean of `microPrecision` and `microRecall`."""
        return self._measure("microF1Measure")

    @property
    def hammingLoss(self) -> float:
        """The share of all pairs of a point and a label that are judged wrongly."""
        return self._measure("hammingLoss")

    @property
    def subsetAccuracy(self) -> float:
        """The share of the points whose two lists are the same, also in order."""
        return self._measure("subsetAccuracy")

    @property
    def accuracy(self) -> float:
        """The mean share of a point's labels, predicted or true, that are both."""
        return self._measure("accuracy")
