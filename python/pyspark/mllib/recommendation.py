"""Spark's recommender, which Kindling lacks."""

from typing import NamedTuple

from pyspark.mllib._common import lacking

_INSTEAD = "Find similar users or items by joining the ratings with themselves, or run this on Spark."


class Rating(NamedTuple):
    """What a user thinks of a product."""

    user: int
    product: int
    rating: float


ALS = lacking("ALS", _INSTEAD)
MatrixFactorizationModel = lacking("MatrixFactorizationModel", _INSTEAD)
