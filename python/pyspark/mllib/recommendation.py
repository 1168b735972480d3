"""A recommender, from an RDD of ratings."""

from __future__ import annotations

import math
import operator
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from _kindling import engine, paths
from pyspark.core._sampling import seed_or_any
from pyspark.core.rdd import RDD
from pyspark.errors import IllegalArgumentException, PySparkTypeError
from pyspark.mllib import _common
from pyspark.mllib._common import require, sumprod

__all__ = ["MatrixFactorizationModel", "ALS", "Rating"]

_SAVED_AS = "recommendation.MatrixFactorizationModel"
_Features = dict[int, "array[float]"]


class Rating(NamedTuple):
    """What a user thinks of a product."""

    user: int
    product: int
    rating: float


def _packed(features: _Features) -> dict[str, Any]:
    return {"ids": array("i", features), "values": array("f", chain.from_iterable(features.values()))}


def _features_of(features: _Features, number: int, side: str) -> array[float]:
    if int(number) in features:
        return features[int(number)]
    raise IllegalArgumentException(
        f"The model has no {side} {number}, since the training ratings had none. predictAll leaves such pairs out."
    )


class MatrixFactorizationModel:
    """Factors for each user and each product, whose dot product predicts a rating."""

    def __init__(self, sc: Any, users: _Features, products: _Features) -> None:
        self._sc, self._users, self._products = sc, users, products

    def _in_task(self) -> MatrixFactorizationModel:
        """It never changes, and is large, so tasks share it."""
        return self

    @property
    def rank(self) -> int:
        """How many factors each user and each product has."""
        return len(next(iter(self._users.values())))

    def predict(self, user: int, product: int) -> float:
        """The rating that a user would give a product."""
        return sumprod(_features_of(self._users, user, "user"), _features_of(self._products, product, "product"))

    def predictAll(self, user_product: RDD[Any]) -> RDD[Rating]:
        """A `Rating` for each `(user, product)` of an RDD, by product. Pairs with an id that it has not seen are left out."""
        _common.require_rdd(user_product, "predictAll")
        return user_product.coalesce(1).mapPartitions(self._predicted)

    def _predicted(self, pairs: Iterable[Any]) -> Iterator[Rating]:
        known = []
        for pair in pairs:
            if not isinstance(pair, (tuple, list)) or len(pair) != 2:
                raise PySparkTypeError(
                    f"predictAll needs pairs, (user, product), but an element is {pair!r:.60}. "
                    "Make them as in ratings.map(lambda r: (r[0], r[1]))."
                )
            user, product = int(pair[0]), int(pair[1])
            if user in self._users and product in self._products:
                known.append(Rating(user, product, sumprod(self._users[user], self._products[product])))
        return iter(sorted(known, key=operator.itemgetter(1)))

    def userFeatures(self) -> RDD[tuple[int, array[float]]]:
        """An RDD of each user's id and factors."""
        return self._sc.parallelize([(user, values[:]) for user, values in self._users.items()])

    def productFeatures(self) -> RDD[tuple[int, array[float]]]:
        """An RDD of each product's id and factors."""
        return self._sc.parallelize([(product, values[:]) for product, values in self._products.items()])

    def _best(self, rows: _Features, num: int, are_users: bool) -> list[tuple[int, tuple[Rating, ...]]]:
        require(num >= 1, "num", "1 or more", num)
        candidates = self._products if are_users else self._users
        ids = engine.service("rdd.bestIds", _packed(rows), _packed(candidates), self.rank, int(num))
        size, best = len(ids) // len(rows), []
        for at, own in enumerate(rows):
            pairs = [(own, other) if are_users else (other, own) for other in ids[at * size : (at + 1) * size]]
            ratings = [Rating(user, product, self.predict(user, product)) for user, product in pairs]
            best.append((own, tuple(sorted(ratings, key=operator.itemgetter(2), reverse=True))))
        return best

    def recommendProducts(self, user: int, num: int) -> list[Rating]:
        """The `num` best products for a user, those already rated included."""
        return list(self._best({int(user): _features_of(self._users, user, "user")}, num, True)[0][1])

    def recommendUsers(self, product: int, num: int) -> list[Rating]:
        """The `num` users who would like a product best."""
        return list(self._best({int(product): _features_of(self._products, product, "product")}, num, False)[0][1])

    def recommendProductsForUsers(self, num: int) -> RDD[tuple[int, tuple[Rating, ...]]]:
        """An RDD of each user with their `num` best products."""
        return self._sc.parallelize(self._best(self._users, num, True))

    def recommendUsersForProducts(self, num: int) -> RDD[tuple[int, tuple[Rating, ...]]]:
        """An RDD of each product with the `num` users who would like it best."""
        return self._sc.parallelize(self._best(self._products, num, False))

    def save(self, sc: Any, path: str) -> None:
        """Saves it as a folder that Spark can load too."""
        tables = {
            folder: [{"id": number, "features": list(values)} for number, values in features.items()]
            for folder, features in (("data/user", self._users), ("data/product", self._products))
        }
        metadata = _common.metadata_text(_SAVED_AS, "1.0", rank=self.rank)
        columns = {"id": "int", "features": "array<double>"}
        engine.service("rdd.saveModel", paths.to_engine(path), metadata, columns, tables)

    @classmethod
    def load(cls, sc: Any, path: str) -> MatrixFactorizationModel:
        """Opens a model that Kindling or Spark saved."""
        with _common.loading(path, _SAVED_AS) as metadata:
            sides = [
                dict(sorted((row["id"], array("d", row["features"])) for row in _common.saved_rows(path, folder)))
                for folder in ("data/user", "data/product")
            ]
            if any(set(map(len, side.values())) != {metadata["rank"]} for side in sides):
                raise ValueError
            return cls(sc, *sides)


