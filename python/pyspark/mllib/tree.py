"""Decision trees, random forests and boosted trees, on RDDs of `LabeledPoint`.

`categoricalFeaturesInfo` gives the number of categories of each feature that is one, by its index: `{0: 2, 4: 7}`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from random import Random
from typing import Any, ClassVar, TypeVar

from _kindling import engine, paths
from pyspark.core.rdd import RDD
from pyspark.mllib import _common
from pyspark.mllib._common import require
from pyspark.mllib.linalg import SparseVector, _convert_to_vector
from pyspark.mllib.regression import LabeledPoint

__all__ = [
    "DecisionTreeModel",
    "DecisionTree",
    "RandomForestModel",
    "RandomForest",
    "GradientBoostedTreesModel",
    "GradientBoostedTrees",
]

_Ensemble = TypeVar("_Ensemble", bound="TreeEnsembleModel")
_LOSSES = {"logLoss": "logistic", "leastSquaresError": "squared", "leastAbsoluteError": "absolute"}


class _Categories(frozenset[float]):
    """Takes a threshold's place in a node, so that `value <= test` serves both kinds of split."""

    __ge__ = frozenset.__contains__


def _nested(tree: dict[str, Any]) -> Any:
    """A leaf is its prediction, and a split is a tuple of its feature, its test and its two sides."""
    tests, nodes, rights = list(tree["threshold"]), list(tree["prediction"]), tree["right"]
    for node, split in tree["categories"]:
        tests[node] = _Categories(split["left"])
    for node, feature in reversed(list(enumerate(tree["feature"]))):
        if feature >= 0:
            nodes[node] = feature, tests[node], nodes[node + 1], nodes[rights[node]]
    return nodes[0]


class _TreeModel:
    _name: ClassVar[str]

    def __init__(self, ref: engine.Ref, is_classifier: bool) -> None:
        self._ref, self._facts = ref, ref.get("facts")
        self._algo = "Classification" if is_classifier else "Regression"
        self._role = "classifier" if is_classifier else "regressor"
        self._takes_sign = is_classifier and self._facts["combining"] == "Sum"

    @cached_property
    def _roots(self) -> list[Any]:
        return list(map(_nested, self._ref.get("arrays")))

    def _in_task(self) -> _TreeModel:
        """It never changes, so tasks share it."""
        return self

    def predict(self, x: Any) -> Any:
        """The prediction for one point's features, or an RDD of them for an RDD of features, which is quicker."""
        return _common.in_batches(self._predict_all, x) if isinstance(x, RDD) else self._predict(x)

    def _require_size(self, size: int) -> None:
        needed = self._facts["features"]
        require(size >= needed, "The size of the vector", f"at least {needed} for this model", size)

    def _predict_all(self, vectors: list[Any]) -> Iterable[float]:
        packed = _common.packed_vectors(vectors)
        self._require_size(packed["size"])
        scores = self._ref.call("predict", packed)
        return [float(score > 0) for score in scores] if self._takes_sign else scores

    def _predict(self, features: Any) -> float:
        vector = _convert_to_vector(features)
        self._require_size(vector.size)
        values = defaultdict(float, vector._entries()) if type(vector) is SparseVector else vector._values.tolist()
        leaves = []
        for node in self._roots:
            while type(node) is tuple:
                feature, test, left, right = node
                node = left if values[feature] <= test else right
            leaves.append(node)
        weights, combining = self._facts["weights"], self._facts["combining"]
        if combining == "Vote":
            return max(sorted(set(leaves)), key=leaves.count)
        total = 0.0
        for leaf, weight in zip(leaves, weights, strict=True):
            total += leaf * weight
        return float(total > 0) if self._takes_sign else total / sum(weights) if combining == "Average" else total


class DecisionTreeModel(_TreeModel):
    """One fitted tree."""

    _name = "tree.DecisionTreeModel"

    def numNodes(self) -> int:
        """How many splits and leaves it has."""
        return self._facts["nodes"]

    def depth(self) -> int:
        """The most splits on the way to a leaf."""
        return self._facts["depth"]

    def toDebugString(self) -> str:
        """Every split and leaf, as text."""
        return f"{self}\n{self._ref.call('lines', 2)[0]}\n"

    def save(self, sc: Any, path: str) -> None:
        """Writes a new folder, which Spark can load too."""
        metadata = _common.metadata_text(self._name, "1.0", algo=self._algo, numNodes=self.numNodes())
        self._ref.call("save", paths.to_engine(path), metadata)

    @classmethod
    def load(cls, sc: Any, path: str) -> DecisionTreeModel:
        """Reads what `save` wrote, here or in Spark."""
        with _common.loading(path, cls._name) as facts:
            is_classifier = facts["algo"] == "Classification"
        combining = "Vote" if is_classifier else "Average"
        return cls(engine.service("rdd.loadTrees", paths.to_engine(path), [1], combining), is_classifier)

    def __repr__(self) -> str:
        return f"DecisionTreeModel {self._role} of depth {self.depth()} with {self.numNodes()} nodes"


