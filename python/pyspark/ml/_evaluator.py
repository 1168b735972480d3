"""What every evaluator is."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING

from pyspark.ml.param import ParamMap, Params, require_param_map

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame


class Evaluator(Params):
    """Measures a model's predictions in one number. For one of your own, subclass it and write `_evaluate`."""

    __module__ = "pyspark.ml.evaluation"

    @abstractmethod
    def _evaluate(self, dataset: DataFrame) -> float: ...

    def evaluate(self, dataset: DataFrame, params: ParamMap | None = None) -> float:
        """The metric of a model's predictions. `params` changes parameters for this call only."""
        return (self.copy(require_param_map(params)) if params else self)._evaluate(dataset)

    def isLargerBetter(self) -> bool:
        """Whether a larger metric means a better model."""
        return True
