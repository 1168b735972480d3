"""Searches for the parameters that score best on held-out rows."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product
from typing import Any

from pyspark import keyword_only
from pyspark.ml._validator import Search, SearchModel
from pyspark.ml.base import Self
from pyspark.ml.param import Param, ParamMap, Params, TypeConverters

__all__ = [
    "ParamGridBuilder",
    "CrossValidator",
    "CrossValidatorModel",
    "TrainValidationSplit",
    "TrainValidationSplitModel",
]


class ParamGridBuilder:
    """Lists every combination of some parameters' values, as in `ParamGridBuilder().addGrid(lr.regParam, [0.01, 0.1]).build()`."""

    def __init__(self) -> None:
        self._param_grid: dict[Param[Any], list[Any]] = {}

    def addGrid(self, param: Param[Any], values: Iterable[Any]) -> ParamGridBuilder:
        """Tries each of the values."""
        if not isinstance(param, Param):
            raise TypeError(f"addGrid takes a stage's parameter, such as lr.regParam, not {param!r:.60}.")
        self._param_grid[param] = list(values)
        return self

    def baseOn(self, *args: Any) -> ParamGridBuilder:
        """Fixes parameters in every combination. It takes a dict, or pairs of a parameter and its value."""
        for given in args:
            for param, value in given.items() if isinstance(given, dict) else [given]:
                self.addGrid(param, [value])
        return self

    def build(self) -> list[ParamMap]:
        """A dict for each combination. The parameter that was added last changes fastest."""
        typed = {param: list(map(param.typeConverter, values)) for param, values in self._param_grid.items()}
        return [dict(zip(typed, values, strict=True)) for values in product(*typed.values())]


class _CrossValidatorParams(Params):
    numFolds = Param(Params._dummy(), "numFolds", "the number of folds", TypeConverters.toInt)
    foldCol = Param(
        Params._dummy(), "foldCol", "each row's fold, from 0, in place of a random one", TypeConverters.toString
    )

    def __init__(self) -> None:
        super().__init__()
        self._setDefault(numFolds=3, foldCol="")

    def getNumFolds(self) -> int:
        """The number of folds."""
        return self.getOrDefault(self.numFolds)

    def getFoldCol(self) -> str:
        """The column with each row's fold. It is empty where the folds are random."""
        return self.getOrDefault(self.foldCol)


class CrossValidatorModel(SearchModel, _CrossValidatorParams):
    """The result of cross-validation: `bestModel`, and for each setting `avgMetrics` and `stdMetrics`."""

    _engine_name, _score_names = "CrossValidator", ("avgMetrics", "stdMetrics")

    def __init__(
        self,
        bestModel: Any,
        avgMetrics: list[float] | None = None,
        subModels: list[list[Any]] | None = None,
        stdMetrics: list[float] | None = None,
    ) -> None:
        super().__init__()
        self.bestModel, self.subModels = bestModel, subModels
        self.avgMetrics, self.stdMetrics = avgMetrics or [], stdMetrics or []


class CrossValidator(Search, _CrossValidatorParams):
    """Scores each setting on every fold with a model fitted on the others, and fits the best on all the rows."""

    _engine_name, _model_class = "CrossValidator", CrossValidatorModel

    @keyword_only
    def __init__(
        self,
        *,
        estimator: Any = None,
        estimatorParamMaps: list[ParamMap] | None = None,
        evaluator: Any = None,
        numFolds: int = 3,
        seed: int | None = None,
        parallelism: int = 1,
        collectSubModels: bool = False,
        foldCol: str = "",
        groupCol: str | None = None,
        timeCol: str | None = None,
    ) -> None:
        super().__init__()
        self._set(**self._input_kwargs)

    @keyword_only
    def setParams(
        self,
        *,
        estimator: Any = None,
        estimatorParamMaps: list[ParamMap] | None = None,
        evaluator: Any = None,
        numFolds: int = 3,
        seed: int | None = None,
        parallelism: int = 1,
        collectSubModels: bool = False,
        foldCol: str = "",
        groupCol: str | None = None,
        timeCol: str | None = None,
    ) -> CrossValidator:
        """Sets the parameters that are given, and leaves the others as they are."""
        return self._set(**self._input_kwargs)

    def setNumFolds(self: Self, value: int) -> Self:
        """Sets the number of folds."""
        return self._set(numFolds=value)

    def setFoldCol(self: Self, value: str) -> Self:
        """Sets the column with each row's fold, from 0."""
        return self._set(foldCol=value)


class _TrainValidationSplitParams(Params):
    trainRatio = Param(Params._dummy(), "trainRatio", "the share of the rows to train on", TypeConverters.toFloat)

    def __init__(self) -> None:
        super().__init__()
        self._setDefault(trainRatio=0.75)

    def getTrainRatio(self) -> float:
        """The share of the rows to train on."""
        return self.getOrDefault(self.trainRatio)


class TrainValidationSplitModel(SearchModel, _TrainValidationSplitParams):
    """The result of a search with one split: `bestModel`, and for each setting `validationMetrics`."""

    _engine_name, _score_names = "TrainValidationSplit", ("validationMetrics",)

    def __init__(
        self, bestModel: Any, validationMetrics: list[float] | None = None, subModels: list[Any] | None = None
    ) -> None:
        super().__init__()
        self.bestModel, self.subModels, self.validationMetrics = bestModel, subModels, validationMetrics or []


class TrainValidationSplit(Search, _TrainValidationSplitParams):
    """Scores each setting once, on a random part of the rows, and fits the best on all of them."""

    _engine_name, _model_class = "TrainValidationSplit", TrainValidationSplitModel

    @keyword_only
    def __init__(
        self,
        *,
        estimator: Any = None,
        estimatorParamMaps: list[ParamMap] | None = None,
        evaluator: Any = None,
        trainRatio: float = 0.75,
        parallelism: int = 1,
        collectSubModels: bool = False,
        seed: int | None = None,
        groupCol: str | None = None,
        timeCol: str | None = None,
    ) -> None:
        super().__init__()
        self._set(**self._input_kwargs)

    @keyword_only
    def setParams(
        self,
        *,
        estimator: Any = None,
        estimatorParamMaps: list[ParamMap] | None = None,
        evaluator: Any = None,
        trainRatio: float = 0.75,
        parallelism: int = 1,
        collectSubModels: bool = False,
        seed: int | None = None,
        groupCol: str | None = None,
        timeCol: str | None = None,
    ) -> TrainValidationSplit:
        """Sets the parameters that are given, and leaves the others as they are."""
        return self._set(**self._input_kwargs)

    def setTrainRatio(self: Self, value: float) -> Self:
        """Sets the share of the rows to train on."""
        return self._set(trainRatio=value)
