"""Vectors and matrices. They need no NumPy, and give its arrays once it is loaded."""

from __future__ import annotations

from typing import Any, ClassVar

from pyspark.ml.linalg._matrices import DenseMatrixBase, MatrixBase, SparseMatrixBase
from pyspark.ml.linalg._types import MatrixUDTBase, VectorUDTBase
from pyspark.ml.linalg._vectors import DenseVectorBase, SparseVectorBase, VectorBase, VectorsBase

__all__ = ["Vector", "DenseVector", "SparseVector", "Vectors", "Matrix", "DenseMatrix", "SparseMatrix", "Matrices"]


class Vector(VectorBase):
    """A row's features: a `DenseVector` or a `SparseVector`."""

    __UDT__: ClassVar[VectorUDT]

    def asML(self) -> Vector:
        """Itself. A DataFrame gives these vectors even where those of `pyspark.mllib` went in, and programs then convert them."""
        return self


class DenseVector(DenseVectorBase, Vector):
    """A vector that lists every value, as in `DenseVector([1.0, 0.0, 3.0])`. Arithmetic works value by value."""


class SparseVector(SparseVectorBase, Vector):
    """A vector that is zero except where it says, as in `SparseVector(4, {1: 2.5})` or `SparseVector(4, [1], [2.5])`."""


class Vectors(VectorsBase):
    """Makes vectors: `Vectors.dense(1, 0, 3)`, `Vectors.sparse(3, {0: 1, 2: 3})`."""

    _dense_class, _sparse_class = DenseVector, SparseVector


class VectorUDT(VectorUDTBase):
    """The type of a column of vectors, for a schema or a UDF."""

    _module, _dense_class, _sparse_class = __name__, DenseVector, SparseVector


class Matrix(MatrixBase):
    """A `DenseMatrix` or a `SparseMatrix`."""

    __UDT__: ClassVar[MatrixUDT]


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


class MatrixUDT(MatrixUDTBase):
    """The type of a column of matrices."""

    _module, _dense_class, _sparse_class = __name__, DenseMatrix, SparseMatrix


Vector.__UDT__, Matrix.__UDT__ = VectorUDT(), MatrixUDT()
Matrix._dense_class, Matrix._sparse_class = DenseMatrix, SparseMatrix
_convert_to_vector = Vectors._convert
