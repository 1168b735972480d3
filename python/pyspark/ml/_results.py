"""What the generated classes make of the engine's results, and of the classes that it lacks."""

from __future__ import annotations

from importlib import import_module
from typing import Any, TypeVar

from _kindling.engine import Ref
from pyspark.errors import unsupported
from pyspark.ml.linalg import DenseMatrix

Held = TypeVar("Held", bound="Handle")


class Handle:
    """An object of the engine's that is only read, such as a summary."""

    def __init__(self, ref: Ref) -> None:
        self._ref = ref

    def _member_ref(self) -> Ref:
        return self._ref

    _to_engine = _member_ref

    def __repr__(self) -> str:
        return self._ref.get("report") or super().__repr__()

    def __call__(self: Held) -> Held:
        """Itself. Some of PySpark's models have `summary` as a property, and others as a method."""
        return self


def as_records(value: Any) -> Any:
    """Plain objects as the package `kindling` gives them, with their members as attributes."""
    return import_module("kindling._remote").from_engine(value)


def by_column(matrix: DenseMatrix) -> DenseMatrix:
    """The matrix as Spark's models give one, with the number 0 for `isTransposed`."""
    return DenseMatrix(matrix.numRows, matrix.numCols, matrix._flat(by_row=False), 0)  # type: ignore[arg-type]


def lacking(name: str, instead: str) -> Any:
    """A class of Spark's that Kindling lacks. It can be imported, and says so when it is used."""

    def refuse(*args: Any, **kwargs: Any) -> Any:
        raise unsupported(name, instead)

    about = f"Kindling does not have this class. {instead}"
    return type(name, (), {"__doc__": about, "__new__": refuse, "load": refuse, "read": refuse})
