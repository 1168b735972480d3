"""Recommenders, which predict what a user would think of an item."""

from pyspark.ml._recommendation_generated import *  # noqa: F403
