"""Summaries, correlations and tests of RDDs."""

from pyspark.mllib.stat._statistics import KernelDensity, MultivariateStatisticalSummary, Statistics
from pyspark.mllib.stat.distribution import MultivariateGaussian
from pyspark.mllib.stat.test import ChiSqTestResult, KolmogorovSmirnovTestResult

__all__ = [
    "Statistics",
    "MultivariateStatisticalSummary",
    "ChiSqTestResult",
    "KolmogorovSmirnovTestResult",
    "MultivariateGaussian",
    "KernelDensity",
]
