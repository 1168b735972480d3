"""Arrays for results that PySpark gives as NumPy's. PySpark alone must not fetch NumPy, so a stand-in serves until it is loaded."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from typing import Any


class Float64(float):
    """A float with the methods that programs call on NumPy's."""

    __slots__ = ()

    def item(self) -> float:
        """The plain float."""
        return float(self)

    tolist = item

    def round(self, decimals: int = 0) -> Float64:
        """The number, rounded to so many decimals."""
        return Float64(round(float(self), decimals))


@cache
def _installed_numpy() -> Any:
    if sys.platform == "emscripten":
        return None
    try:
        return import_module("numpy")
    except ImportError:
        return None


def loaded_numpy() -> Any:
    """NumPy, if having it costs no download. Otherwise `None`."""
    return sys.modules.get("numpy") or _installed_numpy()


def as_array(values: Iterable[Any]) -> Any:
    """Numbers as a one-dimensional array. One that is made from an `array.array` shares its memory."""
    held = values if isinstance(values, array) else list(values)
    if numpy := loaded_numpy():
        return numpy.asarray(held)
    from pyspark.ml._small_array import Array

    return Array(held)


def as_scalar(value: float) -> Any:
    """A number as an array would give it."""
    numpy = loaded_numpy()
    return numpy.float64(value) if numpy else Float64(value)


def doubles(values: Any) -> array[float]:
    """A copy of any flat sequence of numbers. Bytes are read as the machine's doubles."""
    if hasattr(values, "toArray") and hasattr(values, "_values"):
        return array("d", values._dense())
    if hasattr(values, "astype") and hasattr(values, "tobytes") and getattr(values, "ndim", 0) == 1:
        return array("d", values.astype("float64").tobytes())
    items = values if isinstance(values, (list, tuple, bytes, array)) else list(values)
    try:
        return array("d", items)
    except TypeError:
        # As NumPy reads them: text is parsed, and None is NaN.
        return array("d", (float("nan" if item is None else item) for item in items))
