"""Estimators that find groups and topics, with their models and summaries."""

from pyspark.ml._clustering_generated import *  # noqa: F403
from pyspark.ml._clustering_generated import LocalLDAModel
from pyspark.ml._summaries_generated import GaussianMixtureSummary, KMeansSummary  # noqa: F401

BisectingKMeansSummary = KMeansSummary
LDAModel = LocalLDAModel
