"""The names that are ready in a Kindling notebook."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kindling.charts import Chart
from pyspark.sql import DataFrame, SparkSession, SQLContext

__all__ = ["display", "sc", "spark", "sqlContext"]

if TYPE_CHECKING:
    spark: Any
    sc: Any
    sqlContext: Any

DATA = Path(__file__).resolve().with_name("data")


def facts() -> Any:
    """What Kindling wrote beside this file: its settings, and the layout of its datasets."""
    return json.loads((DATA / "facts.json").read_text())


def session() -> Any:
    """With the settings under which Spark gives Kindling's answers."""
    return SparkSession.builder.config(map=facts()["settings"]).getOrCreate()


def display(*values: Any) -> None:
    for value in values:
        if isinstance(value, (DataFrame, Chart)):
            value.show()
        elif "IPython" in sys.modules:
            sys.modules["IPython"].display.display(value)
        else:
            print(value)


def __getattr__(name: str) -> Any:
    """Spark starts when one of these is first asked for."""
    if name not in __all__:
        raise AttributeError(name)
    spark = session()
    if name == "spark":
        return spark
    return spark.sparkContext if name == "sc" else SQLContext(spark.sparkContext, spark)
