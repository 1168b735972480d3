"""Machine learning on DataFrames: stages that are fitted to rows, and joined in pipelines."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyspark.ml.base import Estimator, Model, PredictionModel, Predictor, Transformer, UnaryTransformer
    from pyspark.ml.pipeline import Pipeline, PipelineModel

__all__ = [
    "Transformer",
    "UnaryTransformer",
    "Estimator",
    "Model",
    "Predictor",
    "PredictionModel",
    "Pipeline",
    "PipelineModel",
    "classification",
    "clustering",
    "evaluation",
    "feature",
    "fpm",
    "linalg",
    "param",
    "recommendation",
    "regression",
    "stat",
    "tuning",
    "util",
]


def __getattr__(name: str) -> Any:
    # Each is imported when it is first used, so that a vector does not wait for every stage.
    if name not in __all__:
        raise AttributeError(f"module 'pyspark.ml' has no attribute '{name}'")
    if name.islower():
        return import_module(f"pyspark.ml.{name}")
    return getattr(import_module("pyspark.ml.pipeline" if name.startswith("Pipeline") else "pyspark.ml.base"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
