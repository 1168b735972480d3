"""A stand-in for Kindling's own module, so that a notebook from Kindling runs on real Spark. Keep this folder beside it.

It has the datasets, the commonest charts, and `display`. It needs only PySpark, and matplotlib for charts.
"""

from __future__ import annotations

from typing import Any

import kindling.charts as charts
import kindling.datasets as datasets
from kindling.notebook import display

__all__ = ["charts", "checkAnswer", "datasets", "display"]

_INSTEAD = {
    "read": "Use spark.read, as in spark.read.csv(path, header=True, inferSchema=True).",
    "loadModel": "Use its class, as in PipelineModel.load(path).",
}


def checkAnswer(exercise: str, answer: Any, given: Any = None) -> None:
    """Shows the answer. The checks themselves stay in Kindling."""
    if answer is not None:
        display(answer)
    print(f"This answer to {exercise!r} is not checked here. Run the notebook in Kindling for a verdict.")


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    instead = _INSTEAD.get(name, "Use pyspark.ml, or run this cell in Kindling.")
    raise ImportError(f"kindling.{name} needs Kindling's engine, which Spark lacks. {instead}")
