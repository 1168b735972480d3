"""Isotonic regression, which the stage of `pyspark.ml` fits."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterable
from typing import Any

from pyspark.core.rdd import RDD
from pyspark.ml._arrays import as_array
from pyspark.mllib import _common

_NAME = "regression.IsotonicRegressionModel"


class IsotonicRegressionModel:
    """A line through `predictions` at the rising `boundaries`, which is level beyond its ends."""

    def __init__(self, boundaries: Iterable[float], predictions: Iterable[float], isotonic: bool) -> None:
        self._x, self._y = array("d", list(boundaries)), array("d", list(predictions))
        expected = "one for each boundary, and at least one"
        _common.require(len(self._y) == len(self._x) > 0, "The number of predictions", expected, len(self._y))
        self.isotonic = isotonic

    @property
    def boundaries(self) -> Any:
        """The feature's values at the line's corners."""
        return as_array(self._x)

    @property
    def predictions(self) -> Any:
        """The prediction at each of `boundaries`."""
        return as_array(self._y)

    def predict(self, x: Any) -> Any:
        """The prediction for a number, or for each in a vector or an RDD."""
        return _common.each_or_one(self._predict, x)

    def _predict(self, x: Any) -> Any:
        if hasattr(x, "__len__"):
            return as_array(array("d", [self._predict(own) for own in x]))
        xs, ys, after = self._x, self._y, bisect_right(self._x, x)
        if after in (0, len(xs)):
            return ys[max(after - 1, 0)] if x == x else float(x)
        return ys[after - 1] + (ys[after] - ys[after - 1]) / (xs[after] - xs[after - 1]) * (x - xs[after - 1])

    def save(self, sc: Any, path: str) -> None:
        """Writes a new folder, which Spark can load too."""
        metadata = _common.metadata_text(_NAME, "1.0", isotonic=self.isotonic)
        columns = {"boundary": "double", "prediction": "double"}
        _common.save_model(path, metadata, columns, zip(self._x, self._y, strict=True))

    @classmethod
    def load(cls, sc: Any, path: str) -> IsotonicRegressionModel:
        """Reads what `save` wrote, here or in Spark."""
        with _common.loading(path, _NAME) as metadata:
            corners = sorted((row["boundary"], row["prediction"]) for row in _common.saved_rows(path))
            return cls([x for x, _ in corners], [y for _, y in corners], metadata["isotonic"])


class IsotonicRegression:
    """Learns the line that comes closest to the label while it never falls, or never rises."""

    @classmethod
    def train(cls, data: RDD[Any], isotonic: bool = True) -> IsotonicRegressionModel:
        """Fits an RDD of (label, feature, weight). Without `isotonic`, the line falls."""
        from pyspark.ml import regression
        from pyspark.sql import SparkSession

        _common.require_rdd(data, "IsotonicRegression")
        points = data.map(lambda point: tuple(map(float, point)))
        rows = SparkSession.builder.getOrCreate().createDataFrame(points, "label double, x double, weight double")
        model = regression.IsotonicRegression(featuresCol="x", weightCol="weight", isotonic=bool(isotonic)).fit(rows)
        return IsotonicRegressionModel(model.boundaries._values, model.predictions._values, bool(isotonic))
