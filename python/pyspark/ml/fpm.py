"""Frequent itemsets with their rules, and frequent sequences."""

from pyspark.ml._fpm_generated import *  # noqa: F403
