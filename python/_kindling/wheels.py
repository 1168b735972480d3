"""Loads a package of Pyodide's distribution, such as NumPy, when it is first imported."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Callable, Iterator, Sequence
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder
from types import FrameType, ModuleType
from typing import Any


def _callers() -> Iterator[FrameType]:
    frame: FrameType | None = sys._getframe(1)
    while frame := frame and frame.f_back:
        yield frame


def _is_loading_a_package() -> bool:
    """A package tries its optional helpers as it loads, as pandas does pyarrow. What it needs came with it."""
    return any(
        frame.f_code.co_name == "<module>"
        and "/site-packages/" in frame.f_code.co_filename
        and "." not in frame.f_globals.get("__name__", "")
        for frame in _callers()
    )


class Finder(Loader):
    """The last of `sys.meta_path`. Finding a module downloads nothing, and only importing it does."""

    def __init__(self, call: Callable[..., Any]) -> None:
        self._call = call
        self._packages: dict[str, str] | None = None
        # pyarrow imports it to set up the system's time zones, but here the system's folders are the user's.
        sys.modules["unix_timezones"] = ModuleType("unix_timezones")

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if path is not None or name in sys.stdlib_module_names or name.startswith("_") or _is_loading_a_package():
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            if spec := finder.find_spec(name, path, target):
                return spec
        if self._packages is None:
            self._packages = dict(self._ask(name, "modules"))
        if name in self._packages:
            return ModuleSpec(name, self, loader_state=self._packages[name])
        # `importlib.util.find_spec` only asks, and must get `None`.
        if sys._getframe(2).f_code.co_name != "_find_and_load_unlocked":
            return None
        raise ModuleNotFoundError(
            f"No module named {name!r}. Kindling has PySpark, the standard library, the workspace's own .py files and "
            "Pyodide's packages, such as NumPy, pandas, matplotlib, SciPy and scikit-learn. For any other library, "
            "use kindling run --python.",
            name=name,
        )

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        """Installs the package, and hands the rest of the import to its real loader."""
        self._ask(spec.name, "install", spec.loader_state)
        importlib.invalidate_caches()
        real = PathFinder.find_spec(spec.name)
        if not real:
            raise ModuleNotFoundError(f"No module named {spec.name!r} is in {spec.loader_state}.", name=spec.name)
        vars(spec).update(vars(real))
        return real.loader.create_module(spec) if real.loader else None

    def exec_module(self, module: ModuleType) -> None:
        """Never reached: by now the module has its real loader."""

    def _ask(self, module: str, name: str, *args: str) -> Any:
        try:
            return self._call(name, *args)
        except OSError as error:
            raise ModuleNotFoundError(f"{module} is not loaded. {error.strerror}", name=module) from None
