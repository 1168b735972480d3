"""Frequent patterns, which Kindling does not have."""

from pyspark.ml._fpm_generated import *  # noqa: F403
