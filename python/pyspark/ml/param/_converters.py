"""The types of parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, TypeVar

from pyspark.ml.linalg import DenseVector, Matrix, Vector

Item = TypeVar("Item")


def _mismatch(value: Any, expected: str) -> TypeError:
    return TypeError(f"{value!r:.80} is not {expected}.")


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_sequence(value: Any) -> bool:
    return hasattr(value, "__len__") and hasattr(value, "__getitem__") and not isinstance(value, (str, bytes, Mapping))


def _list_of(value: Any, convert: Callable[[Any], Item], expected: str) -> list[Item]:
    try:
        return [convert(item) for item in TypeConverters.toList(value)]
    except TypeError:
        raise _mismatch(value, f"a list of {expected}") from None


class TypeConverters:
    """Functions for a `Param`'s `typeConverter`. Each gives its type, or raises `TypeError`."""

    @staticmethod
    def identity(value: Item) -> Item:
        """The value as it is."""
        return value

    @staticmethod
    def toInt(value: Any) -> int:
        """A whole number."""
        if _is_number(value) and value % 1 == 0:
            return int(value)
        raise _mismatch(value, "a whole number")

    @staticmethod
    def toFloat(value: Any) -> float:
        """A number."""
        if _is_number(value):
            return float(value)
        raise _mismatch(value, "a number")

    @staticmethod
    def toString(value: Any) -> str:
        """Text."""
        if isinstance(value, str):
            return str(value)
        raise _mismatch(value, "text")

    @staticmethod
    def toBoolean(value: Any) -> bool:
        """`True` or `False`."""
        if isinstance(value, bool):
            return value
        raise _mismatch(value, "True or False")

    @staticmethod
    def toList(value: Any) -> list[Any]:
        """A list, from any sequence, array or vector."""
        if isinstance(value, list):
            return value
        if _is_sequence(value):
            return list(value)
        raise _mismatch(value, "a list")

    @staticmethod
    def toListInt(value: Any) -> list[int]:
        """A list of whole numbers."""
        return _list_of(value, TypeConverters.toInt, "whole numbers")

    @staticmethod
    def toListFloat(value: Any) -> list[float]:
        """A list of numbers."""
        return _list_of(value, TypeConverters.toFloat, "numbers")

    @staticmethod
    def toListListFloat(value: Any) -> list[list[float]]:
        """A list of lists of numbers."""
        return _list_of(value, TypeConverters.toListFloat, "lists of numbers")

    @staticmethod
    def toListString(value: Any) -> list[str]:
        """A list of texts."""
        return _list_of(value, TypeConverters.toString, "texts")

    @staticmethod
    def toVector(value: Any) -> Vector:
        """A vector, from one or from a sequence of numbers."""
        return value if isinstance(value, Vector) else DenseVector(TypeConverters.toListFloat(value))

    @staticmethod
    def toMatrix(value: Any) -> Matrix:
        """A matrix."""
        if isinstance(value, Matrix):
            return value
        raise _mismatch(value, "a matrix")
