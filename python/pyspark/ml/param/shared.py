"""Mixins such as `HasInputCol`, each of which gives a stage one common parameter and its getter."""

from pyspark.ml.param._shared_generated import *  # noqa: F403
