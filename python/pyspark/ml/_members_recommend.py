"""As `_members.py`, for recommenders and word vectors."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from pyspark.ml._engine import EngineModel, _JavaView
from pyspark.ml.param import TypeConverters
from pyspark.sql.dataframe import DataFrame


class _RecommenderView(_JavaView):
    """Spark's model lacks the parameters of its fit, so programs read them as `_java_obj.parent().getRegParam()`."""

    def parent(self) -> _JavaView:
        params = self._stage._to_engine().get("learned.fittedWith")
        if params is None:
            raise AttributeError("A loaded ALSModel does not know the parameters of its fit, apart from its rank.")
        return _JavaView(import_module("pyspark.ml.recommendation").ALS(**params))


class ALSModel(EngineModel):
    @property
    def _java_obj(self) -> _JavaView:
        return _RecommenderView(self)


def _target(word: Any) -> Any:
    return word if isinstance(word, str) else TypeConverters.toVector(word)


class Word2VecModel(EngineModel):
    def findSynonyms(self, word: Any, num: float) -> DataFrame:
        """The `num` words nearest to a word or to a vector: `word`, and the cosine as `similarity`. A word itself is left out."""
        return DataFrame(self._to_engine().call("findSynonyms", _target(word), num))

    def findSynonymsArray(self, word: Any, num: float) -> list[tuple[str, float]]:
        """`findSynonyms` as a list of pairs of a word and its similarity."""
        return [
            (near, float(cosine)) for near, cosine in self._to_engine().call("findSynonymsArray", _target(word), num)
        ]
