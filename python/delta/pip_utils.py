"""The set-up line of Delta Lake's tutorials."""

from __future__ import annotations

from pyspark.sql import SparkSession


def configure_spark_with_delta_pip(
    spark_session_builder: SparkSession.Builder, extra_packages: list[str] | None = None
) -> SparkSession.Builder:
    """Gives the builder back as it is, since Delta needs no Java package here."""
    if not isinstance(spark_session_builder, SparkSession.Builder):
        raise TypeError("Give configure_spark_with_delta_pip the builder itself, before getOrCreate().")
    return spark_session_builder
