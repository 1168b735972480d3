"""A normal distribution of vectors."""

from typing import NamedTuple

from pyspark.mllib.linalg import Matrix, Vector


class MultivariateGaussian(NamedTuple):
    """Its mean `mu` and its covariance `sigma`."""

    mu: Vector
    sigma: Matrix
