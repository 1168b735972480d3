"""Spark sends its workers a copy of a function and of all that it refers to. This makes that copy within one process."""

from __future__ import annotations

import sys
from collections import Counter, OrderedDict, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from functools import partial
from types import CellType, CodeType, FunctionType
from typing import Any, TypeVar

_Value = TypeVar("_Value")

_DICTS = (dict, defaultdict, OrderedDict, Counter)
_COPIED = frozenset((FunctionType, partial, list, tuple, set, *_DICTS))
_MODULE_NAMES = ("__builtins__", "__name__", "__package__", "__file__", "__spec__")


def captured(function: _Value) -> _Value:
    """The function with its variables as they are now. Plain containers are copied, and other objects stay shared."""
    return _Copier().copy(function)


class _Copier:
    def __init__(self) -> None:
        self._copies: dict[int, Any] = {}
        self._globals: dict[int, dict[str, Any]] = {}

    def copy(self, value: Any) -> Any:
        kind = type(value)
        if kind not in _COPIED:
            return value
        if id(value) in self._copies:
            return self._copies[id(value)]
        if kind is FunctionType:
            return value if _is_importable(value) else self._function(value)
        if kind is partial:
            return partial(self.copy(value.func), *self.copy(value.args), **self.copy(value.keywords))
        if kind is tuple:
            return tuple(map(self.copy, value))
        own = self._copies[id(value)] = copy(value)
        if kind is not set and not _COPIED.isdisjoint(map(type, value if kind is list else value.values())):
            for key, item in enumerate(value) if kind is list else value.items():
                own[key] = self.copy(item)
        return own

    def _function(self, function: FunctionType) -> FunctionType:
        names = self._globals.setdefault(id(function.__globals__), {})
        names.update({name: function.__globals__[name] for name in _MODULE_NAMES if name in function.__globals__})
        cells = function.__closure__ or ()
        closure = tuple(self._copies.setdefault(id(cell), CellType()) for cell in cells)
        own = self._copies[id(function)] = FunctionType(function.__code__, names, function.__name__, None, closure)
        own.__defaults__, own.__kwdefaults__ = self.copy(function.__defaults__), self.copy(function.__kwdefaults__)
        vars(own).update(vars(function))
        for cell, new in zip(cells, closure, strict=True):
            with suppress(ValueError):  # The variable has no value yet.
                new.cell_contents = self.copy(cell.cell_contents)
        for name in _names_in(function.__code__):
            if name in function.__globals__:
                names[name] = self.copy(function.__globals__[name])
        return own


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _is_importable(function: FunctionType) -> bool:
    """Spark's workers import such a function, so it sees its own module."""
    owner: Any = sys.modules.get(function.__module__)
    for name in function.__qualname__.split("."):
        owner = getattr(owner, name, None)
    return function.__module__ != "__main__" and owner is function
