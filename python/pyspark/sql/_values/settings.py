"""The session's settings that change how values cross."""

from __future__ import annotations


def is_set(*keys: str) -> bool:
    """Whether any of the settings, which are all off by default, is on."""
    from pyspark.sql.session import SparkSession

    session = SparkSession.getActiveSession()
    return session is not None and any(str(session.conf.get(key, "false")).lower() == "true" for key in keys)


def pandas_uses_arrow() -> bool:
    """Then `toPandas` and `createDataFrame` follow Arrow's rules, though they need no pyarrow."""
    return is_set("spark.sql.execution.arrow.pyspark.enabled", "spark.sql.execution.arrow.enabled")
