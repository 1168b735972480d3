"""The names of `pyspark.core.files`, under the path that most programs import."""

from pyspark.core.files import *  # noqa: F403
