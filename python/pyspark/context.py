"""The names of `pyspark.core.context`, under the path that most programs import."""

from pyspark.core.context import *  # noqa: F403
