"""Kindling's PySpark: Spark's Python API, on an engine that needs no Java and no cluster."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

from pyspark.errors._missing import lazy_names
from pyspark.storagelevel import StorageLevel
from pyspark.version import __version__

if TYPE_CHECKING:
    from pyspark.conf import SparkConf as SparkConf
    from pyspark.core.context import SparkContext as SparkContext
    from pyspark.core.rdd import RDD as RDD

_Function = TypeVar("_Function", bound=Callable[..., Any])

_HOMES = {
    "conf": "SparkConf",
    "core.context": "SparkContext",
    "core.rdd": "RDD RDDBarrier",
    "serializers": "MarshalSerializer CPickleSerializer",
    "core.files": "SparkFiles",
    "core.broadcast": "Broadcast",
    "accumulators": "Accumulator AccumulatorParam",
    "taskcontext": "TaskContext",
}
__all__ = ["StorageLevel", "__version__"]
__all__ += " ".join(_HOMES.values()).split()
__getattr__, __dir__ = lazy_names(globals(), {**_HOMES, "sql": "SQLContext HiveContext Row"})


class _NoValueType:
    """The default of a parameter for which `None` has a meaning."""

    def __repr__(self) -> str:
        return "<no value>"


_NoValue: Any = _NoValueType()


def keyword_only(func: _Function) -> _Function:
    """Makes a method take keyword arguments only, and keeps them in `self._input_kwargs`."""

    @functools.wraps(func)
    def method(self: Any, *args: Any, **kwargs: Any) -> Any:
        if args:
            raise TypeError(f"Method {func.__name__} forces keyword arguments.")
        self._input_kwargs = kwargs
        return func(self, **kwargs)

    return cast(_Function, method)


def since(version: str | float) -> Callable[[_Function], _Function]:
    """Notes in a function's help which release added it."""

    def note(func: _Function) -> _Function:
        func.__doc__ = f"{(func.__doc__ or '').rstrip()}\n\n.. versionadded:: {version}"
        return func

    return note