class TreeEnsembleModel(_TreeModel):
    """Many fitted trees."""

    def numTrees(self) -> int:
        """How many trees it has."""
        return len(self._facts["weights"])

    def totalNumNodes(self) -> int:
        """How many splits and leaves they have in all."""
        return self._facts["nodes"]

    def toDebugString(self) -> str:
        """Every split and leaf of every tree, as text."""
        return f"{self}\n" + "".join(f"  Tree {at}:\n{text}\n" for at, text in enumerate(self._ref.call("lines", 4)))

    def save(self, sc: Any, path: str) -> None:
        """Writes a new folder, which Spark can load too."""
        combining = self._facts["combining"]
        facts = {
            "algo": self._algo,
            "treeAlgo": "Regression" if combining == "Sum" else self._algo,
            "combiningStrategy": combining,
            "treeWeights": list(map(float, self._facts["weights"])),
        }
        self._ref.call("save", paths.to_engine(path), _common.metadata_text(self._name, "1.0", metadata=facts))

    @classmethod
    def load(cls: type[_Ensemble], sc: Any, path: str) -> _Ensemble:
        """Reads what `save` wrote, here or in Spark."""
        with _common.loading(path, cls._name) as saved:
            facts = saved["metadata"]
            is_classifier, weights = facts["algo"] == "Classification", list(map(float, facts["treeWeights"]))
            ref = engine.service("rdd.loadTrees", paths.to_engine(path), weights, facts["combiningStrategy"])
            return cls(ref, is_classifier)

    def __repr__(self) -> str:
        return f"TreeEnsembleModel {self._role} with {self.numTrees()} trees\n"


class RandomForestModel(TreeEnsembleModel):
    """Trees that vote on a class, or whose numbers are averaged."""

    _name = "tree.model.RandomForestModel"


class GradientBoostedTreesModel(TreeEnsembleModel):
    """Trees whose predictions are added up. A classifier predicts 1 where the sum is above 0."""

    _name = "tree.model.GradientBoostedTreesModel"


def _categories(info: Any) -> list[tuple[int, int]]:
    require(isinstance(info, Mapping), "categoricalFeaturesInfo", "a dict such as {0: 3}, or {}", info)
    return list(info.items())


def _forest(stage: str, data: RDD[Any], classes: int | None, info: Any, **settings: Any) -> engine.Ref:
    require(classes is None or classes >= 2, "numClasses", "2 or more", classes)
    categories, examples = _categories(info), _common.examples_of(data, stage, labelled=True)
    return engine.service("rdd.trainForest", examples.ref, stage, int(classes or 0), categories, settings)


def _seed(seed: int | None) -> int:
    return Random().getrandbits(30) if seed is None else int(seed) % 2**32


class DecisionTree:
    """Grows one tree."""

    @classmethod
    def trainClassifier(
        cls,
        data: RDD[LabeledPoint],
        numClasses: int,
        categoricalFeaturesInfo: dict[int, int],
        impurity: str = "gini",
        maxDepth: int = 5,
        maxBins: int = 32,
        minInstancesPerNode: int = 1,
        minInfoGain: float = 0.0,
    ) -> DecisionTreeModel:
        """Learns classes that are numbered from 0. `impurity` is "gini" or "entropy"."""
        limits = {"maxDepth": maxDepth, "maxBins": maxBins, "minInstancesPerNode": minInstancesPerNode}
        settings = {**limits, "impurity": impurity, "minInfoGain": minInfoGain, "numTrees": 1}
        return DecisionTreeModel(_forest(cls.__name__, data, numClasses, categoricalFeaturesInfo, **settings), True)

    @classmethod
    def trainRegressor(
        cls,
        data: RDD[LabeledPoint],
        categoricalFeaturesInfo: dict[int, int],
        impurity: str = "variance",
        maxDepth: int = 5,
        maxBins: int = 32,
        minInstancesPerNode: int = 1,
        minInfoGain: float = 0.0,
    ) -> DecisionTreeModel:
        """Learns a number."""
        limits = {"maxDepth": maxDepth, "maxBins": maxBins, "minInstancesPerNode": minInstancesPerNode}
        settings = {**limits, "impurity": impurity, "minInfoGain": minInfoGain, "numTrees": 1}
        return DecisionTreeModel(_forest(cls.__name__, data, None, categoricalFeaturesInfo, **settings), False)