def _columns(batch: Sequence[Any]) -> dict[str, Any]:
    users, items, ratings = array("i"), array("i"), array("f")
    for element in batch:
        try:
            user, item, rating = element
            users.append(int(user))
            items.append(int(item))
            ratings.append(float(rating))
            if isinstance(element, str) or not math.isfinite(ratings[-1]):
                raise ValueError
        except (TypeError, ValueError, OverflowError):
            raise IllegalArgumentException(
                f"ALS needs Rating(user, product, rating), with ids that are whole numbers below 2**31 and a finite "
                f"rating, but an element is {element!r:.80}. Filter out headers and missing values, and number other "
                "ids with distinct().zipWithIndex()."
            ) from None
    return {"users": users, "items": items, "ratings": ratings}


def _trained(data: Any, blocks: int, seed: int | None, **params: Any) -> MatrixFactorizationModel:
    ratings = data.rdd if hasattr(type(data), "rdd") else data
    _common.require_rdd(ratings, "ALS")
    require(blocks >= 1 or blocks == -1, "blocks", "1 or more, or -1", blocks)
    if blocks == -1:
        blocks = max(ratings.context.defaultParallelism, ratings.getNumPartitions() // 2)
    batches = [_columns(batch) for batch in ratings._batches() if batch]
    if not batches:
        raise _common.no_elements("ALS")
    params.update(numUserBlocks=blocks, numItemBlocks=blocks, seed=float(seed_or_any(seed)))
    learned = engine.service("rdd.trainFactors", params, batches)
    rank = learned["rank"]
    sides = [
        {number: array("d", side["values"][at * rank : (at + 1) * rank]) for at, number in enumerate(side["ids"])}
        for side in (learned["users"], learned["items"])
    ]
    return MatrixFactorizationModel(ratings.context, *sides)


class ALS:
    """Learns `rank` factors for each user and each product, by alternating least squares."""

    @classmethod
    def train(
        cls,
        ratings: Any,
        rank: int,
        iterations: int = 5,
        lambda_: float = 0.01,
        blocks: int = -1,
        nonnegative: bool = False,
        seed: int | None = None,
    ) -> MatrixFactorizationModel:
        """Learns from an RDD or a DataFrame of `(user, product, rating)`. `lambda_` is the penalty on large factors."""
        return _trained(ratings, blocks, seed, rank=rank, maxIter=iterations, regParam=lambda_, nonnegative=nonnegative)

    @classmethod
    def trainImplicit(
        cls,
        ratings: Any,
        rank: int,
        iterations: int = 5,
        lambda_: float = 0.01,
        blocks: int = -1,
        alpha: float = 0.01,
        nonnegative: bool = False,
        seed: int | None = None,
    ) -> MatrixFactorizationModel:
        """As `train`, where a rating is evidence of interest, such as a count of plays. Each unit adds `alpha` of confidence."""
        params = {"rank": rank, "maxIter": iterations, "regParam": lambda_, "nonnegative": nonnegative}
        return _trained(ratings, blocks, seed, implicitPrefs=True, alpha=alpha, **params)
