"""Spark's functions, under Spark's names. Text in place of a column is the column's name."""

from pyspark.sql.functions import builtin_generated, partitioning  # noqa: F401
from pyspark.sql.functions.builtin import *  # noqa: F403

_WRITTEN_IN_PYTHON = """
    broadcast call_function call_udf col column expr lit when
    udf UserDefinedFunction pandas_udf PandasUDFType arrow_udf ArrowUDFType udtf arrow_udtf UserDefinedTableFunction
    AnalyzeArgument AnalyzeResult OrderingColumn PartitioningColumn SelectedColumn SkipRestOfInputTableException
"""
# Spark 3's `import *` gave these too, and courses lean on them.
_AS_IN_SPARK_3 = """
    ArrayType Column DataFrame DataType StringType StructType
    approxCountDistinct bitwiseNOT shiftLeft shiftRight shiftRightUnsigned sumDistinct toDegrees toRadians
"""
# These would hide one of Python's own functions or modules.
_IMPORTED_ONLY_BY_NAME = {"chr", "random", "uuid"}

__all__ = sorted(
    {*builtin_generated.__all__, *_WRITTEN_IN_PYTHON.split(), *_AS_IN_SPARK_3.split()} - _IMPORTED_ONLY_BY_NAME
)
