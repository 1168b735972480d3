"""Running statistics of numbers."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterable
from typing import Any


class StatCounter:
    """The count, mean, variance and range of some numbers, arrays or vectors, by Welford's and Chan's updates."""

    def __init__(self, values: Iterable[Any] | None = None) -> None:
        self.n = 0
        self.mu: Any = 0.0
        self.m2: Any = 0.0
        self.minValue: Any = math.inf
        self.maxValue: Any = -math.inf
        for value in () if values is None else values:
            self.merge(value)

    def merge(self, value: Any) -> StatCounter:
        """Takes in one more number."""
        gap = value - self.mu
        self.n += 1
        self.mu = self.mu + gap / self.n
        self.m2 = self.m2 + gap * (value - self.mu)
        if type(gap) is not float or not self.minValue <= value <= self.maxValue:
            self._widen(value, value)
        return self

    def mergeStats(self, other: StatCounter) -> StatCounter:
        """Takes in all the numbers of another counter."""
        if not isinstance(other, StatCounter):
            raise TypeError(f"mergeStats takes a StatCounter, not a {type(other).__name__}. For a number, use merge.")
        if self.n == 0 or other.n == 0:
            vars(self).update(vars(other if other.n else self))
            return self
        total, gap = self.n + other.n, other.mu - self.mu
        # A small part moves the large part's mean, which loses fewer digits than weighing the two.
        large, small = (self, other) if self.n > other.n else (other, self)
        is_lopsided = small.n * 10 < large.n
        moved = large.mu + (small.mu - large.mu) * small.n / total
        self.m2 = self.m2 + (other.m2 + gap * gap * self.n * other.n / total)
        self.mu = moved if is_lopsided else (self.mu * self.n + other.mu * other.n) / total
        self.n = total
        self._widen(other.minValue, other.maxValue)
        return self

    def _widen(self, low: Any, high: Any) -> None:
        if hasattr(low, "__len__"):
            self.minValue, self.maxValue = _extremes(min, self.minValue, low), _extremes(max, self.maxValue, high)
        elif low != low:
            self.minValue = self.maxValue = math.nan
        else:
            self.minValue, self.maxValue = min(self.minValue, float(low)), max(self.maxValue, float(high))

    def copy(self) -> StatCounter:
        """A counter that goes on separately."""
        return copy.deepcopy(self)

    def count(self) -> int:
        """How many numbers there are."""
        return self.n

    def mean(self) -> float:
        """Their mean."""
        return self.mu

    def sum(self) -> float:
        """Their sum."""
        return self.n * self.mu

    def min(self) -> float:
        """The smallest."""
        return self.minValue

    def max(self) -> float:
        """The largest."""
        return self.maxValue

    def variance(self) -> float:
        """Their variance as a population, which divides by n."""
        return self.m2 / self.n if self.n > 0 else math.nan

    def sampleVariance(self) -> float:
        """Their variance as a sample, which divides by n - 1."""
        return self.m2 / (self.n - 1) if self.n > 1 else math.nan

    def stdev(self) -> float:
        """Their standard deviation as a population."""
        return _root(self.variance())

    def sampleStdev(self) -> float:
        """Their standard deviation as a sample."""
        return _root(self.sampleVariance())

    def asDict(self, sample: bool = False) -> dict[str, float]:
        """All the figures. As in Spark, `sample=True` gives the population's spread, and the default the sample's."""
        variance = self.variance() if sample else self.sampleVariance()
        figures = {"count": self.n, "mean": self.mu, "sum": self.sum(), "min": self.minValue, "max": self.maxValue}
        return {**figures, "stdev": _root(variance), "variance": variance}

    def __repr__(self) -> str:
        return f"(count: {self.n}, mean: {self.mu}, stdev: {self.stdev()}, max: {self.maxValue}, min: {self.minValue})"


def _extremes(choose: Callable[[float, float], float], known: Any, new: Any) -> Any:
    """The smaller or larger at each place of two arrays or vectors. As in NumPy, a NaN wins."""
    from pyspark.ml._arrays import loaded_numpy
    from pyspark.ml._small_array import Array

    if numpy := loaded_numpy():
        return (numpy.minimum if choose is min else numpy.maximum)(known, new)
    given = Array.of(new)
    earlier = known.flatten() if isinstance(known, Array) else [known] * given.size
    return Array([choose(a, b) if b == b else b for a, b in zip(earlier, given.flatten(), strict=True)], given.shape)


def _root(value: Any) -> float:
    return math.sqrt(value) if isinstance(value, float) else getattr(value, "array", value) ** 0.5
