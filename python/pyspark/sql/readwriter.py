"""Reading and writing files and tables, with Spark's options and defaults."""

from pyspark.sql._files.reader import DataFrameReader
from pyspark.sql._files.writer import DataFrameWriter, DataFrameWriterV2

__all__ = ["DataFrameReader", "DataFrameWriter", "DataFrameWriterV2"]

# They print under this module's name.
DataFrameReader.__module__ = DataFrameWriter.__module__ = DataFrameWriterV2.__module__ = __name__
