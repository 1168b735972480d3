"""The notebook's variables, and the record of the cell that is running."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

from _kindling import engine
from pyspark.sql import DataFrame

main = ModuleType("__main__")
variables: dict[str, Any] = vars(main)
provided: dict[str, Any] = {}
"""What the notebook has put among the variables by itself."""
imported: dict[str, Any] = {}

_LOCAL_ROWS = 2500
"""How many rows sparkmagic brings into pandas, unless told."""
_local: dict[str, Any] = {}
_for_local: dict[str, tuple[DataFrame, bool]] = {}


@dataclass
class Run:
    filename: str
    reads: set[str] = field(default_factory=set)
    writes: set[str] = field(default_factory=set)
    queries: list[str] = field(default_factory=list)
    views: list[str] = field(default_factory=list)
    notices: set[str] = field(default_factory=set)


run = Run("")


def notice(text: str) -> None:
    """A cell gives each notice once."""
    if text not in run.notices:
        run.notices.add(text)
        engine.service("cells.emit", {"kind": "notice", "text": text})


def provide(name: str, value: Any) -> None:
    variables[name] = provided[name] = value


def is_provided(name: str) -> bool:
    return name in provided and variables.get(name) is provided[name]


def is_own(name: str) -> bool:
    """Whether the user made it, and neither imported it nor found it ready."""
    is_imported = name in imported and variables.get(name) is imported[name]
    return not (name.startswith("_") or is_imported or is_provided(name))


def offer_locally(name: str, frame: DataFrame, is_bounded: bool) -> None:
    """Makes `name` a pandas frame in `%%local` cells. It is converted when one reads it, since that needs pandas."""
    _local.pop(name, None)
    _for_local[name] = frame, is_bounded


def _as_pandas(name: str) -> Any:
    frame, is_bounded = _for_local[name]
    if is_bounded:
        return frame.toPandas()
    table = frame.limit(_LOCAL_ROWS + 1).toPandas()
    if len(table) <= _LOCAL_ROWS:
        return table
    notice(f"{name} has only the first {_LOCAL_ROWS:,} rows, as in sparkmagic. For all, add -n -1 after -o {name}.")
    return table.iloc[:_LOCAL_ROWS].copy()


@contextmanager
def local_variables(mentioned: set[str]) -> Iterator[None]:
    """In sparkmagic, `%%local` is another Python. So its variables never replace those of the other cells."""
    shared = {name for name, value in _local.items() if variables.get(name) is value}
    for name in mentioned & _for_local.keys():
        _local[name] = _as_pandas(name)
        del _for_local[name]
    outer = dict(variables)
    variables.update(_local)
    try:
        yield
    finally:
        _local.clear()
        _local.update(
            (name, value)
            for name, value in variables.items()
            if name in shared or name not in outer or outer[name] is not value
        )
        variables.update((name, outer[name]) for name in _local if name in outer and name not in shared)


def reset() -> None:
    for name in [name for name in variables if not name.startswith("__") and not is_provided(name)]:
        del variables[name]
    for kept in (imported, _local, _for_local):
        kept.clear()
