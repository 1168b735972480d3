"""The column types of vectors and matrices, for `pyspark.ml` and `pyspark.mllib` alike."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from pyspark.ml.linalg._matrices import DenseMatrixBase, SparseMatrixBase
from pyspark.ml.linalg._vectors import DenseVectorBase, SparseVectorBase
from pyspark.sql.types import (
    ArrayType,
    BooleanType,
    ByteType,
    DoubleType,
    IntegerType,
    StructField,
    StructType,
    UserDefinedType,
)

_SPARSE, _DENSE = 0, 1


class _LinalgType(UserDefinedType):
    _dense_class: Callable[..., Any]
    _sparse_class: Callable[..., Any]
    _module: str

    @classmethod
    def module(cls) -> str:
        """The Python module that has it."""
        return cls._module

    @classmethod
    def scalaUDT(cls) -> str:
        """The name that Spark's files know it by."""
        return f"{cls._module.replace('pyspark', 'org.apache.spark')}.{cls.__name__}"


class VectorUDTBase(_LinalgType):
    """The type of a column of vectors."""

    @classmethod
    def sqlType(cls) -> StructType:
        """How a file stores it."""
        return StructType(
            [
                StructField("type", ByteType(), False),
                StructField("size", IntegerType(), True),
                StructField("indices", ArrayType(IntegerType(), False), True),
                StructField("values", ArrayType(DoubleType(), False), True),
            ]
        )

    def serialize(self, obj: Any) -> tuple[Any, ...]:
        """A vector as a row of `sqlType`."""
        if isinstance(obj, SparseVectorBase):
            return _SPARSE, obj.size, obj._indices.tolist(), obj._values.tolist()
        if isinstance(obj, DenseVectorBase):
            return _DENSE, None, None, obj._values.tolist()
        raise TypeError(f"A column of vectors cannot hold a {type(obj).__name__}. Use Vectors.dense([…]).")

    def deserialize(self, datum: Any) -> Any:
        """The vector in a row of `sqlType`."""
        kind, size, indices, values = datum
        return self._sparse_class(size, indices, values) if kind == _SPARSE else self._dense_class(values)

    def simpleString(self) -> str:
        """Its name in a schema."""
        return "vector"


class MatrixUDTBase(_LinalgType):
    """The type of a column of matrices."""

    @classmethod
    def sqlType(cls) -> StructType:
        """How a file stores it."""
        return StructType(
            [
                StructField("type", ByteType(), False),
                StructField("numRows", IntegerType(), False),
                StructField("numCols", IntegerType(), False),
                StructField("colPtrs", ArrayType(IntegerType(), False), True),
                StructField("rowIndices", ArrayType(IntegerType(), False), True),
                StructField("values", ArrayType(DoubleType(), False), True),
                StructField("isTransposed", BooleanType(), False),
            ]
        )

    def serialize(self, obj: Any) -> tuple[Any, ...]:
        """A matrix as a row of `sqlType`."""
        if isinstance(obj, SparseMatrixBase):
            places = obj._starts.tolist(), obj._indices.tolist()
            return _SPARSE, obj.numRows, obj.numCols, *places, obj._values.tolist(), bool(obj.isTransposed)
        if isinstance(obj, DenseMatrixBase):
            return _DENSE, obj.numRows, obj.numCols, None, None, obj._values.tolist(), bool(obj.isTransposed)
        raise TypeError(f"A column of matrices cannot hold a {type(obj).__name__}. Use Matrices.dense(…).")

    def deserialize(self, datum: Any) -> Any:
        """The matrix in a row of `sqlType`."""
        kind, rows, columns, starts, indices, values, is_transposed = datum
        if kind == _SPARSE:
            return self._sparse_class(rows, columns, starts, indices, values, is_transposed)
        return self._dense_class(rows, columns, values, is_transposed)

    def simpleString(self) -> str:
        """Its name in a schema."""
        return "matrix"
