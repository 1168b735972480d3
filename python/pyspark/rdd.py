"""The names of `pyspark.core.rdd`, under the path that most programs import."""

from pyspark.core.rdd import *  # noqa: F403