class RandomForest:
    """Grows many trees, each on a random sample of the points and features."""

    supportedFeatureSubsetStrategies = ("auto", "all", "sqrt", "log2", "onethird")

    @classmethod
    def trainClassifier(
        cls,
        data: RDD[LabeledPoint],
        numClasses: int,
        categoricalFeaturesInfo: dict[int, int],
        numTrees: int,
        featureSubsetStrategy: str = "auto",
        impurity: str = "gini",
        maxDepth: int = 4,
        maxBins: int = 32,
        seed: int | None = None,
    ) -> RandomForestModel:
        """Learns classes that are numbered from 0. `impurity` is "gini" or "entropy"."""
        drawing = {"numTrees": numTrees, "featureSubsetStrategy": featureSubsetStrategy, "seed": _seed(seed)}
        settings = {**drawing, "impurity": impurity, "maxDepth": maxDepth, "maxBins": maxBins}
        return RandomForestModel(_forest(cls.__name__, data, numClasses, categoricalFeaturesInfo, **settings), True)

    @classmethod
    def trainRegressor(
        cls,
        data: RDD[LabeledPoint],
        categoricalFeaturesInfo: dict[int, int],
        numTrees: int,
        featureSubsetStrategy: str = "auto",
        impurity: str = "variance",
        maxDepth: int = 4,
        maxBins: int = 32,
        seed: int | None = None,
    ) -> RandomForestModel:
        """Learns a number."""
        drawing = {"numTrees": numTrees, "featureSubsetStrategy": featureSubsetStrategy, "seed": _seed(seed)}
        settings = {**drawing, "impurity": impurity, "maxDepth": maxDepth, "maxBins": maxBins}
        return RandomForestModel(_forest(cls.__name__, data, None, categoricalFeaturesInfo, **settings), False)


class GradientBoostedTrees:
    """Grows trees one after another, each on the errors of those before."""

    @classmethod
    def trainClassifier(
        cls,
        data: RDD[LabeledPoint],
        categoricalFeaturesInfo: dict[int, int],
        loss: str = "logLoss",
        numIterations: int = 100,
        learningRate: float = 0.1,
        maxDepth: int = 3,
        maxBins: int = 32,
    ) -> GradientBoostedTreesModel:
        """Learns the classes 0 and 1. `loss` may also be one of the regressor's."""
        return _boosted(True, data, categoricalFeaturesInfo, loss, numIterations, learningRate, maxDepth, maxBins)

    @classmethod
    def trainRegressor(
        cls,
        data: RDD[LabeledPoint],
        categoricalFeaturesInfo: dict[int, int],
        loss: str = "leastSquaresError",
        numIterations: int = 100,
        learningRate: float = 0.1,
        maxDepth: int = 3,
        maxBins: int = 32,
    ) -> GradientBoostedTreesModel:
        """Learns a number. `loss` is "leastSquaresError" or "leastAbsoluteError"."""
        return _boosted(False, data, categoricalFeaturesInfo, loss, numIterations, learningRate, maxDepth, maxBins)


def _boosted(
    is_classifier: bool, data: RDD[Any], info: Any, loss: str, trees: int, rate: float, depth: int, bins: int
) -> GradientBoostedTreesModel:
    losses = list(_LOSSES)[not is_classifier :]
    require(loss in losses, "loss", f"one of {losses}", loss)
    require(trees >= 1, "numIterations", "1 or more", trees)
    require(0 < rate <= 1, "learningRate", "above 0, and at most 1", rate)
    categories, examples = _categories(info), _common.examples_of(data, "GradientBoostedTrees", labelled=True)
    settings = {"maxIter": trees, "stepSize": rate, "maxDepth": depth, "maxBins": bins}
    ref = engine.service("rdd.trainBoosted", examples.ref, is_classifier, categories, _LOSSES[loss], settings)
    return GradientBoostedTreesModel(ref, is_classifier)
