"""Summaries, correlations, tests and densities."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable
from typing import Any

from _kindling import engine
from pyspark.core.rdd import RDD
from pyspark.errors import PySparkTypeError
from pyspark.ml._arrays import as_array, doubles
from pyspark.ml.linalg._matrices import MatrixBase
from pyspark.mllib import _common
from pyspark.mllib._common import require
from pyspark.mllib.linalg import DenseMatrix
from pyspark.mllib.stat.test import ChiSqTestResult, KolmogorovSmirnovTestResult

_INDEPENDENT = "the occurrence of the outcomes is statistically independent."


class MultivariateStatisticalSummary:
    """Figures of each column of an RDD of vectors."""

    def __init__(self, figures: dict[str, Any]) -> None:
        self._figures = figures

    def _column(self, name: str) -> Any:
        return as_array(self._figures[name][:])

    def count(self) -> int:
        """How many vectors there are."""
        return self._figures["count"]

    def mean(self) -> Any:
        """The mean of each column."""
        return self._column("mean")

    def variance(self) -> Any:
        """The variance of each column, as of a sample."""
        return self._column("variance")

    def numNonzeros(self) -> Any:
        """How many values of each column are not 0."""
        return self._column("numNonzeros")

    def max(self) -> Any:
        """The largest value of each column."""
        return self._column("max")

    def min(self) -> Any:
        """The smallest value of each column."""
        return self._column("min")

    def normL1(self) -> Any:
        """The sum of each column's sizes."""
        return self._column("normL1")

    def normL2(self) -> Any:
        """The root of the sum of each column's squares."""
        return self._column("normL2")


def _numbers(data: Any, stage: str) -> array[float]:
    _common.require_rdd(data, stage)
    numbers = array("d", data.map(float).toLocalIterator())
    if not numbers:
        raise _common.no_elements(stage)
    return numbers


def _examples_of_columns(*columns: array[float]) -> _common.Examples:
    size, values = len(columns), array("d", [0]) * sum(map(len, columns))
    for at, column in enumerate(columns):
        values[at::size] = column
    ref = engine.service("rdd.newExamples")
    ref.call("add", {"rows": len(columns[0]), "size": size, "values": values})
    return _common.Examples(ref, size)


def _counts(values: Any) -> array[float]:
    counts = doubles(values)
    for count in counts:
        require(0 <= count < math.inf, "Every count", "0 or more", count)
    return counts


class Statistics:
    """Summaries, correlations and tests."""

    @staticmethod
    def colStats(rdd: RDD[Any]) -> MultivariateStatisticalSummary:
        """The mean, variance, range and more of each column of an RDD of vectors."""
        examples = _common.examples_of(rdd, "colStats", labelled=False)
        return MultivariateStatisticalSummary(engine.service("rdd.columnSummary", examples.ref))

    @staticmethod
    def corr(x: RDD[Any], y: RDD[Any] | None = None, method: str | None = None) -> Any:
        """The correlation of two RDDs of numbers, or the matrix for one of vectors. `method` is "pearson" or "spearman"."""
        if isinstance(y, str):
            raise PySparkTypeError(f'The second argument is another RDD. Write method="{y}".')
        method = method or "pearson"
        require(method in ("pearson", "spearman"), "method", '"pearson" or "spearman"', method)
        if y is None:
            rows = _common.examples_of(x, "corr", labelled=False).learn("correlationMatrix", "corr", method)
            return DenseMatrix(len(rows), len(rows), b"".join(rows)).toArray()
        first, second = _numbers(x, "corr"), _numbers(y, "corr")
        require(
            len(first) == len(second), "The size of the second RDD", f"that of the first, {len(first)}", len(second)
        )
        return _examples_of_columns(first, second).learn("correlationMatrix", "corr", method)[0][1]

    @staticmethod
    def chiSqTest(observed: Any, expected: Any = None) -> Any:
        """Pearson's test: of a vector of counts against `expected` or equal shares, or of a matrix for independence.

        An RDD of `LabeledPoint` gives a list, with a test of each feature against the label.
        """
        if isinstance(observed, RDD):
            tests = _common.examples_of(observed, "chiSqTest", labelled=True).learn(
                "chiSquareTests", "chiSqTest", "label"
            )
            return [ChiSqTestResult(test, _INDEPENDENT) for test in tests]
        if isinstance(observed, MatrixBase):
            return ChiSqTestResult(
                engine.service("rdd.contingency", list(map(_counts, observed._rows()))), _INDEPENDENT
            )
        counts = _counts(observed)
        shares = _counts([1] * len(counts) if expected is None else expected)
        require(len(shares) == len(counts), "The size of expected", f"that of observed, {len(counts)}", len(shares))
        figures = engine.service("rdd.goodnessOfFit", counts, shares)
        return ChiSqTestResult(figures, "observed follows the same distribution as expected.")

    @staticmethod
    def kolmogorovSmirnovTest(data: RDD[float], distName: str = "norm", *params: float) -> KolmogorovSmirnovTestResult:
        """Whether the numbers could be from a normal distribution. Its mean and deviation follow, or are 0 and 1."""
        require(distName.lower() == "norm", "distName", '"norm"', distName)
        require(
            not params or (len(params) == 2 and params[1] > 0), 'What follows "norm"', "a mean and a deviation", params
        )
        figures = engine.service("rdd.normalityTest", _numbers(data, "kolmogorovSmirnovTest"), *(params or (0, 1)))
        return KolmogorovSmirnovTestResult(figures, "Sample follows theoretical distribution")


class KernelDensity:
    """Estimates the density of an RDD of numbers, with a normal curve on each."""

    def __init__(self) -> None:
        self._bandwidth = 1.0
        self._sample: RDD[float] | None = None

    def setBandwidth(self, bandwidth: float) -> None:
        """Sets the deviation of each curve."""
        require(bandwidth > 0, "The bandwidth", "above 0", bandwidth)
        self._bandwidth = bandwidth

    def setSample(self, sample: RDD[float]) -> None:
        """Sets the numbers."""
        _common.require_rdd(sample, "setSample")
        self._sample = sample

    def estimate(self, points: Iterable[float]) -> Any:
        """The density at each of the points."""
        require(self._sample is not None, "The sample", "set with setSample", None)
        settings = {"points": doubles(points), "bandwidth": self._bandwidth}
        return as_array(
            _examples_of_columns(_numbers(self._sample, "estimate")).learn("kernelDensity", "KernelDensity", settings)
        )
