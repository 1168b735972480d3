"""What the two searches for parameters, and their models, have in common."""

from __future__ import annotations

import json
import math
import warnings
from collections.abc import Iterator
from statistics import fmean
from typing import Any, ClassVar

from _kindling import engine
from _kindling.engine import Ref
from pyspark.errors import IllegalArgumentException
from pyspark.ml._engine import (
    EngineParams,
    Native,
    engine_value,
    frame_ref,
    is_native,
    members_of,
    native_ref,
    stage_of,
)
from pyspark.ml._evaluator import Evaluator
from pyspark.ml.base import Estimator, Model, Self
from pyspark.ml.param import Param, ParamMap, Params, TypeConverters, require_param_map
from pyspark.ml.param.shared import HasCollectSubModels, HasParallelism, HasSeed
from pyspark.ml.util import DefaultParamsReader, DefaultParamsWriter
from pyspark.sql.dataframe import DataFrame

_SPACE = ["estimator", "estimatorParamMaps", "evaluator"]
_KEYS = ("groupCol", "timeCol")
_SPLITTING = ("seed", "numFolds", "foldCol", "trainRatio", *_KEYS)


def _load(path: str) -> Any:
    return DefaultParamsReader.loadParamsInstance(path, None)


class SearchParams(Native, HasSeed):
    """An estimator, the settings to try on it, and what scores them."""

    _engine_name: ClassVar[str]
    estimator: Param[Any] = Param(Params._dummy(), "estimator", "the estimator or pipeline to tune")
    estimatorParamMaps: Param[Any] = Param(Params._dummy(), "estimatorParamMaps", "the settings to try")
    evaluator: Param[Any] = Param(Params._dummy(), "evaluator", "what scores each model on the held-out rows")
    groupCol = Param(Params._dummy(), "groupCol", "the groups that no split divides", TypeConverters.toString)
    timeCol = Param(Params._dummy(), "timeCol", "the time by which rows are split", TypeConverters.toString)

    def getGroupCol(self) -> str:
        """The column whose equal values stay on one side of every split. Spark has no such parameter."""
        return self.getOrDefault(self.groupCol)

    def getTimeCol(self) -> str:
        """The column by which models are judged on later rows. Spark has no such parameter."""
        return self.getOrDefault(self.timeCol)

    def getEstimator(self) -> Any:
        """What is tuned."""
        return self.getOrDefault(self.estimator)

    def getEstimatorParamMaps(self) -> list[ParamMap]:
        """The settings to try."""
        return self.getOrDefault(self.estimatorParamMaps)

    def getEvaluator(self) -> Any:
        """What scores each model."""
        return self.getOrDefault(self.evaluator)

    def _inner_stages(self) -> list[Any]:
        parts = [self._paramMap.get(self.estimator), self._paramMap.get(self.evaluator)]
        return [part for part in parts if part is not None]

    def _tuned(self) -> dict[str, Any]:
        return {member.uid: member for member in members_of(self.getEstimator()) if hasattr(member, "uid")}

    def _is_plain(self) -> bool:
        """False when a setting is more than a value of the engine's, such as a pipeline's stages."""
        settings = self._paramMap.get(self.estimatorParamMaps) or []
        tuned = self._tuned() if settings and self.estimator in self._paramMap else {}
        return all(
            isinstance(owner, EngineParams) and owner._takes(param.name, value)
            for setting in settings
            for param, value in setting.items()
            if (owner := tuned.get(param.parent)) is not None
        )

    def _own_values(self) -> dict[str, Any]:
        given = self._paramMap.items()
        return {param.name: value for param, value in given if param.name not in _SPACE and value is not None}

    def _search(self) -> dict[str, Any]:
        """What the engine makes a search of."""
        tuned = self._tuned()
        grid = [
            [
                [param.parent, param.name, engine_value(param.typeConverter(value))]
                for param, value in setting.items()
                if param.parent in tuned
            ]
            for setting in self.getEstimatorParamMaps()
        ]
        parts = {"estimator": native_ref(self.getEstimator()), "evaluator": native_ref(self.getEvaluator())}
        return {"name": self._engine_name, "uid": self.uid, "params": self._own_values(), "grid": grid, **parts}

    def _with_space(self: Self, estimator: Any, evaluator: Any, grid: list[list[Any]]) -> Self:
        """`grid` has the parent, the name and the value of each parameter of each setting."""
        tuned = {member.uid: member for member in members_of(estimator)}
        settings = [
            {tuned[parent].getParam(name): value for parent, name, value in setting if parent in tuned}
            for setting in grid
        ]
        typed = [{param: param.typeConverter(value) for param, value in setting.items()} for setting in settings]
        return self._set(estimator=estimator, estimatorParamMaps=typed, evaluator=evaluator)

    def _restored(self, description: dict[str, Any]) -> Any:
        self._resetUid(description["uid"])
        self._set(**{name: value for name, value in description["params"].items() if self.hasParam(name)})
        estimator, evaluator = map(stage_of, description["space"])
        return self._with_space(estimator, evaluator, description["grid"])

    def _write_search(self, path: str, facts: dict[str, Any]) -> None:
        grid: list[list[dict[str, Any]]] = [[] for _ in self.getEstimatorParamMaps()]
        saved = 0
        for entries, setting in zip(grid, self.getEstimatorParamMaps(), strict=True):
            for param, value in setting.items():
                is_stage = isinstance(value, Params)
                if is_stage:
                    folder, saved = f"epm_{param.name}{saved}", saved + 1
                    value.save(f"{path}/{folder}")
                entry = {"parent": param.parent, "name": param.name, "value": folder if is_stage else json.dumps(value)}
                entries.append({**entry, "isJson": not is_stage})
        values = {**self._own_values(), "estimatorParamMaps": grid}
        # Spark refuses a parameter that it lacks, and passes over Kindling's own fields.
        if split := {name: values.pop(name) for name in _KEYS if name in values}:
            facts = {**facts, "kindlingSplit": split}
        DefaultParamsWriter.saveMetadata(self, path, None, facts, values)
        self.getEvaluator().save(f"{path}/evaluator")
        self.getEstimator().save(f"{path}/estimator")

    def _read_search(self, path: str, metadata: dict[str, Any]) -> Any:
        DefaultParamsReader.getAndSetParams(self._resetUid(metadata["uid"]), metadata, _SPACE)
        self._set(**metadata.get("kindlingSplit", {}))

        def entry(saved: dict[str, Any]) -> list[Any]:
            value = json.loads(saved["value"]) if saved.get("isJson", True) else _load(f"{path}/{saved['value']}")
            return [saved["parent"], saved["name"], value]

        grid = [list(map(entry, setting)) for setting in metadata["paramMap"]["estimatorParamMaps"]]
        return self._with_space(_load(f"{path}/estimator"), _load(f"{path}/evaluator"), grid)


