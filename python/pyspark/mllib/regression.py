"""Labelled points, and linear models of a number that are fitted by gradient descent."""

from __future__ import annotations

from array import array
from typing import Any, ClassVar, TypeVar

from pyspark.core.rdd import RDD
from pyspark.mllib import _common
from pyspark.mllib._common import dot, each_or_one, lacking, require, sized, sumprod
from pyspark.mllib._isotonic import IsotonicRegression, IsotonicRegressionModel
from pyspark.mllib.linalg import DenseVector, SparseVector, Vector, _convert_to_vector, _dense, _sparse

__all__ = [
    "LabeledPoint",
    "IsotonicRegression",
    "IsotonicRegressionModel",
    "LinearModel",
    "LinearRegressionModel",
    "RidgeRegressionModel",
    "LassoModel",
    "LinearRegressionWithSGD",
    "RidgeRegressionWithSGD",
    "LassoWithSGD",
]

_Model = TypeVar("_Model", bound="_SavedRegression")


class LabeledPoint:
    """What a model learns from: a `label`, and `features`, which may be given as any list of numbers."""

    def __init__(self, label: float, features: Any) -> None:
        self.label = float(label)
        self.features = _convert_to_vector(features)

    def __reduce__(self) -> tuple[Any, ...]:
        features = self.features
        if type(features) is DenseVector:
            return _dense_point, (self.label, features._values.tobytes())
        if type(features) is SparseVector:
            return _sparse_point, (self.label, features.size, features._indices.tobytes(), features._values.tobytes())
        return LabeledPoint, (self.label, features)

    def __str__(self) -> str:
        return f"({self.label},{self.features})"

    def __repr__(self) -> str:
        return f"LabeledPoint({self.label}, {self.features})"


def _dense_point(label: float, values: bytes) -> LabeledPoint:
    point = object.__new__(LabeledPoint)
    point.label = label
    point.features = _dense(array("d", values))
    return point


def _sparse_point(label: float, size: int, indices: bytes, values: bytes) -> LabeledPoint:
    return LabeledPoint(label, _sparse(size, array("i", indices), array("d", values)))


class LinearModel:
    """A weight for each feature, and an intercept."""

    def __init__(self, weights: Any, intercept: float) -> None:
        self._weights, self._intercept = DenseVector(_convert_to_vector(weights)), float(intercept)

    @property
    def weights(self) -> Vector:
        """The weight of each feature."""
        return self._weights

    @property
    def intercept(self) -> float:
        """What is added to the weighted sum."""
        return self._intercept

    def _margin(self, features: Any) -> float:
        weights = self._weights
        if type(features) is DenseVector and features.size == weights.size:  # The usual case, for each row of an RDD.
            return sumprod(weights._values, features._values) + self._intercept
        return dot(weights._values, sized(features, weights.size)) + self._intercept

    def __repr__(self) -> str:
        return f"(weights={self._weights}, intercept={self._intercept!r})"


class LinearRegressionModelBase(LinearModel):
    """A linear model of a number."""

    def predict(self, x: Any) -> Any:
        """The number for one point's features, or an RDD of them for an RDD of features."""
        return each_or_one(self._margin, x)


class _SavedRegression(LinearRegressionModelBase):
    _name: ClassVar[str]

    def save(self, sc: Any, path: str) -> None:
        """Writes a new folder, which Spark can load too."""
        metadata = _common.metadata_text(self._name, "1.0", numFeatures=self._weights.size)
        row = _common.saved_vector(self._weights._values), self._intercept
        _common.save_model(path, metadata, {"weights": "vector", "intercept": "double"}, [row])

    @classmethod
    def load(cls: type[_Model], sc: Any, path: str) -> _Model:
        """Reads what `save` wrote, here or in Spark."""
        with _common.loading(path, cls._name):
            [row] = _common.saved_rows(path)
            return cls(_common.loaded(Vector, row["weights"]), row["intercept"])


class LinearRegressionModel(_SavedRegression):
    """What `LinearRegressionWithSGD` trains."""

    _name = "regression.LinearRegressionModel"


class LassoModel(_SavedRegression):
    """What `LassoWithSGD` trains."""

    _name = "regression.LassoModel"


class RidgeRegressionModel(_SavedRegression):
    """What `RidgeRegressionWithSGD` trains."""

    _name = "regression.RidgeRegressionModel"


