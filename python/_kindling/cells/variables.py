"""The variables, for the side panel and for SQL cells."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from _kindling import paths
from _kindling.cells import dbutils, state
from pyspark.sql import Column, DataFrame, Row
from pyspark.sql.column import to_literal

_MOST_CHARACTERS = 80
_COLLECTIONS = (list, tuple, set, frozenset, range)
_VALUES = (str, bool, int, float, Decimal, date, timedelta, bytes, bytearray, type(None))


def _type_name(value: object) -> str:
    kind = type(value)
    # The studio takes "DataFrame" for Spark's.
    is_other_frame = kind.__name__ == "DataFrame" and not issubclass(kind, DataFrame)
    return f"{kind.__module__.split('.')[0]}.DataFrame" if is_other_frame else kind.__name__


def _summary(value: Any) -> str | None:
    """Calls nothing of the user's, and is quick whatever the value holds."""
    kind = type(value)
    if kind in (str, bytes):
        return repr(value[:_MOST_CHARACTERS])
    if kind in _VALUES or kind.__module__ == "datetime":
        return "a very large number" if kind is int and value.bit_length() > 250 else str(value)
    if kind in (*_COLLECTIONS, dict):
        return f"{len(value):,} item{'s' * (len(value) != 1)}"
    if kind.__module__.split(".")[0] in ("numpy", "pandas") and hasattr(value, "shape"):
        return " × ".join(f"{size:,}" for size in value.shape) or str(value)
    return None


def summaries() -> list[dict[str, Any]]:
    """Gives `VariableSummary`s of `src/notebook/variable-summary.ts`."""
    listed = []
    for name, value in list(state.variables.items()):
        if state.is_own(name):
            listed.append({"name": name, "type": _type_name(value)})
            with suppress(Exception):
                if (summary := _summary(value)) is not None:
                    listed[-1]["summary"] = summary
    return listed


def _plain_members(value: Any) -> Mapping[Any, Any]:
    if type(value) is dict:
        return value
    if isinstance(value, Row):
        return value.asDict()
    own = inspect.getattr_static(value, "__dict__", None)
    return object.__getattribute__(value, "__dict__") if own is not None and not isinstance(value, DataFrame) else {}


def _find(path: list[str]) -> Any:
    value: Any = state.variables
    for name in path:
        value = _plain_members(value).get(name)
    return value


def members(path: list[str]) -> list[dict[str, str]]:
    """What can follow `${` in a SQL cell."""
    return [
        {"name": name, "detail": _type_name(value)}
        for name, value in _plain_members(_find(path)).items()
        if isinstance(name, str) and name.isidentifier() and name[0] != "_" and not callable(value)
        if path or state.is_own(name)
    ]


def engine_path(path: str) -> str:
    return paths.to_engine(path)


def workspace_uri() -> str:
    return paths.uri_of("")


def frame_at(path: list[str]) -> Any:
    value = _find(path)
    return value._ref if isinstance(value, DataFrame) else None


def sql_value(path: list[str]) -> dict[str, Any] | None:
    """The value of `${name.member}`, or None when there is no such variable or widget."""
    written, *rest = path
    if written not in state.variables and written not in dbutils.widget_values:
        return None
    value: Any = state.variables.get(written, dbutils.widget_values.get(written))
    for member in rest:
        known = [str(key) for key in value] if isinstance(value, Mapping) else dir(value)
        try:
            value = value[member] if isinstance(value, Mapping) else getattr(value, member)
        except (KeyError, AttributeError):
            advice = "".join(f' Did you mean "{close}"?' for close in get_close_matches(member, known, 1))
            raise TypeError(f'"{written}" has no member "{member}".{advice}') from None
        written += f".{member}"
    if isinstance(value, DataFrame):
        return {"value": value._ref}
    if type(value).__module__ == "numpy" or isinstance(value, getattr(sys.modules.get("pandas"), "Series", ())):
        value = value.tolist()
    if isinstance(value, _COLLECTIONS):
        return {"value": [_bound(item, f'"{written}" holds') for item in value]}
    return {"value": _bound(value, f'"{written}" is')}


def _bound(value: Any, subject: str) -> Any:
    value = value.item() if type(value).__module__ == "numpy" and value.ndim == 0 else value
    if not isinstance(value, (*_VALUES, Column)):
        raise TypeError(
            f"{subject} a {_type_name(value)}. SQL takes a number, text, a date, True, False, None, a list of these, "
            "a Column or a Spark DataFrame."
        )
    # As a literal it keeps its type: 1.0 is a double.
    return to_literal(value)._ref
