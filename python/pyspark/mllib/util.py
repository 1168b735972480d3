"""Reading and writing points as text."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from pyspark.core.context import SparkContext
from pyspark.core.rdd import RDD, refused
from pyspark.errors import IllegalArgumentException
from pyspark.mllib._common import require
from pyspark.mllib.linalg import DenseVector, SparseVector, Vector, Vectors, _convert_to_vector
from pyspark.mllib.regression import LabeledPoint

if TYPE_CHECKING:
    from pyspark.sql.dataframe import DataFrame

__all__ = ["MLUtils"]


def _libsvm_point(line: str, size: int) -> LabeledPoint:
    try:
        label, *entries = line.split()
        pairs = [entry.split(":") for entry in entries]
        return LabeledPoint(
            float(label), SparseVector(size, [int(at) - 1 for at, _ in pairs], [float(value) for _, value in pairs])
        )
    except (ValueError, TypeError, AssertionError) as error:
        raise IllegalArgumentException(
            f'The line {line!r:.80} is not of the form "label index:value index:value…", with indices that rise from 1 and stay within numFeatures.'
        ) from error


def _last_index(line: str) -> int:
    index = line.split()[-1].rpartition(":")[0]
    return int(index) if index.isdigit() else 0


def _libsvm_line(point: LabeledPoint) -> str:
    return " ".join([str(point.label), *(f"{at + 1}:{value}" for at, value in point.features._entries())])


def _parsed_point(line: str) -> LabeledPoint:
    """As `str` writes it, or in the older form `label,f1 f2 f3`."""
    label, _, features = line.strip().partition(",")
    if label.startswith("("):
        return LabeledPoint(float(label[1:]), Vectors.parse(features.removesuffix(")")))
    return LabeledPoint(float(label), [float(value) for value in features.split()])


class MLUtils:
    """Reads and writes the text formats of points."""

    @staticmethod
    def loadLibSVMFile(
        sc: SparkContext, path: str, numFeatures: int = -1, minPartitions: int | None = None
    ) -> RDD[LabeledPoint]:
        """Reads lines of `label index:value index:value…`, whose indices count from 1. The vectors are sparse."""
        lines = sc.textFile(path, minPartitions).map(lambda line: line.partition("#")[0].strip()).filter(bool)
        size = numFeatures if numFeatures > 0 else lines.map(_last_index).fold(0, max)
        return lines.map(lambda line: _libsvm_point(line, size))

    @staticmethod
    def saveAsLibSVMFile(data: RDD[LabeledPoint], dir: str) -> None:
        """Writes a new folder that `loadLibSVMFile` reads."""
        data.map(_libsvm_line).saveAsTextFile(dir)

    @staticmethod
    def loadLabeledPoints(sc: SparkContext, path: str, minPartitions: int | None = None) -> RDD[LabeledPoint]:
        """Reads the points that `saveAsTextFile` wrote."""
        return sc.textFile(path, minPartitions).map(_parsed_point)

    @staticmethod
    def loadVectors(sc: SparkContext, path: str) -> RDD[Vector]:
        """Reads the vectors that `saveAsTextFile` wrote."""
        return sc.textFile(path).map(Vectors.parse)

    @staticmethod
    def appendBias(data: Any) -> Vector:
        """The vector, with a 1 at its end."""
        vector = _convert_to_vector(data)
        if isinstance(vector, SparseVector):
            return SparseVector(vector.size + 1, [*vector._indices, vector.size], [*vector._values, 1])
        return DenseVector([*vector._values, 1])

    @staticmethod
    def convertVectorColumnsToML(dataset: DataFrame, *cols: str) -> DataFrame:
        """The DataFrame as it is: it has one type of vector, which `pyspark.ml` and `pyspark.mllib` both take."""
        types = dict(dataset.dtypes)
        for name in cols:
            require(types.get(name) == "vector", f'The column "{name}"', "a vector", types.get(name, "missing"))
        return dataset

    convertVectorColumnsFromML = convertVectorColumnsToML
    convertMatrixColumnsToML = staticmethod(
        refused("MLUtils.convertMatrixColumnsToML", "matrix.asML() in an RDD's map")
    )
    convertMatrixColumnsFromML = staticmethod(
        refused("MLUtils.convertMatrixColumnsFromML", "Matrices.fromML in an RDD's map")
    )
