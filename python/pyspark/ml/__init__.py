"""Machine learning on DataFrames: stages that are fitted to rows, and joined in pipelines."""

from typing import TYPE_CHECKING

from pyspark.errors._missing import lazy_names

if TYPE_CHECKING:
    from pyspark.ml.base import (  # noqa: F401
        Estimator,
        Model,
        PredictionModel,
        Predictor,
        Transformer,
        UnaryTransformer,
    )
    from pyspark.ml.pipeline import Pipeline, PipelineModel  # noqa: F401

_HOMES = {
    "base": "Transformer UnaryTransformer Estimator Model Predictor PredictionModel",
    "pipeline": "Pipeline PipelineModel",
}
_MODULES = "classification clustering evaluation feature fpm linalg param recommendation regression stat tuning util"
__all__ = " ".join([*_HOMES.values(), _MODULES]).split()
# Each is imported when it is first used, so that a vector does not wait for every stage.
__getattr__, __dir__ = lazy_names(globals(), _HOMES)
