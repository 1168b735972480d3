"""The families of estimators that learn a label, and of their models."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any

from pyspark.ml.base import Fitted, PredictionModel, Predictor, Self, _PredictorParams
from pyspark.ml.linalg import Vector
from pyspark.ml.param.shared import HasProbabilityCol, HasRawPredictionCol, HasThresholds


class _ClassifierParams(_PredictorParams, HasRawPredictionCol):
    def setRawPredictionCol(self: Self, value: str) -> Self:
        """Sets the column to add for the score of each class."""
        return self._set(rawPredictionCol=value)


class _ProbabilisticClassifierParams(_ClassifierParams, HasProbabilityCol, HasThresholds):
    def setProbabilityCol(self: Self, value: str) -> Self:
        """Sets the column to add for the probability of each class."""
        return self._set(probabilityCol=value)

    def setThresholds(self: Self, value: list[float]) -> Self:
        """Sets what each class's probability is divided by before the largest wins."""
        return self._set(thresholds=value)


class Regressor(Predictor[Fitted]):
    """An estimator that learns to predict an amount."""


class Classifier(Predictor[Fitted], _ClassifierParams):
    """An estimator that learns the classes 0, 1, 2, …"""


class ProbabilisticClassifier(Classifier[Fitted], _ProbabilisticClassifierParams):
    """A classifier whose models give the probability of each class."""


class RegressionModel(PredictionModel[Any]):
    """A fitted model that predicts an amount."""


class ClassificationModel(PredictionModel[Any], _ClassifierParams):
    """A fitted model that predicts a class."""

    @property
    @abstractmethod
    def numClasses(self) -> int:
        """How many classes it tells apart."""

    @abstractmethod
    def predictRaw(self, value: Vector) -> Vector:
        """The score of each class, for one vector of features."""


class ProbabilisticClassificationModel(ClassificationModel, _ProbabilisticClassifierParams):
    """A fitted model that gives the probability of each class."""

    @abstractmethod
    def predictProbability(self, value: Vector) -> Vector:
        """The probability of each class, for one vector of features."""
