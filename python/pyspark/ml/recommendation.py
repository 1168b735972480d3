"""Recommenders, which Kindling does not have."""

from pyspark.ml._recommendation_generated import *  # noqa: F403
