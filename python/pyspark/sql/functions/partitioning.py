"""Spark's transforms for `DataFrameWriterV2.partitionedBy`, which Kindling does not have."""

from pyspark.sql.functions.builtin_generated import bucket, days, hours, months, years

__all__ = ["bucket", "days", "hours", "months", "years"]
