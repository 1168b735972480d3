"""Stages that the engine runs. Python keeps their parameters, and the engine gets a stage with those values when one is needed."""

from __future__ import annotations

from importlib import import_module
from typing import Any, ClassVar, TypeVar

from _kindling import engine, paths
from _kindling.engine import Ref
from pyspark.errors import IllegalArgumentException, unsupported
from pyspark.ml._evaluator import Evaluator
from pyspark.ml._results import Handle
from pyspark.ml.base import Estimator, Model, Transformer
from pyspark.ml.linalg import Matrix, Vector
from pyspark.ml.param import ParamMap, Params, TypeConverters
from pyspark.ml.util import (
    DefaultParamsReader,
    DefaultParamsWriter,
    GeneralMLWriter,
    MLReadable,
    MLReader,
    MLWritable,
    MLWriter,
    _saved_class,
)
from pyspark.sql.dataframe import DataFrame

Self = TypeVar("Self", bound="Native")
Declared = TypeVar("Declared", bound="EngineParams")
_SPARK = "org.apache.spark.ml"
_WORK = ("fit", "_fit", "transform", "_transform", "evaluate", "_evaluate", "isLargerBetter", "copy", "_kFold")


def frame_ref(dataset: Any) -> Ref:
    """The engine's DataFrame."""
    if isinstance(dataset, DataFrame):
        return dataset._ref
    owner = type(dataset)
    way = "its toDF()" if hasattr(dataset, "toDF") else "spark.createDataFrame"
    raise TypeError(f"This needs a Spark DataFrame, not a {owner.__module__}.{owner.__name__}. Make one with {way}.")


def is_native(stage: Any) -> bool:
    """Whether the engine can do all of a stage's work, with none of it in the user's Python."""
    if not isinstance(stage, Native) or any(name in vars(stage) for name in _WORK):
        return False
    ours = next(owner for owner in type(stage).__mro__ if issubclass(owner, Native) and _is_ours(owner))
    is_unchanged = all(getattr(type(stage), name, None) is getattr(ours, name, None) for name in _WORK)
    return is_unchanged and all(map(is_native, stage._inner_stages())) and stage._is_plain()


def _is_ours(owner: type) -> bool:
    return owner.__module__.startswith("pyspark.ml.") or owner.__module__ == "kindling"


def members_of(stage: Any) -> list[Any]:
    """A stage, and every stage inside it."""
    inner = stage._inner_stages() if isinstance(stage, Native) else []
    return [stage, *(member for part in inner for member in members_of(part))]


def stage_of(ref: Ref, wanted: type[Any] | None = None) -> Any:
    """The Python object for any stage, model or evaluator of the engine. It is of the class `wanted`, if that is a subclass of its own."""
    description = engine.service("ml.describe", ref)
    path, _, name = description["className"].rpartition(".")
    module = (path[len(_SPARK) + 1 :] or "pipeline") if path.startswith(_SPARK) else "_own"
    found = getattr(import_module(f"pyspark.ml.{module}"), name, EngineModel)
    return (wanted if wanted and issubclass(wanted, found) else found)._from_engine(ref, description)