def _penalty(regType: str | None, regParam: float) -> dict[str, Any]:
    require(regType in ("l1", "l2", "none", None), "regType", '"l1", "l2" or None', regType)
    require(regParam >= 0, "regParam", "0 or more", regParam)
    return {"regType": regType or "none", "regParam": regParam, "labelCol": "label"}


def _starting_weights(given: Any, size: int) -> array[float]:
    weights = array("d", [0]) * size if given is None else array("d", _convert_to_vector(given)._dense())
    require(len(weights) == size, "The size of initialWeights", str(size), len(weights))
    return weights


def _descend(
    stage: str,
    loss: str,
    data: RDD[Any],
    iterations: int,
    step: float,
    fraction: float,
    initial: Any,
    penalty: dict[str, Any],
    intercept: bool,
    tolerance: float,
) -> tuple[Any, float]:
    """The weights and the intercept. As in Spark, a step that is too long gives huge weights, and no error."""
    require(iterations >= 0, "iterations", "0 or more", iterations)
    require(step > 0, "step", "above 0", step)
    require(0 < fraction <= 1, "miniBatchFraction", "above 0, and at most 1", fraction)
    require(0 <= tolerance <= 1, "convergenceTol", "from 0 to 1", tolerance)
    examples = _common.examples_of(data, stage, labelled=True)
    settings = {
        **penalty,
        "loss": loss,
        "iterations": int(iterations),
        "step": step,
        "miniBatchFraction": fraction,
        "initialWeights": _starting_weights(initial, examples.size),
        "intercept": bool(intercept),
        "convergenceTol": tolerance,
        "mayDiverge": True,
    }
    [model] = examples.learn("fitBySgd", stage, settings, classes=None if loss == "squared" else 2)["models"]
    return model["coefficients"], model["intercept"]


class LinearRegressionWithSGD:
    """Least squares by gradient descent. Scale the features first, or lower `step`."""

    @classmethod
    def train(
        cls,
        data: RDD[LabeledPoint],
        iterations: int = 100,
        step: float = 1.0,
        miniBatchFraction: float = 1.0,
        initialWeights: Any = None,
        regParam: float = 0.0,
        regType: str | None = None,
        intercept: bool = False,
        validateData: bool = True,
        convergenceTol: float = 0.001,
    ) -> LinearRegressionModel:
        """Learns from an RDD of `LabeledPoint`. `regParam` counts only with a `regType` of "l1" or "l2"."""
        penalty = _penalty(regType, regParam)
        descent = data, iterations, step, miniBatchFraction, initialWeights, penalty, intercept, convergenceTol
        return LinearRegressionModel(*_descend(cls.__name__, "squared", *descent))


class LassoWithSGD:
    """Least squares with an L1 penalty, which sets some weights to 0."""

    @classmethod
    def train(
        cls,
        data: RDD[LabeledPoint],
        iterations: int = 100,
        step: float = 1.0,
        regParam: float = 0.01,
        miniBatchFraction: float = 1.0,
        initialWeights: Any = None,
        intercept: bool = False,
        validateData: bool = True,
        convergenceTol: float = 0.001,
    ) -> LassoModel:
        """Learns from an RDD of `LabeledPoint`."""
        penalty = _penalty("l1", regParam)
        descent = data, iterations, step, miniBatchFraction, initialWeights, penalty, intercept, convergenceTol
        return LassoModel(*_descend(cls.__name__, "squared", *descent))


class RidgeRegressionWithSGD:
    """Least squares with an L2 penalty, which shrinks all the weights."""

    @classmethod
    def train(
        cls,
        data: RDD[LabeledPoint],
        iterations: int = 100,
        step: float = 1.0,
        regParam: float = 0.01,
        miniBatchFraction: float = 1.0,
        initialWeights: Any = None,
        intercept: bool = False,
        validateData: bool = True,
        convergenceTol: float = 0.001,
    ) -> RidgeRegressionModel:
        """Learns from an RDD of `LabeledPoint`."""
        penalty = _penalty("l2", regParam)
        descent = data, iterations, step, miniBatchFraction, initialWeights, penalty, intercept, convergenceTol
        return RidgeRegressionModel(*_descend(cls.__name__, "squared", *descent))


StreamingLinearRegressionWithSGD = lacking("StreamingLinearRegressionWithSGD", "Use LinearRegressionWithSGD.")
