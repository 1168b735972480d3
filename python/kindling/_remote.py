"""Carries the arguments and results of the TypeScript library's calls."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime, time
from importlib import import_module
from typing import Any

from _kindling.engine import Ref
from _kindling.wire import UNDEFINED
from pyspark.sql.dataframe import DataFrame
from pyspark.sql.types import Row


class Remote:
    """An object of the engine."""

    def __init__(self, ref: Ref) -> None:
        self._ref = ref

    def _to_engine(self) -> Ref:
        return self._ref

    def __repr__(self) -> str:
        return self._ref.call("toString")


class Record(dict[str, Any]):
    """A dictionary whose keys are also attributes, as in `report.headline.score`."""

    def __getattr__(self, name: str) -> Any:
        if name in self:
            return self[name]
        raise AttributeError(
            f"This record has no {name!r}. It has {', '.join(self)}. Use get() for what may be absent."
        )

    def __dir__(self) -> list[str]:
        return [*self, *super().__dir__()]


def from_engine(value: Any) -> Any:
    if isinstance(value, list):
        return [from_engine(item) for item in value]
    if isinstance(value, dict):
        return Record({key: from_engine(member) for key, member in value.items()})
    if not isinstance(value, Ref):
        return value
    if value.kind == "DataFrame":
        return DataFrame(value)
    own = getattr(import_module("kindling._library_generated"), value.kind, None)
    return own(value) if own else import_module("pyspark.ml._engine").stage_of(value)


def _plain(value: Any) -> Any:
    if value is None:
        return UNDEFINED
    if isinstance(value, Row):
        return {name: None if member is None else _plain(member) for name, member in value.asDict().items()}
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time())
    return value


def arguments(positional: Sequence[Any], options: dict[str, Any] | None = None, fewest: int | None = None) -> list[Any]:
    """A call's arguments. Where it has a shorter form, of `fewest`, the options take the place of those left out."""
    given = [_plain(value) for value in positional]
    while fewest is not None and len(given) > fewest and given[-1] is UNDEFINED:
        given.pop()
    if options is None:
        return given
    return [*given, {name: _plain(value) for name, value in options.items() if value is not None}]
