"""What Spark lacks: AutoML and further models, experiments, the registry, charts, datasets, exercises, and readers that detect."""

from __future__ import annotations

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from _kindling import engine
from kindling._answers import checkAnswer as checkAnswer
from kindling._library_generated import *  # noqa: F403
from kindling._library_generated import Chart
from kindling._library_generated import __all__ as _LIBRARY
from pyspark.sql.dataframe import DataFrame

if TYPE_CHECKING:
    from pyspark.ml._own import *  # noqa: F403


def display(*values: Any) -> None:
    """Shows a DataFrame or a chart, also from a script. A notebook has this name ready."""
    if getattr(sys.modules.get("_kindling.cells.state"), "provided", None):
        import_module("_kindling.cells.outputs").display(*values)
        return
    for value in values:
        if isinstance(value, (DataFrame, Chart)):
            engine.api("display", value._ref)
        else:
            print(value)


def __getattr__(name: str) -> Any:
    """The stages load when one is first asked for, since most cells need none."""
    if name == "__all__" or not name.startswith("_"):
        own = import_module("pyspark.ml._own")
        if name == "__all__":
            return [*_LIBRARY, *own.__all__, "Pipeline", "checkAnswer", "display"]
        if name == "Pipeline":
            return import_module("pyspark.ml").Pipeline
        if name in own.__all__:
            return getattr(own, name)
    raise AttributeError(f"kindling has no {name!r}. Spark's own names are in pyspark.")


def __dir__() -> list[str]:
    return sorted(__getattr__("__all__"))
