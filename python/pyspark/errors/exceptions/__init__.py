"""The classes behind `pyspark.errors`."""