class Native(Params, MLReadable[Any], MLWritable):
    """A stage or an evaluator that the engine has too."""

    _ref: Ref | None = None
    _sent: Any = None

    def _inner_stages(self) -> list[Any]:
        return []

    def _is_plain(self) -> bool:
        return True

    def _to_engine(self) -> Ref:
        raise NotImplementedError

    def _built(self, service: str, *args: Any) -> Ref:
        """What a service makes of these arguments. The same arguments give the same object, which remembers where it came from."""
        if self._ref is None or args != self._sent:
            self._ref, self._sent = engine.service(service, *args), args
        assert self._ref
        return self._ref

    @classmethod
    def _from_engine(cls, ref: Ref, description: dict[str, Any]) -> Any:
        raise NotImplementedError

    @classmethod
    def _from_folder(cls, path: str, metadata: dict[str, Any]) -> Any:
        """Opens what `_to_folder` wrote."""
        return DefaultParamsReader(cls).load(path)

    def _to_folder(self, path: str, options: dict[str, str]) -> None:
        """Saves it in PySpark's layout for stages that hold Python."""
        DefaultParamsWriter.saveMetadata(self, path, None)

    def _needs_folder(self, options: dict[str, str]) -> bool:
        return not is_native(self)

    def write(self) -> MLWriter:
        """A writer, as in `write().overwrite().save(path)`."""
        return EngineWriter(self)

    @classmethod
    def read(cls) -> MLReader[Any]:
        """A reader, as in `read().load(path)`."""
        return EngineReader(cls)

    def __getstate__(self) -> dict[str, Any]:
        # What can be built again from the parameters is left out, so that pickle can take the rest.
        return {**vars(self), "_ref": None, "_sent": None}

    def __copy__(self: Self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin


def native_ref(stage: Any) -> Ref:
    """The engine's stage for one that goes inside another, or to the library."""
    if is_native(stage):
        return stage._to_engine()
    culprit = next(member for member in reversed(members_of(stage)) if not is_native(member))
    raise unsupported(
        f"{type(culprit).__name__} here, as it is written in Python",
        "Write that step as a SQLTransformer, or apply it to the rows beforehand.",
    )


class EngineWriter(GeneralMLWriter):
    """Saves a stage in Spark's own layout, which Spark can load too."""

    def __init__(self, instance: Native) -> None:
        super().__init__()
        self.instance = instance

    def save(self, path: Any) -> None:
        """Saves it as a folder. If that fails, what was there before is kept."""
        source, target = self.source.lower(), paths.to_engine(path)
        if source == "pmml":
            engine.service("ml.savePmml", native_ref(self.instance), target, self.shouldOverwrite)
        elif source != "internal":
            raise unsupported(f'saving a model in the format "{self.source}"', 'Use "internal" or "pmml".')
        elif self.instance._needs_folder(self.optionMap):
            super().save(path)
        else:
            self.instance._to_engine().call("save", target, {"overwrite": self.shouldOverwrite})

    def saveImpl(self, path: str) -> None:
        """Writes a stage that holds Python."""
        for stage in members_of(self.instance):
            if not hasattr(stage, "write"):
                raise ValueError(
                    f"{type(stage).__name__} cannot be saved. Add DefaultParamsReadable and DefaultParamsWritable "
                    "to its bases, and keep what it knows in Params."
                )
        self.instance._to_folder(path, self.optionMap)


class EngineReader(MLReader[Any]):
    """Opens a stage that Kindling or Spark saved."""

    def __init__(self, cls: type[Any]) -> None:
        super().__init__()
        self.cls = cls

    def load(self, path: Any) -> Any:
        """Opens what `save` wrote. It fails when that is of another class."""
        metadata = DefaultParamsReader.loadMetadata(path, None)
        if DefaultParamsReader.isPythonParamsInstance(metadata):
            found = _saved_class(metadata["class"], self.cls)
            stage = found._from_folder(str(path), metadata) if issubclass(found, Native) else found.load(path)
        else:
            stage = stage_of(engine.api("loadModel", paths.to_engine(path)), self.cls)
            if metadata.get("persistSubModels"):
                stage._load_sub_models(str(path))
        if isinstance(stage, self.cls):
            return stage
        name = type(stage).__name__
        raise IllegalArgumentException(f'"{path}" holds a {name}, not a {self.cls.__name__}. Open it with {name}.load.')


class EngineParams(Native):
    """The base of the generated classes, which fill in these tables."""

    _engine_name: ClassVar[str]
    _declared: ClassVar[dict[str, Any]] = {}
    """Each parameter's default: `None` for none, or a function of the uid."""

    def __init__(self) -> None:
        super().__init__()
        self._declare_defaults()
        # Shared with its copies, so that an estimator can report on a fit that one of them ran.
        self._latest: list[Ref] = []

    def _defaults(self) -> dict[str, Any]:
        return {name: value(self.uid) if callable(value) else value for name, value in self._declared.items()}

    def _declare_defaults(self) -> None:
        for name, value in sorted(self._defaults().items()):
            self._defaultParamMap.pop(self.getParam(name), None)
            if value is not None:
                self._setDefault(**{name: value})

    def _engine_values(self) -> dict[str, Any]:
        """The values that were set, and the defaults that a subclass has changed."""
        defaults, values = self._defaults(), {}
        for param, value in self.extractParamMap().items():
            if value is None or param.name not in defaults:
                continue
            if param in self._paramMap or not (value is defaults[param.name] or value == defaults[param.name]):
                values[param.name] = engine_value(value)
        return values

    def _takes(self, name: str, value: Any) -> bool:
        """Whether a grid that the engine runs can give it this value."""
        is_typed = name in self._declared and self.getParam(name).typeConverter is not TypeConverters.identity
        return is_typed and value is not None

    def _inner_stages(self) -> list[Any]:
        lists = (value if isinstance(value, (list, tuple)) else [value] for value in self._paramMap.values())
        return [item for items in lists if items and isinstance(items[0], Params) for item in items]

    def _to_engine(self) -> Ref:
        return self._built("ml.stage", self._engine_name, self.uid, self._engine_values())

    def _member_ref(self) -> Ref:
        return self._to_engine()

    @classmethod
    def _from_engine(cls: type[Declared], ref: Ref, description: dict[str, Any]) -> Declared:
        stage = cls.__new__(cls)
        if _is_ours(cls):
            EngineParams.__init__(stage)
        else:
            cls.__init__(stage)
        stage._resetUid(description["uid"])._declare_defaults()
        inner = {
            name: list(map(stage_of, held)) if isinstance(held, list) else stage_of(held)
            for name, held in description["parts"].items()
            if stage.hasParam(name)
        }
        given = {name: value for name, value in description["params"].items() if stage.hasParam(name)}
        return stage._set(**given, **inner)

    @property
    def _java_obj(self) -> _JavaView:
        return _JavaView(self)

    def _call_java(self, name: str, *args: Any) -> Any:
        return getattr(self._java_obj, name)(*args)

    def copy(self: Declared, extra: ParamMap | None = None) -> Declared:
        """An independent copy with the same uid and parameters, except for those in `extra`."""
        twin = super().copy(extra)
        for param, value in twin._paramMap.items():
            if isinstance(value, Params):
                twin._paramMap[param] = value.copy(extra)
            elif isinstance(value, (list, tuple)) and value and isinstance(value[0], Params):
                twin._paramMap[param] = [stage.copy(extra) for stage in value]
        return twin


class _JavaView:
    """Many programs read a tuned model's parameters as `model._java_obj.getRegParam()`. There is no Java, so this asks the stage."""

    def __init__(self, stage: EngineParams) -> None:
        self._stage = stage

    def parent(self) -> _JavaView:
        return self

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._stage, name)
        return member if callable(member) and not isinstance(member, Handle) else lambda: member


