"""What PySpark's classes have beyond the engine's, or in another form. Each class here joins the generated ones that have, or extend, its name."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from _kindling import engine
from pyspark.ml._arrays import as_array
from pyspark.ml._engine import EngineModel, EngineParams, frame_ref, require_vector, stage_of
from pyspark.ml._members_recommend import ALSModel as ALSModel
from pyspark.ml._members_recommend import Word2VecModel as Word2VecModel
from pyspark.ml._summaries import classifier_summary
from pyspark.ml.base import Self
from pyspark.ml.linalg import DenseMatrix, SparseVector, Vector
from pyspark.ml.param import TypeConverters
from pyspark.ml.stat import MultivariateGaussian
from pyspark.sql.dataframe import DataFrame

_MOST_NORMAL_FEATURES = 4096


def _by_row(matrix: DenseMatrix) -> DenseMatrix:
    return DenseMatrix(matrix.numRows, matrix.numCols, matrix._flat(by_row=True), int(matrix.numRows > 0))  # type: ignore[arg-type]


def _sparse(vector: Vector) -> SparseVector:
    return SparseVector(vector.size, [entry for entry in vector._entries() if entry[1]])


def _smaller(vector: Vector) -> Vector:
    """Dense or sparse, whichever takes fewer bytes in Spark. That decides how it prints."""
    return _sparse(vector) if 1.5 * (vector.numNonzeros() + 1) < vector.size else vector


def _is_smaller_sparse(size: int, stored: int, lines: int) -> bool:
    """The same for a matrix with so many rows or columns to point at."""
    return 12 * stored + 4 * (lines + 1) + 45 <= 8 * size + 21


class PredictionModel(EngineModel):
    def predict(self, value: Vector) -> float:
        """The prediction for one vector of features."""
        return float(self._predicted(value)[2])


class ClassificationModel(EngineModel):
    def predictRaw(self, value: Vector) -> Vector:
        """The score of each class, for one vector of features."""
        return self._predicted(value)[0]


class ProbabilisticClassificationModel(EngineModel):
    def predictProbability(self, value: Vector) -> Vector:
        """The probability of each class, for one vector of features."""
        return self._predicted(value)[1]


class _Summarised(EngineModel):
    @property
    def summary(self) -> Any:
        """How the fit went, and how the model does on its training rows."""
        return classifier_summary(self, self._to_engine().get("summary"), is_training=True)

    def evaluate(self, dataset: DataFrame) -> Any:
        """The summary's figures for other rows, which must have the features and the label."""
        return classifier_summary(self, self._to_engine().call("evaluate", frame_ref(dataset)), is_training=False)


class LinearSVCModel(_Summarised):
    @property
    def coefficients(self) -> Any:
        """One weight a feature, in the features' own units."""
        return _smaller(self._to_engine().get("coefficients"))


class MultilayerPerceptronClassificationModel(_Summarised):
    pass


class RandomForestClassificationModel(_Summarised):
    pass


class _Thresholds(EngineParams):
    """`threshold` and `thresholds` say the same thing in two ways, so setting one clears the other."""

    def setThreshold(self: Self, value: float) -> Self:
        """Sets the probability above which the second of two classes is predicted, and clears `thresholds`."""
        self._set(threshold=value).clear("thresholds")
        return self

    def setThresholds(self: Self, value: list[float]) -> Self:
        """Sets what each class's probability is divided by before the largest wins, and clears `threshold`."""
        self._set(thresholds=value).clear("threshold")
        return self

    def getThreshold(self) -> float:
        """The probability above which the second of two classes is predicted."""
        if not self.isSet("thresholds"):
            return self.getOrDefault("threshold")
        thresholds = self.getOrDefault("thresholds")
        if len(thresholds) != 2:
            raise ValueError(
                f"One threshold is for two classes, but thresholds has {len(thresholds)}. Use getThresholds()."
            )
        return 1 / (1 + thresholds[0] / thresholds[1]) if thresholds[1] else 0.0

    def getThresholds(self) -> list[float]:
        """What each class's probability is divided by before the largest wins."""
        if self.isSet("threshold") and not self.isSet("thresholds"):
            return [1 - self.getThreshold(), self.getThreshold()]
        return self.getOrDefault("thresholds")


