"""The choice of features by chi-square, which the stage of `pyspark.ml` makes."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from typing import Any

from pyspark.core.rdd import RDD
from pyspark.mllib import _common
from pyspark.mllib.linalg import SparseVector, _dense, _sparse


class ChiSqSelectorModel:
    """Keeps the features that passed their tests."""

    def __init__(self, selected: Sequence[int], size: int) -> None:
        self._places, self._size = {feature: place for place, feature in enumerate(selected)}, size

    def transform(self, vector: Any) -> Any:
        """The shorter vector, or an RDD of them for an RDD of vectors."""
        return _common.each_or_one(self._transform, vector)

    def _transform(self, features: Any) -> Any:
        vector, places = _common.sized(features, self._size), self._places
        if type(vector) is not SparseVector:
            return _dense(array("d", [vector._values[feature] for feature in places]))
        kept = [at for at, feature in enumerate(vector._indices) if feature in places]
        indices = array("i", [places[vector._indices[at]] for at in kept])
        return _sparse(len(places), indices, array("d", [vector._values[at] for at in kept]))


class ChiSqSelector:
    """Tests each categorical feature against the label. `selectorType` names the setting that decides which are kept."""

    def __init__(
        self,
        numTopFeatures: int = 50,
        selectorType: str = "numTopFeatures",
        percentile: float = 0.1,
        fpr: float = 0.05,
        fdr: float = 0.05,
        fwe: float = 0.05,
    ) -> None:
        self.numTopFeatures, self.selectorType, self.percentile = numTopFeatures, selectorType, percentile
        self.fpr, self.fdr, self.fwe = fpr, fdr, fwe

    def _with(self, **settings: Any) -> ChiSqSelector:
        vars(self).update(settings)
        return self

    def setNumTopFeatures(self, numTopFeatures: int) -> ChiSqSelector:
        """Sets how many of the best features to keep."""
        return self._with(numTopFeatures=numTopFeatures)

    def setPercentile(self, percentile: float) -> ChiSqSelector:
        """Sets the share of the best features to keep."""
        return self._with(percentile=percentile)

    def setFpr(self, fpr: float) -> ChiSqSelector:
        """Sets the rate of false positives to allow."""
        return self._with(fpr=fpr)

    def setFdr(self, fdr: float) -> ChiSqSelector:
        """Sets the rate of false discoveries to allow."""
        return self._with(fdr=fdr)

    def setFwe(self, fwe: float) -> ChiSqSelector:
        """Sets the chance to allow of any false discovery."""
        return self._with(fwe=fwe)

    def setSelectorType(self, selectorType: str) -> ChiSqSelector:
        """Names the setting that decides which features are kept."""
        return self._with(selectorType=selectorType)

    def fit(self, data: RDD[Any]) -> ChiSqSelectorModel:
        """Learns from an RDD of `LabeledPoint`."""
        from pyspark.ml import feature
        from pyspark.sql import SparkSession

        _common.require_rdd(data, "ChiSqSelector")
        points = data.map(lambda point: (point.label, point.features.asML()))
        rows = SparkSession.builder.getOrCreate().createDataFrame(points, ["label", "features"])
        selected = feature.ChiSqSelector(**vars(self)).fit(rows).selectedFeatures
        return ChiSqSelectorModel(selected, data.first().features.size)
