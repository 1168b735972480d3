"""Spark's distributed matrices, which Kindling lacks."""

from pyspark.mllib._common import lacking

_INSTEAD = "Use pyspark.mllib.feature.PCA or Statistics, or NumPy on the collected rows."

RowMatrix = lacking("RowMatrix", _INSTEAD)
IndexedRow = lacking("IndexedRow", _INSTEAD)
IndexedRowMatrix = lacking("IndexedRowMatrix", _INSTEAD)
MatrixEntry = lacking("MatrixEntry", _INSTEAD)
CoordinateMatrix = lacking("CoordinateMatrix", _INSTEAD)
BlockMatrix = lacking("BlockMatrix", _INSTEAD)
