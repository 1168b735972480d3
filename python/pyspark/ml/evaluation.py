"""Evaluators, which measure a model's predictions in one number."""

from pyspark.ml._evaluation_generated import *  # noqa: F403
from pyspark.ml._evaluator import Evaluator as Evaluator
