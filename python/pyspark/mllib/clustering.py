"""K-means, its bisecting form and Gaussian mixtures, on RDDs of vectors."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Sequence
from typing import Any

from _kindling import engine
from pyspark.core.rdd import RDD
from pyspark.errors import unsupported
from pyspark.ml._arrays import as_array, doubles
from pyspark.mllib import _common
from pyspark.mllib._common import dot, each_or_one, lacking, require, sized, sumprod
from pyspark.mllib.linalg import DenseMatrix, DenseVector, Matrix, SparseVector, Vector
from pyspark.mllib.stat.distribution import MultivariateGaussian
from pyspark.mllib.tree import _seed

__all__ = [
    "BisectingKMeansModel",
    "BisectingKMeans",
    "KMeansModel",
    "KMeans",
    "GaussianMixtureModel",
    "GaussianMixture",
]


class _Centre:
    def __init__(self, values: Any, children: Sequence[_Centre] = ()) -> None:
        self.values, self.children = tuple(doubles(values)), children
        self._square = sumprod(self.values, self.values)

    def distance(self, vector: Any) -> float:
        """Squared."""
        if type(vector) is SparseVector:
            return max(0.0, self._square - 2 * dot(self.values, vector) + sumprod(vector._values, vector._values))
        gaps = [own - other for own, other in zip(self.values, vector._values, strict=False)]
        return sumprod(gaps, gaps)

    def leaves(self) -> list[_Centre]:
        return [leaf for child in self.children for leaf in child.leaves()] if self.children else [self]


class _CentreModel:
    """A point goes to the nearest of some centres, and on to the nearest of its children."""

    def __init__(self, top: Sequence[_Centre]) -> None:
        self._top = top
        self._numbers = {leaf: at for at, leaf in enumerate(leaf for centre in top for leaf in centre.leaves())}

    @property
    def clusterCenters(self) -> list[Any]:
        """The centre of each cluster, as an array."""
        return [as_array(array("d", centre.values)) for centre in self._numbers]

    centers = clusterCenters

    @property
    def k(self) -> int:
        """How many clusters there are."""
        return len(self._numbers)

    def _leaf(self, vector: Any) -> _Centre:
        level = self._top
        while True:
            if type(vector) is SparseVector:
                distances = [centre.distance(vector) for centre in level]
            else:
                point = tuple(vector._values)
                distances = [math.dist(centre.values, point) for centre in level]
            nearest = level[distances.index(min(distances))]
            if not (level := nearest.children):
                return nearest

    def _cost(self, features: Any) -> float:
        vector = sized(features, len(self._top[0].values))
        return self._leaf(vector).distance(vector)

    def predict(self, x: Any) -> Any:
        """The number of one point's cluster, or an RDD of them for an RDD of points."""
        return each_or_one(lambda own: self._numbers[self._leaf(sized(own, len(self._top[0].values)))], x)


class KMeansModel(_CentreModel):
    """Centres. Each point belongs to the nearest."""

    def __init__(self, centers: Iterable[Any]) -> None:
        super().__init__([_Centre(centre) for centre in centers])

    def computeCost(self, rdd: RDD[Any]) -> float:
        """The sum of the points' squared distances from their centres."""
        _common.require_rdd(rdd, "computeCost")
        return float(rdd.map(self._cost).sum())

    def save(self, sc: Any, path: str) -> None:
        """Writes a new folder, which Spark can load too."""
        facts = {"k": self.k, "distanceMeasure": "euclidean", "trainingCost": 0.0}
        rows = [(at, _common.saved_vector(centre.values)) for at, centre in enumerate(self._top)]
        metadata = _common.metadata_text("clustering.KMeansModel", "2.0", **facts)
        _common.save_model(path, metadata, {"id": "int", "point": "vector"}, rows)

    @classmethod
    def load(cls, sc: Any, path: str) -> KMeansModel:
        """Reads what `save` wrote, here or in Spark."""
        with _common.loading(path, "clustering.KMeansModel", ("1.0", "2.0")) as facts:
            points = {row["id"]: row["point"] for row in _common.saved_rows(path)}
            return cls([_common.loaded(Vector, points[at]) for at in range(facts["k"])])


