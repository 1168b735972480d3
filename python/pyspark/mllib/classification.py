"""Logistic regression, support vector machines and naive Bayes, on RDDs of `LabeledPoint`."""

from __future__ import annotations

import math
from array import array
from typing import Any

from _kindling import engine
from pyspark.core.rdd import RDD
from pyspark.errors import unsupported
from pyspark.ml._arrays import as_array, doubles
from pyspark.mllib import _common
from pyspark.mllib._common import dot, each_or_one, lacking, require, sized
from pyspark.mllib.linalg import DenseMatrix, Vector
from pyspark.mllib.regression import LabeledPoint, LinearModel, _descend, _penalty, _starting_weights

__all__ = [
    "LogisticRegressionModel",
    "LogisticRegressionWithSGD",
    "LogisticRegressionWithLBFGS",
    "SVMModel",
    "SVMWithSGD",
    "NaiveBayesModel",
    "NaiveBayes",
]


class LinearClassificationModel(LinearModel):
    """A linear model that predicts 1 where its score is above a threshold."""

    _threshold: float | None = None

    @property
    def threshold(self) -> float | None:
        """The score above which it predicts 1, or `None` if it predicts the scores themselves."""
        return self._threshold

    def setThreshold(self, value: float) -> None:
        """Sets the score above which it predicts 1."""
        self._threshold = value

    def clearThreshold(self) -> None:
        """Makes `predict` give scores instead of classes, as an ROC curve needs."""
        self._threshold = None

    def predict(self, x: Any) -> Any:
        """The class or score for one point's features, or an RDD of them for an RDD of features."""
        return x.map(self._predict) if isinstance(x, RDD) else self._predict(x)

    def _predict(self, features: Any) -> float:
        score = self._score(features)
        return score if self._threshold is None or type(score) is int else int(score > self._threshold)

    def _score(self, features: Any) -> float:
        """An `int` is a class already, which no threshold applies to."""
        return self._margin(features)

    def _save(self, path: str, name: str, features: int, classes: int) -> None:
        metadata = _common.metadata_text(name, "1.0", numFeatures=features, numClasses=classes)
        row = _common.saved_vector(self._weights._values), self._intercept, self._threshold
        _common.save_model(path, metadata, {"weights": "vector", "intercept": "double", "threshold": "double"}, [row])


def _threshold_in(row: dict[str, Any]) -> float | None:
    return None if row["threshold"] is None else float(row["threshold"])


class LogisticRegressionModel(LinearClassificationModel):
    """Its score is the probability of class 1. With more classes, `weights` has a set for each but the first."""

    def __init__(self, weights: Any, intercept: float, numFeatures: int, numClasses: int) -> None:
        super().__init__(weights, intercept)
        self._numFeatures, self._numClasses, self._threshold = int(numFeatures), int(numClasses), 0.5

    @property
    def numFeatures(self) -> int:
        """How many features it reads."""
        return self._numFeatures

    @property
    def numClasses(self) -> int:
        """How many classes it tells apart."""
        return self._numClasses

    def _score(self, features: Any) -> float:
        if self._numClasses > 2:
            return self._likeliest(features)
        margin = self._margin(features)
        odds = math.exp(-abs(margin))
        return (1 if margin > 0 else odds) / (1 + odds)

    def _likeliest(self, features: Any) -> int:
        size, weights = self._numFeatures, memoryview(self._weights._values)
        vector, stride, margins = sized(features, size), len(weights) // (self._numClasses - 1), [0.0]
        for start in range(0, len(weights), stride):
            margins.append(dot(weights[start : start + size], vector) + sum(weights[start + size : start + stride]))
        return margins.index(max(margins))

    def save(self, sc: Any, path: str) -> None:
        """Writes a new folder, which Spark can load too."""
        self._save(path, "classification.LogisticRegressionModel", self._numFeatures, self._numClasses)

    @classmethod
    def load(cls, sc: Any, path: str) -> LogisticRegressionModel:
        """Reads what `save` wrote, here or in Spark."""
        with _common.loading(path, "classification.LogisticRegressionModel") as facts:
            [row] = _common.saved_rows(path)
            model = cls(
                _common.loaded(Vector, row["weights"]), row["intercept"], facts["numFeatures"], facts["numClasses"]
            )
            model._threshold = _threshold_in(row)
            return model

    def __repr__(self) -> str:
        return (
            f"pyspark.mllib.LogisticRegressionModel: intercept = {self._intercept}, numFeatures = {self._numFeatures}, "
            f"numClasses = {self._numClasses}, threshold = {self._threshold}"
        )


