"""Spark's functions, under Spark's names. Text in place of a column is the column's name."""

from pyspark.sql.functions import builtin_generated, partitioning  # noqa: F401
from pyspark.sql.functions.builtin import *  # noqa: F403

_WRITTEN_IN_PYTHON = """
    broadcast call_function call_udf col column expr lit when
    udf UserDefinedFunction pandas_udf PandasUDFType arrow_udf ArrowUDFType udtf arrow_udtf UserDefinedTableFunction
    AnalyzeArgument AnalyzeResult OrderingColumn PartitioningColumn SelectedColumn SkipRestOfInputTableException
"""
_IMPORTED_ONLY_BY_NAME = {"chr", "countDistinct", "random", "uuid"}

__all__ = sorted({*builtin_generated.__all__, *_WRITTEN_IN_PYTHON.split()} - _IMPORTED_ONLY_BY_NAME)
