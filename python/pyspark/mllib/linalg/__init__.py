"""The vectors and matrices of `pyspark.mllib`. Its functions take those of `pyspark.ml` too, and any list of numbers."""

from __future__ import annotations

import re
from array import array
from typing import Any, ClassVar

from pyspark.ml import linalg as ml
from pyspark.ml.linalg._matrices import DenseMatrixBase, MatrixBase, SparseMatrixBase
from pyspark.ml.linalg._types import MatrixUDTBase, VectorUDTBase
from pyspark.ml.linalg._vectors import DenseVectorBase, SparseVectorBase, VectorBase, VectorsBase

__all__ = ["Vector", "DenseVector", "SparseVector", "Vectors", "Matrix", "DenseMatrix", "SparseMatrix", "Matrices"]

_LIST = r"\s*\[([^\]]*)\]\s*"


class Vector(VectorBase):
    """A point's features: a `DenseVector` or a `SparseVector`."""

    __UDT__: ClassVar[VectorUDT]

    def asML(self) -> Any:
        """A copy as a vector of `pyspark.ml`."""
        return ml.Vectors._convert(self)


class DenseVector(DenseVectorBase, Vector):
    """A vector that lists every value, as in `DenseVector([1.0, 0.0, 3.0])`. Arithmetic works value by value."""

    @staticmethod
    def parse(s: str) -> DenseVector:
        """Reads a text such as `[1.0,2.5]`."""
        [values] = _lists_in(s, _LIST, "[1.0,2.5]")
        return DenseVector(values)


class SparseVector(SparseVectorBase, Vector):
    """A vector that is zero except where it says, as in `SparseVector(4, {1: 2.5})` or `SparseVector(4, [1], [2.5])`."""

    @staticmethod
    def parse(s: str) -> SparseVector:
        """Reads a text such as `(4,[0,2],[1.0,2.5])`."""
        [size], indices, values = _lists_in(s, rf"\s*\(\s*(\d+)\s*,{_LIST},{_LIST}\)\s*", "(4,[0,2],[1.0,2.5])")
        return SparseVector(int(size), indices, values)


class Vectors(VectorsBase):
    """Makes vectors: `Vectors.dense(1, 0, 3)`, `Vectors.sparse(3, {0: 1, 2: 3})`."""

    _dense_class, _sparse_class = DenseVector, SparseVector

    @staticmethod
    def fromML(vec: Any) -> Any:
        """A copy of a vector of `pyspark.ml`."""
        return Vectors._convert(vec)

    @staticmethod
    def stringify(vector: Vector) -> str:
        """The text that `parse` reads."""
        return str(vector)

    @staticmethod
    def parse(s: str) -> Vector:
        """Reads a dense or a sparse vector from its text."""
        return SparseVector.parse(s) if s.lstrip().startswith("(") else DenseVector.parse(s)


class VectorUDT(VectorUDTBase):
    """The type of a column of vectors. A DataFrame gives them back as vectors of `pyspark.ml`."""

    _module, _dense_class, _sparse_class = __name__, DenseVector, SparseVector


class Matrix(MatrixBase):
    """A `DenseMatrix` or a `SparseMatrix`."""

    __UDT__: ClassVar[MatrixUDT]

    def asML(self) -> Any:
        """A copy as a matrix of `pyspark.ml`."""
        return ml.MatrixUDT().deserialize(self.__UDT__.serialize(self))


class DenseMatrix(DenseMatrixBase, Matrix):
    """A matrix that lists every value, column by column."""


class SparseMatrix(SparseMatrixBase, Matrix):
    """A matrix that lists the values that are not zero, column by column."""


class Matrices:
    """Makes matrices."""

    @staticmethod
    def dense(numRows: int, numCols: int, values: Any) -> DenseMatrix:
        """From every value, column by column."""
        return DenseMatrix(numRows, numCols, values)

    @staticmethod
    def sparse(numRows: int, numCols: int, colPtrs: Any, rowIndices: Any, values: Any) -> SparseMatrix:
        """From where each column starts in `values`, and the row of each value."""
        return SparseMatrix(numRows, numCols, colPtrs, rowIndices, values)

    @staticmethod
    def fromML(mat: Any) -> Any:
        """A copy of a matrix of `pyspark.ml`."""
        return Matrix.__UDT__.deserialize(Matrix.__UDT__.serialize(mat))


class MatrixUDT(MatrixUDTBase):
    """The type of a column of matrices."""

    _module, _dense_class, _sparse_class = __name__, DenseMatrix, SparseMatrix


Vector.__UDT__, Matrix.__UDT__ = VectorUDT(), MatrixUDT()
Matrix._dense_class, Matrix._sparse_class = DenseMatrix, SparseMatrix


def _lists_in(text: str, pattern: str, example: str) -> list[list[float]]:
    if not (found := re.fullmatch(pattern, text)):
        raise ValueError(f"{text!r:.80} is not a vector. One is written as {example}.")
    return [[float(item) for item in listed.split(",")] if listed.strip() else [] for listed in found.groups()]


def _dense(values: array[float]) -> DenseVector:
    """A vector that keeps this array. It skips the constructor's checks, since RDDs make very many."""
    vector = object.__new__(DenseVector)
    vector._values, vector.size = values, len(values)
    return vector


def _sparse(size: int, indices: array[int], values: array[float]) -> SparseVector:
    vector = object.__new__(SparseVector)
    vector.size, vector._indices, vector._values = size, indices, values
    return vector


def _convert_to_vector(values: Any) -> Any:
    kind = type(values)
    if kind is DenseVector or kind is SparseVector:
        return values
    if kind is list or kind is tuple:
        try:
            return _dense(array("d", values))
        except TypeError:
            pass  # It has numbers as text, or None.
    elif kind.__name__ == "ndarray" and values.ndim == 1 and values.dtype == "d":
        return _dense(array("d", values.tobytes()))
    elif hasattr(values, "label") and hasattr(values, "features"):
        raise TypeError("A vector is needed here, and not a whole point. Give its .features.")
    return Vectors._convert(values)
