"""DataFrames and SQL. Start with `SparkSession.builder.getOrCreate()`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pyspark.errors._missing import lazy_names

if TYPE_CHECKING:
    from pyspark.sql.column import Column as Column
    from pyspark.sql.dataframe import DataFrame as DataFrame
    from pyspark.sql.session import SparkSession as SparkSession
    from pyspark.sql.types import Row as Row

_HOMES = {
    "session": "SparkSession",
    "context": "SQLContext HiveContext",
    "udf": "UDFRegistration",
    "udtf": "UDTFRegistration",
    "dataframe": "DataFrame DataFrameNaFunctions DataFrameStatFunctions",
    "group": "GroupedData",
    "column": "Column",
    "catalog": "Catalog",
    "observation": "Observation",
    "types": "Row",
    "window": "Window WindowSpec",
    "readwriter": "DataFrameReader DataFrameWriter DataFrameWriterV2",
    "utils": "is_remote",
}
__all__ = " ".join(_HOMES.values()).split()
__getattr__, __dir__ = lazy_names(globals(), {**_HOMES, "pandas.group_ops": "PandasCogroupedOps"})
