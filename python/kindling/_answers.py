"""Hands an exercise's answer to the engine, which judges it."""

from __future__ import annotations

import linecache
import re
import sys
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from itertools import islice
from types import MethodType
from typing import Any

from _kindling import engine
from pyspark.sql.column import Column
from pyspark.sql.types import Row

_MOST_ITEMS = 10_001
"""One more than an answer may have, so that a longer one is never right."""
_MOST_DEPTH = 12
_ASSIGNED_PRINTING = re.compile(
    r"=[^=]*?\.(show|printSchema|explain)\([^()\n]*\)\s*\)?\s*$|=\s*(print|display)\(", re.M
)


def checkAnswer(exercise: str, answer: Any, given: Mapping[str, Any] | None = None) -> None:
    """Checks the answer to an exercise, and shows the verdict. A wrong answer is no error."""
    cell = "".join(linecache.getlines(sys._getframe(1).f_code.co_filename))
    engine.service("exercises.check", exercise, plain(answer), given or {}, _slip_in(answer, cell))


def _slip_in(answer: Any, cell: str) -> str | None:
    """What is wrong with an answer that is not finished, whatever the question."""
    if answer is None and not re.search(r"= None\s*(#.*)?$", cell, re.M) and _ASSIGNED_PRINTING.search(cell):
        return "Your answer is `None`. A call such as `show()` or `print()` only prints, and gives nothing back. Leave it off."
    if isinstance(answer, MethodType):
        return f"That is the method `{answer.__name__}` itself. Call it, with parentheses: `{answer.__name__}()`."
    if isinstance(answer, Column):
        return "That is a Column, which only describes values. Use it in a step of a DataFrame, such as `select`, `filter` or `agg`."
    if type(answer).__name__ == "GroupedData":
        return "Those are only the groups. Say what to compute for each, with `count()` or `agg(…)`."
    return None


def plain(value: Any, depth: int = 0) -> Any:
    """The value in a form that can cross to the engine. One that has none becomes its `repr`."""
    kind = type(value)
    if value is None or value is ...:
        return None
    if isinstance(value, (str, int, float, bytes, datetime)) or hasattr(kind, "_to_engine"):
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    if isinstance(value, Decimal):
        return float(value)
    if depth >= _MOST_DEPTH:
        return "…"
    if isinstance(value, Row) and len(set(getattr(value, "__fields__", ()))) == len(value):
        value = value.asDict()
    elif hasattr(kind, "mapPartitions"):
        value = value.take(_MOST_ITEMS)
    elif kind.__module__.startswith("pandas") and hasattr(kind, "to_dict"):
        value = _from_pandas(value)
    elif hasattr(kind, "tolist"):
        return plain(value.tolist(), depth + 1)
    if isinstance(value, Mapping):
        pairs = [(plain(key, depth + 1), plain(item, depth + 1)) for key, item in islice(value.items(), _MOST_ITEMS)]
        return dict(pairs) if all(isinstance(key, str) for key, _ in pairs) else pairs
    if isinstance(value, Iterable):
        return [plain(item, depth + 1) for item in islice(value, _MOST_ITEMS)]
    return value if callable(value) else repr(value)


def _from_pandas(table: Any) -> Any:
    """An index that has a name, as a grouping leaves it, counts as a column."""
    if any(table.index.names):
        table = table.reset_index()
    table = table.head(_MOST_ITEMS).astype(object)
    table = table.where(table.notna(), None)
    return table.to_dict("records") if table.ndim == 2 else table.tolist()