class LogisticRegression(_Thresholds):
    pass


class LogisticRegressionModel(_Thresholds, _Summarised):
    @property
    def coefficients(self) -> Any:
        """Of a binomial model: one weight a feature, in the features' own units."""
        vector = self._to_engine().get("coefficients")
        return _sparse(vector) if _is_smaller_sparse(vector.size, vector.numNonzeros(), 1) else vector

    @property
    def coefficientMatrix(self) -> Any:
        """A row of weights for each class, or a single row for a binomial model."""
        matrix = self._to_engine().get("coefficientMatrix")
        size, is_wide = len(matrix._values), matrix.numRows < matrix.numCols
        if not _is_smaller_sparse(size, size - matrix._values.count(0), min(matrix.numRows, matrix.numCols)):
            return _by_row(matrix)
        return matrix._sparse(by_row=int(is_wide))

    @property
    def interceptVector(self) -> Any:
        """The intercept for each row of `coefficientMatrix`."""
        return _smaller(self._to_engine().get("interceptVector"))


class NaiveBayesModel(EngineModel):
    @property
    def theta(self) -> DenseMatrix:
        """A row for each class: the logarithm of each feature's probability, or in a Gaussian model its mean."""
        return _by_row(self._to_engine().get("theta"))

    @property
    def sigma(self) -> DenseMatrix:
        """In a Gaussian model, a row for each class with each feature's variance. Otherwise it is empty."""
        return _by_row(self._to_engine().get("sigma"))


class LinearRegressionModel(EngineModel):
    @property
    def coefficients(self) -> Any:
        """One weight a feature, in the features' own units."""
        vector, solver = self._to_engine().get("coefficients"), self.getOrDefault("solver")
        needs_iterations = vector.size > _MOST_NORMAL_FEATURES or self.getOrDefault("loss") == "huber"
        return _smaller(vector) if solver == "l-bfgs" or (solver == "auto" and needs_iterations) else vector


class FactorizationModel(EngineModel):
    @property
    def factors(self) -> DenseMatrix:
        """A row of factors for each feature."""
        return _by_row(self._to_engine().get("factors"))

    @property
    def linear(self) -> Any:
        """Each feature's own weight."""
        vector = self._to_engine().get("linear")
        return vector if self.getOrDefault("fitLinear") else _sparse(vector)


class FMClassificationModel(_Summarised):
    pass


class DecisionTreeModel(EngineModel):
    def predictLeaf(self, value: Vector) -> float:
        """The number of the leaf that one vector of features ends in, counted from the left."""
        return float(engine.service("ml.predictLeaves", self._to_engine(), require_vector(value))[0])


class TreeEnsembleModel(EngineModel):
    @property
    def getNumTrees(self) -> Any:
        """How many trees it has. As in PySpark, it is read without parentheses."""
        return self._to_engine().get("treeWeights.length")

    def predictLeaf(self, value: Vector) -> Vector:
        """For each tree, the number of the leaf that one vector of features ends in."""
        return engine.service("ml.predictLeaves", self._to_engine(), require_vector(value))


class _Clusters(EngineModel):
    def predict(self, value: Vector) -> int:
        """The cluster of one vector of features."""
        return self._predicted(value)[2]


class _Centres(_Clusters):
    def clusterCenters(self) -> list[Any]:
        """The centre of each cluster, as an array."""
        return [as_array(centre._values) for centre in self._to_engine().call("clusterCenters")]


class KMeansModel(_Centres):
    @property
    def computeCost(self) -> Any:
        """Spark has removed it. Use `summary.trainingCost`."""
        raise AttributeError(
            "Spark 3 removed KMeansModel.computeCost. Use model.summary.trainingCost, or a ClusteringEvaluator."
        )


