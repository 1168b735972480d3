"""What the notebook calls to run a cell."""

from __future__ import annotations

import builtins
import os
import sys
from itertools import count
from typing import Any

from _kindling.cells import magics, outputs, plain, standins, state, syntax, tracebacks
from _kindling.cells.dbutils import DBUtils
from pyspark import SparkContext
from pyspark.sql import DataFrame

_numbers = count(1)
_workspace = ""


def _manage_packages(_context: SparkContext, *_names: Any, **_options: Any) -> None:
    """EMR's way to install a package. It does nothing, since packages load when they are imported."""
    state.notice(standins.NOTHING_IS_INSTALLED)


def start() -> None:
    global _workspace
    _workspace = os.getcwd()
    sys.modules["__main__"] = state.main
    sys.argv = [""]
    os.environ["MPLBACKEND"] = "module://_kindling.cells.backend"
    state.variables["__builtins__"] = builtins
    standins.install(shell=magics.SHELL)
    setattr(DataFrame, "display", outputs.display)  # noqa: B010
    for name in ("install_pypi_package", "uninstall_package", "list_packages"):
        setattr(SparkContext, name, _manage_packages)
    state.provide("display", outputs.display)
    state.provide("displayHTML", outputs.displayHTML)
    state.provide("dbutils", DBUtils())
    state.provide("get_ipython", lambda: magics.SHELL)


def set_result(name: str, frame: Any, is_bounded: bool) -> None:
    """Takes the result of a SQL cell."""
    state.variables[name] = DataFrame(frame)
    state.offer_locally(name, state.variables[name], is_bounded)


def _find_workspace_modules() -> None:
    """Only once a cell runs, since typing alone must run no file of the workspace. It has Jupyter's place in the path."""
    if _workspace not in sys.path:
        installed = (at for at, folder in enumerate(sys.path) if folder.endswith("-packages"))
        sys.path.insert(max(1, next(installed, len(sys.path))), _workspace)
    # A file may have been added since the last cell.
    sys.path_importer_cache.pop(_workspace, None)


def run_cell(written: str) -> dict[str, Any]:
    """Gives a `CellReport` of `src/notebook/python/kernel.ts`."""
    _find_workspace_modules()
    source = syntax.tidied(written)
    run = state.run = state.Run(f"{tracebacks.CELL_PREFIX}{next(_numbers)}>")
    # Python gives a warning once for each line number, whichever cell that is in.
    state.variables.pop("__warningregistry__", None)
    magics.remember(run.filename, source)
    before = {name: id(value) for name, value in state.variables.items()}
    error, is_stopped = None, False
    try:
        try:
            magics.show_result(magics.run_source(source))
        except SystemExit as ending:
            if ending.code not in (None, 0):
                raise
        except KeyboardInterrupt:
            outputs.close_figures()
            raise
        finally:
            outputs.show_figures()
    except KeyboardInterrupt:
        is_stopped = True
    except BaseException as raised:
        error = tracebacks.describe(raised, run.filename)
    # Functions set variables too.
    replaced = [name for name, value in state.variables.items() if before.get(name) != id(value) and state.is_own(name)]
    return {
        "isStopped": is_stopped,
        "error": error,
        "reads": sorted(run.reads),
        "writes": sorted(run.writes.union(replaced)),
        "queries": run.queries,
        "views": run.views,
        "plain": None if error or is_stopped else plain.without_magics(source),
    }
