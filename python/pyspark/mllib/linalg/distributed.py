"""A matrix whose rows are an RDD of vectors."""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence
from typing import Any, NamedTuple

from pyspark.core.rdd import RDD, refused
from pyspark.ml.linalg._matrices import MatrixBase
from pyspark.mllib import _common
from pyspark.mllib._common import lacking, require
from pyspark.mllib.feature import PCAModel
from pyspark.mllib.linalg import DenseMatrix, DenseVector, _convert_to_vector
from pyspark.mllib.stat import MultivariateStatisticalSummary, Statistics

__all__ = ["RowMatrix", "SingularValueDecomposition"]


class SingularValueDecomposition(NamedTuple):
    """The matrix is about U · diag(s) · Vᵀ. `U` is `None` unless it was asked for."""

    U: RowMatrix | None
    s: DenseVector
    V: DenseMatrix


def _of_columns(columns: Sequence[Sequence[float]]) -> DenseMatrix:
    return DenseMatrix(len(columns[0]), len(columns), [value for column in columns for value in column])


class RowMatrix:
    """A matrix with a row for each vector of an RDD, or of a DataFrame with one column."""

    def __init__(self, rows: Any, numRows: int = 0, numCols: int = 0) -> None:
        if hasattr(type(rows), "rdd"):
            require(len(rows.columns) == 1, "The DataFrame's columns", "one vector", rows.columns)
            rows = rows.rdd.keys()
        _common.require_rdd(rows, "RowMatrix")
        self._source: RDD[Any] = rows
        self._height, self._width = numRows, numCols

    @property
    def rows(self) -> RDD[Any]:
        """The vectors."""
        return self._source.map(_convert_to_vector)

    def numRows(self) -> int:
        """How many vectors there are."""
        self._height = self._height or self._source.count()
        return self._height

    def numCols(self) -> int:
        """The size of each vector."""
        self._width = self._width or self.rows.first().size
        return self._width

    def computeColumnSummaryStatistics(self) -> MultivariateStatisticalSummary:
        """The mean, variance, range and more of each column."""
        return Statistics.colStats(self._source)

    def computeCovariance(self) -> DenseMatrix:
        """The covariance of every two columns, as of a sample."""
        examples = _common.examples_of(self._source, "RowMatrix", labelled=False)
        spread = examples.learn("featureMoments", "RowMatrix", None)["deviation"]
        correlations = examples.learn("correlationMatrix", "RowMatrix", "pearson")
        scaled = [
            [a * b and a * b * own for b, own in zip(spread, row, strict=True)]
            for a, row in zip(spread, correlations, strict=True)
        ]
        return _of_columns(scaled)

    def _components(self, k: int, is_centred: bool) -> Any:
        examples = _common.examples_of(self._source, "RowMatrix", labelled=False)
        require(1 <= k <= examples.size, "k", f"from 1 to the number of columns, {examples.size}", k)
        return examples.learn("fitComponents", "RowMatrix", {"k": int(k), "isCentred": is_centred})

    def computePrincipalComponents(self, k: int) -> DenseMatrix:
        """A column for each of the `k` directions in which the rows vary most."""
        return _of_columns(self._components(k, True)["vectors"])

    def computeSVD(self, k: int, computeU: bool = False, rCond: float = 1e-9) -> SingularValueDecomposition:
        """The `k` largest singular values with their vectors, less those below `rCond` times the largest."""
        fit = self._components(k, False)
        sizes = [math.sqrt(max(square, 0) * fit["rows"]) for square in fit["squares"]]
        sizes = [size for size in sizes if size and size >= rCond * sizes[0]]
        right = fit["vectors"][: len(sizes)]
        divided = [[value / size for value in column] for column, size in zip(right, sizes, strict=True)]
        left = self.multiply(_of_columns(divided)) if computeU else None
        return SingularValueDecomposition(left, DenseVector(sizes), _of_columns(right))

    def multiply(self, matrix: Any) -> RowMatrix:
        """This matrix times a local one."""
        require(isinstance(matrix, MatrixBase), "matrix", "a DenseMatrix", matrix)
        columns = [array("d", column) for column in zip(*matrix._rows(), strict=True)]
        return RowMatrix(PCAModel(columns).transform(self._source), self._height, len(columns))

    columnSimilarities = refused("RowMatrix.columnSimilarities", "Statistics.corr, or NumPy on the collected rows")
    computeGramianMatrix = refused(
        "RowMatrix.computeGramianMatrix", "computeCovariance, or NumPy on the collected rows"
    )
    tallSkinnyQR = refused("RowMatrix.tallSkinnyQR", "computeSVD")


_INSTEAD = "Use RowMatrix, or NumPy on the collected rows."

IndexedRow = lacking("IndexedRow", _INSTEAD)
IndexedRowMatrix = lacking("IndexedRowMatrix", _INSTEAD)
MatrixEntry = lacking("MatrixEntry", _INSTEAD)
CoordinateMatrix = lacking("CoordinateMatrix", _INSTEAD)
BlockMatrix = lacking("BlockMatrix", _INSTEAD)
