"""Estimators that learn a class, with their models and summaries."""

from pyspark.ml import _summaries
from pyspark.ml._classification_generated import *  # noqa: F403
from pyspark.ml._predictors import ClassificationModel as ClassificationModel
from pyspark.ml._predictors import Classifier as Classifier
from pyspark.ml._predictors import ProbabilisticClassificationModel as ProbabilisticClassificationModel
from pyspark.ml._predictors import ProbabilisticClassifier as ProbabilisticClassifier

globals().update(_summaries.CLASSIFIER_SUMMARIES)
