"""A value as Jupyter prints it at the end of a cell."""

from __future__ import annotations

import inspect
from contextlib import suppress
from itertools import islice
from types import FunctionType
from typing import Any

_WIDTH = 79
_MOST_ITEMS = 1000
_BRACKETS: dict[Any, str] = {list: "[]", tuple: "()", set: "{}", dict: "{}"}


def pretty(value: Any, indent: int = 0, parents: tuple[int, ...] = ()) -> str:
    """A collection that is too long for one line has an item on each."""
    if isinstance(value, type) and type(value).__repr__ is type.__repr__:
        return value.__qualname__ if value.__module__ == "builtins" else f"{value.__module__}.{value.__qualname__}"
    if isinstance(value, FunctionType):
        return f"<function {value.__module__}.{value.__qualname__}{inspect.signature(value)}>"
    kind = next((kind for kind in _BRACKETS if type(value).__repr__ is kind.__repr__), None)
    if kind is None or not value:
        return repr(value).replace("\n", "\n" + " " * indent)
    start, end = _BRACKETS[kind][0], _BRACKETS[kind][1]
    if id(value) in parents:
        return f"{start}...{end}"
    inner = indent + 1, (*parents, id(value))
    if kind is dict:
        items = [f"{pretty(key, *inner)}: {pretty(item, *inner)}" for key, item in islice(value.items(), _MOST_ITEMS)]
    else:
        shown = list(islice(value, _MOST_ITEMS))
        if kind is set:
            with suppress(TypeError):
                shown.sort()
        items = [pretty(item, *inner) for item in shown]
    if len(value) > _MOST_ITEMS:
        items.append("...")
    end = "," + end if kind is tuple and len(items) == 1 else end
    line = start + ", ".join(items) + end
    if indent + len(line) <= _WIDTH and "\n" not in line:
        return line
    return start + (",\n" + " " * (indent + 1)).join(items) + end