def engine_value(value: Any) -> Any:
    """A parameter's value as the engine takes it. A list is copied, since its owner may change it in place."""
    if isinstance(value, Vector):
        return list(value._dense())
    if isinstance(value, Matrix):
        return value._rows()
    if isinstance(value, (list, tuple)):
        return [engine_value(item) for item in value]
    if isinstance(value, DataFrame):
        return value._ref
    return native_ref(value) if isinstance(value, Params) else value


class EngineTransformer(EngineParams, Transformer):
    """A transformer that the engine runs."""

    def _transform(self, dataset: DataFrame) -> DataFrame:
        return DataFrame(self._to_engine().call("transform", frame_ref(dataset)))


class EngineModel(EngineTransformer, Model):
    """A fitted stage. Only `fit` and `load` make one."""

    _fitted: Ref | None = None

    @classmethod
    def _from_engine(cls, ref: Ref, description: dict[str, Any]) -> Any:
        model = super()._from_engine(ref, description)
        model._fitted = model._ref = ref
        model._sent = (ref, model.uid, model._engine_values())
        return model

    def _to_engine(self) -> Ref:
        if self._fitted is None:
            raise ValueError(f"This {type(self).__name__} has learned nothing. Get one from a fit, or with load.")
        return self._built("ml.stage", self._fitted, self.uid, self._engine_values())

    def _transform_training(self, dataset: DataFrame) -> DataFrame:
        if not is_native(self):
            return self.transform(dataset)
        return DataFrame(self._to_engine().call("transformTraining", frame_ref(dataset)))

    def _to_folder(self, path: str, options: dict[str, str]) -> None:
        self._to_engine().call("save", paths.to_engine(path))

    def _predicted(self, value: Any) -> list[Any]:
        """The raw prediction, the probability and the prediction."""
        return engine.service("ml.predict", self._to_engine(), [require_vector(value)])[0]

    def __repr__(self) -> str:
        return self._to_engine().call("toString") if self._fitted else self.uid


def require_vector(value: Any) -> Vector:
    """One row's features."""
    if isinstance(value, Vector):
        return value
    raise TypeError(
        f"This takes one vector, as in Vectors.dense([1.0, 2.0]), not a {type(value).__name__}. "
        "For a DataFrame, use transform."
    )


class EngineEstimator(EngineParams, Estimator[Any]):
    """An estimator that the engine fits."""

    def _to_engine(self) -> Ref:
        self._latest[:] = [super()._to_engine()]
        return self._latest[0]

    def _member_ref(self) -> Ref:
        return self._latest[0] if self._latest else self._to_engine()

    @property
    def transform(self) -> Any:
        """An estimator has none: its model does. Before Spark 3, `OneHotEncoder` needed no fit."""
        raise AttributeError(f"{type(self).__name__} is an estimator. Fit it first: stage.fit(df).transform(df).")

    def _fit(self, dataset: DataFrame) -> Any:
        return stage_of(self._to_engine().call("fit", frame_ref(dataset)))

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_latest": []}


class EngineEvaluator(EngineParams, Evaluator):
    """An evaluator that the engine computes."""

    def _evaluate(self, dataset: DataFrame) -> float:
        return float(self._to_engine().call("evaluate", frame_ref(dataset)))

    def isLargerBetter(self) -> bool:
        """Whether a larger value of its metric means a better model."""
        return self._to_engine().call("isLargerBetter")
