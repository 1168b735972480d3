"""How good predictions are. Each class reads an RDD of `(prediction, label)` once. A third item is the pair's weight."""

from __future__ import annotations

import math
from array import array
from functools import cached_property
from typing import Any

from _kindling import engine
from pyspark.core.rdd import RDD
from pyspark.errors import PySparkTypeError
from pyspark.mllib import _common
from pyspark.mllib._common import require
from pyspark.mllib._list_metrics import MultilabelMetrics, RankingMetrics
from pyspark.mllib.linalg import DenseMatrix

__all__ = [
    "BinaryClassificationMetrics",
    "RegressionMetrics",
    "MulticlassMetrics",
    "RankingMetrics",
    "MultilabelMetrics",
]


def _columns(data: RDD[Any], owner: str, has_probabilities: bool = False) -> dict[str, Any]:
    """`shares` has the probability that each row gives its own label."""
    _common.require_rdd(data, owner)
    columns: dict[str, Any] = {}
    for batch in data._batches():
        try:
            values, labels, *others = zip(*batch, strict=True)
            if has_probabilities and len(others) == 2:
                others[1] = tuple(shares[int(label)] for shares, label in zip(others[1], labels, strict=True))
            for name, column in zip(("values", "labels", "weights", "shares"), (values, labels, *others), strict=False):
                columns.setdefault(name, array("d")).extend(array("d", column))
        except (TypeError, ValueError, IndexError):
            raise PySparkTypeError(
                f"{owner} needs pairs of numbers, (prediction, label), with none missing. The RDD has such elements as {batch[0]!r:.80}."
            ) from None
    if not columns:
        raise _common.no_elements(owner)
    require(len(set(map(len, columns.values()))) == 1, "Every element", "as long as the others", "not")
    if weights := columns.get("weights"):
        require(
            min(weights) >= 0 and sum(weights) > 0, "The smallest weight", "0 or more, with some above 0", min(weights)
        )
    return columns


class BinaryClassificationMetrics:
    """Judges scores for the classes 0 and 1. Give it scores, as after `clearThreshold()`, rather than classes."""

    def __init__(self, scoreAndLabels: RDD[Any]) -> None:
        self._areas = engine.service("rdd.binaryAreas", _columns(scoreAndLabels, type(self).__name__))

    @property
    def areaUnderROC(self) -> float:
        """The chance that a point of class 1 scores above one of class 0."""
        return float(self._areas["roc"])

    @property
    def areaUnderPR(self) -> float:
        """The area under the curve of precision against recall."""
        return float(self._areas["pr"])

    def unpersist(self) -> None:
        """Has nothing to free, since only the areas are kept."""


class RegressionMetrics:
    """Judges predicted numbers."""

    def __init__(self, predictionAndObservations: RDD[Any]) -> None:
        self._figures = engine.service("rdd.regressionErrors", _columns(predictionAndObservations, type(self).__name__))

    @property
    def explainedVariance(self) -> float:
        """The mean squared distance of the predictions from the labels' mean."""
        return float(self._figures["var"])

    @property
    def meanAbsoluteError(self) -> float:
        """The mean size of the errors."""
        return float(self._figures["mae"])

    @property
    def meanSquaredError(self) -> float:
        """The mean of the errors' squares."""
        return float(self._figures["mse"])

    @property
    def rootMeanSquaredError(self) -> float:
        """The root of `meanSquaredError`, in the label's unit."""
        return float(self._figures["rmse"])

    @property
    def r2(self) -> float:
        """The share of the labels' variance that the predictions explain."""
        return float(self._figures["r2"])


class MulticlassMetrics:
    """Judges predicted classes. For `logLoss`, each element is `(prediction, label, weight, probabilities)`."""

    def __init__(self, predictionAndLabels: RDD[Any]) -> None:
        columns = _columns(predictionAndLabels, type(self).__name__, has_probabilities=True)
        self._weights, self._shares = columns.get("weights"), columns.pop("shares", None)
        self._ref = engine.service("rdd.classMetrics", columns)

    @cached_property
    def _labels(self) -> list[float]:
        return list(map(float, self._ref.get("labels")))

    def _of(self, label: float | None, figures: list[float]) -> float:
        if label is None:
            raise TypeError("Give the label of a class. Spark now calls the figure for all classes .accuracy.")
        require(label in self._labels, "The label", f"one of {self._labels}", label)
        return float(figures[self._labels.index(label)])

    def _weighted(self, figures: list[float]) -> float:
        return float(self._ref.call("weighted", figures))

    def confusionMatrix(self) -> DenseMatrix:
        """A row for each true class and a column for each predicted one, in rising order, with the count in each cell."""
        size, cells = len(self._labels), self._ref.get("confusionMatrix")
        return DenseMatrix(size, size, [cells[row, column] for column in range(size) for row in range(size)])

    def precision(self, label: float | None = None) -> float:
        """The share of this class's predictions that are right."""
        return self._of(label, self._ref.get("precisionByLabel"))

    def recall(self, label: float | None = None) -> float:
        """The share of this class's points that were found."""
        return self._of(label, self._ref.get("recallByLabel"))

    truePositiveRate = recall

    def falsePositiveRate(self, label: float) -> float:
        """The share of the other classes' points that were taken for this one."""
        return self._of(label, self._ref.get("falsePositiveRateByLabel"))

    def fMeasure(self, label: float | None = None, beta: float | None = None) -> float:
        """The harmonic mean of a class's precision and recall, in which recall counts `beta` times as much."""
        return self._of(label, self._ref.call("fMeasureByLabel", 1 if beta is None else beta))

    @property
    def accuracy(self) -> float:
        """The share of all predictions that are right."""
        return float(self._ref.get("accuracy"))

    @property
    def weightedPrecision(self) -> float:
        """The classes' mean precision, each counting by its share of the points."""
        return self._weighted(self._ref.get("precisionByLabel"))

    @property
    def weightedRecall(self) -> float:
        """The classes' mean recall, each counting by its share of the points."""
        return self._weighted(self._ref.get("recallByLabel"))

    weightedTruePositiveRate = weightedRecall

    @property
    def weightedFalsePositiveRate(self) -> float:
        """The classes' mean rate of false positives, each counting by its share of the points."""
        return self._weighted(self._ref.get("falsePositiveRateByLabel"))

    def weightedFMeasure(self, beta: float | None = None) -> float:
        """The classes' mean `fMeasure`, each counting by its share of the points."""
        return self._weighted(self._ref.call("fMeasureByLabel", 1 if beta is None else beta))

    def logLoss(self, eps: float = 1e-15) -> float:
        """The mean of -log of the probability of the true class, which is kept `eps` away from 0 and 1."""
        if self._shares is None or self._weights is None:
            raise PySparkTypeError("logLoss needs elements of the form (prediction, label, weight, probabilities).")
        require(0 < eps < 0.5, "eps", "above 0 and below 0.5", eps)
        losses = [-math.log(min(max(share, eps), 1 - eps)) for share in self._shares]
        return _common.sumprod(losses, self._weights) / sum(self._weights)