class LogisticRegressionWithSGD:
    """Logistic regression of the classes 0 and 1, by gradient descent. `LogisticRegressionWithLBFGS` is quicker."""

    @classmethod
    def train(
        cls,
        data: RDD[LabeledPoint],
        iterations: int = 100,
        step: float = 1.0,
        miniBatchFraction: float = 1.0,
        initialWeights: Any = None,
        regParam: float = 0.01,
        regType: str | None = "l2",
        intercept: bool = False,
        validateData: bool = True,
        convergenceTol: float = 0.001,
    ) -> LogisticRegressionModel:
        """Learns from an RDD of `LabeledPoint`. `regType` is "l2", "l1" or `None`."""
        penalty = _penalty(regType, regParam)
        descent = data, iterations, step, miniBatchFraction, initialWeights, penalty, intercept, convergenceTol
        weights, constant = _descend(cls.__name__, "logistic", *descent)
        return LogisticRegressionModel(weights, constant, len(weights), 2)


class LogisticRegressionWithLBFGS:
    """Logistic regression of two classes or more, numbered from 0. It scales the features itself."""

    @classmethod
    def train(
        cls,
        data: RDD[LabeledPoint],
        iterations: int = 100,
        initialWeights: Any = None,
        regParam: float = 0.0,
        regType: str | None = "l2",
        intercept: bool = False,
        corrections: int = 10,
        tolerance: float = 1e-6,
        validateData: bool = True,
        numClasses: int = 2,
    ) -> LogisticRegressionModel:
        """Learns from an RDD of `LabeledPoint`. `regType` is "l2", "l1" or `None`."""
        penalty, classes = _penalty(regType, regParam), int(numClasses)
        require(classes >= 2, "numClasses", "2 or more", numClasses)
        require(iterations >= 0, "iterations", "0 or more", iterations)
        require(tolerance >= 0, "tolerance", "0 or more", tolerance)
        # Spark itself always keeps 10 for two classes with a penalty.
        if corrections != 10 and (classes > 2 or penalty["regType"] == "none"):
            raise unsupported(f"corrections={corrections}", "Leave it at 10.")
        examples = _common.examples_of(data, cls.__name__, labelled=True)
        size, has_constants = examples.size, bool(intercept) and classes > 2
        start = _starting_weights(initialWeights, (size + has_constants) * (classes - 1))
        if intercept and classes == 2:
            start.append(1)
        settings = {"classes": classes, "intercept": bool(intercept), "start": start, "maxIter": int(iterations)}
        models = examples.learn("fitByLbfgs", cls.__name__, {**penalty, **settings, "tol": tolerance}, classes=classes)
        weights = array("d")
        for model in models:
            weights.extend([*model["coefficients"], *[model["intercept"]] * has_constants])
        return LogisticRegressionModel(weights, models[0]["intercept"] if classes == 2 else 0, size, classes)


class SVMModel(LinearClassificationModel):
    """Its score is the margin, which is above 0 on the side of class 1."""

    _threshold: float | None = 0.0

    def save(self, sc: Any, path: str) -> None:
        """Writes a new folder, which Spark can load too."""
        self._save(path, "classification.SVMModel", self._weights.size, 2)

    @classmethod
    def load(cls, sc: Any, path: str) -> SVMModel:
        """Reads what `save` wrote, here or in Spark."""
        with _common.loading(path, "classification.SVMModel"):
            [row] = _common.saved_rows(path)
            model = cls(_common.loaded(Vector, row["weights"]), row["intercept"])
            model._threshold = _threshold_in(row)
            return model