def _require_counts(k: int, iterations: int) -> dict[str, int]:
    require(k >= 1 and k == int(k), "k", "a whole number, 1 or more", k)
    require(iterations >= 0, "maxIterations", "0 or more", iterations)
    return {"k": int(k), "maxIter": int(iterations)}


class KMeans:
    """Finds `k` centres that the points lie close to."""

    @classmethod
    def train(
        cls,
        rdd: RDD[Any],
        k: int,
        maxIterations: int = 100,
        initializationMode: str = "k-means||",
        seed: int | None = None,
        initializationSteps: int = 2,
        epsilon: float = 1e-4,
        initialModel: KMeansModel | None = None,
        distanceMeasure: str = "euclidean",
        **removed: Any,
    ) -> KMeansModel:
        """Learns from an RDD of vectors. It stops early once no centre moves further than `epsilon`."""
        for name in removed:
            way = "Spark has removed it: leave it out." if name == "runs" else "Check its spelling."
            raise TypeError(f"KMeans.train has no argument {name!r}. {way}")
        counts = _require_counts(k, maxIterations)
        require(
            initializationMode in ("k-means||", "random"),
            "initializationMode",
            '"k-means||" or "random"',
            initializationMode,
        )
        require(
            distanceMeasure in ("euclidean", "cosine"), "distanceMeasure", '"euclidean" or "cosine"', distanceMeasure
        )
        require(initializationSteps >= 1, "initializationSteps", "1 or more", initializationSteps)
        require(epsilon >= 0, "epsilon", "0 or more", epsilon)
        examples = _common.examples_of(rdd, cls.__name__, labelled=False)
        start: dict[str, Any] = {"initMode": initializationMode, "initSteps": initializationSteps, "seed": _seed(seed)}
        if initialModel is not None:
            require(
                isinstance(initialModel, KMeansModel) and initialModel.k == k,
                "initialModel",
                f"a KMeansModel of {k} centres",
                initialModel,
            )
            start["initialCentres"] = [sized(centre.values, examples.size)._values for centre in initialModel._top]
        settings = {**counts, **start, "tol": epsilon, "distanceMeasure": distanceMeasure}
        return KMeansModel(examples.learn("fitKMeans", cls.__name__, settings)["centres"])


class BisectingKMeansModel(_CentreModel):
    """A tree of centres, whose leaves are the clusters."""

    def computeCost(self, x: Any) -> float:
        """One point's squared distance from its centre, or the sum of them for an RDD of points."""
        return float(x.map(self._cost).sum()) if isinstance(x, RDD) else self._cost(x)


class BisectingKMeans:
    """Splits the points in two, and the largest parts in two again, until there are `k`."""

    @classmethod
    def train(
        cls,
        rdd: RDD[Any],
        k: int = 4,
        maxIterations: int = 20,
        minDivisibleClusterSize: float = 1.0,
        seed: int = -1888008604,
    ) -> BisectingKMeansModel:
        """Learns from an RDD of vectors. A `minDivisibleClusterSize` below 1 is a share of the points."""
        require(minDivisibleClusterSize > 0, "minDivisibleClusterSize", "above 0", minDivisibleClusterSize)
        settings = {
            "minDivisibleClusterSize": minDivisibleClusterSize,
            "distanceMeasure": "euclidean",
            "seed": _seed(seed),
        }
        settings.update(_require_counts(k, maxIterations))

        def centre_of(node: dict[str, Any]) -> _Centre:
            return _Centre(node["centre"], list(map(centre_of, node["children"])))

        examples = _common.examples_of(rdd, cls.__name__, labelled=False)
        return BisectingKMeansModel([centre_of(examples.learn("fitBisecting", cls.__name__, settings))])


