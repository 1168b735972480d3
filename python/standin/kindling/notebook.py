"""The names that are ready in a Kindling notebook."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

from kindling.charts import Chart
from pyspark.sql import DataFrame, SparkSession, SQLContext

__all__ = ["display", "sc", "spark", "sqlContext"]

if TYPE_CHECKING:
    spark: Any
    sc: Any
    sqlContext: Any


def session() -> Any:
    """With the two settings under which Spark gives Kindling's answers."""
    builder = SparkSession.builder.config("spark.sql.ansi.enabled", "false")
    return builder.config("spark.sql.session.timeZone", "UTC").getOrCreate()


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
