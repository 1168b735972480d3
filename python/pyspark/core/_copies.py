"""Copies of functions and data, which keep tasks apart from the driver and from each other as Spark's processes do.

Everything runs in one process, so code, classes and modules are shared, and only values are copied.
"""

from __future__ import annotations

import copyreg
import io
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime, timedelta
from functools import lru_cache, partial
from itertools import chain, islice
from operator import methodcaller
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

Block = Callable[[], list[Any]]
"""Gives some stored elements. The caller may change the elements, but not the list."""

BATCH_SIZE = 8192
_IMMUTABLE = frozenset({type(None), bool, int, float, complex, str, bytes, range, date, datetime, timedelta})
_OF_THE_MODULE = ("__builtins__", "__name__", "__package__", "__file__")


def batches(items: Iterable[Any], size: int = BATCH_SIZE) -> Iterator[list[Any]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def is_immutable(items: list[Any]) -> bool:
    while kinds := set(map(type, items)) - _IMMUTABLE:
        if not all(issubclass(kind, tuple) for kind in kinds):
            return False
        items = list(chain.from_iterable([item for item in items if type(item) in kinds]))
    return True


def block_of(items: list[Any]) -> Block:
    """Stores the elements as they are now."""
    if is_immutable(items):
        return lambda: items
    try:
        # This is several times as quick as a snapshot, but finds classes by name, and a cell may define one again.
        pickled = pickle.dumps(items, pickle.HIGHEST_PROTOCOL)
        if b"__main__" not in pickled:
            return partial(pickle.loads, pickled)
    except (pickle.PicklingError, AttributeError, TypeError):
        pass
    return Snapshot(items).restore


def elements_of(blocks: Iterable[Block]) -> Iterator[Any]:
    return chain.from_iterable(block() for block in blocks)


class Snapshot:
    """A value as it is now. For a function, that includes the variables that it uses.

    An object with a method `_in_task` is not copied: it is restored as what that method returns.
    """

    def __init__(self, value: Any) -> None:
        file = io.BytesIO()
        writer = _Writer(file)
        writer.dump(value)
        self._pickled, self._shared = file.getvalue(), writer.shared

    def restore(self) -> Any:
        """A new copy."""
        return _Reader(self._pickled, self._shared).load()


class _Shared:
    """Marks a value that must not be copied."""

    def __init__(self, value: Any) -> None:
        self.value = value


class _Writer(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.shared: list[Any] = []
        self._namespaces: dict[int, dict[str, Any]] = {}

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if value is _shared_at or kind in copyreg.dispatch_table or kind is pickle.PickleBuffer:
            return NotImplemented
        if kind is _Shared:
            return self._share(value.value)
        if kind is FunctionType:
            return self._share(value) if _is_importable(value) else self._function(value)
        if kind is CellType:
            return _new_cell, (), _contents(value), None, None, _fill_cell
        if isinstance(value, (type, ModuleType, CodeType)):
            return self._share(value)
        if hasattr(kind, "_in_task"):
            return methodcaller("_in_task"), (_Shared(value),)
        try:
            reduced = value.__reduce_ex__(pickle.HIGHEST_PROTOCOL)
        except TypeError:  # Such as a lock or an open file.
            return self._share(value)
        return self._share(value) if isinstance(reduced, str) else reduced

    def _share(self, value: Any) -> Any:
        self.shared.append(value)
        return _shared_at, (len(self.shared) - 1,)

    def _function(self, function: FunctionType) -> Any:
        original = function.__globals__
        namespace: Any = _Shared(original)
        variables = {}
        if not _module_name(function).startswith(("pyspark.", "_kindling.")):
            # Functions that shared their global variables share the copies too.
            about_module = {name: _Shared(original[name]) for name in _OF_THE_MODULE if name in original}
            namespace = self._namespaces.setdefault(id(original), about_module)
            variables = {name: original[name] for name in _global_names(function.__code__) if name in original}
        arguments = (function.__code__, namespace, function.__name__, None, function.__closure__)
        state = (variables, function.__defaults__, function.__kwdefaults__, function.__dict__)
        return FunctionType, arguments, state, None, None, _fill_function


class _Reader(pickle.Unpickler):
    def __init__(self, pickled: bytes, shared: list[Any]) -> None:
        super().__init__(io.BytesIO(pickled))
        self._shared = shared

    def find_class(self, module: str, name: str) -> Any:
        return self._shared.__getitem__ if name == _shared_at.__name__ else super().find_class(module, name)


def _shared_at(index: int) -> Any:
    """Only a name in the pickle, for which `_Reader` has its own function."""


def _new_cell() -> CellType:
    return CellType()


def _contents(cell: CellType) -> tuple[Any] | None:
    try:
        return (cell.cell_contents,)
    except ValueError:
        return None


def _fill_cell(cell: CellType, contents: tuple[Any]) -> None:
    (cell.cell_contents,) = contents


def _fill_function(function: FunctionType, state: tuple[Any, ...]) -> None:
    variables, function.__defaults__, function.__kwdefaults__, function.__dict__ = state
    function.__globals__.update(variables)


def _module_name(function: FunctionType) -> str:
    """Empty for a function of the script or the notebook."""
    name = function.__globals__.get("__name__", "")
    is_imported = name != "__main__" and getattr(sys.modules.get(name), "__dict__", None) is function.__globals__
    return name if is_imported else ""


def _is_importable(function: FunctionType) -> bool:
    found: Any = sys.modules.get(function.__module__) if function.__module__ != "__main__" else None
    for name in function.__qualname__.split("."):
        found = getattr(found, name, None)
    return getattr(found, "__func__", found) is function


@lru_cache(maxsize=1024)
def _global_names(code: CodeType) -> frozenset[str]:
    import dis

    own = {step.argval for step in dis.get_instructions(code) if step.opname.endswith(("_GLOBAL", "LOAD_NAME"))}
    return frozenset(own).union(*(_global_names(inner) for inner in code.co_consts if isinstance(inner, CodeType)))
