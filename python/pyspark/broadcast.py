"""The names of `pyspark.core.broadcast`, under the path that most programs import."""

from pyspark.core.broadcast import *  # noqa: F403
