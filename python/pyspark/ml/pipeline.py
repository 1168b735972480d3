"""Stages that run in order, each on the result of the one before."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from _kindling.engine import Ref
from pyspark import keyword_only
from pyspark.ml._engine import Native, frame_ref, is_native, native_ref, stage_of
from pyspark.ml.base import Estimator, Model, Transformer
from pyspark.ml.param import Param, ParamMap, Params
from pyspark.ml.util import (  # noqa: F401  Programs import the mixins from here too.
    DefaultParamsReadable,
    DefaultParamsReader,
    DefaultParamsWritable,
    DefaultParamsWriter,
)
from pyspark.sql.dataframe import DataFrame


def _stage_folder(path: str, uids: Sequence[str], at: int) -> str:
    return f"{path}/stages/{at:0{len(str(len(uids)))}}_{uids[at]}"


class _Stages(Native):
    """What a pipeline and its model have in common."""

    @classmethod
    def _of(cls, stages: list[Any]) -> Any:
        raise NotImplementedError

    def _arguments(self) -> tuple[Any, ...]:
        return isinstance(self, Model), self.uid, [native_ref(stage) for stage in self._inner_stages()]

    def _to_engine(self) -> Ref:
        return self._built("ml.pipeline", *self._arguments())

    @classmethod
    def _from_engine(cls, ref: Ref, description: dict[str, Any]) -> Any:
        return cls._of([stage_of(part) for part in description["parts"]["stages"]])._standing_for(
            ref, description["uid"]
        )

    def _standing_for(self, ref: Ref, uid: str) -> Any:
        self._resetUid(uid)
        if isinstance(self, Model):
            self._ref, self._sent = ref, self._arguments()
        return self

    def _needs_folder(self, options: dict[str, str]) -> bool:
        return not is_native(self) or any(stage._needs_folder({}) for stage in self._inner_stages())

    def _to_folder(self, path: str, options: dict[str, str]) -> None:
        stages = self._inner_stages()
        uids = [stage.uid for stage in stages]
        DefaultParamsWriter.saveMetadata(self, path, None, paramMap={"stageUids": uids, "language": "Python"})
        for at, stage in enumerate(stages):
            stage.write().save(_stage_folder(path, uids, at))

    @classmethod
    def _from_folder(cls, path: str, metadata: dict[str, Any]) -> Any:
        uids = metadata["paramMap"]["stageUids"]
        folders = (_stage_folder(path, uids, at) for at in range(len(uids)))
        stages = [DefaultParamsReader.loadParamsInstance(folder, None) for folder in folders]
        return cls._of(stages)._resetUid(metadata["uid"])


class PipelineModel(_Stages, Model):
    """A fitted pipeline. Its `stages` have a model in place of each estimator."""

    def __init__(self, stages: list[Any]) -> None:
        super().__init__()
        self.stages = stages

    @classmethod
    def _of(cls, stages: list[Any]) -> PipelineModel:
        return cls(stages)

    def _inner_stages(self) -> list[Any]:
        return list(self.stages)

    def _transform(self, dataset: DataFrame) -> DataFrame:
        if is_native(self):
            return DataFrame(self._to_engine().call("transform", frame_ref(dataset)))
        for stage in self.stages:
            dataset = stage.transform(dataset)
        return dataset

    def copy(self, extra: ParamMap | None = None) -> PipelineModel:
        """A copy, with a copy of each stage. The parameters in `extra` reach the stages."""
        twin = super().copy(extra)
        twin.stages = [stage.copy(extra or {}) for stage in self.stages]
        return twin


class Pipeline(_Stages, Estimator[PipelineModel]):
    """Fits each estimator on the result of the stages before it, and gives a `PipelineModel`."""

    stages: Param[list[Any]] = Param(Params._dummy(), "stages", "the estimators and transformers, in order")

    @keyword_only
    def __init__(self, *, stages: list[Any] | None = None) -> None:
        super().__init__()
        self._set(**self._input_kwargs)

    @keyword_only
    def setParams(self, *, stages: list[Any] | None = None) -> Pipeline:
        """Sets the parameters that are given."""
        return self._set(**self._input_kwargs)

    def setStages(self, value: list[Any]) -> Pipeline:
        """Sets the estimators and transformers, in order."""
        return self._set(stages=value)

    def getStages(self) -> list[Any]:
        """The estimators and transformers, in order."""
        return self.getOrDefault(self.stages)

    @classmethod
    def _of(cls, stages: list[Any]) -> Pipeline:
        return cls(stages=stages)

    def _inner_stages(self) -> list[Any]:
        return list(self._paramMap.get(self.stages) or [])

    def _fit(self, dataset: DataFrame) -> PipelineModel:
        stages = list(self.getStages())
        for at, stage in enumerate(stages):
            if not isinstance(stage, (Estimator, Transformer)):
                way = " Join lists of stages with +." if isinstance(stage, list) else ""
                raise TypeError(f"Stage {at + 1} must be an estimator or a transformer, but it is {stage!r:.80}.{way}")
        if is_native(self):
            return self._fit_in_engine(stages, dataset)
        last = max((at for at, stage in enumerate(stages) if not isinstance(stage, Transformer)), default=-1)
        for at, stage in enumerate(stages[: last + 1]):
            if isinstance(stage, Transformer):
                dataset = stage.transform(dataset)
            else:
                model = stages[at] = stage.fit(dataset)
                if at < last:
                    dataset = getattr(model, "_transform_training", model.transform)(dataset)
        return PipelineModel(stages)

    def _fit_in_engine(self, stages: list[Any], dataset: DataFrame) -> PipelineModel:
        ref = self._to_engine().call("fit", frame_ref(dataset))
        # As in PySpark, the model holds the very transformers that the pipeline does.
        pairs = zip(stages, ref.get("stages"), strict=True)
        fitted = [stage if isinstance(stage, Transformer) else stage_of(model) for stage, model in pairs]
        return PipelineModel(fitted)._standing_for(ref, ref.get("uid"))

    def copy(self, extra: ParamMap | None = None) -> Pipeline:
        """A copy, with a copy of each stage. The parameters in `extra` reach the stages."""
        twin = super().copy(extra)
        return twin.setStages([stage.copy(extra or {}) for stage in twin._inner_stages()])