class GaussianMixtureModel:
    """Normal distributions, each with a weight. Each point belongs to them all in some measure."""

    def __init__(self, components: list[dict[str, Any]]) -> None:
        self._components = components

    @property
    def k(self) -> int:
        """How many distributions there are."""
        return len(self._components)

    @property
    def weights(self) -> Any:
        """The share of each distribution."""
        return as_array(array("d", [own["weight"] for own in self._components]))

    @property
    def gaussians(self) -> list[MultivariateGaussian]:
        """The mean `mu` and the covariance `sigma` of each."""
        size = len(self._components[0]["mean"])
        return [
            MultivariateGaussian(DenseVector(own["mean"]), DenseMatrix(size, size, b"".join(own["covariance"])))
            for own in self._components
        ]

    def _scores(self, vectors: list[Any]) -> list[Any]:
        """A column for each distribution's probability, and last one of the likeliest."""
        packed = _common.packed_vectors(vectors, len(self._components[0]["mean"]))
        return engine.service("rdd.score", "mixtureScores", self._components, packed)

    def _applied(self, function: Any, x: Any) -> Any:
        return _common.in_batches(function, x) if isinstance(x, RDD) else next(iter(function([x])))

    def predict(self, x: Any) -> Any:
        """The likeliest distribution of one point, or an RDD of them for an RDD of points, which is far quicker."""
        return self._applied(lambda vectors: map(int, self._scores(vectors)[-1]), x)

    def predictSoft(self, x: Any) -> Any:
        """As `predict`, with the probability of every distribution."""
        shares = self._applied(
            lambda vectors: (array("d", row[:-1]) for row in zip(*self._scores(vectors), strict=True)), x
        )
        return shares if isinstance(x, RDD) else as_array(shares)

    def save(self, sc: Any, path: str) -> None:
        """Writes a new folder, which Spark can load too."""
        kind = Matrix.__UDT__
        rows = [
            (
                own["weight"],
                _common.saved_vector(own["mean"]),
                dict(zip(kind.sqlType().names, kind.serialize(sigma), strict=True)),
            )
            for own, (_, sigma) in zip(self._components, self.gaussians, strict=True)
        ]
        metadata = _common.metadata_text("clustering.GaussianMixtureModel", "1.0", k=self.k)
        _common.save_model(path, metadata, {"weight": "double", "mu": "vector", "sigma": "matrix"}, rows)

    @classmethod
    def load(cls, sc: Any, path: str) -> GaussianMixtureModel:
        """Reads what `save` wrote, here or in Spark."""
        with _common.loading(path, "clustering.GaussianMixtureModel"):
            components = []
            for row in _common.saved_rows(path):
                mean, sigma = doubles(_common.loaded(Vector, row["mu"])), _common.loaded(Matrix, row["sigma"])
                if not len(mean) == sigma.numRows == sigma.numCols:
                    raise ValueError("A covariance does not match its mean.")
                components.append(
                    {"weight": row["weight"], "mean": mean, "covariance": list(map(doubles, sigma._rows()))}
                )
            return cls(components)


class GaussianMixture:
    """Fits `k` normal distributions to the points, by expectation-maximisation."""

    @classmethod
    def train(
        cls,
        rdd: RDD[Any],
        k: int,
        convergenceTol: float = 1e-3,
        maxIterations: int = 100,
        seed: int | None = None,
        initialModel: GaussianMixtureModel | None = None,
    ) -> GaussianMixtureModel:
        """Learns from an RDD of vectors."""
        if initialModel is not None:
            raise unsupported("GaussianMixture's initialModel", "Leave it out: the best of several starts is taken.")
        require(convergenceTol >= 0, "convergenceTol", "0 or more", convergenceTol)
        settings = {**_require_counts(k, maxIterations), "tol": convergenceTol, "seed": _seed(seed)}
        examples = _common.examples_of(rdd, cls.__name__, labelled=False)
        return GaussianMixtureModel(examples.learn("fitMixture", cls.__name__, settings)["gaussians"])


LDA = lacking("LDA", "Use pyspark.ml.clustering.LDA.")
LDAModel = lacking("LDAModel", "Use pyspark.ml.clustering.LDA.")
PowerIterationClustering = lacking("PowerIterationClustering", "Use KMeans.")
PowerIterationClusteringModel = lacking("PowerIterationClusteringModel", "Use KMeans.")
StreamingKMeans = lacking("StreamingKMeans", "Use KMeans.train with an initialModel.")
StreamingKMeansModel = lacking("StreamingKMeansModel", "Use KMeans.train with an initialModel.")