class SearchModel(SearchParams, Model):
    """The result of a search. `transform` uses the best model."""

    _score_names: ClassVar[tuple[str, ...]]
    """Its attributes with each setting's mean score and, if it has them, their deviations."""
    bestModel: Any
    subModels: Any

    def _inner_stages(self) -> list[Any]:
        return [*super()._inner_stages(), self.bestModel]

    def _transform(self, dataset: DataFrame) -> DataFrame:
        return self.bestModel.transform(dataset)

    def __repr__(self) -> str:
        return f"{type(self).__name__}_{self.uid.rpartition('_')[2]}"

    def _scores(self) -> dict[str, list[float]]:
        return {name: [float(score) for score in getattr(self, name)] for name in self._score_names}

    def _arguments(self) -> tuple[Any, ...]:
        return self._search(), native_ref(self.bestModel), *self._scores().values()

    def _to_engine(self) -> Ref:
        return self._built("ml.searchModel", *self._arguments())

    @classmethod
    def _of(cls, best: Any, scores: list[list[float]], by_fold: list[list[Any]] | None) -> Any:
        model: Any = cls(best)  # type: ignore[call-arg]
        for name, values in zip(cls._score_names, scores, strict=False):
            setattr(model, name, [float(value) for value in values])
        model.subModels = by_fold and (by_fold if model.hasParam("numFolds") else by_fold[0])
        return model

    @classmethod
    def _from_engine(cls, ref: Ref, description: dict[str, Any]) -> Any:
        by_fold = description.get("subModels") and [list(map(stage_of, fold)) for fold in description["subModels"]]
        model = cls._of(stage_of(description["parts"]["bestModel"]), description["scores"], by_fold)
        model._restored(description)
        model._ref, model._sent = ref, model._arguments()
        return model

    def _sub_model_folders(self, path: str) -> list[list[str]]:
        folds = [f"/fold{at}" for at in range(self.getOrDefault("numFolds"))] if self.hasParam("numFolds") else [""]
        return [[f"{path}/subModels{fold}/{at}" for at in range(len(self.getEstimatorParamMaps()))] for fold in folds]

    def _keeps_sub_models(self, options: dict[str, str]) -> bool:
        choice = options.get("persistsubmodels", str(self.subModels is not None)).lower()
        if choice not in ("true", "false"):
            raise ValueError(f'The option persistSubModels must be "true" or "false", but it is "{choice}".')
        if choice == "true" and self.subModels is None:
            raise ValueError("There are no subModels to save. Fit it with collectSubModels=True.")
        return choice == "true"

    def _needs_folder(self, options: dict[str, str]) -> bool:
        return self._keeps_sub_models(options) or super()._needs_folder(options)

    def _to_folder(self, path: str, options: dict[str, str]) -> None:
        keeps = self._keeps_sub_models(options)
        self._write_search(path, {**self._scores(), "persistSubModels": keeps})
        self.bestModel.save(f"{path}/bestModel")
        if keeps:
            by_fold = self.subModels if self.hasParam("numFolds") else [self.subModels]
            for models, folders in zip(by_fold, self._sub_model_folders(path), strict=True):
                for model, folder in zip(models, folders, strict=True):
                    model.save(folder)

    def _load_sub_models(self, path: str) -> None:
        by_fold = [list(map(_load, folders)) for folders in self._sub_model_folders(path)]
        self.subModels = by_fold if self.hasParam("numFolds") else by_fold[0]

    @classmethod
    def _from_folder(cls, path: str, metadata: dict[str, Any]) -> Any:
        scores = [metadata.get(name) or [] for name in cls._score_names]
        model = cls._of(_load(f"{path}/bestModel"), scores, None)._read_search(path, metadata)
        if metadata.get("persistSubModels"):
            model._load_sub_models(path)
        return model

    def copy(self, extra: ParamMap | None = None) -> Any:
        """A copy, with a copy of its best model. The parameters in `extra` reach that."""
        twin = super().copy(extra)
        twin.bestModel = self.bestModel.copy(extra)
        vars(twin).update(self._scores())
        return twin


