"""Estimators that learn an amount, with their models and summaries."""

from pyspark.ml._predictors import RegressionModel, Regressor  # noqa: F401
from pyspark.ml._regression_generated import *  # noqa: F403
from pyspark.ml._summaries_generated import (  # noqa: F401
    GeneralizedLinearRegressionSummary,
    GeneralizedLinearRegressionTrainingSummary,
    LinearRegressionSummary,
    LinearRegressionTrainingSummary,
)
