"""The classes behind `pyspark.sql.readwriter`."""