class Search(SearchParams, Estimator[Any], HasCollectSubModels, HasParallelism):
    """Chooses an estimator's parameters by its score on rows that it was not fitted on."""

    _model_class: ClassVar[type[SearchModel]]

    def setEstimator(self: Self, value: Any) -> Self:
        """Sets what it tunes: an estimator, or a whole pipeline."""
        return self._set(estimator=value)

    def setEstimatorParamMaps(self: Self, value: list[ParamMap]) -> Self:
        """Sets the settings to try, from `ParamGridBuilder`."""
        return self._set(estimatorParamMaps=value)

    def setEvaluator(self: Self, value: Evaluator) -> Self:
        """Sets what scores each model on the held-out rows."""
        return self._set(evaluator=value)

    def setSeed(self: Self, value: int) -> Self:
        """Sets the seed that divides the rows."""
        return self._set(seed=value)

    def setGroupCol(self: Self, value: str) -> Self:
        """Keeps the rows that share a value, such as a customer's, on one side of every split."""
        return self._set(groupCol=value)

    def setTimeCol(self: Self, value: str) -> Self:
        """Judges each model on rows that are later than those it learned from."""
        return self._set(timeCol=value)

    def setParallelism(self: Self, value: int) -> Self:
        """Is kept for Spark. Here the engine decides how many fits run at a time."""
        return self._set(parallelism=value)

    def setCollectSubModels(self: Self, value: bool) -> Self:
        """Sets whether the model of every setting is kept, in `subModels`."""
        return self._set(collectSubModels=value)

    def _to_engine(self) -> Ref:
        return self._built("ml.search", self._search())

    @classmethod
    def _from_engine(cls, ref: Ref, description: dict[str, Any]) -> Any:
        return cls()._restored(description)

    def _to_folder(self, path: str, options: dict[str, str]) -> None:
        self._write_search(path, {})

    @classmethod
    def _from_folder(cls, path: str, metadata: dict[str, Any]) -> Any:
        return cls()._read_search(path, metadata)

    def _check(self) -> None:
        for name, kind in (("estimator", Estimator), ("evaluator", Evaluator), ("estimatorParamMaps", (list, tuple))):
            if not isinstance(value := self.getOrDefault(name), kind):
                way = "a list of dicts, such as ParamGridBuilder's build() gives" if "Maps" in name else f"an {name}"
                raise TypeError(f"{type(self).__name__}'s {name} must be {way}, but it is {value!r:.80}.")
        if not self.getEstimatorParamMaps():
            raise ValueError("estimatorParamMaps is empty. For the estimator's own parameters, give [{}].")
        keys = {param for setting in self.getEstimatorParamMaps() for param in require_param_map(setting)}
        # Only the engine's own stages are known to hold no others.
        if is_native(self.getEstimator()) and self._is_plain():
            for param in sorted(keys, key=str):
                if param.parent not in self._tuned():
                    warnings.warn(
                        f"The grid's {param.name} belongs to {param.parent}, which is not being tuned, so as in Spark "
                        "it changes nothing. Take it from the very stage that is in the estimator.",
                        stacklevel=4,
                    )

    def _fit(self, dataset: DataFrame) -> Any:
        self._check()
        if not is_native(self):
            return self._copyValues(self._fit_in_python(dataset))
        model = self._copyValues(stage_of(self._to_engine().call("fit", frame_ref(dataset))))
        model._sent = model._arguments()
        return model

    def _kFold(self, dataset: DataFrame) -> list[tuple[DataFrame, DataFrame]]:
        """The training and the held-out rows of each fold. Subclasses override it, to split by time or by class."""
        values = {name: value for name, value in self._own_values().items() if name in _SPLITTING}
        pairs = engine.service("ml.folds", self._engine_name, values, frame_ref(dataset))
        return [(DataFrame(training), DataFrame(validation)) for training, validation in pairs]

    def _trials(self, training: DataFrame, validation: DataFrame) -> Iterator[tuple[int, float, Any]]:
        settings = self.getEstimatorParamMaps()
        fresh = [frame.cache() for frame in (training, validation) if not frame.is_cached]
        try:
            for at, model in self.getEstimator().fitMultiple(training, settings):
                score = self.getEvaluator().evaluate(model.transform(validation, settings[at]))
                yield at, float(score), model if self.getCollectSubModels() else None
        finally:
            for frame in fresh:
                frame.unpersist()

    def _fit_in_python(self, dataset: DataFrame) -> Any:
        by_fold = [sorted(self._trials(*fold), key=lambda trial: trial[0]) for fold in self._kFold(dataset)]
        by_setting = list(zip(*([score for _, score, _ in trials] for trials in by_fold), strict=True))
        means = [fmean(scores) for scores in by_setting]
        deviations = [
            math.sqrt(fmean((score - mean) ** 2 for score in scores))
            for mean, scores in zip(means, by_setting, strict=True)
        ]
        scored = [at for at, mean in enumerate(means) if not math.isnan(mean)]
        if not scored:
            raise IllegalArgumentException(
                "Every setting's score is NaN, so none is the best. Check that the labels vary."
            )
        best = (max if self.getEvaluator().isLargerBetter() else min)(scored, key=means.__getitem__)
        kept = [[model for *_, model in trials] for trials in by_fold] if self.getCollectSubModels() else None
        fitted = self.getEstimator().fit(dataset, self.getEstimatorParamMaps()[best])
        return self._model_class._of(fitted, [means, deviations], kept)

    def copy(self, extra: ParamMap | None = None) -> Any:
        """A copy, with a copy of its estimator and evaluator. The parameters in `extra` reach both."""
        twin = super().copy(extra)
        parts = {name: twin._paramMap.get(twin.getParam(name)) for name in ("estimator", "evaluator")}
        return twin._set(**{name: part.copy(extra) for name, part in parts.items() if part is not None})