class BisectingKMeansModel(_Centres):
    pass


class GaussianMixtureModel(_Clusters, ProbabilisticClassificationModel):
    @property
    def gaussians(self) -> list[MultivariateGaussian]:
        """Each component's mean and covariances."""
        return [MultivariateGaussian(**component) for component in self._to_engine().get("gaussians")]


def _made_from(name: str, learned: dict[str, Any], **params: Any) -> Any:
    return stage_of(engine.service("ml.modelFrom", name, learned))._set(**engine.options(**params))


class StringIndexerModel(EngineModel):
    @classmethod
    def from_labels(
        cls, labels: Sequence[str], inputCol: str, outputCol: str | None = None, handleInvalid: str | None = None
    ) -> Any:
        """A model that numbers these labels in their order, with no fit."""
        learned = {"labelsArray": [TypeConverters.toListString(labels)], "numberColumns": []}
        return _made_from("StringIndexer", learned, inputCol=inputCol, outputCol=outputCol, handleInvalid=handleInvalid)

    @classmethod
    def from_arrays_of_labels(
        cls,
        arrayOfLabels: Sequence[Sequence[str]],
        inputCols: list[str],
        outputCols: list[str] | None = None,
        handleInvalid: str | None = None,
    ) -> Any:
        """A model that numbers each column's labels in their order, with no fit."""
        if len(arrayOfLabels) != len(inputCols):
            raise ValueError(f"There are {len(inputCols)} inputCols, but {len(arrayOfLabels)} lists of labels.")
        learned = {"labelsArray": list(map(TypeConverters.toListString, arrayOfLabels)), "numberColumns": []}
        return _made_from(
            "StringIndexer", learned, inputCols=inputCols, outputCols=outputCols, handleInvalid=handleInvalid
        )

    @property
    def labelsArray(self) -> list[Any]:
        """For each input column, its values in the order of their indexes."""
        return [tuple(labels) for labels in self._to_engine().get("labelsArray")]


class CountVectorizerModel(EngineModel):
    @classmethod
    def from_vocabulary(
        cls,
        vocabulary: Sequence[str],
        inputCol: str,
        outputCol: str | None = None,
        minTF: float | None = None,
        binary: bool | None = None,
    ) -> Any:
        """A model that counts these words, with no fit."""
        words = TypeConverters.toListString(vocabulary)
        if not words:
            raise ValueError("The vocabulary is empty. Give it at least one word.")
        settings = {"outputCol": outputCol, "minTF": minTF, "binary": binary, "vocabSize": len(words)}
        return _made_from("CountVectorizer", {"vocabulary": words}, inputCol=inputCol, **settings)


class VectorIndexerModel(EngineModel):
    @property
    def categoryMaps(self) -> dict[int, dict[float, int]]:
        """For each feature that is a category, the index of each of its values."""
        maps = self._to_engine().get("categoryMaps").items()
        return {feature: {float(value): at for value, at in indexes.items()} for feature, indexes in maps}


class ImputerModel(EngineModel):
    def setWholeColumns(self, names: list[str]) -> ImputerModel:
        """Names the input columns that hold whole numbers, which a model that Spark saved needs before it is exported."""
        self._fitted = self._to_engine().call("copy").call("setWholeColumns", names)
        return self


class TargetEncoderModel(EngineModel):
    def setSmoothing(self: Self, value: float) -> Self:
        """Sets how many more rows each category counts, which have the overall mean."""
        return self._set(smoothing=value)


class RFormula(EngineParams):
    def __str__(self) -> str:
        return f"RFormula({self._paramMap.get(self.getParam('formula'), '')}) (uid={self.uid})"


class RFormulaModel(EngineModel):
    def __str__(self) -> str:
        return f"RFormulaModel({self._to_engine().get('resolvedFormula')}) (uid={self.uid})"
