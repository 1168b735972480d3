"""RDDs of random numbers. A seed repeats the draw, but does not give Spark's numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from random import Random
from typing import Any

from pyspark.core._sampling import poisson, seed_or_any
from pyspark.core.context import SparkContext
from pyspark.core.rdd import RDD
from pyspark.ml._arrays import as_array
from pyspark.mllib._common import require

__all__ = ["RandomRDDs"]

Draw = Callable[[Random], float]
Count = int | None


def _drawn(sc: SparkContext, draw: Draw, rows: int, columns: Count, partitions: Count, seed: Count) -> RDD[Any]:
    start = seed_or_any(seed)

    def generate(index: int, places: Iterator[int]) -> Iterator[Any]:
        generator = Random(f"{start}/{index}")
        return (
            draw(generator) if columns is None else as_array([draw(generator) for _ in range(columns)]) for _ in places
        )

    return sc.range(rows, numSlices=partitions).mapPartitionsWithIndex(generate)


def _normal(generator: Random) -> float:
    return generator.gauss(0, 1)


def _log_normal(mean: float, std: float) -> Draw:
    return lambda generator: generator.lognormvariate(mean, std)


def _poisson(mean: float) -> Draw:
    require(mean > 0, "The mean", "above 0", mean)
    return lambda generator: float(poisson(generator, mean))


def _gamma(shape: float, scale: float) -> Draw:
    require(shape > 0 and scale > 0, "Each parameter", "above 0", min(shape, scale))
    return lambda generator: generator.gammavariate(shape, scale)


class RandomRDDs:
    """Makes RDDs of `size` random numbers, or of `numRows` arrays of `numCols` numbers."""

    @staticmethod
    def uniformRDD(sc: SparkContext, size: int, numPartitions: Count = None, seed: Count = None) -> RDD[float]:
        """Numbers from 0 to 1."""
        return _drawn(sc, Random.random, size, None, numPartitions, seed)

    @staticmethod
    def uniformVectorRDD(
        sc: SparkContext, numRows: int, numCols: int, numPartitions: Count = None, seed: Count = None
    ) -> RDD[Any]:
        """Arrays of numbers from 0 to 1."""
        return _drawn(sc, Random.random, numRows, numCols, numPartitions, seed)

    @staticmethod
    def normalRDD(sc: SparkContext, size: int, numPartitions: Count = None, seed: Count = None) -> RDD[float]:
        """Numbers from the standard normal distribution."""
        return _drawn(sc, _normal, size, None, numPartitions, seed)

    @staticmethod
    def normalVectorRDD(
        sc: SparkContext, numRows: int, numCols: int, numPartitions: Count = None, seed: Count = None
    ) -> RDD[Any]:
        """Arrays of numbers from the standard normal distribution."""
        return _drawn(sc, _normal, numRows, numCols, numPartitions, seed)

    @staticmethod
    def logNormalRDD(
        sc: SparkContext, mean: float, std: float, size: int, numPartitions: Count = None, seed: Count = None
    ) -> RDD[float]:
        """Numbers whose logarithms are normal, with this mean and deviation."""
        return _drawn(sc, _log_normal(mean, std), size, None, numPartitions, seed)

    @staticmethod
    def logNormalVectorRDD(
        sc: SparkContext,
        mean: float,
        std: float,
        numRows: int,
        numCols: int,
        numPartitions: Count = None,
        seed: Count = None,
    ) -> RDD[Any]:
        """Arrays of numbers whose logarithms are normal, with this mean and deviation."""
        return _drawn(sc, _log_normal(mean, std), numRows, numCols, numPartitions, seed)

    @staticmethod
    def poissonRDD(
        sc: SparkContext, mean: float, size: int, numPartitions: Count = None, seed: Count = None
    ) -> RDD[float]:
        """Numbers from a Poisson distribution."""
        return _drawn(sc, _poisson(mean), size, None, numPartitions, seed)

    @staticmethod
    def poissonVectorRDD(
        sc: SparkContext, mean: float, numRows: int, numCols: int, numPartitions: Count = None, seed: Count = None
    ) -> RDD[Any]:
        """Arrays of numbers from a Poisson distribution."""
        return _drawn(sc, _poisson(mean), numRows, numCols, numPartitions, seed)

    @staticmethod
    def exponentialRDD(
        sc: SparkContext, mean: float, size: int, numPartitions: Count = None, seed: Count = None
    ) -> RDD[float]:
        """Numbers from an exponential distribution."""
        return _drawn(sc, _gamma(1, mean), size, None, numPartitions, seed)

    @staticmethod
    def exponentialVectorRDD(
        sc: SparkContext, mean: float, numRows: int, numCols: int, numPartitions: Count = None, seed: Count = None
    ) -> RDD[Any]:
        """Arrays of numbers from an exponential distribution."""
        return _drawn(sc, _gamma(1, mean), numRows, numCols, numPartitions, seed)

    @staticmethod
    def gammaRDD(
        sc: SparkContext, shape: float, scale: float, size: int, numPartitions: Count = None, seed: Count = None
    ) -> RDD[float]:
        """Numbers from a gamma distribution."""
        return _drawn(sc, _gamma(shape, scale), size, None, numPartitions, seed)

    @staticmethod
    def gammaVectorRDD(
        sc: SparkContext,
        shape: float,
        scale: float,
        numRows: int,
        numCols: int,
        numPartitions: Count = None,
        seed: Count = None,
    ) -> RDD[Any]:
        """Arrays of numbers from a gamma distribution."""
        return _drawn(sc, _gamma(shape, scale), numRows, numCols, numPartitions, seed)
