"""PySpark has a family of summary classes for each classifier. Here they are all the engine's one summary."""

from __future__ import annotations

from typing import Any

from _kindling.engine import Ref
from pyspark.ml._summaries_generated import ClassificationSummary, ClassificationTrainingSummary

CLASSIFIER_SUMMARIES: dict[str, Any] = {}


def _define(name: str, *bases: type) -> Any:
    about = (ClassificationTrainingSummary if "Training" in name else ClassificationSummary).__doc__
    CLASSIFIER_SUMMARIES[name] = type(name, bases, {"__doc__": about, "__module__": "pyspark.ml.classification"})
    return CLASSIFIER_SUMMARIES[name]


def _define_family(name: str, has_binary: bool) -> None:
    plain = _define(f"{name}Summary", ClassificationSummary)
    training = _define(f"{name}TrainingSummary", plain, ClassificationTrainingSummary)
    if has_binary:
        _define(f"Binary{name}TrainingSummary", _define(f"Binary{name}Summary", plain), training)


_define_family("FMClassification", has_binary=False)
_define_family("LinearSVC", has_binary=False)
_define_family("LogisticRegression", has_binary=True)
_define_family("MultilayerPerceptronClassification", has_binary=False)
_define_family("RandomForestClassification", has_binary=True)


def classifier_summary(model: Any, ref: Ref, is_training: bool) -> Any:
    """The engine's summary of a model, under PySpark's name for it."""
    name = model._engine_name.removesuffix("Model") + ("TrainingSummary" if is_training else "Summary")
    binary = CLASSIFIER_SUMMARIES.get(f"Binary{name}") if model.numClasses == 2 else None
    return (binary or CLASSIFIER_SUMMARIES[name])(ref)
