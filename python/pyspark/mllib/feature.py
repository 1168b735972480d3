"""Scaling, term counts, word vectors and principal components. Each `transform` takes one vector, or an RDD of them."""

from __future__ import annotations

import math
import operator
from array import array
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from _kindling import engine
from pyspark.core._hashing import portable_hash
from pyspark.core.rdd import RDD
from pyspark.ml._arrays import as_array
from pyspark.mllib import _common
from pyspark.mllib._chi_square import ChiSqSelector, ChiSqSelectorModel
from pyspark.mllib._common import dot, each_or_one, require, sized
from pyspark.mllib._word2vec import Word2Vec, Word2VecModel
from pyspark.mllib.linalg import DenseVector, SparseVector, _convert_to_vector, _dense, _sparse

__all__ = [
    "ChiSqSelector",
    "ChiSqSelectorModel",
    "ElementwiseProduct",
    "Normalizer",
    "StandardScalerModel",
    "StandardScaler",
    "HashingTF",
    "IDFModel",
    "IDF",
    "PCA",
    "PCAModel",
    "Word2Vec",
    "Word2VecModel",
]


def _like(vector: Any, values: Iterable[float]) -> Any:
    """A vector with the same stored places, and these values."""
    own = array("d", list(values))
    return _sparse(vector.size, vector._indices[:], own) if type(vector) is SparseVector else _dense(own)


def _scaled(vector: Any, factors: Sequence[float]) -> Any:
    matched = map(factors.__getitem__, vector._indices) if type(vector) is SparseVector else factors
    return _like(vector, map(operator.mul, vector._values, matched))


class VectorTransformer:
    """Makes a new vector from a vector."""

    def transform(self, vector: Any) -> Any:
        """The new vector, or an RDD of them for an RDD of vectors."""
        return each_or_one(self._transform, vector)

    def _transform(self, features: Any) -> Any:
        raise NotImplementedError(f"{type(self).__name__} needs a method transform(self, vector).")


class Normalizer(VectorTransformer):
    """Divides each vector by its p-norm. With the default, that gives it the length 1."""

    def __init__(self, p: float = 2.0) -> None:
        require(p >= 1, "p", "1 or more", p)
        self.p = float(p)

    def _transform(self, features: Any) -> Any:
        vector = _convert_to_vector(features)
        norm = float(vector.norm(self.p)) or 1.0
        return _like(vector, [value / norm for value in vector._values])


class StandardScalerModel(VectorTransformer):
    """The mean and deviation of each feature. A feature that never varied becomes 0."""

    def __init__(self, mean: Sequence[float], std: Sequence[float], withMean: bool, withStd: bool) -> None:
        self._mean, self._std, self.withMean, self.withStd = list(mean), list(std), withMean, withStd
        self._factors = [1 / deviation if deviation else 0.0 for deviation in std]

    @property
    def mean(self) -> DenseVector:
        """The mean of each feature."""
        return DenseVector(self._mean)

    @property
    def std(self) -> DenseVector:
        """The standard deviation of each feature, as of a sample."""
        return DenseVector(self._std)

    def setWithMean(self, withMean: bool) -> StandardScalerModel:
        """Says whether to subtract the mean."""
        self.withMean = withMean
        return self

    def setWithStd(self, withStd: bool) -> StandardScalerModel:
        """Says whether to divide by the deviation."""
        self.withStd = withStd
        return self

    def _transform(self, features: Any) -> Any:
        vector = sized(features, len(self._mean))
        if self.withMean:
            vector = _dense(array("d", list(map(operator.sub, vector._dense(), self._mean))))
        return _scaled(vector, self._factors) if self.withStd else vector


class StandardScaler:
    """Gives each feature the deviation 1, and with `withMean` the mean 0, which makes sparse vectors dense."""

    def __init__(self, withMean: bool = False, withStd: bool = True) -> None:
        self.withMean, self.withStd = withMean, withStd

    def fit(self, dataset: RDD[Any]) -> StandardScalerModel:
        """Measures an RDD of vectors."""
        summary = engine.service(
            "rdd.columnSummary", _common.examples_of(dataset, "StandardScaler", labelled=False).ref
        )
        return StandardScalerModel(
            summary["mean"], list(map(math.sqrt, summary["variance"])), self.withMean, self.withStd
        )


