"""What every stage is: a transformer, or an estimator that makes one."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

from pyspark.ml.param import ParamMap, Params, require_param_map
from pyspark.ml.param.shared import HasFeaturesCol, HasInputCol, HasLabelCol, HasOutputCol, HasPredictionCol
from pyspark.sql.types import DataType, StructField, StructType

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame

Fitted = TypeVar("Fitted", bound="Transformer")
Features = TypeVar("Features")
Self = TypeVar("Self", bound=Params)


class Transformer(Params):
    """A stage that turns one DataFrame into another. For one of your own, subclass it and write `_transform`."""

    @abstractmethod
    def _transform(self, dataset: DataFrame) -> DataFrame: ...

    def transform(self, dataset: DataFrame, params: ParamMap | None = None) -> DataFrame:
        """The DataFrame with this stage's columns added. `params` changes parameters for this call only."""
        return (self.copy(require_param_map(params)) if params else self)._transform(dataset)

    def _transform_training(self, dataset: DataFrame) -> DataFrame:
        """`transform` for the rows that it was fitted on, which the next stage will learn from."""
        return self.transform(dataset)


class Model(Transformer):
    """A transformer that an estimator has fitted."""


class Estimator(Params, Generic[Fitted]):
    """A stage that learns from a DataFrame, and gives a model. For one of your own, subclass it and write `_fit`."""

    @abstractmethod
    def _fit(self, dataset: DataFrame) -> Fitted: ...

    @overload
    def fit(self, dataset: DataFrame, params: ParamMap | None = None) -> Fitted: ...

    @overload
    def fit(self, dataset: DataFrame, params: Sequence[ParamMap]) -> list[Fitted]: ...

    def fit(self, dataset: DataFrame, params: ParamMap | Sequence[ParamMap] | None = None) -> Fitted | list[Fitted]:
        """Learns from the rows, and returns the model. `params` changes parameters for this fit only, and a list of such dicts gives a list of models."""
        if isinstance(params, (list, tuple)):
            models = dict(self.fitMultiple(dataset, params))
            return [models[at] for at in range(len(params))]
        return (self.copy(require_param_map(params)) if params else self)._fit(dataset)

    def fitMultiple(self, dataset: DataFrame, paramMaps: Sequence[ParamMap]) -> Iterator[tuple[int, Fitted]]:
        """Fits a model for each dict of parameters as it is asked for, and gives it with that dict's position."""
        now = self.copy()
        return ((at, now.fit(dataset, values)) for at, values in enumerate(paramMaps))


class UnaryTransformer(HasInputCol, HasOutputCol, Transformer):
    """The base of a transformer that calls a Python function on each value of one column."""

    def setInputCol(self: Self, value: str) -> Self:
        """Sets the column to read."""
        return self._set(inputCol=value)

    def setOutputCol(self: Self, value: str) -> Self:
        """Sets the column to add."""
        return self._set(outputCol=value)

    @abstractmethod
    def createTransformFunc(self) -> Callable[..., Any]:
        """The function from a value to its result."""

    @abstractmethod
    def outputDataType(self) -> DataType:
        """The type of the results."""

    @abstractmethod
    def validateInputType(self, inputType: DataType) -> None:
        """Raises an error unless the function can read this type."""

    def transformSchema(self, schema: StructType) -> StructType:
        """Checks the columns, and gives those that `transform` will have."""
        self.validateInputType(schema[self.getInputCol()].dataType)
        name = self.getOutputCol()
        if name in schema.names:
            raise ValueError(f'There is a column "{name}" already. Drop it first, or choose another outputCol.')
        return StructType([*schema.fields, StructField(name, self.outputDataType(), nullable=False)])

    def _transform(self, dataset: DataFrame) -> DataFrame:
        from pyspark.sql.functions import udf

        self.transformSchema(dataset.schema)
        function = udf(self.createTransformFunc(), self.outputDataType())
        return dataset.withColumn(self.getOutputCol(), function(dataset[self.getInputCol()]))


class _PredictorParams(HasFeaturesCol, HasLabelCol, HasPredictionCol):
    def setFeaturesCol(self: Self, value: str) -> Self:
        """Sets the column with the vector of features."""
        return self._set(featuresCol=value)

    def setPredictionCol(self: Self, value: str) -> Self:
        """Sets the column to add for the predicted value."""
        return self._set(predictionCol=value)


class Predictor(Estimator[Fitted], _PredictorParams):
    """An estimator that learns to predict a label from a vector of features."""

    def setLabelCol(self: Self, value: str) -> Self:
        """Sets the column to learn."""
        return self._set(labelCol=value)


class PredictionModel(Model, _PredictorParams, Generic[Features]):
    """A fitted model that predicts a label from a vector of features."""

    @property
    @abstractmethod
    def numFeatures(self) -> int:
        """How many features it reads."""

    @abstractmethod
    def predict(self, value: Features) -> float:
        """The prediction for one vector of features."""
