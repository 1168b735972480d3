"""How RDDs and saved models cross to the engine."""

from __future__ import annotations

import json
import math
import operator
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, NoReturn

from _kindling import engine, paths
from pyspark.core._copies import batches
from pyspark.core.rdd import RDD
from pyspark.errors import IllegalArgumentException, PySparkTypeError, unsupported
from pyspark.ml.linalg._vectors import SparseVectorBase, VectorBase
from pyspark.mllib.linalg import _convert_to_vector

_PACKAGE = "org.apache.spark.mllib."
_SCORED_AT_ONCE = 2**14
_values = operator.attrgetter("_values")
sumprod: Callable[[Iterable[float], Iterable[float]], float] = getattr(
    math, "sumprod", lambda first, second: sum(map(operator.mul, first, second))
)


class Examples(NamedTuple):
    """An RDD's vectors or points in the engine, and how many features each has."""

    ref: engine.Ref
    size: int

    def learn(self, algorithm: str, stage: str, settings: Any, **reading: Any) -> Any:
        return self.ref.call("learn", algorithm, stage, settings, engine.options(**reading))


def require(holds: bool, name: str, expected: str, given: Any) -> None:
    if not holds:
        raise IllegalArgumentException(f"{name} must be {expected}, but it is {given!r:.60}.")


def require_rdd(data: Any, stage: str) -> None:
    if not isinstance(data, RDD):
        way = "Use its .rdd, or use pyspark.ml" if hasattr(type(data), "rdd") else "Make one with sc.parallelize"
        raise PySparkTypeError(f"{stage} takes an RDD, not a {type(data).__name__}. {way}.")


def no_elements(stage: str) -> Exception:
    return IllegalArgumentException(f"{stage} was given an empty RDD. Check the filters and samples before it.")


def examples_of(data: RDD[Any], stage: str, labelled: bool) -> Examples:
    """Computes the RDD once. A cached one is not computed or sent again."""
    require_rdd(data, stage)
    kept, key = data._node.derived if data.is_cached else {}, "points" if labelled else "vectors"
    if key not in kept:
        ref, size = engine.service("rdd.newExamples"), None
        for batch in data._batches():
            packed = _packed_points(batch, stage, size) if labelled else packed_vectors(batch, size)
            ref.call("add", packed)
            size = packed["size"]
        if size is None:
            raise no_elements(stage)
        kept[key] = Examples(ref, size)
    return kept[key]


def _packed_points(points: list[Any], stage: str, size: int | None) -> dict[str, Any]:
    try:
        labels, vectors = array("d", [point.label for point in points]), [point.features for point in points]
    except AttributeError:
        wrong = next(point for point in points if not (hasattr(point, "label") and hasattr(point, "features")))
        raise PySparkTypeError(
            f"{stage} needs an RDD of LabeledPoint, but an element is {wrong!r:.60}. "
            "Make them as in rdd.map(lambda row: LabeledPoint(row[0], row[1:]))."
        ) from None
    return {**packed_vectors(vectors, size), "labels": labels}


def packed_vectors(vectors: list[Any], size: int | None = None) -> dict[str, Any]:
    """A `VectorBatch` for the engine."""
    kinds = set(map(type, vectors))
    if not all(issubclass(kind, VectorBase) for kind in kinds):
        return packed_vectors(list(map(_convert_to_vector, vectors)), size)
    size = vectors[0].size if size is None else size
    for other in {vector.size for vector in vectors}:
        require(other == size, "The size of every vector", f"the same, {size}", other)
    require(size > 0, "The size of the vectors", "1 or more", size)
    packed = {"rows": len(vectors), "size": size, "values": array("d", b"".join(map(_values, vectors)))}
    if sparse := {kind for kind in kinds if issubclass(kind, SparseVectorBase)}:
        every = array("i", range(size) if sparse != kinds else ())
        packed["indices"] = array("i", b"".join([own._indices if type(own) in sparse else every for own in vectors]))
        packed["lengths"] = array("i", map(len, map(_values, vectors)))
    return packed


def each_or_one(function: Callable[[Any], Any], given: Any) -> Any:
    return given.map(function) if isinstance(given, RDD) else function(given)


def in_batches(function: Callable[[list[Any]], Iterable[Any]], data: RDD[Any]) -> RDD[Any]:
    """The results of a function that takes many elements at once, as the engine needs."""
    return data.mapPartitions(
        lambda items: (own for batch in batches(items, _SCORED_AT_ONCE) for own in function(batch))
    )


def sized(features: Any, size: int) -> Any:
    """The features as a vector, which must have the model's size."""
    vector = _convert_to_vector(features)
    if vector.size != size:
        raise IllegalArgumentException(f"The model was made for {size} features, but this vector has {vector.size}.")
    return vector


def dot(weights: Sequence[float], vector: Any) -> float:
    is_sparse = isinstance(vector, SparseVectorBase)
    return sumprod([weights[at] for at in vector._indices] if is_sparse else weights, vector._values)


def saved_vector(values: Iterable[float]) -> dict[str, Any]:
    return {"type": 1, "size": None, "indices": None, "values": list(values)}


def metadata_text(name: str, version: str, **facts: Any) -> str:
    return json.dumps({"class": _PACKAGE + name, "version": version, **facts}, separators=(",", ":"))


def save_model(path: Any, metadata: str, columns: dict[str, str], rows: Iterable[Sequence[Any]]) -> None:
    records = [dict(zip(columns, row, strict=True)) for row in rows]
    engine.service("rdd.saveModel", paths.to_engine(path), metadata, columns, records)


@contextmanager
def loading(path: Any, name: str, versions: Sequence[str] = ("1.0",)) -> Iterator[dict[str, Any]]:
    """Gives a saved model's metadata, and turns a failure to make sense of its contents into a clear error."""
    text = engine.service("rdd.loadMetadata", paths.to_engine(path))
    try:
        metadata = json.loads(text)
        if metadata["class"] != _PACKAGE + name:
            home = metadata["class"].replace("org.apache.spark", "pyspark").replace(".model.", ".")
            raise IllegalArgumentException(f'"{path}" holds a {home}. Load it with that class.')
        if metadata["version"] not in versions:
            raise unsupported(f'version {metadata["version"]} of the model in "{path}"', "Train it here again.")
        yield metadata
    except (LookupError, TypeError, ValueError, AssertionError, AttributeError) as error:
        message = f'The model in "{path}" is damaged. Copy the whole folder again, or train and save it again.'
        raise IllegalArgumentException(message) from error


def saved_rows(path: Any, folder: str = "data") -> list[dict[str, Any]]:
    return engine.service("rdd.loadRows", paths.to_engine(path), folder)


def loaded(kind: Any, stored: dict[str, Any]) -> Any:
    """A vector or a matrix, from its form in a saved row."""
    return kind.__UDT__.deserialize([stored[name] for name in kind.__UDT__.sqlType().names])


def lacking(name: str, instead: str) -> Any:
    """A class that can be imported, and that says what to do instead when it is used."""

    def refuse(*args: Any, **options: Any) -> NoReturn:
        raise unsupported(f"pyspark.mllib's {name}", instead)

    methods = dict.fromkeys(("__init__", "train", "load"), refuse)
    return type(name, (), {**methods, "__doc__": f"Kindling lacks this. {instead}"})
