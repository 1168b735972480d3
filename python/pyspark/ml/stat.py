"""Correlations, tests and summaries of columns of vectors."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from _kindling import engine
from _kindling.engine import Ref
from pyspark.ml._engine import frame_ref
from pyspark.ml.linalg import Matrix, Vector
from pyspark.sql.column import Column
from pyspark.sql.dataframe import DataFrame


class Correlation:
    """Correlations between the features of a vector."""

    @staticmethod
    def corr(dataset: DataFrame, column: str, method: str = "pearson") -> DataFrame:
        """One row with the matrix, by `"pearson"` or `"spearman"`. A constant feature's correlations are NaN."""
        return DataFrame(engine.api("Correlation.corr", frame_ref(dataset), column, method))


class ChiSquareTest:
    """Whether each categorical feature is independent of a categorical label."""

    @staticmethod
    def test(dataset: DataFrame, featuresCol: str, labelCol: str, flatten: bool = False) -> DataFrame:
        """One row with `pValues`, `degreesOfFreedom` and `statistics`, or with `flatten` a row for each feature."""
        return DataFrame(engine.api("ChiSquareTest.test", frame_ref(dataset), featuresCol, labelCol, flatten))


class KolmogorovSmirnovTest:
    """Whether a column's values could have come from a distribution."""

    @staticmethod
    def test(dataset: DataFrame, sampleCol: str, distName: str, *params: float) -> DataFrame:
        """One row with `pValue` and `statistic`. The distribution is `"norm"`, followed by its mean and deviation."""
        numbers = map(float, params)
        return DataFrame(engine.api("KolmogorovSmirnovTest.test", frame_ref(dataset), sampleCol, distName, *numbers))


def _columns(features: Column, weights: Column | None) -> list[Ref]:
    given = [features] if weights is None else [features, weights]
    if not all(isinstance(column, Column) for column in given):
        raise TypeError('Summarizer takes columns, such as df.features or col("features"), and not their names.')
    return [column._ref for column in given]


def _metric(name: str, about: str) -> Callable[..., Column]:
    def aggregate(col: Column, weightCol: Column | None = None) -> Column:
        return Column(engine.api(f"Summarizer.{name}", *_columns(col, weightCol)))

    aggregate.__name__, aggregate.__doc__ = name, about
    return staticmethod(aggregate)


class SummaryBuilder:
    """Several metrics, which `summary` computes together."""

    def __init__(self, ref: Ref) -> None:
        self._ref = ref

    def summary(self, featuresCol: Column, weightCol: Column | None = None) -> Column:
        """An aggregate whose value is a struct, with a field for each metric."""
        return Column(self._ref.call("", *_columns(featuresCol, weightCol)))


class Summarizer:
    """Aggregates of each feature of a vector, for `select` and `agg`. Rows of weight 0 are left out."""

    mean = _metric("mean", "Each feature's mean.")
    sum = _metric("sum", "Each feature's sum.")
    variance = _metric("variance", "Each feature's sample variance.")
    std = _metric("std", "Each feature's sample standard deviation.")
    count = _metric("count", "The number of rows, whatever they weigh.")
    numNonZeros = _metric("numNonZeros", "For each feature, the number of rows where it is not 0.")
    max = _metric("max", "Each feature's largest value.")
    min = _metric("min", "Each feature's smallest value.")
    normL1 = _metric("normL1", "The sum of each feature's absolute values.")
    normL2 = _metric("normL2", "The root of the sum of each feature's squares.")

    @staticmethod
    def metrics(*metrics: str) -> SummaryBuilder:
        """Several at once, as in `df.select(Summarizer.metrics("mean", "std").summary(df.features))`."""
        return SummaryBuilder(engine.api("Summarizer.metrics", *metrics)["summary"])


@dataclass(eq=False, repr=False)
class MultivariateGaussian:
    """A normal distribution of vectors: its centre, and the covariance of every two features."""

    mean: Vector
    cov: Matrix