class SVMWithSGD:
    """A linear support vector machine for the classes 0 and 1, by gradient descent."""

    @classmethod
    def train(
        cls,
        data: RDD[LabeledPoint],
        iterations: int = 100,
        step: float = 1.0,
        regParam: float = 0.01,
        miniBatchFraction: float = 1.0,
        initialWeights: Any = None,
        regType: str | None = "l2",
        intercept: bool = False,
        validateData: bool = True,
        convergenceTol: float = 0.001,
    ) -> SVMModel:
        """Learns from an RDD of `LabeledPoint`. `regType` is "l2", "l1" or `None`."""
        penalty = _penalty(regType, regParam)
        descent = data, iterations, step, miniBatchFraction, initialWeights, penalty, intercept, convergenceTol
        return SVMModel(*_descend(cls.__name__, "hinge", *descent))


class NaiveBayesModel:
    """Its classes are `labels`. `pi` has the logarithm of each one's share, and `theta` that of each feature in each."""

    def __init__(self, labels: Any, pi: Any, theta: Any) -> None:
        self._labels, self._pi, self._theta = doubles(labels), doubles(pi), [doubles(row) for row in theta]

    @property
    def labels(self) -> Any:
        """The classes, in rising order."""
        return as_array(self._labels)

    @property
    def pi(self) -> Any:
        """The logarithm of each class's share of the points."""
        return as_array(self._pi)

    @property
    def theta(self) -> Any:
        """For each class, the logarithm of each feature's share of its counts."""
        return DenseMatrix(len(self._theta), len(self._theta[0]), b"".join(self._theta), True).toArray()

    def predict(self, x: Any) -> Any:
        """The likeliest label for one point's features, or an RDD of them for an RDD of features."""
        return each_or_one(self._predict, x)

    def _predict(self, features: Any) -> float:
        vector = sized(features, len(self._theta[0]))
        scores = [prior + dot(row, vector) for prior, row in zip(self._pi, self._theta, strict=True)]
        return self._labels[scores.index(max(scores))]

    def _in_task(self) -> NaiveBayesModel:
        """It never changes, and may be large, so tasks share it."""
        return self

    def save(self, sc: Any, path: str) -> None:
        """Writes a new folder, which Spark can load too."""
        facts = {"numFeatures": len(self._theta[0]), "numClasses": len(self._pi)}
        columns = {
            "labels": "array<double>",
            "pi": "array<double>",
            "theta": "array<array<double>>",
            "modelType": "string",
        }
        row = list(self._labels), list(self._pi), list(map(list, self._theta)), "multinomial"
        _common.save_model(
            path, _common.metadata_text("classification.NaiveBayesModel", "2.0", **facts), columns, [row]
        )

    @classmethod
    def load(cls, sc: Any, path: str) -> NaiveBayesModel:
        """Reads what `save` wrote, here or in Spark."""
        with _common.loading(path, "classification.NaiveBayesModel", ("1.0", "2.0")):
            [row] = _common.saved_rows(path)
            if row.get("modelType", "multinomial").lower() != "multinomial":
                raise unsupported(f"a {row['modelType']} model in pyspark.mllib", "Use pyspark.ml's NaiveBayes.")
            return cls(row["labels"], row["pi"], row["theta"])


class NaiveBayes:
    """Multinomial naive Bayes, for features that are counts, as of the words in a text."""

    @classmethod
    def train(cls, data: RDD[LabeledPoint], lambda_: float = 1.0) -> NaiveBayesModel:
        """Learns from an RDD of `LabeledPoint`. `lambda_` is added to every count."""
        require(lambda_ >= 0, "lambda_", "0 or more", lambda_)
        fit = engine.service("rdd.trainBayes", _common.examples_of(data, cls.__name__, labelled=True).ref, lambda_)
        return NaiveBayesModel(fit["labels"], fit["pi"], fit["theta"])


StreamingLogisticRegressionWithSGD = lacking("StreamingLogisticRegressionWithSGD", "Use LogisticRegressionWithSGD.")
