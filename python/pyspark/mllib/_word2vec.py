"""Word vectors, from an RDD of lists of words."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from typing import Any

from _kindling import engine
from pyspark.core._sampling import seed_or_any
from pyspark.core.rdd import RDD
from pyspark.errors import IllegalArgumentException, PySparkTypeError
from pyspark.mllib import _common
from pyspark.mllib._lists import Codes, Lists
from pyspark.mllib.linalg import DenseVector, _convert_to_vector

_SAVED_AS = "feature.Word2VecModel"


class Word2VecModel:
    """A vector for each word. Words that are used alike have similar ones."""

    __module__ = "pyspark.mllib.feature"

    def __init__(self, words: list[str], vectors: array[float]) -> None:
        self._places, self._vectors = {word: at for at, word in enumerate(words)}, vectors
        self._size = len(vectors) // len(words)

    @cached_property
    def _ref(self) -> engine.Ref:
        return engine.service("rdd.wordModel", list(self._places), self._vectors)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_ref"}

    def _in_task(self) -> Word2VecModel:
        """It never changes, and is large, so tasks share it."""
        return self

    def _values(self, word: str) -> list[float]:
        first = self._places[word] * self._size
        return self._vectors[first : first + self._size].tolist()

    def transform(self, word: str) -> DenseVector:
        """The vector of one word."""
        if not isinstance(word, str):
            raise PySparkTypeError(f"This takes one word, not a {type(word).__name__}. Call it for each word.")
        if word not in self._places:
            raise ValueError(f"{word} not found: it is not in the text, or is there fewer than minCount times.")
        return DenseVector(self._values(word))

    def findSynonyms(self, word: Any, num: int) -> Iterable[tuple[str, float]]:
        """The `num` words nearest to a word or to a vector, each with its cosine. A word itself is left out."""
        target = word if isinstance(word, str) else list(_convert_to_vector(word)._dense())
        return ((near, float(cosine)) for near, cosine in self._ref.call("findSynonymsArray", target, num))

    def getVectors(self) -> dict[str, list[float]]:
        """Each word's vector."""
        return {word: self._values(word) for word in self._places}

    def save(self, sc: Any, path: str) -> None:
        """Saves it as a folder that Spark can load too."""
        metadata = _common.metadata_text(_SAVED_AS, "1.0", vectorSize=self._size, numWords=len(self._places))
        _common.save_model(path, metadata, {"word": "string", "vector": "array<float>"}, self.getVectors().items())

    @classmethod
    def load(cls, sc: Any, path: str) -> Word2VecModel:
        """Opens a model that Kindling or Spark saved."""
        with _common.loading(path, _SAVED_AS) as metadata:
            rows = _common.saved_rows(path)
            if {len(row["vector"]) for row in rows} != {metadata["vectorSize"]}:
                raise ValueError
            return cls([row["word"] for row in rows], array("f", chain.from_iterable(row["vector"] for row in rows)))


class Word2Vec:
    """Learns a vector for each word from the words around it. Each setter returns the learner."""

    __module__ = "pyspark.mllib.feature"

    def __init__(self) -> None:
        self.vectorSize, self.learningRate, self.numPartitions, self.numIterations = 100, 0.025, 1, 1
        self.minCount, self.windowSize = 5, 5
        self.seed: int | None = None

    def setVectorSize(self, vectorSize: int) -> Word2Vec:
        """Sets how many numbers a word gets. Default: 100."""
        self.vectorSize = vectorSize
        return self

    def setLearningRate(self, learningRate: float) -> Word2Vec:
        """Sets the size of the first steps. Default: 0.025."""
        self.learningRate = learningRate
        return self

    def setNumPartitions(self, numPartitions: int) -> Word2Vec:
        """Is kept for Spark. Here every core works, whatever it is."""
        self.numPartitions = numPartitions
        return self

    def setNumIterations(self, numIterations: int) -> Word2Vec:
        """Sets how many times it reads the text. Default: 1."""
        self.numIterations = numIterations
        return self

    def setSeed(self, seed: int) -> Word2Vec:
        """Sets where the random numbers start. Without it, each fit differs."""
        self.seed = seed
        return self

    def setMinCount(self, minCount: int) -> Word2Vec:
        """Sets the fewest times that a word must occur to get a vector. Default: 5."""
        self.minCount = minCount
        return self

    def setWindowSize(self, windowSize: int) -> Word2Vec:
        """Sets how far from a word, on each side, its neighbours may be. Default: 5."""
        self.windowSize = windowSize
        return self

    def fit(self, data: RDD[Any]) -> Word2VecModel:
        """Learns from an RDD of sentences, each a list of words."""
        _common.require_rdd(data, "Word2Vec")
        codes = Codes()
        text = Lists(codes, "Word2Vec needs lists of words, as rdd.map(str.split) gives")
        for sentence in chain.from_iterable(data._batches()):
            text.add(sentence)
        names = list(codes)
        if others := [name for name in names if not isinstance(name, str)]:
            raise IllegalArgumentException(f"Word2Vec's words must be text, but one is {others[0]!r:.60}. Use str.")
        params = {
            "vectorSize": int(self.vectorSize),
            "stepSize": float(self.learningRate),
            "numPartitions": int(self.numPartitions),
            "maxIter": int(self.numIterations),
            "minCount": int(self.minCount),
            "windowSize": int(self.windowSize),
            "seed": float(seed_or_any(self.seed)),
        }
        learned = engine.service("rdd.trainWords", params, text.starts, text.items, len(names))
        return Word2VecModel([names[code] for code in learned["words"]], learned["vectors"])