class HashingTF:
    """Counts a document's terms in a sparse vector, each at the place that its hash gives."""

    def __init__(self, numFeatures: int = 1 << 20) -> None:
        require(numFeatures >= 1, "numFeatures", "1 or more", numFeatures)
        self.numFeatures, self.binary = int(numFeatures), False

    def setBinary(self, value: bool) -> HashingTF:
        """With `True`, every count above 0 is 1."""
        self.binary = value
        return self

    def indexOf(self, term: Hashable) -> int:
        """A term's place."""
        return portable_hash(term) % self.numFeatures

    def transform(self, document: Any) -> Any:
        """The vector for a list of terms, or an RDD of them for an RDD of lists."""
        return each_or_one(self._transform, document)

    def _transform(self, terms: Iterable[Hashable]) -> SparseVector:
        counts = Counter(map(self.indexOf, terms))
        places = sorted(counts)
        return _sparse(
            self.numFeatures, array("i", places), array("d", [1 if self.binary else counts[at] for at in places])
        )


class IDFModel(VectorTransformer):
    """Multiplies each term's count by log((documents + 1) / (documents with the term + 1))."""

    def __init__(self, positives: Iterable[float], documents: int, fewest: int) -> None:
        self._documents = documents
        self._counts = array("i", [int(count) if count >= fewest else 0 for count in positives])
        weights = {count: math.log((documents + 1) / (count + 1)) * (count >= fewest) for count in set(self._counts)}
        self._weights = array("d", map(weights.__getitem__, self._counts))

    def transform(self, x: Any) -> Any:
        """The weighted counts for one vector, or an RDD of them for an RDD of vectors."""
        return super().transform(x)

    def _transform(self, features: Any) -> Any:
        return _scaled(sized(features, len(self._weights)), self._weights)

    def _in_task(self) -> IDFModel:
        """It never changes, and is large, so tasks share it."""
        return self

    def idf(self) -> DenseVector:
        """The weight of each term."""
        return DenseVector(self._weights)

    def docFreq(self) -> Any:
        """How many documents have each term."""
        return as_array(self._counts[:])

    def numDocs(self) -> int:
        """How many documents there were."""
        return self._documents


class IDF:
    """Weighs terms by how rare they are. A term in fewer than `minDocFreq` documents gets the weight 0."""

    def __init__(self, minDocFreq: int = 0) -> None:
        self.minDocFreq = minDocFreq

    def fit(self, dataset: RDD[Any]) -> IDFModel:
        """Counts the terms in an RDD of vectors, as `HashingTF` makes them."""
        ranges = _common.examples_of(dataset, "IDF", labelled=False).learn("featureRanges", "IDF", None)
        return IDFModel(ranges["positives"], ranges["rows"], self.minDocFreq)


class PCAModel(VectorTransformer):
    """Projects a vector on the principal components. As in Spark, it does not subtract the mean first."""

    def __init__(self, components: Sequence[Sequence[float]]) -> None:
        self._components = components

    def _transform(self, features: Any) -> Any:
        vector = sized(features, len(self._components[0]))
        return _dense(array("d", [dot(component, vector) for component in self._components]))


class PCA:
    """Finds the `k` directions in which the vectors vary most."""

    def __init__(self, k: int) -> None:
        self.k = int(k)

    def fit(self, data: RDD[Any]) -> PCAModel:
        """Learns from an RDD of vectors."""
        examples = _common.examples_of(data, "PCA", labelled=False)
        require(1 <= self.k <= examples.size, "k", f"from 1 to the number of features, {examples.size}", self.k)
        return PCAModel(examples.learn("fitComponents", "PCA", {"k": self.k, "isCentred": True})["vectors"])


class ElementwiseProduct(VectorTransformer):
    """Multiplies each feature by a weight of its own."""

    def __init__(self, scalingVector: Any) -> None:
        self.scalingVector = _convert_to_vector(scalingVector)

    def _transform(self, features: Any) -> Any:
        return _scaled(sized(features, self.scalingVector.size), self.scalingVector._dense())
